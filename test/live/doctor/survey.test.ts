import { readFileSync } from "node:fs";

import { expect } from "chai";

import { createGenesis, createSimulator } from "../../../index";
import { judgeAgreement } from "../../../live/doctor/agreement";
import { doctor } from "../../../live/doctor/doctor";
import { readMetrics } from "../../../live/doctor/metrics";
import { factsInBlocks } from "../../../live/doctor/recent-turns";
import { surveyNodes } from "../../../live/doctor/survey";
import { RpcClient, RpcRefusal } from "../../../live/rpc-client";
import { callKey, checksThatAre, RECORDING } from "../../support/doctor";
import { serve, stopServing } from "../../support/served-chain";

describe("the survey, on what Besu 26.8.0 answered", () => {
  const recording = JSON.parse(readFileSync(RECORDING, "utf8"));
  const now = () => recording.at + 2000;
  const roster = recording.nodes.map(({ name, address }) => ({ name, address }));

  /** It opens no connection. */
  class Replay extends RpcClient {
    constructor(
      port: number,
      private readonly answers: Record<string, any>,
    ) {
      super(`http://127.0.0.1:${port}`);
    }

    override async call(method: string, ...params: unknown[]) {
      const { result, error } = this.answers[callKey(method, params)] ?? {
        error: { code: -32601, message: "" },
      };
      if (error) throw new RpcRefusal(this.name, method, error.code, error.message);
      return result;
    }
  }
  const clients = () => recording.nodes.map(({ answers }, index) => new Replay(index + 1, answers));

  it("reads identity, release, forks, peers and price, with and without ADMIN and MINER", async () => {
    const [north, , south, west] = await surveyNodes(clients().map((node) => ({ node })));
    const addresses = roster.map(({ address }) => address);
    expect(north).to.deep.include({
      address: addresses[0],
      peers: addresses.slice(1).sort(),
      minGasPrice: "0",
    });
    expect(south).to.include({
      address: addresses[2],
      release: "26.8.0",
      opcodes: "cancun",
      peerCount: 3,
      isSyncing: false,
    });
    expect(south).not.to.have.property("peers");
    expect(south!.forks).to.have.keys("current");
    expect(west!.forks!.current).to.deep.equal(south!.forks!.current).and.include({ atLeast: "prague" });
    expect(west!.forks!.next).to.include({ activationTime: recording.osakaTime, atLeast: "osaka" });
  });

  it("names the validator that has osakaTime, and the release's known defects", async () => {
    const diagnosis = await doctor(clients(), { now, roster });
    expect(checksThatAre("error", diagnosis)).to.deep.equal(["West forks"]);
    expect(diagnosis.findings.find(({ code }) => code === "BESU_DEFECT")!.problem).to.include(
      "any peer can halt the chain",
    );
    const unasked = (await doctor(clients()[0], { now, roster })).nodes.slice(1);
    expect(unasked.map(({ source, release }) => [source, release])).to.deep.equal(
      Array(3).fill(["blocks", "26.8.0"]),
    );
  });

  it("says that this machine's clock is behind the chain's", async () => {
    const { findings } = await doctor(clients(), { now: () => now() - 60_000 });
    expect(findings.map(({ code }) => code)).to.include("CLOCK_SKEW");
  });

  it("names a node whose clock puts it on the other side of its fork, past a tolerance of 2 s", async () => {
    const clockOfWest = async (seconds: number, nodes = clients()) => {
      const diagnosis = await doctor(nodes, { now: () => (recording.osakaTime + seconds) * 1000, roster });
      const wrong = checksThatAre("error", diagnosis).filter((check) => check.endsWith("clock"));
      const told = diagnosis.findings.find(({ problem }) => problem.startsWith("The clock of West"));
      return [wrong, /\d+ s \w+/.exec(told?.problem ?? "")?.[0]];
    };
    expect(await clockOfWest(2)).to.deep.equal([[], undefined]);
    expect(await clockOfWest(40)).to.deep.equal([["West clock"], "40 s behind"]);

    const { answers } = recording.nodes[3];
    const key = callKey("eth_config", []);
    const forked = {
      ...answers,
      [key]: { result: { current: answers[key].result.next, next: null, last: null } },
    };
    const early = () => [...clients().slice(0, 3), new Replay(4, forked)];
    expect(await clockOfWest(-2, early())).to.deep.equal([[], undefined]);
    expect(await clockOfWest(-30, early())).to.deep.equal([["West clock"], "30 s ahead"]);
  });

  it("reads the metrics", () => {
    const facts = readMetrics(recording.metrics.join("\n"));
    expect(facts).to.include({ peerCount: 3, peerLimit: 25, minGasPrice: "0", isSyncing: false });
    expect(facts.startedAt).to.be.within(recording.osakaTime - 3610, recording.at / 1000);
  });
});

describe("a clock that is behind, in the headers", () => {
  /** Four validators take turns, and `gapAfter` gives the seconds that follow a block of each. */
  function lateness(gapAfter: (proposer: number, turn: number) => number, emptyBlockPeriodSeconds = 0) {
    let timestamp = 0;
    const headers = Array.from({ length: 14 }, (_, number) => {
      timestamp += gapAfter((number + 3) % 4, Math.floor((number - 1) / 4));
      return {
        number,
        timestamp,
        round: 0,
        proposer: `0x${number % 4}`,
        gasLimit: 1n,
        format: "qbft",
        extraData: "0x",
      };
    });
    const steps = headers
      .slice(1)
      .map((header, index) => ({ header, parent: headers[index] }))
      .reverse();
    return [0, 1, 2, 3].map((index) => {
      const validator = { address: `0x${index}`, status: "online" };
      return factsInBlocks(validator as never, steps as never, { emptyBlockPeriodSeconds } as never).blocks!
        .lateSeconds;
    });
  }
  const nobody = Array(4).fill(undefined);

  it("is laid to the proposer that each long gap follows", () => {
    expect(lateness((proposer) => (proposer === 2 ? 9 : 2))).to.deep.equal([
      undefined,
      undefined,
      9,
      undefined,
    ]);
  });

  it("is not read into one long gap, a slow chain, or one that waits with empty blocks", () => {
    expect(lateness((proposer, turn) => (proposer === 2 && turn === 2 ? 9 : 2))).to.deep.equal(nobody);
    expect(lateness(() => 9)).to.deep.equal(nobody);
    expect(lateness((proposer) => (proposer === 2 ? 9 : 2), 9)).to.deep.equal(nobody);
  });
});

describe("the opcodes of a node", () => {
  afterEach(stopServing);

  it("show each fork, also where block 0 has the same hash", async () => {
    const forks = ["byzantium", "istanbul", "berlin", "london", "shanghai", "cancun", "osaka"] as const;
    const members = [{ account: `0x${"a1".repeat(20)}`, validator: `0x${"b1".repeat(20)}` }];
    const nodes = [];
    for (const fork of forks) {
      const later = { byzantium: /constantinople|petersburg|istanbul|berlin/i, istanbul: /berlin/i }[
        fork as string
      ];
      const { genesis }: any = await createGenesis({ members, fork: later ? "berlin" : fork });
      for (const key of Object.keys(genesis.config)) if (later?.test(key)) delete genesis.config[key];
      nodes.push({ node: (await serve(await createSimulator({ genesis }))).url });
    }
    const facts = await surveyNodes(nodes);
    expect(facts.map(({ opcodes }) => opcodes)).to.deep.equal(forks);
    expect(judgeAgreement(facts[1]!, facts[2]!)).to.include({ result: "wrong", code: "FORKS_DIFFER" });
  });
});
