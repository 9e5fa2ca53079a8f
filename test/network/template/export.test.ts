import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Wallet } from "ethers";

import { parseGenesis } from "../../../genesis/parse";
import {
  buildGenesis,
  createNetwork,
  exportTemplate,
  importTemplate,
  inspectGenesis,
  type NetworkDescription,
  validateTemplate,
} from "../../../index";
import { describePolicyOwner } from "../../../sets/policy-owner/describe";
import { createFrom, newFolder, savedAs } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { secretsIn } from "../../support/secrets";
import { rejectionOf } from "../../support/simulator";
import { bindingsFor, exportedShape, KEYS, TREASURY } from "../../support/templates";

const CONSORTIUM: NetworkDescription = {
  name: "Trade_1",
  fees: "market",
  baseFee: "7 gwei",
  blockReward: "2 ether",
  timestamp: 1_700_000_000,
  accounts: { treasury: "5 ether", [TREASURY]: 7n },
  organisations: ["North", { name: "South", policies: { Admins: "OR('South.member')" } }],
  rules: { validators: "OutOf(1, 'North.admin', 'South.admin')" },
  hosts: [
    { name: "one", address: "203.0.113.1", user: "ops", organisation: "North" },
    { name: "two", address: "two.example.com" },
  ],
  validators: [
    "1.north",
    "1-north",
    { name: "third", ports: { rpc: 8545 } },
    { name: "late", joinsLater: true },
  ],
  bootnodes: 1,
  ports: { band: 3 },
  permissions: { nodes: true, accounts: true },
};

async function reimported(source: string, generateKeys = false) {
  const exported = await exportTemplate(source);
  const out = newFolder();
  const imported = await importTemplate({ template: JSON.parse(exported.text), generateKeys, out });
  return { exported, imported, out, genesis: path.join(out, "genesis.json") };
}

