import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { decodeRlp, Wallet } from "ethers";

import { createNetwork, createSimulator, importTemplate, type ImportTemplateOptions } from "../../../index";
import { loadContract } from "../../../genesis/predeploy/contract";
import { ROOT, scratchFolder } from "../../support/cli";
import { filesIn, newFolder, savedAs } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { secretsIn } from "../../support/secrets";
import { rejectionOf } from "../../support/simulator";
import {
  ABI,
  bindingsFor,
  exportedShape,
  KEYS,
  LARGE_BALANCE,
  manualShape,
  TREASURY,
} from "../../support/templates";

const EXAMPLE = path.join(ROOT, "examples", "templates", "four-validators.json");

async function imported(template: string | object, options: Partial<ImportTemplateOptions> = {}) {
  const out = options.out ?? newFolder();
  const result = await importTemplate({ template, ...options, out });
  const read = (name: string) => readFileSync(path.join(out, name), "utf8");
  const genesis = JSON.parse(read("genesis.json"));
  return { ...result, out, read, genesis, codes: result.findings.map(({ code }) => code) };
}

describe("importing a template", () => {
  it("makes ChainLaunch's exported shape a Berlin chain with its validators in extraData, in order", async () => {
    const template = exportedShape();
    const { genesis, network, read, codes } = await imported(
      { template },
      { bindings: bindingsFor(template) },
    );
    expect(decodeRlp(genesis.extraData)[1]).to.deep.equal(KEYS.map(({ address }) => address));
    expect(genesis.config).to.deep.include({
      chainId: 1337,
      berlinBlock: 0,
      qbft: { blockperiodseconds: 5, requesttimeoutseconds: 10, epochlength: 30000 },
    });
    expect(genesis.config).not.to.have.property("londonBlock");
    expect(genesis.gasLimit).to.equal("0x1fffffffffffff");
    expect(Object.keys(genesis.alloc)).to.deep.equal([TREASURY]);
    expect(BigInt(genesis.alloc[TREASURY].balance)).to.equal(BigInt(LARGE_BALANCE));
    expect(network.name).to.equal("supply-chain-qbft");
    expect(JSON.parse(read("contracts/Simple-Storage.json"))).to.deep.include({
      abi: ABI,
      bytecode: "0x6080604052",
    });
    expect(codes).to.include.members(["DEFAULTS_CHOSEN", "KEYS_WITH_OWNERS"]);
  });

  it("makes the manual's shape a chain that its new keys seal, and funds a key by its placeholder", async () => {
    const { out, genesis, read } = await imported(manualShape(), { generateKeys: true });
    const keys = [0, 1, 2, 3].map((index) => read(`nodes/validator${index}Key/data/key`));
    expect(statSync(path.join(out, "nodes/validator0Key/data/key")).mode & 0o777).to.equal(0o600);
    expect(genesis.config.qbft.requesttimeoutseconds).to.equal(10);

    const simulator = await createSimulator({ genesis, validatorKeys: keys });
    const ask = (method: string, ...params: unknown[]): Promise<any> => simulator.request({ method, params });
    await ask("evm_mine");
    const { extraData } = await ask("eth_getBlockByNumber", "0x1", false);
    expect(decodeRlp(extraData)[4]).to.have.length.of.at.least(3);
    expect(BigInt(await ask("eth_getBalance", new Wallet(keys[0]!).address, "0x0"))).to.equal(
      10n ** 24n + 1n,
    );
  });

  it("gives one genesis, whichever way its keys are bound", async () => {
    const template = exportedShape();
    const folder = scratchFolder();
    const [one, two, three, four] = KEYS as any[];
    savedAs("one.key", `${one.privateKey}\r\n`, folder);
    const list = [
      { variableName: "validator1", keyFile: "one.key" },
      { variableName: "validator2", value: two.address },
      { variableName: "validator3", existingKeyId: null, properties: { publicKey: three.publicKey } },
    ];
    const bindingsFile = savedAs("bindings.json", JSON.stringify(list), folder);
    const request = { template, variableBindings: { validator4: four }, overrides: { networkName: "Other" } };
    const mixed = await imported(request, { bindingsFile });
    const plain = await imported(template, { bindings: bindingsFor(template, "address") });

    expect(mixed.network.genesisHash).to.equal(plain.network.genesisHash);
    expect(mixed.network.name).to.equal("Other");
    expect(mixed.network.nodes.map(({ name, hasKey }) => [name, hasKey])).to.deep.equal([
      ["validator1", true],
      ["validator3", false],
      ["validator4", false],
    ]);
    expect(secretsIn(mixed.out)).to.deep.equal([one.privateKey.slice(2)]);
    expect(plain.network.nodes.map(({ role }) => role)).to.deep.equal(["rpc"]);
  });

  it("changes nothing when it is run again, and leaves a folder that `network create` goes on from", async () => {
    const { out, network } = await imported(EXAMPLE, { generateKeys: true });
    expect(network.accounts.map(({ name }) => name)).to.deep.equal(["treasury"]);
    const before = filesIn(out);
    expect((await imported(EXAMPLE, { generateKeys: true, out })).written).to.deep.equal([]);
    expect((await createNetwork({ out })).written).to.deep.equal([]);
    expect(filesIn(out)).to.deep.equal(before);

    const other = importTemplate({ template: EXAMPLE, generateKeys: true, bindings: { chainId: 2027 }, out });
    expect((await rejectionOf(other)).code).to.equal("FOLDER_TAKEN");
    expect(filesIn(out)).to.deep.equal(before);
  });

  it("leaves bindings with no secret, from which somebody else gets the same genesis", async () => {
    const first = await imported(EXAMPLE, { generateKeys: true, bindings: { chainId: 4040 } });
    const second = await imported(EXAMPLE, { bindingsFile: path.join(first.out, "bindings.json") });
    expect(second.read("genesis.json")).to.equal(first.read("genesis.json"));
    expect(second.network.name).to.equal("trade-4040");
    const again = importTemplate({
      template: EXAMPLE,
      generateKeys: true,
      bindings: { chainId: 4040 },
      out: second.out,
    });
    expect((await rejectionOf(again)).code).to.equal("FOLDER_TAKEN");
    for (const secret of secretsIn(first.out))
      expect(first.read("bindings.json") + first.read("network.yaml")).not.to.include(secret);
  });

  it("keeps a contract where `deploy` can read it, and a stub with a warning", async () => {
    const template = manualShape();
    template.network.smartContracts.push({ name: "Stub", abi: "[...]", bytecode: "0x6080..." });
    const { out, codes } = await imported(template, { bindings: bindingsFor(template) });
    expect(readdirSync(path.join(out, "contracts"))).to.deep.equal(["SimpleStorage.json", "Stub.json"]);
    expect(codes.filter((code) => code === "CONTRACT_INCOMPLETE")).to.have.length(1);
    const contract = await loadContract(
      path.join(out, "contracts", "SimpleStorage.json"),
      undefined,
      "berlin",
    );
    expect(contract.name).to.equal("SimpleStorage");
  });

  it("takes bindings and overrides from flags, and prints no key", async () => {
    const folder = scratchFolder();
    savedAs("north.key", KEYS[0]!.privateKey, folder);
    const line =
      "template import --bind north=north.key --generate-keys --fork london --mode header --chain-id 77 --json";
    const { json, stdout, stderr } = await quorateIn(folder, line, EXAMPLE);
    expect(json.validators[0]).to.equal(KEYS[0]!.address);
    expect(json.network.chain)
      .to.include({ chainId: 77, fork: "london" })
      .and.not.have.property("contractAddress");
    for (const secret of secretsIn(folder)) expect(stdout + stderr).not.to.include(secret);
  });

  for (const template of [
    { version: "2.0.0", platform: "FABRIC", network: { channelName: "${channel}" } },
    {
      template: {
        version: "2.0.0",
        network: { platform: "fabric", fabric: {} },
        variables: [{ name: "org", type: "organization", required: true }],
      },
    },
  ]) {
    it(`declines a Fabric template in one sentence${"template" in template ? ", wrapped or not" : ""}`, async () => {
      const folder = path.dirname(savedAs("fabric.json", JSON.stringify(template)));
      const { status, stderr } = await quorateIn(folder, "template import fabric.json");
      expect(stderr).to.equal(
        "error: This is a Hyperledger Fabric template, and quorate makes only Besu networks.\n",
      );
      expect([status, existsSync(path.join(folder, "network"))]).to.deep.equal([2, false]);
    });
  }
});
