import { expect } from "chai";
import { Interface } from "ethers";

import {
  buildGenesis,
  createSimulator,
  planChanges,
  recoverChain,
  rehearse,
  validatorControls,
} from "../../index";
import { recoverLiveChain } from "../../live/changes";
import { rehearseLive } from "../../live/rehearse-live";
import { RpcClient } from "../../live/rpc-client";
import { chainStatus } from "../../live/status/watcher";
import { guard } from "../../live/write/guard";
import type { PlanDocument } from "../../rehearsal/plan/document";
import { ALLOWLIST, genesisFile } from "../support/genesis-files";
import { addressIn, goQuorumRecording, planOf, serveRecording } from "../support/goquorum-recordings";
import { codesOf, messageOf } from "../support/rehearsal";
import { serve, stopServing } from "../support/served-chain";
import { rpcOf } from "../support/simulator";

/** Three validators in the allowlist, and a member d whose call adds a fourth. */
const recorded = goQuorumRecording("restart-after-contract-change");
const { genesis } = recorded;
const [A, B, C, D, d] = ["A", "B", "C", "D", "d"].map((name) => addressIn(recorded, name)) as `0x${string}`[];
const activation = {
  from: d!,
  to: ALLOWLIST,
  data: new Interface(["function activate(address)"]).encodeFunctionData("activate", [D]),
} as const;
const ADD_D = { call: activation };
const RESTART_ALL = /restart (all|every)|restarting all running|restarting the rest/i;

const run = (steps: unknown[], file: object = genesis) =>
  rehearse({ steps } as PlanDocument, { genesis: file });

/** A header-mode chain of A, B, C and D with more in its config. */
function withConfig(more: (config: any) => unknown) {
  const file = goQuorumRecording("qbft-round-robin").genesis;
  more(file.config);
  return file;
}

/** The recorded genesis in the simulator, passing for a GoQuorum node. */
async function liveChain() {
  const keys = Object.values<any>(recorded.keys).map(({ privateKey }) => privateKey);
  const simulator = await createSimulator({ genesis, accounts: keys, validatorKeys: keys, clock: () => 0 });
  const [rpc, node, controls] = [rpcOf(simulator), await serve(simulator), validatorControls(simulator)];
  const chain = { ...controls, rpc, node, client: new RpcClient(node.url), oldestState: 0, idleSeconds: 0 };
  node.answer = (method, params) => {
    if (method === "eth_call" && Number(params[1]) < chain.oldestState)
      return { error: { code: -32000, message: "missing trie node" } };
    if (method === "net_peerCount") return { result: "0x3" };
    return method === "web3_clientVersion" ? { result: recorded.client } : undefined;
  };
  const options = async () => {
    const { timestamp } = await rpc("eth_getBlockByNumber", "latest", false);
    return { genesis, now: () => 1000 * (Number(timestamp) + chain.idleSeconds) };
  };
  return Object.assign(chain, { options, status: async () => chainStatus(node.url, await options()) });
}

