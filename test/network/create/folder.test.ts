import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { SigningKey, Wallet } from "ethers";
import { parse as parseToml } from "smol-toml";

import type { NetworkDescription } from "../../../network/description";
import {
  addressOfKey,
  codesOf,
  createFrom,
  filesIn,
  refusalOf,
  savedAs,
} from "../../support/created-network";
import { itWithVector } from "../../support/vectors";

type Created = Awaited<ReturnType<typeof createFrom>>;

const configsOf = ({ network, read }: Created): any[] =>
  network.nodes.map(({ name }) => parseToml(read(`nodes/${name}/config.toml`)));
const isSecret = (name: string): boolean => /\/key$|^accounts\//.test(name);

describe("a new network's folder", () => {
  /** Between them, these make every option that a `config.toml` can have. */
  const FULL: NetworkDescription = {
    consensus: "ibft2",
    fees: "market",
    hosts: [
      { name: "one", address: "one.example.com" },
      { name: "two", address: "2001:db8::2" },
    ],
    bootnodes: 2,
    permissions: { nodes: true, accounts: ["0x00000000000000000000000000000000000000aa"] },
  };
  let plain: Created;
  let full: Created;

  before(async () => {
    [plain, full] = [await createFrom({}), await createFrom(FULL)];
  });

  it("has four validators and an RPC node if nothing is asked for", () => {
    expect(plain.network.nodes.map(({ name }) => name).join()).to.equal(
      "validator1,validator2,validator3,validator4,rpc1",
    );
    expect(plain).to.deep.include({ provenBlocks: 4, findings: [], removed: [] });
    expect(plain.written).to.deep.equal(Object.keys(filesIn(plain.out)));
  });

  it("has each key where Besu looks for it, from the node's own folder", () => {
    for (const [at, config] of configsOf(plain).entries()) {
      const { name, address, enode } = plain.network.nodes[at];
      const home = path.join("nodes", name);
      expect(path.join(home, config["genesis-file"])).to.equal("genesis.json");
      const data = path.join(home, config["data-path"]);
      const key = plain.read(`${data}/key`);
      expect(key).to.match(/^0x[0-9a-f]{64}$/);
      expect(addressOfKey(path.join(plain.out, data, "key"))).to.equal(address);
      const publicKey = new SigningKey(key).publicKey.slice(4);
      expect(plain.read(`${data}/key.pub`)).to.equal(`0x${publicKey}`);
      expect(enode).to.equal(`enode://${publicKey}@${config["p2p-host"]}:${config["p2p-port"]}`);
    }
  });

  it("tells each node of every other, and never at a loopback address", () => {
    for (const { network, read } of [plain, full]) {
      for (const node of network.nodes) {
        const others = network.nodes.filter((other) => other !== node).map(({ enode }) => enode);
        expect(JSON.parse(read(`nodes/${node.name}/data/static-nodes.json`))).to.deep.equal(others);
        expect(node.enode).to.match(/@(10\.213\.0\.\d+|one\.example\.com|\[2001:db8::2\]):\d+$/);
      }
    }
  });

  it("turns on discovery only with bootnodes, and DNS only with host names", () => {
    expect(configsOf(plain)[0])
      .to.include({ "discovery-enabled": false })
      .and.not.have.property("Xdns-enabled");
    const bootnodes = full.network.nodes.filter(({ role }) => role === "bootnode").map(({ enode }) => enode);
    const configs = configsOf(full);
    expect(configs[0]).to.deep.include({ "discovery-enabled": true, "Xdns-enabled": true, bootnodes });
    expect(configs.at(-1).bootnodes).to.deep.equal([bootnodes[0]]);
  });

  it("admits every node and the named accounts when permissions are asked for", () => {
    const lists = parseToml(full.read("nodes/rpc1/data/permissions_config.toml"));
    expect(lists["nodes-allowlist"]).to.deep.equal(full.network.nodes.map(({ enode }) => enode));
    expect(lists["accounts-allowlist"]).to.have.members([
      "0x00000000000000000000000000000000000000aa",
      addressOfKey(path.join(full.out, "accounts/deployer.key")),
    ]);
    expect(configsOf(full)[0]).to.include({
      "permissions-nodes-config-file-enabled": true,
      "permissions-accounts-config-file-enabled": true,
    });
    expect(plain.written.join()).not.to.include("permissions");
  });

  itWithVector("uses only options that Besu has, each with its type", "besu/options.json", (besu) => {
    for (const config of [plain, full].flatMap(configsOf)) {
      for (const [name, value] of Object.entries(config))
        expect(Array.isArray(value) ? "list" : typeof value, name).to.equal(besu.options[name]?.type);
      expect(besu.rpcApis).to.include.members(config["rpc-http-api"]);
    }
  });

  describe("is safe by default:", () => {
    it("services listen on loopback, with no admin API and no wildcard", () => {
      for (const config of [plain, full].flatMap(configsOf)) {
        for (const service of ["rpc-http", "rpc-ws", "metrics"])
          if (config[`${service}-enabled`]) expect(config[`${service}-host`]).to.equal("127.0.0.1");
        const apis = [...config["rpc-http-api"], ...(config["rpc-ws-api"] ?? [])];
        expect(["ETH", "NET", "WEB3", "QBFT", "IBFT"]).to.include.members(apis);
        expect(config["host-allowlist"]).not.to.include("*").and.not.include("all");
        expect(config).not.to.have.property("rpc-http-cors-origins");
      }
    });

    it("every key is new, private, and in no other file", () => {
      const secrets = [plain, full].flatMap(({ out, written, read }) =>
        written.filter(isSecret).map((name) => {
          expect(statSync(path.join(out, name)).mode & 0o777, name).to.equal(0o600);
          return read(name).slice(2);
        }),
      );
      expect(new Set(secrets).size).to.equal(5 + 5 + 7 + 1);
      const rest = [plain, full].flatMap(({ written, read, network }) => [
        JSON.stringify(network),
        ...written.filter((name) => !isSecret(name)).map(read),
      ]);
      for (const secret of secrets) expect(rest.join()).not.to.include(secret);
    });

    it("git takes everything but the keys", function () {
      const git = (...words: string[]) =>
        spawnSync("git", words, { cwd: path.dirname(full.out), encoding: "utf8" });
      if (git("init").status !== 0) this.skip();
      const seen = git("-C", "network", "ls-files", "--others", "--exclude-standard")
        .stdout.trim()
        .split("\n");
      expect(seen).to.have.members(full.written.filter((name) => !isSecret(name)));
    });
  });

  describe("has one switch for fees:", () => {
    it("free gas is set in the genesis and on every node", () => {
      const genesis = JSON.parse(plain.read("genesis.json"));
      expect([genesis.config.zeroBaseFee, genesis.baseFeePerGas]).to.deep.equal([true, "0x0"]);
      for (const config of configsOf(plain)) expect(config["min-gas-price"]).to.equal(0);
      expect(plain.read("hardhat.network.cjs")).to.include("gasPrice: 0,");
    });

    it("priced gas is too, and those who govern the chain can pay it", async () => {
      const priced = await createFrom({ baseFee: "50 gwei" });
      const { config, baseFeePerGas, alloc } = JSON.parse(priced.read("genesis.json"));
      expect([config.zeroBaseFee, BigInt(baseFeePerGas)]).to.deep.equal([undefined, 50n * 10n ** 9n]);
      expect(priced.network.chain).to.include({ fees: "market", baseFeeWei: "50000000000" });
      for (const node of configsOf(priced)) expect(node["min-gas-price"]).to.equal(1000);
      const admin = addressOfKey(path.join(priced.out, "accounts/validator3-admin.key"));
      expect(BigInt(alloc[admin].balance)).to.equal(1000n * 10n ** 18n);
    });
  });

  it("takes a key that exists, a public key, and a validator that is run elsewhere", async () => {
    const [held, shown, absent] = [1, 2, 3].map(() => Wallet.createRandom());
    const { network, written, read, ...rest } = await createFrom({
      validators: [
        { name: "held", keyFile: savedAs("key", `${held.privateKey.slice(2).toUpperCase()}\r\n`) },
        { name: "shown", publicKey: shown.signingKey.publicKey },
        { name: "absent", address: absent.address },
        "made",
      ],
    });
    expect(network.genesisValidators.slice(0, 3).map(({ address }) => address)).to.deep.equal(
      [held, shown, absent].map(({ address }) => address.toLowerCase()),
    );
    expect(read("nodes/held/data/key")).to.equal(held.privateKey);
    expect(written).to.include("nodes/shown/config.toml").and.not.include("nodes/shown/data/key");
    expect(written.join()).not.to.include("absent");
    expect(codesOf(rest)).to.deep.equal(["KEYS_WITH_OWNERS"]);
  });

  it("warns of a key that everybody knows, and refuses one that is used twice", async () => {
    const keyFile = savedAs("key", "0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80");
    const first = { name: "first", keyFile };
    expect(codesOf(await createFrom({ validators: [first] }))).to.include("KEY_WELL_KNOWN");
    const twice = createFrom({ validators: [first], rpcNodes: [{ name: "second", keyFile }] });
    expect((await refusalOf(twice)).code).to.equal("KEY_REPEATED");
  });
});
