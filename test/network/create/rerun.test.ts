import { appendFileSync, chmodSync, cpSync, mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Wallet } from "ethers";

import { checkNetwork } from "../../../network/check/check";
import { createNetwork, type CreateNetworkOptions } from "../../../network/create/create";
import { fileDigest } from "../../../network/create/reconcile";
import type { NetworkDescription } from "../../../network/description";
import { codesOf, createFrom, filesIn, newFolder, refusalOf } from "../../support/created-network";

describe("creating a network again", () => {
  let first: Awaited<ReturnType<typeof createFrom>>;
  let original: Record<string, string>;
  let out: string;
  const inFolder = (name: string) => path.join(out, name);
  const again = (description: NetworkDescription = {}, options: Partial<CreateNetworkOptions> = {}) =>
    createFrom(description, { out, ...options });

  async function refusalOfAgain(...request: Parameters<typeof again>) {
    const before = filesIn(out);
    const error = await refusalOf(again(...request));
    expect(filesIn(out)).to.deep.equal(before);
    return error;
  }

  before(async () => {
    first = await createFrom({});
    original = filesIn(first.out);
  });
  beforeEach(() => cpSync(first.out, (out = newFolder()), { recursive: true }));

  it("touches no file", async () => {
    const stamps = () => first.written.map((name) => statSync(inFolder(name), { bigint: true }).ctimeNs);
    const before = stamps();
    expect(await again()).to.deep.include({ written: [], removed: [], findings: [], network: first.network });
    expect(stamps()).to.deep.equal(before);
    expect(filesIn(out)).to.deep.equal(original);
  });

  it("touches none after a checkout has changed the line ends", async () => {
    for (const [name, text] of Object.entries(original))
      writeFileSync(inFolder(name), text.replaceAll("\n", "\r\n"));
    expect(await again()).to.deep.include({ written: [], findings: [] });
  });

  for (const [what, description] of Object.entries<NetworkDescription>({
    "a validator": { validators: 5 },
    "a validator at the head of the list": {
      validators: ["early", "validator4", "validator3", "validator2", "validator1"],
    },
    "an RPC node": { rpcNodes: 2 },
    "a bootnode": { bootnodes: 1 },
  })) {
    it(`adds ${what}, and keeps every port, key and the genesis`, async () => {
      const { network, read } = await again(description);
      expect(network.nodes).to.have.length(6).and.deep.include.members(first.network.nodes);
      expect(network.genesisHash).to.equal(first.network.genesisHash);
      for (const name of first.written.filter((each) => /key$|genesis/.test(each)))
        expect(read(name), name).to.equal(original[name]);
      expect(new Set(network.nodes.flatMap(({ ports }) => Object.values(ports))).size).to.equal(24);
      expect(JSON.parse(read("nodes/validator1/data/static-nodes.json"))).to.have.length(5);
      expect((await again(description)).written).to.deep.equal([]);
    });
  }

  it("says how to admit a new validator, and that a removed one still counts", async () => {
    const grown = await again({ validators: 5 });
    const { address, account } = grown.network.nodes[4];
    expect(codesOf(grown)).to.deep.equal(["VALIDATOR_NOT_ADMITTED", "RESTART_NEEDED"]);
    expect(grown.findings[0].message).to.include(`addAccount ${account}`).and.include(`activate ${address}`);
    expect(grown.findings[0].message).to.include("quorate member admit validator5 --network ");

    const shrunk = await again({ validators: 3 });
    expect(codesOf(shrunk)).to.include("VALIDATOR_STILL_COUNTS");
    expect(shrunk.findings.map(({ fix }) => fix).join()).to.include(`quorate member retire ${address} `);
    expect(shrunk.network.genesisHash).to.equal(first.network.genesisHash);
    expect(shrunk.removed).to.include("nodes/validator4/config.toml");
    expect(shrunk.read("nodes/validator4/data/key")).to.equal(original["nodes/validator4/data/key"]);
    await again();
    expect(filesIn(out)["compose.yaml"]).to.equal(original["compose.yaml"]);
  });

  it("warns when too few validators are left for a block, and offers a new genesis either way", async () => {
    expect((await again({ validators: 6 })).findings[0].message).to.include("`newGenesis: true`");
    expect((await again({ validators: 5 })).findings[0].message).to.include("if it was admitted");
    expect(codesOf(await again({ validators: 3 }))).not.to.include("QUORUM_UNREACHABLE");
    const [{ code, message }] = (await again({ validators: 2 })).findings;
    expect(code).to.equal("QUORUM_UNREACHABLE");
    expect(message)
      .to.include("2 of the genesis's 4")
      .and.include("needs 3")
      .and.include("`newGenesis: true`");
  });

  for (const [description, said] of [
    [{ chainId: 5000 }, "chainId from 1337 to 5000"],
    [{ consensus: "ibft2" }, "consensus from qbft to ibft2"],
    [{ fees: "market" }, "fees from free to market"],
    [{ blockPeriod: 5 }, "quorate genesis transition"],
    [{ accounts: { treasury: "1 ether" } }, "the accounts"],
  ] as const) {
    it(`refuses to alter the genesis with ${JSON.stringify(description)}`, async () => {
      const { code, message } = await refusalOfAgain(description, { force: true });
      expect(code).to.equal("GENESIS_WOULD_CHANGE");
      expect(message).to.include(said);
    });
  }

  it("starts a new chain with the same keys and ports when told to, unless a node holds the old one", async () => {
    const { network, provenBlocks } = await again(
      { validators: 5, gasLimit: 30_000_000 },
      { newGenesis: true },
    );
    expect(provenBlocks).to.equal(5);
    expect(network.genesisHash).not.to.equal(first.network.genesisHash);
    expect(network.nodes).to.deep.include.members(first.network.nodes);
    mkdirSync(inFolder("nodes/rpc1/data/database"));
    expect((await refusalOfAgain({}, { newGenesis: true })).code).to.equal("CHAIN_DATA_EXISTS");
  });

  it("keeps a transition that was added to the genesis, and notices an edit that changes its hash", async () => {
    const genesis = JSON.parse(original["genesis.json"]);
    genesis.config.transitions = { qbft: [{ block: 2_000_000_000, blockperiodseconds: 5 }] };
    writeFileSync(inFolder("genesis.json"), JSON.stringify(genesis));
    const grown = await again({ rpcNodes: 2 });
    expect(grown.read("genesis.json")).to.equal(JSON.stringify(genesis));
    expect(codesOf(grown)).not.to.include("GENESIS_EDITED");
    writeFileSync(inFolder("genesis.json"), JSON.stringify({ ...genesis, timestamp: "0x1" }));
    expect(codesOf(await again({ rpcNodes: 2 }))).to.include("GENESIS_EDITED");
  });

  it("keeps an edit until the file has to change, and then sets it aside only if forced", async () => {
    const name = "nodes/rpc1/config.toml";
    appendFileSync(inFolder(name), 'logging = "DEBUG"\n');
    const edited = filesIn(out)[name];
    const grown = await again({ validators: 5 });
    expect([grown.read(name), codesOf(grown)[0]]).to.deep.equal([edited, "EDIT_KEPT"]);

    expect((await refusalOfAgain({ validators: 5, bootnodes: 1 })).code).to.equal("FILE_EDITED");
    const { read } = await again({ validators: 5, bootnodes: 1 }, { force: true });
    expect(read(`${name}.edited`)).to.equal(edited);
    expect(read(name)).to.include("bootnodes = [");
  });

  it("gives the nodes of an earlier release's folder a target gas limit, and keeps an edited file", async () => {
    const lock = JSON.parse(original["network.lock.json"]!);
    lock.network.requirements = {
      besuVersion: "26.1.0",
      evmVersion: "prague",
      besuOptions: ["min-gas-price=0"],
    };
    const [edited, plain] = ["nodes/validator1/config.toml", "nodes/validator2/config.toml"];
    for (const name of [edited, plain]) {
      const former = original[name]!.replace(/\n#.*\ntarget-gas-limit = 100000000\n/, "");
      lock.files[name] = fileDigest(name, former);
      writeFileSync(inFolder(name), name === edited ? `${former}max-peers = 9\n` : former);
    }
    writeFileSync(inFolder("network.lock.json"), JSON.stringify(lock));
    const upgraded = await again();
    expect(codesOf(upgraded)).to.deep.equal(["EDIT_KEPT", "RESTART_NEEDED"]);
    expect(upgraded.read(plain)).to.include("target-gas-limit = 100000000");
    expect(upgraded.read(edited)).to.include("max-peers").and.to.not.include("target-gas-limit");
  });

  it("does not write over the files of a folder that is not a network", async () => {
    mkdirSync((out = newFolder()));
    writeFileSync(inFolder("README.md"), "Mine");
    expect((await refusalOfAgain()).code).to.equal("FILE_EDITED");
  });

  for (const lost of ["genesis.json", "network.lock.json", "nodes/validator2/config.toml"]) {
    it(`restores ${lost}`, async () => {
      rmSync(inFolder(lost));
      expect((await again()).written).to.deep.equal([lost]);
      expect(filesIn(out)).to.deep.equal(original);
    });
  }

  it("makes no key in the place of one that is missing, and refuses another", async () => {
    const key = inFolder("nodes/validator2/data/key");
    rmSync(key);
    const without = await again();
    expect(codesOf(without)).to.include("KEY_MISSING");
    expect(without.written).to.deep.equal([]);
    expect(codesOf(await checkNetwork(out))).to.include("NODE_KEY_MISSING");

    const stranger = Wallet.createRandom();
    writeFileSync(key, stranger.privateKey);
    const { code, message } = await refusalOfAgain({}, { force: true });
    expect(code).to.equal("KEY_MISMATCH");
    expect(message).not.to.include(stranger.privateKey.slice(2));
    const rpcNodes = [{ name: "rpc1", publicKey: stranger.signingKey.publicKey }];
    rmSync(key);
    expect((await refusalOfAgain({ rpcNodes }, { force: true })).code).to.equal("KEY_CHANGED");
  });

  it("says once that a key is gone, if the description gives only its public key", async () => {
    const rpcNodes = [{ name: "rpc1", publicKey: first.network.nodes[4].publicKey }];
    rmSync(inFolder("nodes/rpc1/data/key"));
    expect(codesOf(await again({ rpcNodes }))).to.deep.equal(["KEY_MISSING"]);
    expect(codesOf(await again({ rpcNodes }))).to.deep.equal([]);
  });

  it("refuses a name that differs from an earlier one only in case, which some disks take for the same folder", async () => {
    expect((await refusalOfAgain({ rpcNodes: ["RPC1"] })).code).to.equal("NAME_REPEATED");
  });

  it("warns of a key that others can read, and of a new name", async () => {
    chmodSync(inFolder("nodes/rpc1/data/key"), 0o644);
    expect(codesOf(await again({ name: "other" }))).to.deep.equal(["KEY_READABLE", "NETWORK_RENAMED"]);
  });

  for (const [fault, spoil, code] of [
    ["is cut short", (text: string) => text.slice(0, 500), "LOCK_DAMAGED"],
    [
      "names a file outside the folder",
      (text: string) => text.replace('"README.md"', '"../x"'),
      "LOCK_DAMAGED",
    ],
    [
      "is of a later release",
      (text: string) => text.replace('"version": 1', '"version": 2'),
      "VERSION_UNKNOWN",
    ],
  ] as const) {
    it(`refuses a lock that ${fault}`, async () => {
      writeFileSync(inFolder("network.lock.json"), spoil(original["network.lock.json"]));
      expect((await refusalOfAgain()).code).to.equal(code);
    });
  }

  it("does not fall back to the defaults when the description is kept elsewhere", async () => {
    expect((await refusalOf(createNetwork({ out }))).code).to.equal("DESCRIPTION_MISSING");
  });

  it("lets only one of two runs at once write", async () => {
    out = newFolder();
    const results = await Promise.allSettled([again(), again()]);
    expect(results.map(({ status }) => status)).to.have.members(["fulfilled", "rejected"]);
    expect(await again()).to.deep.include({ written: [], findings: [] });
  });
});