describe("restarting GoQuorum's nodes", () => {
  afterEach(stopServing);

  describe("in a rehearsal", () => {
    it("halts the chain once a validator from a contract has proposed", async () => {
      const rehearsal = await run([ADD_D, { mine: 8 }, { restart: "all" }, { mine: 1 }]);
      expect(rehearsal).to.include({ verdict: "halts", causeStep: 3, passed: false });
      expect(rehearsal.reason).to.include("no restart brings it back");
      expect(messageOf(rehearsal, "RESTART_UNSAFE")).to.include(D).and.include("past block 1,024");
      expect(messageOf(rehearsal, "CHAIN_HALTS")).to.not.include("Bring");
    });

    it("loses one node for good, as it lost the real one", async () => {
      const { steps } = planOf(recorded);
      const untilAllStop = steps.slice(
        0,
        steps.findLastIndex((step: any) => step.offline),
      );
      const rehearsal = await run(untilAllStop);
      expect(rehearsal.history.periods.at(-1)).to.deep.include({ offline: [B], margin: 0 });
      expect(rehearsal.passed).to.equal(false);
    });

    it("is safe from the block that stores the set, and not one before", async () => {
      // A call in block 1023 first seals 1024. One in 1024 is too late for that block's record.
      for (const [callIn, restartAt, verdict] of [
        [1, 1023, "halts"],
        [1, 1024, "safe"],
        [1023, 1040, "safe"],
        [1024, 1040, "halts"],
      ] as const) {
        const before = callIn > 1 ? [{ mine: callIn - 1 }] : [];
        const rehearsal = await run([
          ...before,
          ADD_D,
          { mine: restartAt - callIn },
          { restart: "all" },
          { mine: 4 },
        ]);
        expect(rehearsal.verdict, `${callIn} ${restartAt}`).to.equal(verdict);
        if (callIn === 1024) expect(messageOf(rehearsal, "RESTART_UNSAFE")).to.include("past block 2,048");
        if (verdict === "safe") expect(codesOf(rehearsal)).to.eql([]);
      }
    });

    it("works before the newcomer has proposed, but fails a plan that must win that race", async () => {
      const rehearsal = await run([ADD_D, { restart: "all" }, { mine: 8 }]);
      expect([rehearsal.end.number, rehearsal.passed]).to.eql([9, false]);
      expect(
        (await run([{ offline: [D] }, ADD_D, { restart: "all" }, { online: [D] }, { mine: 8 }])).passed,
      ).to.equal(true);
      expect(messageOf(rehearsal, "RESTART_UNSAFE")).to.include("Once a newcomer has proposed");
    });

    it("loses a node after a transition's list, as it lost the real one", async () => {
      const listed = goQuorumRecording("transition-validators-first");
      const rehearsal = await run([{ mine: 101 }, { restart: [D] }, { mine: 4 }], listed.genesis);
      expect(rehearsal.history.periods.at(-1)!.offline).to.eql([addressIn(listed, listed.restart.node)]);
    });

    it("counts a step with a transition as a restart of all", async () => {
      const rehearsal = await run([
        ADD_D,
        { mine: 8 },
        { transition: { blockperiodseconds: 5 } },
        { mine: 1 },
      ]);
      expect(rehearsal).to.include({ verdict: "halts", causeStep: 3 });
    });

    it("warns that a restart undoes a list that only removes, and votes against the first list", async () => {
      const shrunk = withConfig((config) => (config.transitions = [{ block: 4, validators: [A, B, C] }]));
      expect(messageOf(await run([{ mine: 9 }], shrunk), "RESTART_UNSAFE")).to.include(`count ${D} again`);
      const listed = withConfig((config) => (config.qbft.validators = [A, B, C]));
      const voted = await run([{ vote: { by: "all", add: D } }, { mine: 9 }, { restart: "all" }], listed);
      expect(voted.verdict).to.equal("halts");
    });

    it("advises no restart to end a slow recovery", async () => {
      const outage = [{ mine: 8 }, { partition: [[A], [B], [C]] }, { wait: "20m" }, "heal", { mine: 1 }];
      expect(messageOf(await run([ADD_D, ...outage]), "SLOW_RECOVERY")).to.not.match(RESTART_ALL);
      expect(messageOf(await run(outage), "SLOW_RECOVERY")).to.match(RESTART_ALL);
    });

    it("is harmless to Besu on the same file", async () => {
      const steps = [ADD_D, { mine: 8 }, { restart: "all" }, { mine: 4 }] as PlanDocument["steps"];
      const rehearsal = await rehearse({ steps }, { genesis, client: "besu" });
      expect([rehearsal.verdict, codesOf(rehearsal)]).to.eql(["safe", []]);
    });
  });

  it("is warned of by a plan that adds a validator", async () => {
    const plan = await planChanges({ genesis, add: [{ account: d!, validator: D! }] });
    expect(plan.found, plan.reason).to.equal(true);
    expect(messageOf(plan, "RESTART_UNSAFE")).to.include("past block 1,024");
  });

  describe("on a running chain", () => {
    it("is warned of by the guard before the change, and not again for another", async () => {
      const chain = await liveChain();
      const judge = async (message: any) =>
        guard(
          chain.client,
          { description: "it", message },
          { ...(await chain.options()), assumeOnline: true, assumeYes: true },
        );
      expect(messageOf(await judge(activation), "RESTART_UNSAFE")).to.include("past block 1,024");
      await chain.rpc("eth_sendTransaction", activation);
      await chain.wait(20);
      expect(codesOf(await judge({ from: d, to: A, data: "0x" }))).to.not.include("RESTART_UNSAFE");
    });

    it("is warned of by status on the real blocks, with and without the genesis", async () => {
      const unchanged = goQuorumRecording("restart-contract-unchanged");
      const voted = goQuorumRecording("restart-after-header-vote");
      const listed = goQuorumRecording("transition-validators-first");
      for (const [recording, isUnsafe] of [
        [recorded, true],
        [listed, true],
        [unchanged, false],
        [voted, false],
      ]) {
        const { url } = await serveRecording(recording, 10);
        for (const file of [recording.genesis, undefined]) {
          const status = await chainStatus(url, {
            genesis: file,
            now: () => 1000 * recording.blocks[10].timestamp,
          });
          expect(codesOf(status).includes("RESTART_UNSAFE"), recording.description).to.equal(isUnsafe);
        }
      }
    });

    it("halts a copy, and neither status nor recover advises it", async () => {
      const chain = await liveChain();
      await chain.rpc("eth_sendTransaction", activation);
      await chain.wait(600);
      const plan = { steps: [{ restart: "all" }, { mine: 1 }] } as PlanDocument;
      expect((await rehearseLive(chain.client, plan, await chain.options())).verdict).to.equal("halts");

      await chain.restart(A!, B!, C!, D!);
      chain.idleSeconds = 3000;
      const status = await chain.status();
      expect(status.stall).to.include({ isRestartQuicker: false });
      expect(messageOf(status, "STALL_ADVICE")).to.not.match(RESTART_ALL);
      expect(status.findings.filter(({ path }) => path !== "").map(({ code }) => code)).to.eql([
        "RESTART_UNSAFE",
      ]);

      const recovery = await recoverLiveChain(chain.client, await chain.options(), {});
      expect([recovery.remedy, recovery.genesis]).to.eql(["none", undefined]);
      expect(recovery.steps.join(" ")).to.include("before block 4").and.not.match(RESTART_ALL);
    });

    it("is told from the headers alone where the checkpoint's state is gone", async () => {
      const chain = await liveChain();
      await chain.rpc("hardhat_mine", 1030);
      chain.oldestState = 1026;
      expect(codesOf(await chain.status())).to.not.include("RESTART_UNSAFE");
      await chain.rpc("eth_sendTransaction", activation);
      await chain.wait(20);
      expect(messageOf(await chain.status(), "RESTART_UNSAFE"))
        .to.include("nothing shows")
        .and.include("2,048");
    });
  });

  describe("for a halt that is described", () => {
    const halt = { offline: [B!, C!], stalledSeconds: 3000 };

    it("is not advised where the stored set is unknown", async () => {
      const recovery = await recoverChain({ genesis: genesisFile(genesis), head: { number: 5000 }, ...halt });
      expect(recovery.remedy).to.equal("bring-back");
      expect(recovery.rehearsal!.blocks).to.have.length(8);
      expect(recovery.steps.join(" ")).to.include("past block 5,120").and.not.match(RESTART_ALL);
    });

    it("has no remedy after a transition's newcomer, just as the plan of the same events", async () => {
      const toList = (block: number, validators: unknown[]) =>
        withConfig((config) => (config.transitions = [{ block, validators }]));
      const toContract = withConfig((config) => {
        config.transitions = [
          { block: 9, validatorselectionmode: "contract", validatorcontractaddress: ALLOWLIST },
        ];
      });
      toContract.alloc = buildGenesis({
        members: [A!, B!, C!, d!].map((one) => ({ account: one, validator: one })),
      }).alloc;
      for (const [json, number, remedy] of [
        [toList(9, [A, B, C, d]), 20, "none"],
        [toList(9, [A, B, C, d]), 8, "bring-back"],
        [toList(9, [A, B, C, d]), 1030, "bring-back"],
        [toList(1025, [A, B, C, d]), 1035, "none"],
        [toList(9, [A, B, C]), 20, "bring-back"],
        [toContract, 20, "none"],
      ] as const) {
        const [file, offline] = [genesisFile(json), [B!, C!]];
        const described = await recoverChain({ genesis: file, head: { number }, offline });
        const planned = await recoverChain({
          genesis: file,
          plan: { steps: [{ mine: number }, { offline }] },
        });
        expect([described.remedy, planned.remedy], `${number}`).to.eql([remedy, remedy]);
      }
    });

    it("is advised where votes alone have changed the set", async () => {
      const file = genesisFile(withConfig(() => undefined));
      const recovery = await recoverChain({ genesis: file, head: { number: 5000 }, ...halt });
      expect(recovery.steps.join(" ")).to.match(RESTART_ALL);
      expect(codesOf(recovery)).to.not.include("RESTART_UNSAFE");
    });
  });
});
