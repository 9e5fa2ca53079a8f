import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { replayRecording } from "../../besu/replay/replay";
import { decodeExtraData, encodeExtraData } from "../../consensus/extra-data";

const FOLDER = path.join(__dirname, "..", "recordings", "besu", "plans");

const recording = (name: string) => JSON.parse(readFileSync(path.join(FOLDER, `${name}.json`), "utf8"));

async function realDifferences(run: any) {
  const { differences } = await replayRecording(run);
  return differences.filter(({ kind }) => kind === "real");
}

/** The subject and the block of each real difference, once the recording has been falsified. */
async function foundIn(name: string, falsify: (run: any) => unknown) {
  const run = recording(name);
  falsify(run);
  return (await realDifferences(run)).map(({ subject, block }) => `${subject} ${block}`);
}

/** Adds an event a moment after a block. */
function insert(run: any, head: number, event: object) {
  const at = run.events.findLastIndex((other) => other.head <= head) + 1;
  run.events.splice(at, 0, { ...event, head, time: Number(run.blocks[head].timestamp) + 0.2 });
}

function editExtraData(block: any, change: (data: any) => object) {
  const data = decodeExtraData("qbft", block.extraData);
  block.extraData = encodeExtraData("qbft", { ...data, ...change(data) });
}

describe("the simulator, in step with plans that Besu 26.8.0 ran", () => {
  for (const file of readdirSync(FOLDER)) {
    it(`makes every block of ${file}, hash and all, and ends as Besu did`, async () => {
      const run = recording(path.parse(file).name);
      const replay = await replayRecording(run);
      expect(replay.differences.filter(({ kind }) => kind === "real")).to.deep.equal([]);
      const { chain } = replay.parts.node;
      expect(chain.headers.hash(chain.head)).to.equal(run.blocks.at(-1).hash);
      expect((await replay.next()) instanceof Error).to.equal(run.outcome.result === "halted");
    });
  }

  it("leaves behind the same node as Besu did, at the same block, where forks differ", async () => {
    for (const name of ["fork-one-ahead", "fork-then-restart"]) {
      const run = recording(name);
      const { fleet } = (await replayRecording(run)).parts.node;
      expect(run.outcome.heads.D, name).to.be.below(run.blocks.length - 1);
      expect(fleet!.headOf(run.keys.D.address).number, name).to.equal(run.outcome.heads.D);
    }
  });

  it("does not explain the halt of two against two without their fork", async () => {
    const alike = (run: any) => delete run.laterGeneses[0].genesis.config.shanghaiTime;
    expect(await foundIn("fork-two-of-four", alike)).to.deep.equal(["content 2"]);
  });

  // Five healthy nodes are restarted after block 11, and the fifth joins the set at block 28.
  const QUIET = "switch-to-contract-mode";

  it("puts a round that starting nodes lost down to timing, and does not count the block as late", async () => {
    const { differences, lateBlocks, blocks } = await replayRecording(recording(QUIET));
    const delayed = blocks.filter(({ round }) => round > 0).map(({ number }) => number);
    expect(delayed).to.deep.equal([1, 12]);
    expect(differences.map(({ kind, block }) => [kind, block])).to.deep.equal(
      delayed.map((block) => ["timing", block]),
    );
    expect(lateBlocks).to.deep.equal([]);
  });

  it("finds a proposer that is out of turn", async () => {
    expect(await foundIn(QUIET, ({ blocks }) => (blocks[9].miner = blocks[8].miner))).to.include(
      "proposer 9",
    );
  });

  it("finds another set, in a header or from a contract", async () => {
    const dropOne = ({ validators }: any) => ({ validators: validators.slice(1) });
    expect(await foundIn(QUIET, ({ blocks }) => editExtraData(blocks[9], dropOne))).to.deep.equal([
      "validators 9",
    ]);
    expect(await foundIn(QUIET, ({ validators }) => (validators[26] = validators[27]))).to.deep.equal([
      "validators 27",
    ]);
  });

  it("finds a call that left another state", async () => {
    const falsify = ({ blocks }: any) =>
      Object.assign(blocks[27], { hash: blocks[26].hash, stateRoot: blocks[26].stateRoot });
    const run = recording(QUIET);
    falsify(run);
    expect((await realDifferences(run))[0])
      .to.include({ block: 27 })
      .and.property("message")
      .includes("another state");
  });

  it("finds a vote that no node was asked for", async () => {
    const vote = ({ validators }: any) => ({ vote: { address: validators[0], add: false } });
    expect(await foundIn(QUIET, ({ blocks }) => editExtraData(blocks[10], vote))).to.include("vote 10");
  });

  it("finds blocks that come where it halts", async () => {
    const stopAll = (run: any) => {
      for (const node of Object.keys(run.keys)) insert(run, 30, { action: "stop", node });
    };
    expect(await foundIn(QUIET, stopAll)).to.deep.equal(["halt 31"]);
  });

  it("finds a halt where it goes on, and a node that ends by itself", async () => {
    const last = recording(QUIET).blocks.length - 1;
    const found = (event: object) => foundIn(QUIET, (run) => insert(run, last, event));
    expect(await found({ action: "no-block", seconds: 60 })).to.deep.equal([`halt ${last + 1}`]);
    expect(await found({ action: "exited", node: "A", code: 2 })).to.deep.equal([`halt ${last}`]);
  });

  it("takes one unforeseen round for a busy machine, and two for a rule", async () => {
    const stopAfter = (head: number) => (run: any) => {
      const node = Object.keys(run.keys).find(
        (name) => run.keys[name].address === run.blocks[head + 3].miner,
      );
      insert(run, head, { action: "stop", node });
    };
    expect(await foundIn(QUIET, stopAfter(34))).to.deep.equal([]);
    expect(await foundIn(QUIET, stopAfter(29))).to.deep.equal(["round 32", "round 37"]);
  });
});
