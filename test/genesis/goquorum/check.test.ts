import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { genesisExtraData } from "../../../consensus/extra-data-formats";
import { checkGenesis, type GenesisReport } from "../../../genesis/check/check";
import { fixGenesis } from "../../../genesis/check/fix";
import { diffGenesis } from "../../../genesis/diff/diff";
import { GOQUORUM_CATALOGUE } from "../../../genesis/goquorum/catalogue";
import { inspectGenesis } from "../../../genesis/inspect/inspect";
import { checkNetwork } from "../../../network/check/check";
import { ROOT, scratchFolder } from "../../support/cli";
import { ALLOWLIST, genesisFile, NOW, VALIDATORS } from "../../support/genesis-files";
import { GOQUORUM_RECORDINGS, goQuorumRecording } from "../../support/goquorum-recordings";
import { quorateIn } from "../../support/in-process";

const fixture = (name: string) => path.join(ROOT, "test", "fixtures", "goquorum", `${name}.json`);
const parsed = (name: string) => JSON.parse(readFileSync(fixture(name), "utf8"));
const errorsOf = ({ findings }: GenesisReport) =>
  findings.filter(({ severity }) => severity === "error").map(({ code, path }) => `${code} ${path}`);
const asGoQuorum = { client: "goquorum", now: NOW } as const;
const [A] = VALIDATORS as [string];

type Spoil = (genesis: any) => unknown;
const top = (members: object) => (g) => Object.assign(g, members);
const config = (members: object) => (g) => Object.assign(g.config, members);
const qbft = (members: object) => (g) => Object.assign(g.config.qbft, members);
const entries = (...transitions: object[]) => config({ transitions });
const account = (members: object) => top({ alloc: { [A]: { balance: "0", ...members } } });
const ibft =
  (members: object, spoil?: Spoil): Spoil =>
  (g) => {
    config({ qbft: undefined, ibft: { policy: 0, ...members } })(g);
    g.extraData = genesisExtraData("ibft1", VALIDATORS);
    spoil?.(g);
  };

function spoilt(spoil: Spoil): string {
  const genesis = parsed("transitions");
  spoil(genesis);
  return genesisFile(genesis);
}

const [REFUSES, HALTS, IGNORES] = ["refuses the file", "makes no block", "ignores it"];
const ENTRY = "config.transitions[0]";

