import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import type { Address } from "../../../base/address";
import { seededRandom } from "../../../base/random";
import { recoverChain, rehearse } from "../../../index";
import { ALL_WELL } from "../../../simulator/consensus/conditions";
import { Contest } from "../../../simulator/consensus/contest";
import { START_SECONDS, waitRange } from "../../../simulator/consensus/wait-range";
import { genesisFile } from "../../support/genesis-files";

function recorded(name: string) {
  const file = path.join(__dirname, "../../recordings/besu/networks", `${name}.json`);
  const run = JSON.parse(readFileSync(file, "utf8"));
  const addressOf = (node: string): string => run.keys[node].address.toLowerCase();
  const { head, time } = run.events.findLast(({ action }) => action === "start");
  const timeOf = (block: number) => Number(run.blocks[block].timestamp);
  return {
    run,
    addressOf,
    head: { number: head, timestamp: timeOf(head) },
    stalledSeconds: Math.round(time - timeOf(head)),
    /** From the start of the missing nodes to the next block. */
    waited: timeOf(head + 1) - time,
  };
}

describe("the wait for a stalled chain's next block", () => {
  for (const [name, offline, lost, kind] of [
    ["quorum-lost-no-restart", ["C", "D"], [], "withoutRestart"],
    ["quorum-lost-early-round-change", ["C"], ["D"], "withoutRestart"],
    ["quorum-lost-restart-all", ["B"], [], "withRestart"],
    ["grow-to-two", ["A"], [], "withoutRestart"],
  ] as const) {
    it(`is within recover's range in ${name}`, async () => {
      const { run, addressOf, head, stalledSeconds, waited } = recorded(name);
      const { waitRangeSeconds, steps } = await recoverChain({
        ...{ genesis: genesisFile(run.genesis), head, stalledSeconds },
        ...{ offline: offline.map(addressOf), lost: lost.map(addressOf) },
        current: run.validators[head.number],
      });
      const { least, most } = waitRangeSeconds[kind]!;
      expect(waited).to.be.within(least, most);
      // No wider than the start itself and two doublings make it.
      expect(most).to.be.below(4 * least + 250);
      expect(steps.at(-1)).to.match(/comes in [\dmins ]+ to [\dmins ]+/);
    });
  }

  it("is within a rehearsal's range in add-before-node-is-up, where the simulator alone is too hopeful", async () => {
    const { run, addressOf, head, stalledSeconds, waited } = recorded("add-before-node-is-up");
    const { from } = run.events.find(({ action }) => action === "transaction");
    const { to, input } = run.blocks[head.number].transactions[0];
    const steps = [
      { offline: [addressOf("D"), addressOf("E")] },
      { mine: head.number - 1 },
      { call: { from, to, data: input } },
      { wait: stalledSeconds },
      { online: [addressOf("D")] },
      { mine: 1 },
    ];
    const { history, findings } = await rehearse({ steps }, { genesis: genesisFile(run.genesis) });
    const { afterBlock, healedAt, resumedAt, waitRangeSeconds } = history.stalls[0]!;
    expect(afterBlock).to.equal(head.number);
    expect(resumedAt! - healedAt!).to.be.below(waited);
    expect(waited).to.be.within(waitRangeSeconds!.least, waitRangeSeconds!.most);
    expect(findings.find(({ code }) => code === "HALT_HEALED")!.message).to.match(
      /next block in .+ to .+\.$/,
    );
  });

  it("holds when all restart, however long each takes to start", () => {
    const random = seededRandom(13);
    const below = (limit: number) => Math.floor(random() * limit);
    for (let trial = 0; trial < 200; trial++) {
      const members = Array.from({ length: 1 + below(7) }, (_, index): Address => `0x${index + 1}`);
      const [quorum, timeout, first] = [Math.ceil((2 * members.length) / 3), 2 + below(9), below(7)];
      const rules = {
        members,
        quorum,
        proposerOf: (round: number) => members[(first + round) % members.length]!,
        roundSeconds: (round: number) => timeout * 2 ** round,
      };
      const validators = members.slice(below(members.length - quorum + 1));
      const timeline = { opensAt: 0, conditions: { ...ALL_WELL, offline: new Set(members) }, incidents: [] };
      const range = waitRange(rules, timeline, { validators, at: 50, takesSeconds: START_SECONDS.besu })!;

      const incidents = validators
        .map((one) => ({ at: 65 + below(86), incident: { kind: "online", validators: [one] } as const }))
        .sort((a, b) => a.at - b.at);
      const { finalAt } = new Contest(rules, { ...timeline, incidents }, 0).play().next().value!.decision;
      expect(finalAt - 50, `trial ${trial}`).to.be.within(range.least, range.most);
    }
  });
});
