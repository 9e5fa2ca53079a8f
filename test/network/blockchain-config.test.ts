import { createECDH } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { decodeRlp, keccak256, SigningKey } from "ethers";

import { generateBlockchainConfig } from "../../network/blockchain-config/generate";
import { checkNetwork } from "../../network/check/check";
import { ROOT } from "../support/cli";
import { addressOfKey, codesOf, filesIn, newFolder, refusalOf, savedAs } from "../support/created-network";
import { sealOneRotation } from "../support/sealed-chain";
import { itWithVector } from "../support/vectors";

const EXAMPLE = path.join(ROOT, "examples/network/blockchain-config.json");
const { genesis: GENESIS } = JSON.parse(readFileSync(EXAMPLE, "utf8"));
const ONE_KEY = { generate: true, count: 1 };

async function generate(input: object | string, options = {}) {
  const to = newFolder();
  const configFile = savedAs("config.json", typeof input === "string" ? input : JSON.stringify(input));
  const result = await generateBlockchainConfig({ configFile, to, ...options });
  return { ...result, to, configFile, files: filesIn(to) };
}

describe("Besu's generate-blockchain-config input", () => {
  itWithVector("gives Besu's own genesis and key folders", "besu/keys.json", async (vectors) => {
    const { input, keyDirectories, extraData, extraDataIfIbft2 } = vectors.generateBlockchainConfig;
    const { files } = await generate(input);
    expect(JSON.parse(files["genesis.json"])).to.deep.equal({ ...input.genesis, extraData });
    expect(Object.keys(files)).to.have.length(3);
    expect(keyDirectories.map((name: string) => files[`keys/${name}/key.pub`])).to.deep.equal(
      input.blockchain.nodes.keys,
    );
    const ibft2 = await generate(JSON.stringify(input).replace('"qbft"', '"ibft2"'));
    expect(JSON.parse(ibft2.files["genesis.json"]).extraData).to.equal(extraDataIfIbft2);
  });

  for (const engine of ["qbft", "ibft2"]) {
    it(`gives keys that seal the blocks of its ${engine} genesis`, async () => {
      const { to, hash, files, validators } = await generate(
        readFileSync(EXAMPLE, "utf8").replace("qbft", engine),
      );
      expect(readdirSync(to)).to.deep.equal([".gitignore", "genesis.json", "keys"]);
      expect(decodeRlp(JSON.parse(files["genesis.json"]).extraData)[1]).to.deep.equal(validators);
      const keyFiles = validators.map((address) => path.join(to, "keys", address, "key.priv"));
      expect(keyFiles.map(addressOfKey)).to.deep.equal(validators);
      for (const file of keyFiles) expect(statSync(file).mode & 0o777).to.equal(0o600);
      const sealed = await sealOneRotation(path.join(to, "genesis.json"), keyFiles);
      expect(sealed).to.deep.include({ hash, proposers: validators.toSorted() });
    });
  }

  it("is written in Besu's layout, with its order, its unknown keys and its large numbers", async () => {
    const { files, isSound } = await generate(`{
      "genesis": { "config": { "qbft": {} }, "extraData": "0x", "mine": [1, { "big": 123456789012345678901234567890 }], "alloc": {} },
      "blockchain": { "nodes": { "keys": ["0x${new SigningKey(`0x${"0".repeat(63)}1`).publicKey.slice(4)}"] } }
    }`);
    expect(isSound).to.equal(false);
    expect(files["genesis.json"]).to.equal(`{
  "config" : {
    "qbft" : { }
  },
  "extraData" : "0xf83aa0${"00".repeat(32)}d5947e5f4552091a69125d5dfcb7b8c2659029395bdfc080c0",
  "mine" : [ 1, {
    "big" : 123456789012345678901234567890
  } ],
  "alloc" : { }
}`);
  });

  it("makes keys on the curve that the genesis names", async () => {
    const genesis = { ...GENESIS, config: { ...GENESIS.config, ecCurve: "secp256r1" } };
    const { files, validators } = await generate({ genesis, blockchain: { nodes: ONE_KEY } });
    const pair = createECDH("prime256v1");
    pair.setPrivateKey(files[`keys/${validators[0]}/key.priv`].slice(2), "hex");
    expect(keccak256(pair.getPublicKey().subarray(1)).slice(-40)).to.equal(validators[0].slice(2));
  });

  it("makes keys on that curve that network check finds to be the validators'", async () => {
    const genesis = { ...GENESIS, config: { ...GENESIS.config, ecCurve: "secp256r1" } };
    const { to, validators } = await generate({
      genesis,
      blockchain: { nodes: { generate: true, count: 4 } },
    });
    const report = await checkNetwork(to);
    expect(codesOf(report).filter((code) => /KEY|VALIDATOR|QUORUM/.test(code))).to.deep.equal([]);
    expect(report.validators).to.have.members(validators);
  });

  it("changes nothing in a folder that holds its result, and refuses any other", async () => {
    const { to, configFile, files, validators } = await generate(readFileSync(EXAMPLE, "utf8"));
    expect(await generateBlockchainConfig({ configFile, to })).to.deep.include({ written: [], validators });
    const other = generate({ genesis: GENESIS, blockchain: { nodes: ONE_KEY } }, { to });
    expect((await refusalOf(other)).code).to.equal("FOLDER_NOT_EMPTY");
    expect(filesIn(to)).to.deep.equal(files);
  });

  it("warns that a genesis of another engine does not list the keys", async () => {
    const genesis = { ...GENESIS, config: { clique: {} } };
    expect(codesOf(await generate({ genesis, blockchain: { nodes: ONE_KEY } }))).to.include("NOT_BFT");
  });

  for (const [nodes, options, said] of [
    [{ count: 4 }, {}, '"generate": true'],
    [{ generate: true, Count: 4 }, {}, 'Write it as "count"'],
    [{ keys: [`0x${"11".repeat(64)}`] }, {}, "not a point on secp256k1"],
    [ONE_KEY, { genesisFileName: "../x" }, "no folder in it"],
    [ONE_KEY, { privateKeyFileName: "key.pub" }, "a name of their own"],
  ] as const) {
    it(`is refused with the advice ${said}`, async () => {
      const { message } = await refusalOf(generate({ genesis: GENESIS, blockchain: { nodes } }, options));
      expect(message).to.include(said);
    });
  }
});
