import { readFileSync } from "node:fs";

import { expect } from "chai";

import { createGenesis, createSimulator } from "../../../index";
import { judgeAgreement } from "../../../live/doctor/agreement";
import { doctor } from "../../../live/doctor/doctor";
import { readMetrics } from "../../../live/doctor/metrics";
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

  it("reads the metrics", () => {
    const facts = readMetrics(recording.metrics.join("\n"));
    expect(facts).to.include({ peerCount: 3, peerLimit: 25, minGasPrice: "0", isSyncing: false });
    expect(facts.startedAt).to.be.within(recording.osakaTime - 3610, recording.at / 1000);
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
