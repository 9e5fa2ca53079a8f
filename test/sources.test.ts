import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

import { expect } from "chai";
import { Wallet } from "ethers";
import type ts from "typescript";

import { openBuiltExports } from "../tools/surface/source";
import { scratchFolder } from "./support/cli";
import { ORGS, type RunningChain, startChain, stopChains } from "./support/running-chain";
import { serve } from "./support/served-chain";
import { rejectionOf } from "./support/simulator";

// The built package, so that the option checks must let each form through too.
const quorate = createRequire(__filename)("quorate");
const members = ORGS.slice(0, 4).map(({ account, validator }) => ({ account, validator }));
const validators = members.map(({ validator }) => validator);
const sender = members[0].account;
const plan = { steps: [{ mine: 1 }] };

/** What an export makes of the thing under test, reduced to what must not depend on its form. */
type Uses = Record<string, (given: any) => unknown>;

async function monitored(nodes: unknown, options: object) {
  const lines: string[] = [];
  const logging = new quorate.Logging({
    write: (line) => lines.push(line),
    spec: "monitor.poll=debug:fatal",
  });
  const listenAddress = { host: "127.0.0.1", port: 0 };
  const operations = await quorate.startOperations({
    logging,
    listenAddress,
    metrics: { provider: "prometheus" },
  });
  try {
    await (
      await quorate.createMonitor(nodes, { intervalSeconds: 5, logging, operations, ...options })
    ).poll();
  } finally {
    await operations.close();
  }
  return /head=(\d+)/.exec(lines.join())?.[1];
}

async function withNode(options: object, method: string, ...params: unknown[]) {
  const node = await quorate.startNode({ ...options, port: 0 });
  return node.simulator.request({ method, params }).finally(node.close);
}

