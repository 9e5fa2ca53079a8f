/** A London chain of four, and the plans with a fork, an upgrade, a gas target or a wipe that are run on real Besu. */
import { readFileSync } from "node:fs";
import path from "node:path";

import type { StepDocument } from "../../rehearsal/plan/document";
import { ROOT } from "./cli";

/** The validators of examples/plans/header-mode.json. They propose in the order East, South, North, West. */
export const COMPASS = {
  North: "0x6ece7883734d5a1cce847b89a052f040103d2565",
  East: "0x129994037f1de637e82857ad93970f4a3460eb46",
  South: "0x1d0914eca287e5a5d2948a6c87257e1e16408e10",
  West: "0x92c224d9a18b395c06554f08ab732742a83e2a9a",
  Sender: "0x00000000000000000000000000000000000a11ce",
} as const;

const PUSH0_CONTRACT = "0x000000000000000000000000000000000000c0de";
export const CALL_PUSH0 = { call: { from: "Sender", to: PUSH0_CONTRACT, data: "0x00" } };

/** With a contract whose code is PUSH0, STOP. */
export function londonGenesis(config: object = {}): any {
  const genesis = JSON.parse(readFileSync(path.join(ROOT, "examples/plans/header-mode.json"), "utf8"));
  Object.assign(genesis.config, config);
  genesis.alloc[PUSH0_CONTRACT] = { balance: "0x0", code: "0x5f00" };
  return genesis;
}

export const NODE_CHANGE_PLANS: Record<string, { steps: StepDocument[]; verdict: string }> = {
  "fork-two-of-four": {
    steps: [{ fork: { name: "shanghai", after: 4, nodes: ["North", "East"] } }, { mine: 6 }, CALL_PUSH0],
    verdict: "halts",
  },
  "upgrade-gas-limit-wipe": {
    steps: [
      { mine: 2 },
      { upgrade: { to: "26.10.2", nodes: ["North"] } },
      { gasLimit: { target: 200_000_000, nodes: ["East"] } },
      { mine: 5 },
      { wipe: ["South"] },
      { mine: 5 },
    ],
    verdict: "safe",
  },
  "fork-then-restart": {
    steps: [
      { fork: { name: "shanghai", after: 4, nodes: ["West"] } },
      { mine: 6 },
      { restart: ["West"] },
      { mine: 3 },
    ],
    verdict: "degraded",
  },
  // Prague comes with Osaka here, so West refuses the others' headers.
  "fork-one-ahead": {
    steps: [
      { mine: 2 },
      { fork: { name: "osaka", after: 6, nodes: ["West"] } },
      { mine: 9 },
      { restart: ["West"] },
      { mine: 3 },
    ],
    verdict: "degraded",
  },
};
