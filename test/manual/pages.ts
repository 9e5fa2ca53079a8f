/** What each page takes its reader to have already. A page that is not here starts with only a copy of examples/. */
import { readFileSync } from "node:fs";
import { writeFile } from "node:fs/promises";

import { BrowserProvider, ContractFactory } from "ethers";

import { compiledContract } from "../../base/compiled";
import {
  activeKeysV1,
  createSimulator,
  firstEpoch,
  generateBlsKey,
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../../index";
import { IValidatorConfig__factory, IValidatorConfigV2__factory } from "../../typechain-types";
import { ALLOWLIST_ABI } from "../support/allowlist";
import { startMovingChain } from "../support/applying";
import { keyArguments } from "../support/registry";
import { ALLOWLIST_ADDRESS, ORGS, startChain } from "../support/running-chain";
import { compileSolidity } from "../support/solidity";
import type { Reader } from "./reader";

export interface Page {
  prepare?: (reader: Reader) => unknown;
  /** Run before the first sample that has these words. */
  before?: Record<string, (reader: Reader) => unknown>;
  /** Samples with these words are not run, and why. */
  except?: Record<string, string>;
  /** What the page shows of one run, and another would print otherwise. */
  varying?: RegExp;
}

const address = (end: number | string) => `0x${String(end).padStart(40, "0")}`;
const [{ account: owner }, { account: alice }] = ORGS as any;

const run = (reader: Reader, line: string) => reader.type({ line: `quorate ${line}` });
const exampleGenesis = (reader: Reader, out = "genesis.json") =>
  run(reader, `genesis create examples/allowedAccountsAndValidators.txt --out ${out} --force`);

function edit(reader: Reader, change: (genesis: any) => unknown, out = "genesis.json") {
  const genesis = JSON.parse(reader.read("genesis.json"));
  change(genesis);
  reader.write(out, genesis);
}

/** North, East, South and West, whose validators are 0x…01 to 0x…04. */
async function fourMembers(reader: Reader) {
  const row = (name, account, validator) => `${name},${address(`a${account}`)},${address(validator)}\n`;
  const rows = ["North", "East", "South", "West"].map((name, index) => row(name, index + 1, index + 1));
  const header = "name,account,validator\n";
  reader.write("now.csv", header + rows.join(""));
  reader.write("next.csv", header + rows[0] + row("East", 2, 6) + rows[2] + row("Harbour", 5, 5));
  await run(reader, "genesis create now.csv --out genesis.json");
  Object.assign(reader.given, { writeFile, account: address("a5"), validator: address(5), old: address(4) });
  Object.assign(reader.given, { lost: [address(3), address(4)], timestamp: 1_800_000_000 });
}

async function ownChain(reader: Reader, start = startChain) {
  const chain = await start({ memberCount: 5 });
  reader.url = reader.given.url = chain.url;
  reader.write("north.key", ORGS[0]!.key);
  reader.write("genesis.json", readFileSync(chain.genesisFile, "utf8"));
  return chain;
}

async function signers() {
  const provider = new BrowserProvider(await createSimulator(), undefined, { cacheTimeout: -1 });
  return provider.listAccounts();
}

function deployed(name: string, signer, ...args: unknown[]) {
  const { abi, bytecode } = compiledContract(name);
  return new ContractFactory(abi, bytecode, signer).deploy(...args);
}

const HARDHAT = "test/installed runs it in a Hardhat project";

export const SET_UPS: Record<string, Page> = {
  "docs/admit-and-retire.md": { except: { "": "test/cli/admit-and-retire.test.ts follows it with a node" } },
  "docs/members.md": { except: { "": "test/cli/member.test.ts runs them beside a network" } },
  "docs/allowlist.md": {
    async prepare({ given }) {
      const [first, bob, carol, dave] = await signers();
      const list = await deployed(
        "ValidatorSmartContractAllowList",
        first,
        [first, bob, carol],
        [address(1)],
      );
      Object.assign(given, { list, alice: first, bob, dave, davesNode: address(2) });
    },
  },
  "docs/apply.md": {
    async prepare(reader) {
      await ownChain(reader, startMovingChain);
      reader.write("plan.yaml", {
        steps: [{ call: { from: owner, function: "voteToAddAccountToAllowList", args: [address(9)] } }],
      });
    },
    except: { "$ quorate apply": "Its block numbers are those of one run" },
  },
  "docs/changing-validators.md": { prepare: fourMembers },
  "docs/commands.md": { except: { "": "Its examples name files that only their reader has" } },
  "docs/consensus-registry.md": {
    async prepare({ given }) {
      const [signer] = await signers();
      const implementation = await deployed("ConsensusRegistry", signer);
      const registry = implementation.attach(
        await deployed("ConsensusRegistryProxy", signer, implementation, signer).then((proxy) =>
          proxy.getAddress(),
        ),
      );
      const [aliceKey, aliceProof] = keyArguments(generateBlsKey());
      Object.assign(given, { registry, owner, alice, aliceKey, aliceProof });
    },
  },
  "docs/consortium.md": {
    async prepare(reader) {
      reader.take("three-sets");
      reader.write("consortium.yaml", reader.block("yaml"));
      const [signer] = await signers();
      reader.given.ethers = { deployContract: (name, args) => deployed(name, signer, ...args) };
    },
  },
  "docs/deploying.md": {
    async prepare(reader) {
      reader.take("consortium");
      await ownChain(reader);
    },
  },
  "docs/extra-data.md": {
    async prepare(reader) {
      reader.write("one.txt", "validator\n0x4592c8e45706cc08b8f44b11e43cba0cfc5892cb\n");
      await run(reader, "genesis create one.txt --mode header --out genesis.json");
    },
  },
  "docs/genesis-check.md": {
    async prepare(reader) {
      await exampleGenesis(reader);
      reader.write(
        "genesis.json",
        reader.read("genesis.json").replace("1337", '"0x539"').replace("epochlength", "epochlenght"),
      );
    },
  },
  "docs/genesis-inspect.md": {
    async prepare(reader) {
      await exampleGenesis(reader);
      edit(
        reader,
        ({ config }) => {
          config.qbft.requesttimeoutseconds = 10;
          config.transitions = { qbft: [{ block: 1_900_000_000, blockreward: "2000000000000000000" }] };
        },
        "theirs.json",
      );
    },
  },
  "docs/hardhat.md": { except: { "": HARDHAT } },
  "docs/hosting.md": { prepare: (reader) => run(reader, "network create") },
  "docs/install.md": { except: { "npm install /path": "test/installed runs it on the tarball" } },
  "docs/live-chains.md": {
    async prepare(reader) {
      const chain = await ownChain(reader);
      await chain.control("hardhat_mine", "0x7d0");
      reader.write("token", "e30.e30.e30");
      reader.write("add.yaml", "steps: [mine: 4]");
    },
    except: { "$ npx quorate rehearse": "Its block numbers are those of one run" },
  },
  "docs/doctor.md": {
    except: {
      "quorate doctor": "It takes a network of several nodes, as in test/live/doctor",
    },
  },
  "docs/history.md": { prepare: ownChain },
  "docs/monitoring.md": {
    prepare: ownChain,
    except: {
      "$ quorate status": "It shows a chain that has stalled",
      startOperations: "It takes a fixed port",
    },
  },
  "docs/new-chain.md": {
    prepare(reader) {
      const [north, east] = reader
        .read("examples/plans/members.csv")
        .split("\n")
        .slice(2)
        .map((row) => row.split(",").slice(1));
      const rows = [["account", "validator"], north!, [east![0], east![1]!.slice(0, -1)], [alice, north![1]]];
      reader.write("list.csv", rows.join("\n"));
      reader.write("validators.csv", reader.block("text"));
    },
  },
  "docs/network-check.md": {
    async prepare(reader) {
      await run(reader, "network create");
      await reader.type({ line: "cd network" });
      const [config, key] = ["nodes/validator1/config.toml", "nodes/validator2/data/key"];
      reader.write(config, `${reader.read(config)}miner-enabled = true\n`);
      reader.write(`${key}.priv`, reader.read(key));
      reader.discard(key);
    },
    varying: /0x[0-9a-f]{64}|(?<=\.toml:)\d+/g,
  },
  "docs/networks.md": {
    prepare: (reader) => reader.take("network/blockchain-config.json", "qbftConfigFile.json"),
    before: { createNetwork: (reader) => reader.discard("network", "networkFiles") },
  },
  "docs/node.md": { prepare: (reader) => run(reader, "network create") },
  "docs/organisations.md": {
    before: {
      "network create network.yaml"(reader) {
        for (const name of ["North", "South", "East", "West"])
          reader.write(`${name}.org.json`, reader.read(`${name}/${name}.org.json`));
        reader.write("network.yaml", reader.block("yaml"));
      },
      "--config"(reader) {
        reader.take("organisations/crypto-config.yaml", "crypto-config.yaml");
        reader.given.genesisHash = JSON.parse(reader.read("network/network.lock.json")).network.genesisHash;
      },
    },
  },
  "docs/templates.md": {
    async prepare(reader) {
      await run(reader, "network create");
      reader.write("north.key", reader.read("network/nodes/validator1/data/key"));
    },
  },
  "docs/predeploy-validator-sets.md": {
    async prepare({ given }) {
      const [signer] = await signers();
      const config = IValidatorConfig__factory.connect(VALIDATOR_CONFIG_ADDRESS, signer);
      await signer!.provider.send("hardhat_mine", ["0x5460"]);
      Object.assign(given, { owner, config, epoch: firstEpoch(activeKeysV1([]), "v1") });
    },
  },
  "docs/predeploy.md": {
    async prepare(reader) {
      reader.take("predeploy");
      await exampleGenesis(reader);
      reader.write(
        "Vault.sol",
        "contract Vault { address o; uint c; function initialize(address owner, uint cap) external { o = owner; c = cap; } }",
      );
      const [TOKEN, LOGIC, PROXY] = [2000, 3000, 4000].map(address);
      Object.assign(reader.given, {
        ALICE: alice,
        BOB: address("b0b"),
        OWNER: owner,
        owner,
        TOKEN,
        LOGIC,
        PROXY,
      });
    },
    before: { predeployContract: exampleGenesis },
  },
  "docs/rehearsing.md": {
    prepare(reader) {
      reader.take("plans");
      reader.take("plans/contract-mode.json", "genesis.json");
      reader.write("plan.yaml", "steps: [mine: 4]");
    },
  },
  "docs/sending.md": {
    async prepare(reader) {
      await ownChain(reader);
      const data = ALLOWLIST_ABI.encodeFunctionData("voteToAddAccountToAllowList", [address(9)]);
      Object.assign(reader.given, { to: ALLOWLIST_ADDRESS, data });
    },
  },
  "docs/simulator.md": { prepare: (reader) => exampleGenesis(reader, "out/genesis.json") },
  "docs/stalled-chain.md": {
    prepare: fourMembers,
    except: {
      "--log north.log": "It needs the logs of a halted Besu, which the tests of the log reader have",
    },
  },
  "docs/storage.md": {
    prepare(reader) {
      const output = compileSolidity({ "Token.sol": reader.block("solidity") });
      for (const file of ["out.json", "artifacts/contracts/Token.sol/Token.json"]) reader.write(file, output);
      reader.write("values.yaml", reader.block("yaml"));
      reader.given.holder = alice;
    },
  },
  "docs/transitions.md": {
    async prepare(reader) {
      const create = "genesis create examples/allowedAccountsAndValidators.txt";
      await run(reader, `${create} --fork london --out genesis.json`);
      await run(reader, `${create} --timestamp 2026-01-01 --out dated.json`);
    },
  },
  "docs/validator-config.md": {
    async prepare({ given }) {
      const [signer] = await signers();
      const v2 = IValidatorConfigV2__factory.connect(VALIDATOR_CONFIG_V2_ADDRESS, signer);
      Object.assign(given, {
        v2,
        validatorAddress: alice,
        feeRecipient: alice,
        privateKey: `0x${"11".repeat(32)}`,
      });
    },
  },
  "docs/verify.md": {
    async prepare(reader) {
      const { genesis, blocks } = await import("../vectors/besu/chain-qbft-voting.json");
      reader.write("genesis.json", genesis);
      reader.write(
        "headers.json",
        blocks.slice(0, 5).map((block: any) => block.header),
      );
      const { control } = await startChain();
      reader.given.provider = { send: (method, params) => control(method, ...params) };
      reader.given.trustedAddresses = ORGS.slice(0, 4).map(({ validator }) => validator);
    },
  },
};