/** From params/config.go, core/genesis.go, cmd/geth/chaincmd.go and consensus/istanbul of 24.4.1. `true` if it can be mended. */
// prettier-ignore
const MISTAKES: [code: string, place: string, consequence: string, spoil: Spoil, isMendable?: true][] = [
  ["VALUE_INVALID", "config.chainId", REFUSES, config({ chainId: "77001" }), true],
  ["VALUE_INVALID", "gasLimit", REFUSES, top({ gasLimit: 50_000_000 }), true],
  ["VALUE_INVALID", "coinbase", REFUSES, top({ coinbase: "0x0" }), true],
  ["VALUE_INVALID", "parentHash", REFUSES, top({ parentHash: "0x00" }), true],
  ["VALUE_INVALID", "extraData", REFUSES, (g) => (g.extraData = g.extraData.slice(2)), true],
  ["VALUE_INVALID", "number", REFUSES, top({ number: "0x1" })],
  ["VALUE_INVALID", `alloc.${A}.storage.0x1`, REFUSES, account({ storage: { "0x1": "0x01" } }), true],
  ["VALUE_INVALID", "config.qbft.blockReward", REFUSES, qbft({ blockReward: 5 }), true],
  ["VALUE_INVALID", "config.txnSizeLimit", REFUSES, config({ txnSizeLimit: 256 })],
  ["VALUE_INVALID", "config.maxCodeSize", REFUSES, config({ maxCodeSize: 35 })],
  ["VALUE_INVALID", "config.maxCodeSizeConfig[0].size", REFUSES, config({ maxCodeSizeConfig: [{ block: 0, size: 24_576 }] })],
  ["VALUE_INVALID", "config.transitions", REFUSES, config({ transitions: { qbft: [] } })],
  ["VALUE_INVALID", `${ENTRY}.algorithm`, REFUSES, entries({ block: 9, algorithm: "ibft" })],
  ["VALUE_INVALID", `${ENTRY}.validatorselectionmode`, REFUSES, entries({ block: 9, validatorselectionmode: "BlockHeader" }), true],
  ["VALUE_INVALID", "config.ibft.validatorcontractaddress", REFUSES, ibft({ validatorcontractaddress: A }, entries())],
  ["KEY_MISSING", "alloc", REFUSES, top({ alloc: undefined }), true],
  ["KEY_MISSING", "difficulty", REFUSES, top({ difficulty: undefined }), true],
  ["KEY_MISSING", `alloc.${A}.balance`, REFUSES, account({ balance: undefined }), true],
  ["KEY_MISSING", "config.qbft", REFUSES, config({ qbft: {} })],
  ["FORK_ORDER", "config.petersburgBlock", REFUSES, config({ petersburgBlock: undefined }), true],
  ["FORK_ORDER", "config.eip158Block", REFUSES, config({ eip155Block: 5 })],
  ["CHAIN_ID_PUBLIC", "config.chainId", REFUSES, config({ chainId: 1 })],
  ["TRANSITION_BLOCK_INVALID", "config.transitions[1].block", REFUSES, entries({ block: 9 }, { block: 3 })],
  ["TRANSITION_INCOMPLETE", `${ENTRY}.validatorselectionmode`, REFUSES, entries({ block: 9, validatorcontractaddress: A }), true],
  ["EXTRA_DATA_INVALID", "extraData", REFUSES, qbft({ validatorcontractaddress: A })],
  ["EXTRA_DATA_INVALID", "extraData", HALTS, top({ extraData: genesisExtraData("ibft2", VALIDATORS) })],
  ["HEADER_NOT_BFT", "mixHash", HALTS, top({ mixHash: undefined })],
  ["HEADER_NOT_BFT", "difficulty", HALTS, top({ difficulty: "0x400" })],
  ["HEADER_NOT_BFT", "nonce", HALTS, ibft({}, (g) => [entries()(g), top({ nonce: "0x42" })(g)])],
  ["VALIDATORS_NONE", "extraData", HALTS, top({ extraData: genesisExtraData("qbft", []) })],
  ["ENGINE_OVERRIDDEN", "config.clique", "runs another engine", config({ clique: { period: 5 } })],
  ["ENGINE_CONFLICT", "config.qbft", IGNORES, ibft({}, config({ qbft: { policy: 0 }, transitions: [] }))],
  ["KEY_BESU", "config.shanghaiTime", IGNORES, config({ shanghaiTime: 0 })],
  ["KEY_UNKNOWN", "config.qbft.blockperiodsecond", IGNORES, qbft({ blockperiodseconds: undefined, blockperiodsecond: 2 }), true],
  ["KEY_UNKNOWN", "config.ibft.emptyblockperiodseconds", IGNORES, ibft({ emptyblockperiodseconds: 8 }, entries())],
  ["VALUE_MISREAD", "config.qbft.validatorselectionmode", "another value", qbft({ validatorselectionmode: "Contract" })],
  ["VALUE_MISREAD", "config.qbft.beneficiaryMode", "another value", qbft({ blockReward: "1", beneficiaryMode: "validators" })],
  ["REQUEST_TIMEOUT_INVALID", "config.ibft.blockperiodseconds", "more than one round", ibft({ blockperiodseconds: 10 }, entries())],
  ["VALIDATORS_IGNORED", "extraData", IGNORES, qbft({ validators: VALIDATORS })],
  ["TRANSITION_IGNORED", `${ENTRY}.epochlength`, "count votes differently", entries({ block: 9, epochlength: 5 })],
  ["TRANSITION_IGNORED", `${ENTRY}.validatorselectionmode`, IGNORES, entries({ block: 9, validatorselectionmode: "contract" })],
  ["TRANSITION_IGNORED", "config.transitions[1].validators", IGNORES, ibft({}, entries({ block: 5 }, { block: 9, validators: VALIDATORS }))],
  ["CODE_NEEDS_LATER_FORK", `alloc.${A}.code`, 'fails each call that reaches it. Compile it with evmVersion "istanbul".', account({ code: "0x5f5ff3" })],
  ["RESTART_UNSAFE", `${ENTRY}.block`, "loses the chain", entries({ block: 1024, validators: VALIDATORS })],
];

describe("checking a GoQuorum genesis", () => {
  for (const [code, place, consequence, spoil, isMendable] of MISTAKES) {
    it(`reports ${code} at "${place}", and nothing else`, async () => {
      const file = spoilt(spoil);
      const { findings } = await checkGenesis(file, asGoQuorum);
      expect(findings.map((finding) => [finding.code, finding.path])).to.eql([[code, place]]);
      expect(findings[0]!.message).to.include(consequence);
      const mended = await fixGenesis(file, asGoQuorum);
      expect(mended.findings.some((finding) => finding.code === code)).to.equal(!isMendable);
      if (isMendable) expect(errorsOf(mended)).to.eql([]);
    });
  }

  it("has no word of Besu's for a fault that both clients can have", async () => {
    for (const [code, { besu }] of Object.entries(GOQUORUM_CATALOGUE))
      expect(besu, code).to.match(/GoQuorum/);
    const marked = await checkGenesis(genesisFile(`\ufeff${readFileSync(fixture("transitions"), "utf8")}`));
    expect(marked.findings.map(({ code, besu }) => [code, besu])).to.eql([
      ["FILE_ENCODING", "GoQuorum refuses the file"],
    ]);
  });

  it("finds no gap after a transition that is stored at once", async () => {
    const file = spoilt(entries({ block: 1023, validators: VALIDATORS }));
    expect((await checkGenesis(file)).findings).to.eql([]);
  });

  it("passes files of the kinds that production chains run on", async () => {
    for (const name of ["istanbul", "transitions", "london-key"]) {
      const report = await checkGenesis(fixture(name));
      expect([report.client, errorsOf(report), report.validators?.length], name).to.eql(["goquorum", [], 4]);
    }
    expect(errorsOf(await checkGenesis(fixture("istanbul"), { client: "besu" }))).to.include(
      "TRANSITIONS_ARRAY config.transitions",
    );
  });

  it("agrees with real nodes on every recorded file: the hash, the first set, and whether it runs", async () => {
    const failures = {
      "created-contract-as-is": [
        "FORK_ORDER config.eip155Block",
        "VALIDATORS_NONE config.qbft.validatorselectionmode",
      ],
      "created-contract-eip155": ["VALIDATORS_NONE config.qbft.validatorselectionmode"],
      "created-header-as-is": ["FORK_ORDER config.eip155Block"],
      "created-prague-as-is": ["FORK_ORDER config.eip155Block"],
    };
    for (const name of GOQUORUM_RECORDINGS) {
      const { genesis, blocks, validators } = goQuorumRecording(name);
      const report = await checkGenesis(genesis, name.startsWith("created") ? asGoQuorum : { now: NOW });
      expect(errorsOf(report), name).to.have.members(failures[name] ?? []);
      for (const { code, message } of report.findings)
        if (!code.startsWith("KEY_")) expect(message).to.not.include("Besu");
      expect(blocks.length > 1, name).to.equal(!(name in failures));
      if (blocks.length > 0) expect(report.hash, name).to.equal(blocks[0].hash);
      const sealing = validators?.[1]?.sealing?.map((address) => address.toLowerCase());
      if (sealing) expect(report.validators, name).to.eql(sealing);
    }
  });
});