describe("a genesis, a node and a key, in each of their forms", () => {
  let chain: RunningChain;
  let created: any;
  let file: string;
  let plans = 0;
  const planFile = (steps: object[]) => chain.write(`plan-${plans++}.json`, JSON.stringify({ steps }));
  const transfer = { to: members[1].account, data: "0x", valueWei: 0n, description: "a transfer" };
  const payment = [
    { call: { from: sender, function: "voteToAddAccountToAllowList", args: [ORGS[4].account] } },
  ];

  before(async () => {
    file = path.join(scratchFolder(), "genesis.json");
    created = await quorate.createGenesis({ members, chainId: 4242, blockPeriodSeconds: 1, out: file });
    chain = await startChain({ genesis: created.genesis });
  });
  after(stopChains);

  /** Each use gives for every other form what it gives for the first, the one that it has always taken. */
  function agree(uses: Uses, formsOf: () => unknown[] | Promise<unknown[]>) {
    for (const [name, use] of Object.entries(uses)) {
      it(name, async () => {
        const [first, ...others] = await formsOf();
        const expected = await use(first);
        expect(expected).to.not.equal(undefined);
        for (const [index, other] of others.entries())
          expect(await use(other), `form ${index + 2}`).to.deep.equal(expected);
      });
    }
  }

  describe("a genesis as a path, an object or what createGenesis returns", () => {
    const other = () => quorate.buildGenesis({ members, chainId: 7 });
    const headers = async () => {
      const block = await chain.control("eth_getBlockByNumber", "0x1", false);
      return chain.write("headers.json", JSON.stringify([block]));
    };
    const lost = validators.slice(0, 2);
    agree(
      {
        inspectGenesis: (genesis) => quorate.inspectGenesis(genesis),
        checkGenesis: async (genesis) =>
          (await quorate.checkGenesis(genesis)).findings.map(({ message }) => message),
        fixGenesis: (genesis) => quorate.fixGenesis(genesis),
        "diffGenesis, first": async (genesis) => (await quorate.diffGenesis(genesis, other())).hash,
        "diffGenesis, second": async (genesis) => (await quorate.diffGenesis(other(), genesis)).hash,
        addTransition: (genesis) => quorate.addTransition(genesis, { time: 4e9, blockPeriodSeconds: 5 }),
        predeployContract: (genesis) =>
          quorate.predeployContract(genesis, {
            source: "ValidatorSmartContractAllowList",
            address: `0x${"ab".repeat(20)}`,
            args: [[sender], [validators[0]]],
          }),
        createSimulator: async (genesis) =>
          (await quorate.createSimulator({ genesis })).request({ method: "eth_chainId" }),
        startNode: (genesis) => withNode({ genesis }, "eth_chainId"),
        rehearse: async (genesis) => (await quorate.rehearse(plan, { genesis })).verdict,
        planChanges: async (genesis) =>
          (await quorate.planChanges({ genesis, remove: [validators[3]] })).current,
        recoverChain: async (genesis) =>
          (await quorate.recoverChain({ genesis, lost, head: { number: 10, timestamp: 1000 } })).genesis.file
            .text,
        rehearseLive: async (genesis) => (await quorate.rehearseLive(chain.url, plan, { genesis })).verdict,
        verifyNode: (genesis) => quorate.verifyNode(chain.url, { genesis }),
        verifyFile: async (genesis) => quorate.verifyFile(await headers(), { genesis }),
        chainStatus: async (genesis) => (await quorate.chainStatus(chain.url, { genesis })).chain.quorum,
        createMonitor: (genesis) => monitored([chain.url], { genesis }),
        guard: async (genesis) =>
          (await quorate.guard(chain.url, { description: "nothing" }, { genesis })).risk,
        Writer: async (genesis) =>
          (await new quorate.Writer(chain.url, { sender, genesis, dryRun: true }).send(transfer)).status,
        applyPlan: async (genesis) =>
          (await quorate.applyPlan(chain.url, planFile(payment), { genesis, dryRun: true })).status,
      },
      () => [file, JSON.parse(readFileSync(file, "utf8")), created],
    );

    it("takes what each function that edits a genesis returns", async () => {
      const slower = await quorate.addTransition(created, { time: 4e9, blockPeriodSeconds: 5 });
      const address = `0x${"ab".repeat(20)}`;
      const predeployed = await quorate.predeployContract(slower, {
        source: "ValidatorSmartContractAllowList",
        address,
        args: [[sender], [validators[0]]],
      });
      const fixed = await quorate.fixGenesis(predeployed);
      const { config, alloc } = JSON.parse(fixed.text);
      expect(config.transitions.qbft).to.deep.equal([{ block: 4e9, blockperiodseconds: 5 }]);
      expect(Object.keys(alloc).join()).to.include(address.slice(2));
      expect((await quorate.inspectGenesis(fixed)).hash).to.equal(predeployed.hash);
    });

    it("keeps an object's big numbers, and leaves out what is undefined", async () => {
      const alloc = { ...created.genesis.alloc, [sender]: { balance: 10n ** 30n + 1n, code: undefined } };
      const { text } = await quorate.fixGenesis({ ...created.genesis, alloc });
      expect(text).to.include("1000000000000000000000000000001").and.not.include("undefined");
    });

    it("takes no other file that holds a genesis for one", async () => {
      const input = { genesis: created.genesis, blockchain: { nodes: { generate: true, count: 4 } } };
      expect((await rejectionOf(quorate.inspectGenesis(input))).code).to.equal("GENESIS_INVALID");
    });
  });

  describe("a node as a client, a URL or what has a URL", () => {
    const formsOf = (url: string) => [new quorate.RpcClient(url), url, new URL(url), { url }];
    agree(
      {
        rehearseLive: async (node) => (await quorate.rehearseLive(node, plan)).verdict,
        verifyNode: (node) => quorate.verifyNode(node),
        chainStatus: async (node) => (await quorate.chainStatus(node)).chain.head.hash,
        "chainStatus, in a list": async (node) => (await quorate.chainStatus([node])).chain.head.hash,
        createMonitor: (node) => monitored([node], {}),
        guard: async (node) => (await quorate.guard(node, { description: "nothing" }, {})).risk,
        Writer: async (node) =>
          (await new quorate.Writer(node, { sender, dryRun: true }).send(transfer)).status,
        applyPlan: async (node) =>
          (await quorate.applyPlan(node, planFile(payment), { dryRun: true })).status,
      },
      () => formsOf(chain.url),
    );

    it("remoteSigner", async () => {
      const { url } = await serve({ request: async () => [sender] });
      for (const service of formsOf(url))
        expect((await quorate.remoteSigner(service)).address).to.equal(sender);
    });

    it("validatorControls", async () => {
      const node = await quorate.startNode({ genesis: created, port: 0 });
      try {
        await quorate.validatorControls(node).offline(validators[0], validators[1]);
        for (const given of [node.simulator, ...formsOf(node.url)])
          expect((await quorate.validatorControls(given).health()).isLive).to.equal(false);
      } finally {
        await node.close();
      }
    });

    it("the voters and the candidates of applyPlan", async () => {
      const voting = await startChain({ mode: "header" });
      const [candidate, ...voters] = await Promise.all([4, 0, 1, 2].map((org) => voting.nodeOf(org)));
      const steps = [{ vote: { add: ORGS[4].validator, by: validators.slice(0, 3) } }];
      voting.served.answer = (method) => void (method === "eth_blockNumber" && voting.control("evm_mine"));
      const { status } = await quorate.applyPlan(voting.url, planFile(steps), {
        voters: voters.map(({ url }, index) => formsOf(url)[index + 1]),
        candidates: [candidate.url],
      });
      expect(status).to.equal("done");
      // The step is done once each node has the proposal. It carries when each has had a turn.
      await voting.control("hardhat_mine", "0x4");
      expect(await voting.control("qbft_getValidatorsByBlockNumber", "pending")).to.include(
        ORGS[4].validator,
      );
    });

    it("asks a watched node with its client's own token", async () => {
      const tokens = new Set();
      chain.served.intercept = ({ headers }) => void tokens.add(headers.authorization);
      const client = new quorate.RpcClient(chain.url, { jwt: "aaaa.bbbb.cccc" });
      await quorate.chainStatus([client]).finally(() => (chain.served.intercept = undefined));
      expect([...tokens]).to.deep.equal(["Bearer aaaa.bbbb.cccc"]);
    });

    it("refuses anything else in its own words", async () => {
      for (const given of [undefined, null, 8545, {}, () => 1, Promise.resolve(chain.url)])
        expect((await rejectionOf(quorate.verifyNode(given))).code).to.equal("RPC_URL_INVALID");
    });
  });

  describe("a key as hex or bytes", () => {
    const key = `0x${"1b".repeat(32)}`;
    const claim = { chainId: 1, validatorAddress: sender, ingress: "10.0.0.1:9000", egress: "10.0.0.1" };
    const sealed = quorate.buildGenesis({
      members: [{ account: sender, validator: new Wallet(key).address }],
    });
    const sealerOf = async (validatorKeys: unknown[]) => {
      const simulator = await quorate.createSimulator({ genesis: sealed, validatorKeys });
      await simulator.request({ method: "evm_mine" });
      const block = await simulator.request({ method: "eth_getBlockByNumber", params: ["0x1", false] });
      return quorate.recoverSigners(quorate.readBftHeader(block))[0];
    };
    const uses: Uses = {
      localSigner: (given) => quorate.localSigner(given).address,
      blsKeyFromSecret: (given) => quorate.blsKeyFromSecret(given),
      signAddValidator: (privateKey) =>
        quorate.signAddValidator({ ...claim, privateKey, feeRecipient: sender }),
      signRotateValidator: (privateKey) => quorate.signRotateValidator({ ...claim, privateKey }),
      "createSimulator's accounts": async (given) =>
        (await quorate.createSimulator({ accounts: [given] })).request({ method: "eth_accounts" }),
      "createSimulator's validatorKeys": (given) => sealerOf([given]),
      "startNode's accounts": (given) => withNode({ accounts: [given] }, "eth_accounts"),
    };
    const bytes = Buffer.from(key.slice(2), "hex");
    agree(uses, () => [key, `${key.slice(2).toUpperCase()}\n`, bytes, new Uint8Array(bytes)]);

    it("gives the address that ethers gives", () => {
      expect(quorate.localSigner(key).address).to.equal(new Wallet(key).address.toLowerCase());
    });

    it("refuses anything else, and never shows it", async () => {
      for (const [name, use] of Object.entries(uses)) {
        for (const given of [key.slice(0, -1), `${key}1b`, bytes.subarray(1), 27, undefined]) {
          const { code, message } = await rejectionOf((async () => use(given))());
          expect(code, name).to.be.oneOf(["BAD_PRIVATE_KEY", "BLS_SECRET_INVALID"]);
          expect(message).to.not.include("1b1b");
        }
      }
    });
  });

  it("is declared so by every export that takes one", () => {
    const { checker, symbols } = openBuiltExports({ strict: true, lib: ["lib.es2023.d.ts"] });
    const inputs = symbols.flatMap((exported) => {
      const type = checker.getTypeOfSymbol(exported);
      return [...type.getCallSignatures(), ...type.getConstructSignatures()]
        .flatMap(({ parameters }) => parameters)
        .flatMap((parameter) => {
          const own = checker.getTypeOfSymbol(parameter).getNonNullableType();
          const isOptions = /(Options|Request|Claim)$/.test(checker.typeToString(own));
          return [parameter, ...(isOptions ? own.getProperties() : [])];
        })
        .flatMap(({ declarations = [] }) =>
          declarations.map((one: ts.Node) => `${exported.name} ${one.getText()}`),
        );
    });
    const takesOne = /\b(genesis|rpc|urls|(private|secret)Key|validatorKeys)\??:|: .*\bRpcClient\b/;
    const taken = inputs.filter((input) => takesOne.test(input));
    expect(taken.length).to.be.above(20);
    expect(taken.filter((input) => !/(Genesis|Node|Key)Source/.test(input))).to.deep.equal([]);
  });
});
