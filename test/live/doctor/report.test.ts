import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { id, verifyTypedData } from "ethers";

import { createNodeReport, doctor } from "../../../live/doctor/doctor";
import { localSigner } from "../../../live/write/signer";
import { checksThatAre, consortium, MEMBERS } from "../../support/doctor";
import { type SimulatedNetworkDescription, stopSimulatedNetworks } from "../../support/simulated-network";

describe("a member's report", () => {
  afterEach(stopSimulatedNetworks);
  const OTHERS = "East.json South.json West.json";

  async function reporting(description?: SimulatedNetworkDescription) {
    const all = await consortium(description);
    const { network, run } = all;
    const file = (name: string) => path.join(network.folder, `${name}.json`);
    async function report(name: string, key = `accounts/${name}-admin.key`) {
      const url = network.urlOf(name).replace("//", "//operator:hunter2@");
      const result = await run(
        `--rpc ${url} --genesis ${network.genesisFile(name)} --key-file ${key} --report ${name}.json`,
      );
      expect(result.status, result.error?.message).to.equal(0);
    }
    for (const name of MEMBERS) await report(name);
    return { ...all, report, file, read: (name: string) => readFileSync(file(name), "utf8") };
  }

  it("is small, holds no secret, and stands in for a URL", async () => {
    const { run, rpcOf, read, network } = await reporting();
    const text = read("East");
    expect(text.length).to.be.below(3000);
    for (const secret of ["hunter2", "operator", "127.0.0.1", network.accountKeyOf("East-admin").slice(2)])
      expect(text).not.to.include(secret);

    const diagnosis = await run(`${rpcOf("North")} North.json ${OTHERS}`);
    expect(diagnosis.nodes.map(({ source }) => source).sort()).to.deep.equal([
      "report",
      "report",
      "report",
      "rpc",
    ]);
    expect(checksThatAre("not-checked", diagnosis)).to.deep.equal([]);
    expect(diagnosis.status).to.equal(0);
    expect((await run(`${OTHERS} --network . --rpc North`)).ready).to.equal(true);
  });

  it("is signed as EIP-712 data over its sorted JSON", async () => {
    const { signature, ...content } = JSON.parse((await reporting()).read("East"));
    const sorted = JSON.stringify(content, (_, value) =>
      value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
        : value,
    );
    const types = { NodeReport: [{ name: "contentHash", type: "bytes32" }] };
    const signer = verifyTypedData(
      { name: "quorate node report", version: "1" },
      types,
      { contentHash: id(sorted) },
      signature,
    );
    expect(signer.toLowerCase()).to.equal(content.signer);
  });

  it("shows settings and transitions that no method does, however they are spelt", async () => {
    const transitions = (...qbft: object[]) => ({ config: { transitions: { qbft } } });
    const [first, second] = [
      { block: 900, blockperiodseconds: 3 },
      { block: 1000, blockreward: "16" },
    ];
    const { run, rpcOf } = await reporting({
      fork: "london",
      all: transitions(first, second),
      nodes: {
        East: transitions({ block: 1000, blockReward: "0x10" }, first),
        South: { editGenesis: (genesis) => (genesis.config.qbft.epochlength = 77) },
        West: transitions(first),
      },
    });
    const diagnosis = await run(`North.json ${OTHERS} ${rpcOf("North")}`);
    expect(checksThatAre("error", diagnosis)).to.have.members(["South settings", "West settings"]);
  });

  it("is named, and not used, if it is altered, stale, wrongly signed or of another chain", async () => {
    const { run, rpcOf, read, file, report, network } = await reporting();
    const faultOf = async (name: string) => {
      const { status, findings, nodes } = await run(`${name}.json ${rpcOf("North")}`);
      expect([status, nodes.filter(({ source }) => source === "report")]).to.deep.equal([1, []]);
      expect(findings[0]!.problem).to.include(`${name}.json`);
      return findings[0]!.code;
    };
    const south = read("South");
    for (const [from, to] of [
      ["26.10.2", "26.10.1"],
      [/"madeAt": "\d/, '"madeAt": "3'],
      ['"node": {', '"node": { "peerLimit": 1,'],
      [/"signature": "0x../, '"signature": "0x'],
    ] as const) {
      writeFileSync(file("South"), south.replace(from, to));
      expect(await faultOf("South")).to.equal("REPORT_ALTERED");
    }
    await report("West", "accounts/East-admin.key");
    expect(await faultOf("West")).to.equal("SIGNATURE_INVALID");

    const signer = localSigner(network.accountKeyOf("East-admin"));
    const old = await createNodeReport(network.urlOf("East"), {
      signer,
      now: () => Date.now() - 25 * 3_600_000,
    });
    writeFileSync(file("East"), JSON.stringify(old));
    expect(await faultOf("East")).to.equal("REPORT_STALE");

    const other = await consortium({ ageSeconds: 10 });
    writeFileSync(
      file("East"),
      JSON.stringify(await createNodeReport(other.network.urlOf("East"), { signer })),
    );
    expect(await faultOf("East")).to.equal("OTHER_CHAIN");
  });

  it("holds as an editor saves it, and with the node's own key where nothing names the members", async () => {
    const { run, read, file, report } = await reporting();
    writeFileSync(
      file("East"),
      `\ufeff${JSON.stringify(JSON.parse(read("East")), null, "\t").replaceAll("\n", "\r\n")}`,
    );
    const alone = await run(`North.json ${OTHERS}`);
    expect([
      alone.verdict,
      checksThatAre("not-checked", alone).filter((one) => one.endsWith("report")).length,
    ]).to.deep.equal(["unproven", 4]);
    for (const name of MEMBERS) await report(name, `nodes/${name}/data/key`);
    expect((await run(`North.json ${OTHERS}`)).verdict).to.equal("nothing-wrong");
  });

  it("does not vouch for a genesis file that the node does not run", async () => {
    const { network, report, run, rpcOf } = await reporting({ fork: "london" });
    for (const name of MEMBERS) {
      network.edit(name, { config: { shanghaiTime: network.now() + 3600 } });
      await report(name);
    }
    expect(checksThatAre("not-checked", await run(`North.json ${OTHERS} ${rpcOf("North")}`))).to.include(
      "East settings",
    );
  });

  it("replaces no other file, and is not taken from one", async () => {
    const { run, rpcOf, network } = await consortium();
    const before = readFileSync(network.genesisFile(), "utf8");
    const codeOf = async (line: string) => (await run(line)).error.code;
    expect(
      await codeOf(`${rpcOf("East")} --key-file accounts/East-admin.key --report genesis.json`),
    ).to.equal("FILE_EXISTS");
    expect(readFileSync(network.genesisFile(), "utf8")).to.equal(before);
    expect(await codeOf(`${rpcOf("East")} --report east.json`)).to.equal("KEY_MISSING");
    expect(await codeOf("genesis.json")).to.equal("NOT_A_REPORT");
  });

  it("of version 1 is still read, and one of a later version is refused", async () => {
    const file = path.join(__dirname, "../../fixtures/node-report-1.json");
    const sample = JSON.parse(readFileSync(file, "utf8"));
    const now = () => Date.parse(sample.madeAt) + 60_000;
    const [node] = (await doctor([], { reports: [file], now })).nodes;
    expect(node).to.deep.include({ ...sample.node, source: "report", reportedBy: sample.signer });
    const refusal = await doctor([], { reports: [{ ...sample, version: 2 }], now }).catch((error) => error);
    expect(refusal.code).to.equal("VERSION_UNKNOWN");
  });
});
