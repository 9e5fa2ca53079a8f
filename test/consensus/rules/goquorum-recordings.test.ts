import path from "node:path";

import { expect } from "chai";

import { RpcClient } from "../../../live/rpc-client";
import { chainStatus } from "../../../live/status/watcher";
import { verifyFile, verifyNode } from "../../../live/verify/verify";
import { rehearse } from "../../../rehearsal/rehearse";
import { ROOT } from "../../support/cli";
import {
  addressIn,
  GOQUORUM_RECORDINGS,
  goQuorumRecording,
  haltIn,
  planOf,
  serveRecording,
} from "../../support/goquorum-recordings";
import { stopServing } from "../../support/served-chain";

const lower = (addresses: string[]) => addresses.map((address) => address.toLowerCase()).sort();
const rehearsed = (recording: any) =>
  rehearse(planOf(recording), { genesis: recording.genesis, client: "goquorum" });

/** What status says of a recorded chain, a second after the block that followed `head` was built. */
async function statusOf(recording: any, head: number, genesis?: object) {
  const { url } = await serveRecording(recording, head);
  return chainStatus(url, { genesis, now: () => 1000 * Number(recording.blocks[head + 1].timestamp) });
}

describe("runs of real GoQuorum nodes", () => {
  afterEach(stopServing);

  for (const name of GOQUORUM_RECORDINGS.filter((one) => !one.endsWith("as-is"))) {
    it(`${name} verifies, and rehearses with the same sets, proposers and halt`, async () => {
      const recording = goQuorumRecording(name);
      const { genesis, blocks, validators } = recording;
      const real = validators.slice(1).map(({ author, sealing }, index) => ({
        number: index + 1,
        proposer: author.toLowerCase(),
        validators: lower(sealing ?? validators[index].getValidators),
      }));

      // The node alone says that it is GoQuorum: some of the files would do for Besu.
      const verified: object[] = [];
      const { isValid, isComplete, findings } = await verifyNode(
        new RpcClient((await serveRecording(recording)).url),
        {
          genesis,
          onBlock: ({ number, proposer, validators }) => verified.push({ number, proposer, validators }),
        },
      );
      expect({ isValid, verified }, JSON.stringify(findings)).to.eql({ isValid: true, verified: real });
      if (blocks.length > 1) expect(isComplete).to.equal(true);

      const { history, verdict, end, reason } = await rehearsed(recording);
      const made = [...history.blocks()].map(({ number, proposer, validators }) => ({
        number,
        proposer,
        validators,
      }));
      expect(made.slice(0, real.length)).to.eql(real);
      expect(verdict === "halts" ? end.number : undefined, reason).to.equal(haltIn(recording));
    });
  }

  it("has halts among them", () => {
    const runs = GOQUORUM_RECORDINGS.map(goQuorumRecording).filter(({ blocks }) => blocks.length > 0);
    expect(runs.map(haltIn).filter((block) => block !== undefined)).to.have.members([
      0, 8, 16, 15, 14, 119, 24,
    ]);
  });

  it("verifies a saved run as GoQuorum's by the client that it names", async () => {
    const file = path.join(ROOT, "test", "recordings", "goquorum", "created-header-eip155.json");
    expect((await verifyFile(file)).isValid).to.equal(true);
    // Besu itself refused it, for the jump of the gas limit.
    const { findings } = await verifyFile(file, { client: "besu" });
    expect(findings.map(({ code }) => code)).to.include("HEADER_GAS_LIMIT");
  });

  for (const [name, last] of [
    ["qbft-round-robin", 15],
    ["ibft1-round-robin", 15],
    ["qbft-sticky", 15],
    ["block-period-transitions", 12],
    ["qbft-empty-blocks", 4],
  ] as const) {
    it(`gives the timestamps of ${name}`, async () => {
      const recording = goQuorumRecording(name);
      const gapsOf = (times: number[]) => times.slice(1, last).map((time, index) => time - times[index]!);
      const real = recording.blocks.slice(1).map(({ timestamp }) => Number(timestamp));
      expect(gapsOf([...(await rehearsed(recording)).history.timestamps])).to.eql(gapsOf(real));
    });
  }

  it("are watched with the timers, quorum and order of turns that their headers show", async () => {
    const lossy = goQuorumRecording("qbft-round-robin");
    const { chain, validators } = await statusOf(lossy, 13);
    expect(chain).to.include({ client: "goquorum", blockPeriodSeconds: 1, requestTimeoutSeconds: 4 });
    expect(validators.filter(({ status }) => status === "offline").map(({ address }) => address)).to.eql([
      addressIn(lossy, "C"),
    ]);

    expect((await statusOf(goQuorumRecording("quorum-5-2f1"), 12)).chain).to.include({
      quorum: 3,
      failuresTolerated: 1,
    });
    const byFlags = goQuorumRecording("quorum-5-istanbul");
    const flagged = await statusOf(byFlags, 3, byFlags.genesis);
    expect([flagged.verdict, flagged.chain!.blockPeriodSeconds]).to.eql(["healthy", 1]);
  });
});