describe("exporting a template", () => {
  for (const [title, description] of Object.entries<NetworkDescription>({
    "the default network": {},
    "IBFT 2.0 with priced gas before London": {
      consensus: "ibft2",
      fork: "istanbul",
      fees: "market",
      rpcNodes: 0,
    },
    "a consortium on two hosts": CONSORTIUM,
    "validators that are run elsewhere, and ports of its own": {
      fees: "fixed",
      fork: "cancun",
      validators: ["here", { name: "there", address: KEYS[0]!.address }],
      ports: { base: 30000, bandSize: 200, slotSize: 10 },
    },
    "a contract with storage": { validators: 1, validatorConfig: { owner: TREASURY } },
  })) {
    it(`carries ${title} to the same genesis, nodes and ports, with no secret`, async () => {
      const { out, network } = await createFrom(description);
      const { exported, imported, genesis } = await reimported(out);
      expect((await inspectGenesis(genesis)).hash).to.equal(network.genesisHash);
      expect([exported.keepsGenesisHash, exported.findings]).to.deep.equal([true, []]);

      // The keys are all that stays behind, and so the named accounts, which are keys.
      const nodes = network.nodes.map((node) => ({ ...node, hasKey: false }));
      expect(imported.network).to.deep.equal({ ...network, nodes, accounts: [] });
      expect(secretsIn(out)).not.to.deep.equal([]);
      for (const secret of secretsIn(out)) expect(exported.text.toLowerCase()).not.to.include(secret);
    });
  }

  it("gives a network of the same form with --generate-keys, in which no old key has a say", async () => {
    const { out, network } = await createFrom(CONSORTIUM);
    const again = await reimported(out, true);
    const text = readFileSync(again.genesis, "utf8");
    for (const { address } of [...network.nodes, ...network.accounts])
      expect(text).not.to.include(address.slice(2));

    const held = secretsIn(again.out).map((key) => new Wallet(key).address.toLowerCase());
    const { storage } = parseGenesis(JSON.parse(text)).alloc.get(network.chain.policyOwnerAddress!)!;
    const { chain, genesisValidators } = again.imported.network;
    expect(held).to.include.members(
      describePolicyOwner(storage).organisations.flatMap(({ members }) =>
        members.map(({ account }) => account),
      ),
    );
    expect(held).to.include.members(genesisValidators.flatMap(({ address, account }) => [address, account]));
    expect(chain).to.deep.equal(network.chain);
    expect(again.imported.network.nodes.filter(({ hasKey }) => !hasKey)).to.deep.equal([]);
  });

  it("warns of a new chain on the old one's hosts, until they are bound", async () => {
    const hosts = [{ name: "one", address: "203.0.113.1" }];
    const template = JSON.parse(
      (await exportTemplate((await createFrom({ hosts, validators: 1 })).out)).text,
    );
    const warns = async (options: object) =>
      (await validateTemplate({ template, ...options })).warnings.some(
        ({ code }) => code === "OLD_HOST_KEPT",
      );
    expect(await warns({ generateKeys: true })).to.equal(true);
    expect(await warns({ generateKeys: true, bindings: { one_address: "203.0.113.2" } })).to.equal(false);
    expect(await warns({})).to.equal(false);
  });

  it("gives the same validators in header mode, if the importer asks for that", async () => {
    const { out, network } = await createFrom({});
    const template = JSON.parse((await exportTemplate(out)).text);
    const folder = newFolder();
    await importTemplate({ template, overrides: { mode: "header" }, out: folder });
    expect(await inspectGenesis(path.join(folder, "genesis.json"))).to.deep.include({
      validatorSource: "extraData",
      validators: network.genesisValidators.map(({ address }) => address),
    });
  });

  it("warns when a contract's storage still names a key that was replaced", async () => {
    const { address } = KEYS[0]!;
    const { out } = await createFrom({
      validators: [{ name: "one", account: address }],
      validatorConfig: { owner: address },
    });
    expect((await reimported(out, true)).imported.findings.map(({ code }) => code)).to.include(
      "OLD_ADDRESS_KEPT",
    );
  });

  it("gives back ChainLaunch's own shape, contracts and all", async () => {
    const original = exportedShape();
    const out = newFolder();
    await importTemplate({ template: original, bindings: bindingsFor(original), out });
    const { network, chaincodes, version } = JSON.parse((await exportTemplate(out)).text);
    expect([version, network.platform, network.besu, chaincodes]).to.deep.equal([
      "2.0.0",
      "besu",
      original.network.besu,
      original.chaincodes,
    ]);
  });

  describe("from a genesis file", () => {
    const members = KEYS.map(({ address }: any) => ({ account: address, validator: address }));
    const saved = (change: (genesis: any) => unknown) => {
      const genesis = buildGenesis({
        members,
        mode: "header",
        fork: "london",
        fundedAccounts: { [TREASURY]: 1n },
      });
      change(genesis);
      return savedAs("genesis.json", JSON.stringify(genesis));
    };

    it("leaves a privateKey in alloc behind", async () => {
      const { privateKey } = KEYS[0]!;
      const file = saved(({ alloc }) => Object.assign(alloc[TREASURY], { privateKey, comment: privateKey }));
      const { exported, imported } = await reimported(file);
      expect(imported.network.genesisHash).to.equal((await inspectGenesis(file)).hash);
      expect(exported.text).not.to.include(privateKey.slice(2));
    });

    it("keeps the hash of one whose block 0 is not as quorate would make it, and new keys still validate", async () => {
      const file = saved((genesis) => {
        // Besu then gives block 0 a base fee of 1 gwei, in spite of zeroBaseFee.
        delete genesis.baseFeePerGas;
        const extraData = genesis.extraData.replace(`a0${"00".repeat(32)}`, `a0${"ab".repeat(32)}`);
        Object.assign(genesis, { extraData, nonce: "0x42", difficulty: "0x2" });
        Object.assign(genesis, { mixHash: `0x${"11".repeat(32)}`, parentHash: `0x${"22".repeat(32)}` });
      });
      const { exported, genesis, out } = await reimported(file);
      expect((await inspectGenesis(genesis)).hash).to.equal((await inspectGenesis(file)).hash);
      expect(exported.findings).to.deep.equal([]);
      expect((await createNetwork({ out })).written).to.deep.equal([]);

      const fresh = await reimported(file, true);
      const held = secretsIn(fresh.out).map((key) => new Wallet(key).address.toLowerCase());
      expect((await inspectGenesis(fresh.genesis)).validators).to.have.members(held);
    });

    it("says what it cannot carry, and the import says that its hash is another", async () => {
      const file = saved((genesis) => (genesis.coinbase = TREASURY));
      const { exported, imported } = await reimported(file);
      expect(exported.keepsGenesisHash).to.equal(false);
      expect(exported.findings.map(({ message }) => message).join()).to.include("coinbase");
      expect(imported.findings.map(({ code }) => code)).to.include("GENESIS_DIFFERS");
    });

    it("tells the importer too of a transition that is lost, since the hash stays the same", async () => {
      const file = saved(
        ({ config }) => (config.transitions = { qbft: [{ block: 100, blockperiodseconds: 9 }] }),
      );
      const { exported, imported } = await reimported(file);
      expect(exported.keepsGenesisHash).to.equal(true);
      for (const { findings } of [exported, imported])
        expect(findings.find(({ code }) => code === "NOT_CARRIED")?.message).to.include(
          "blockPeriodSeconds from block 100",
        );
    });

    it("names every later fork and change that it drops", async () => {
      const qbft = [100, 200].map((block) => ({ block, emptyblockperiodseconds: block }));
      const later = { shanghaiTime: 2e9, cancunTime: 2e9 + 1, pragueTime: 2e9 + 2, transitions: { qbft } };
      const { findings } = await exportTemplate(saved(({ config }) => Object.assign(config, later)));
      const parts = [
        "Shanghai from time 2000000000",
        "Cancun from time 2000000001",
        "Prague from time 2000000002",
      ];
      for (const part of [
        ...parts,
        "emptyBlockPeriodSeconds from block 100",
        "emptyBlockPeriodSeconds from block 200",
      ])
        expect(findings[0]?.message).to.include(part);
    });

    it("refuses another engine's", async () => {
      const file = savedAs(
        "genesis.json",
        JSON.stringify({ config: { ethash: {} }, gasLimit: "0x1", difficulty: "0x1" }),
      );
      expect((await rejectionOf(exportTemplate(file))).code).to.equal("NOT_A_NETWORK");
    });

    it("says what to do with a network file", async () => {
      const { message } = await rejectionOf(exportTemplate(savedAs("network.yaml", "validators: 4")));
      expect(message).to.include("quorate network create");
    });

    it("writes the same bytes each time, and never over other content or the genesis", async () => {
      const folder = path.dirname(saved(() => undefined));
      const run = (flags: string) => quorateIn(folder, `template export genesis.json ${flags}`.trim());
      savedAs("other.json", "{}", folder);
      const statuses = [];
      for (const out of ["t.json", "t.json", "other.json", "genesis.json --force"])
        statuses.push((await run(`--out ${out}`)).status);
      expect(statuses).to.deep.equal([0, 0, 2, 2]);
      expect((await run("")).stdout).to.equal(readFileSync(path.join(folder, "t.json"), "utf8"));
    });
  });
});