describe("mending a GoQuorum genesis", () => {
  it("leaves a working file as it is", async () => {
    for (const name of ["istanbul", "transitions", "london-key"]) {
      const { text, fixes } = await fixGenesis(fixture(name));
      expect([text, fixes]).to.eql([readFileSync(fixture(name), "utf8"), []]);
    }
  });

  it("corrects no key that GoQuorum would then refuse", async () => {
    const { fixes, findings } = await fixGenesis(spoilt(config({ maxCodeSiz: 35 })));
    expect([fixes, findings.map(({ code }) => code)]).to.eql([[], ["KEY_UNKNOWN"]]);
  });

  it("gives a created genesis the keys with which real nodes ran it", async () => {
    const { text } = await fixGenesis(
      genesisFile(goQuorumRecording("created-contract-as-is").genesis),
      asGoQuorum,
    );
    const mended = JSON.parse(text);
    expect(mended.config).to.include({ eip155Block: 0, isQuorum: true });
    expect(mended.config.qbft).to.include({
      validatorselectionmode: "contract",
      validatorcontractaddress: ALLOWLIST,
    });
    const report = await checkGenesis(mended, { now: NOW });
    const [{ hash }] = goQuorumRecording("created-contract-eip155").blocks;
    expect([report.client, errorsOf(report), report.hash]).to.eql(["goquorum", [], hash]);
  });

  it("converts only when asked, to the transitions with which Besu imported the chain", async () => {
    for (const name of ["besu-import", "besu-import-contract", "transition-validators-first"]) {
      const { genesis, besuImports } = goQuorumRecording(name);
      const { text } = await fixGenesis(genesisFile(genesis), { client: "besu" });
      const imported = besuImports.findLast(({ exit }) => exit === 0);
      expect(JSON.parse(text).config.transitions, name).to.eql(imported.config.transitions);
    }
  });
});

describe("a GoQuorum genesis with londonBlock", () => {
  it("has GoQuorum's hash, which is not Besu's", async () => {
    // From GoQuorum's own core.Genesis.ToBlock.
    expect((await inspectGenesis(fixture("london-key"))).hash).to.match(/^0x8d4c10d1/);
    const diff = await diffGenesis(fixture("london-besu"), fixture("london-key"));
    expect(diff).to.deep.include({
      client: { a: "besu", b: "goquorum" },
      partsAt: { block: 0, timestamp: null },
    });
    const asBesu = await quorateIn(ROOT, "genesis inspect --client besu --json", fixture("london-key"));
    expect(asBesu.json).to.include({ client: "besu", hash: diff.hash.a });
  });

  it("is GoQuorum's to the network check, unless a Besu node is started with it", async () => {
    const folder = scratchFolder();
    mkdirSync(path.join(folder, "node"));
    writeFileSync(path.join(folder, "genesis.json"), readFileSync(fixture("london-key")));
    const alone = await checkNetwork(folder);
    expect(alone.genesisHash).to.match(/^0x8d4c10d1/);
    expect(alone.findings.map(({ code }) => code)).to.have.members(["KEY_BESU", "NODES_NONE"]);

    writeFileSync(path.join(folder, "config.toml"), 'genesis-file="genesis.json"\ndata-path="node"\n');
    const onBesu = await checkNetwork(folder);
    expect(onBesu.genesisHash).to.match(/^0x77bedc71/);
    expect(onBesu.findings.map(({ code }) => code)).to.include("KEY_GOQUORUM");
  });
});
