import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Contract, getCreateAddress, id, Interface, type InterfaceAbi, Transaction, Wallet } from "ethers";

import { compiledContract } from "../../../base/compiled";
import type { Finding } from "../../../base/findings";
import { hexToBytes } from "../../../base/hex";
import { addTransition, buildGenesis, type GenesisOptions, startNode } from "../../../index";
import { deploy, type DeployRequest } from "../../../live/deploy/deploy";
import { isCopiedFrom } from "../../../live/deploy/fit";
import { Records } from "../../../live/deploy/records";
import { RpcClient } from "../../../live/rpc-client";
import { localSigner } from "../../../live/write/signer";
import { Writer, type WriterOptions } from "../../../live/write/writer";
import { ROOT, scratchFolder } from "../../support/cli";
import { under } from "../../support/policies";
import { ORGS, startChain, stopChains } from "../../support/running-chain";
import { quorateAsync } from "../../support/served-chain";

const { key, account } = ORGS[0]!;
const OTHER = ORGS[1]!.account;
const MEMBERS = ORGS.slice(0, 4).map(({ account, validator }) => ({ account, validator }));
const ADMIN_SLOT = "0xb53127684a568b3173ae13b9f8a6016e243e63b6e8ee1178d6a717850b5d6103";
const closers: (() => Promise<void>)[] = [];

/** A node that answers as Besu does, on a free network unless a price is given. */
async function besu(options: Partial<GenesisOptions> = {}, minGasPriceWei = 0n) {
  const genesis = buildGenesis({ members: MEMBERS, blockPeriodSeconds: 1, ...options });
  const validatorKeys = ORGS.map(({ nodeKey }) => nodeKey);
  const node = await startNode({
    genesis,
    validatorKeys,
    minGasPriceWei,
    besu: true,
    mining: "auto",
    port: 0,
  });
  closers.push(() => node.close());
  return { ...userOf(node.url), genesis, url: node.url };
}

function userOf(url: string) {
  const folder = scratchFolder();
  const file = path.join(folder, "deployments.json");
  const rpc = new RpcClient(url, { retryDelayMilliseconds: 1 });
  const findings: Finding[] = [];
  const write = (name: string, text: string) => {
    writeFileSync(path.join(folder, name), text);
    return path.join(folder, name);
  };
  return {
    ...{ file, rpc, findings, write },
    run: (
      request: DeployRequest,
      { replace, ...options }: Partial<WriterOptions> & { replace?: boolean } = {},
    ) =>
      deploy(new Writer(rpc, { sender: localSigner(hexToBytes(key)), ...options }), request, {
        file,
        replace,
        onFinding: (finding) => findings.push(finding),
      }),
    artifact: (bytecode: string): DeployRequest => ({
      kind: "artifact",
      source: write("Thing.json", JSON.stringify({ contractName: "Thing", abi: [], bytecode })),
    }),
    list: () => write("list.csv", MEMBERS.map((each) => `${each.account},${each.validator}`).join("\n")),
    recorded: () => JSON.parse(readFileSync(file, "utf8")).chains.at(-1),
    sent: async () => Number(await rpc.call("eth_getTransactionCount", account, "latest")),
    at: (address: unknown, abi: InterfaceAbi) =>
      new Contract(String(address), new Interface(abi), {
        provider: null,
        call: ({ to, data }: any) => rpc.call("eth_call", { to, data }, "latest") as Promise<string>,
      }) as any,
  };
}

/** Creation code that returns `runtime`, and uses only Frontier's opcodes itself. */
function returning(runtime: string) {
  return `0x61${(runtime.length / 2).toString(16).padStart(4, "0")}80600c6000396000f3${runtime}`;
}

async function refusal(promise: Promise<unknown>) {
  const error = await promise.then(
    () => expect.fail("It was not refused."),
    (thrown) => thrown,
  );
  return `${error.code}: ${error.message}`;
}

const killed = () => {
  throw new Error("killed");
};

describe("deploy", () => {
  afterEach(() => Promise.all([stopChains(), ...closers.splice(0).map((close) => close())]));

  it("takes policy-owner for the one in the genesis, and says who can upgrade", async () => {
    const request = { kind: "registry", owner: "policy-owner" } as const;
    const consortium = under("MAJORITY Admins");
    expect(await refusal((await besu()).run(request))).to.include("BAD_ADDRESS");
    const usual = await besu({ policyOwner: { consortium } });
    expect((await usual.run(request)).upgrader).to.equal(`0x${"7779".padStart(40, "0")}`);
    const address = `0x${"abcd".padStart(40, "0")}`;
    const moved = await besu({ policyOwner: { consortium, address } });
    expect((await moved.run(request, { genesis: moved.genesis })).upgrader).to.equal(address);
  });

  it("initialises the registry as its proxy is created, also if killed between the two transactions", async () => {
    const chain = await besu();
    const request = { kind: "registry", owner: OTHER } as const;
    let rehearsals = 0;
    await refusal(chain.run(request, { onAssessed: () => ++rehearsals === 2 && killed() }));
    expect(await chain.sent()).to.equal(1);

    const { contracts, proxyAdmin } = await chain.run(request);
    expect(contracts.map(({ status }) => status)).to.deep.equal(["unchanged", "deployed"]);
    expect(await chain.sent()).to.equal(2);
    const { address, transactionHash, blockNumber, arguments: args } = chain.recorded().contracts.registry;
    const abi = compiledContract("ConsensusRegistry").abi as InterfaceAbi;
    expect((await chain.at(address, abi).owner()).toLowerCase()).to.equal(OTHER);
    expect((await chain.at(proxyAdmin, abi).owner()).toLowerCase()).to.equal(OTHER);
    expect(await chain.rpc.call("eth_getStorageAt", address, ADMIN_SLOT, "latest")).to.contain(
      proxyAdmin!.slice(2),
    );
    expect(args.map((each: string) => each.toLowerCase())).to.deep.equal([contracts[0]!.address, OTHER]);
    expect(await chain.rpc.call("eth_getTransactionByHash", transactionHash)).to.include({
      blockNumber: `0x${blockNumber.toString(16)}`,
      maxFeePerGas: "0x0",
      maxPriorityFeePerGas: "0x0",
    });
  });

  it("sends the recorded bytes after a kill before they left", async () => {
    const chain = await besu();
    const thing = chain.artifact(returning("00"));
    await refusal(chain.run(thing, { onSending: killed }));
    const [{ transactionHash }] = chain.recorded().pending;
    expect(await refusal(chain.run(thing, { dryRun: true }))).to.match(/^DEPLOYMENT_PENDING/);
    expect(await chain.sent()).to.equal(0);

    expect((await chain.run(thing)).contracts[0]).to.include({ status: "deployed", transactionHash });
    expect(chain.recorded().pending).to.deep.equal([]);
    expect(await chain.sent()).to.equal(1);
  });

  it("only records a transaction that was mined before the kill", async () => {
    const chain = await besu();
    const thing = chain.artifact(returning("00"));
    await refusal(chain.run(thing, { onSending: killed }));
    await chain.rpc.call("eth_sendRawTransaction", chain.recorded().pending[0].signedTransaction);
    await chain.run(thing);
    expect(chain.recorded().contracts.Thing.blockNumber).to.equal(1);
    expect(await chain.sent()).to.equal(1);
  });

  it("gives up a recorded transaction whose nonce another took", async () => {
    const chain = await besu();
    await refusal(chain.run(chain.artifact(returning("00")), { onSending: killed }));
    await chain.run({ ...chain.artifact(returning("5b00")), name: "other" });
    const { contracts } = await chain.run(chain.artifact(returning("00")));
    expect(contracts[0]!.address).to.equal(getCreateAddress({ from: account, nonce: 1 }).toLowerCase());
    expect(chain.findings.map(({ code }) => code)).to.include("DEPLOYMENT_ABANDONED");
  });

  it("finishes a registry whose process is killed at each of its two transactions", async () => {
    const chain = await startChain();
    const file = path.join(chain.folder, "deployments.json");
    const words = ["deploy", "registry", "--key-file", chain.keyFile(0), "--deployments", file];
    for (const fatalNonce of [0, 1]) {
      const main = path.join(ROOT, "dist", "cli", "main.js");
      const child = spawn(process.execPath, [main, ...words, "--rpc", chain.url], { stdio: "ignore" });
      chain.served.intercept = async (_, { method, params }) => {
        if (method !== "eth_sendRawTransaction" || Transaction.from(params[0]).nonce !== fatalNonce)
          return undefined;
        // The first never arrives, and the second is mined unbeknown to its sender.
        if (fatalNonce === 1) await chain.control(method, ...params);
        child.kill("SIGKILL");
        return { status: 502 };
      };
      expect((await once(child, "exit"))[1]).to.equal("SIGKILL");
    }
    chain.served.intercept = undefined;
    const { json } = await chain.quorate([...words, "--json"]);
    expect(json.contracts.map(({ status, address }: any) => [status, address])).to.deep.equal([
      ["unchanged", getCreateAddress({ from: account, nonce: 0 }).toLowerCase()],
      ["deployed", getCreateAddress({ from: account, nonce: 1 }).toLowerCase()],
    ]);
    expect(await chain.control("eth_getTransactionCount", account, "pending")).to.equal("0x2");
    expect(JSON.parse(readFileSync(file, "utf8")).chains[0].pending).to.deep.equal([]);
  });

  it("keeps every record of runs that overlap, and deploys a name once", async () => {
    const chain = await besu();
    const thing = chain.artifact(returning("00"));
    const outcomes = await Promise.allSettled(
      ["shared", "shared", "second", "third"].map((name, org) =>
        chain.run({ ...thing, name }, { sender: localSigner(hexToBytes(ORGS[org]!.key)) }),
      ),
    );
    const refusals = outcomes.flatMap((outcome) => ("reason" in outcome ? outcome.reason.code : []));
    expect(refusals.join()).to.be.oneOf(["", "DEPLOYMENT_PENDING"]);
    expect(chain.recorded().contracts).to.have.keys("shared", "second", "third");
    expect(chain.recorded()).to.deep.include({ pending: [], replaced: [] });
    const nonces = [account, OTHER].map((one) => chain.rpc.call("eth_getTransactionCount", one, "latest"));
    expect(await Promise.all(nonces)).to.have.members(["0x0", "0x1"]);
  });

  it("replaces a stuck transaction given its nonce, and uses that nonce for the first of two only", async () => {
    const chain = await besu({ fees: "market", fundedAccounts: { [account]: 10n ** 19n } });
    await refusal(chain.run({ kind: "registry" }, { onSending: killed }));
    const [stuck] = chain.recorded().pending;
    const { contracts } = await chain.run({ kind: "registry" }, { nonce: 0, gasPriceWei: 10n ** 11n });
    const sent = contracts.map(({ transactionHash }: any) =>
      chain.rpc.call("eth_getTransactionByHash", transactionHash),
    );
    expect((await Promise.all(sent)).map(({ nonce }: any) => nonce)).to.deep.equal(["0x0", "0x1"]);
    expect(contracts[0]).to.include({ address: stuck.address });
    expect(contracts[0]).to.not.include({ transactionHash: stuck.transactionHash });
    expect(chain.recorded().pending).to.deep.equal([]);
  });

  it("refuses a nonce that is used up, and leaves nothing pending", async () => {
    const chain = await besu();
    const thing = chain.artifact(returning("00"));
    await chain.run(thing);
    expect(await refusal(chain.run({ ...thing, name: "other" }, { nonce: 0 }))).to.match(/^NONCE_USED/);
    expect([chain.recorded().pending, await chain.sent()]).to.deep.equal([[], 1]);
  });

  it("writes a creation for a wallet, which lands where it said", async () => {
    const chain = await besu();
    const unsignedFile = chain.write("creation.json", "");
    const options = { sender: account, unsignedFile, overwrite: true };
    const [planned] = (await chain.run(chain.artifact(returning("6001")), options)).contracts;
    expect([planned!.status, existsSync(chain.file), await chain.sent()]).to.deep.equal([
      "unsigned",
      false,
      0,
    ]);

    const { serialized } = JSON.parse(readFileSync(unsignedFile, "utf8"));
    await chain.rpc.call(
      "eth_sendRawTransaction",
      await new Wallet(key).signTransaction(Transaction.from(serialized)),
    );
    expect(await chain.rpc.call("eth_getCode", planned!.address, "latest")).to.equal("0x6001");
  });

  it("links libraries and pays a constructor, from the command line", async () => {
    const chain = await besu({ fundedAccounts: { [account]: 10n ** 19n } });
    const placeholder = `__$${id("Sums.sol:Sums").slice(2, 36)}$__`;
    const artifact = {
      contractName: "Fund",
      abi: [{ type: "constructor", inputs: [], stateMutability: "payable" }],
      bytecode: returning(`73${placeholder}`),
      linkReferences: { "Sums.sol": { Sums: [{ start: 13, length: 20 }] } },
    };
    const source = chain.write("Fund.json", JSON.stringify(artifact));
    const library = (await chain.run(chain.artifact(returning("00")))).contracts[0]!.address!;
    const { stdout } = await quorateAsync(
      ["deploy", source, "--link", `Sums=${library}`, "--value", "1.5ether", "--nonce", "1", "--json"].concat(
        ["--rpc", chain.url, "--deployments", chain.file],
      ),
      { QUORATE_PRIVATE_KEY: key },
    );
    const [{ address }] = JSON.parse(stdout).contracts;
    expect(await chain.rpc.call("eth_getCode", address, "latest")).to.equal(`0x73${library.slice(2)}`);
    expect(Number(await chain.rpc.call("eth_getBalance", address, "latest"))).to.equal(1.5e18);

    const request = { kind: "artifact", source, links: { Sums: library }, value: "1.5 ether" } as const;
    expect((await chain.run(request)).contracts[0]).to.include({ status: "unchanged" });
    expect(await refusal(chain.run({ ...request, value: 1n }))).to.include("another value");
    expect(await refusal(chain.run({ ...request, links: {}, name: "bare" }))).to.include("Sums");
    expect(await refusal(chain.run({ ...request, value: "9 ether", name: "rich" }))).to.match(
      /^BALANCE_TOO_LOW/,
    );
    const misled = { ...request, links: { Sums: OTHER }, name: "misled" };
    expect(await refusal(chain.run(misled))).to.match(/^LIBRARY_NO_CODE: .*Sums/);
    expect(await refusal(chain.run({ kind: "artifact", source: "ConsensusRegistry", value: 1n }))).to.include(
      "not payable",
    );
    expect(await chain.sent()).to.equal(2);
  });

  it("suggests the kind that a misspelt one was meant to be", async () => {
    const { status, stderr } = await quorateAsync(["deploy", "registery", "--owner", OTHER]);
    expect(status).to.equal(2);
    expect(stderr).to.include("Did you mean registry?");
  });

  it("refuses other code or arguments under a name, and keeps what --replace replaces", async () => {
    const chain = await besu();
    const first = await chain.run({ kind: "validator-config" });
    const changed = { kind: "validator-config", owner: OTHER } as const;
    expect(await refusal(chain.run(changed))).to.match(
      /^DEPLOYMENT_DIFFERS.*other arguments.*`replace: true`/,
    );
    expect(await refusal(chain.run({ kind: "validator-config", inbound: "ip-only" }))).to.contain(
      "other code",
    );
    await chain.run(changed, { replace: true });
    await chain.run(changed, { replace: true });
    expect(await chain.sent()).to.equal(2);
    expect(chain.recorded().replaced[0].address).to.equal(first.contracts[0]!.address);
  });

  it("notices a chain that was reset, with the same genesis or with another", async () => {
    const [before, same, other] = [await besu(), await besu(), await besu({ timestamp: 5 })];
    const thing = before.artifact(returning("00"));
    await before.run(thing);
    for (const { file } of [same, other]) copyFileSync(before.file, file);
    expect(await refusal(same.run(thing))).to.match(/^DEPLOYMENT_MISSING.*`replace: true`/);
    expect((await same.run(thing, { replace: true })).contracts[0]!.status).to.equal("deployed");
    await other.run(thing);
    expect(other.findings.map(({ code }) => code)).to.include("CHAIN_RESET");
    expect(JSON.parse(readFileSync(other.file, "utf8")).chains).to.have.length(2);
  });

  it("refuses opcodes that the fork lacks, whether probed or read from the genesis", async () => {
    const chain = await besu({ fork: "london" });
    for (const options of [{}, { genesis: chain.genesis }]) {
      for (const code of ["0x5f5ff3", returning("5f00")]) {
        expect(await refusal(chain.run(chain.artifact(code), options))).to.match(
          /^FORK_TOO_OLD.*PUSH0, which London lacks.*evmVersion "london"/,
        );
      }
    }
    const later = await besu();
    expect((await later.run(later.artifact(returning("5f5c00")))).contracts[0]!.status).to.equal("deployed");
  });

  it("sends and records nothing if a check fails, or in a dry run", async () => {
    const chain = await besu({}, 1000n);
    const sized = (bytes: number) => chain.artifact(returning("00".repeat(bytes)));
    expect(await refusal(chain.run(sized(1), { chainId: 5n }))).to.match(/^CHAIN_ID_MISMATCH/);
    expect(await refusal(chain.run(sized(1)))).to.match(/^BALANCE_TOO_LOW/);
    expect(await refusal(chain.run(sized(24_577)))).to.match(/^CODE_TOO_LARGE.*contractSizeLimit/);
    expect(await refusal(chain.run(sized(49_152)))).to.match(/^CODE_TOO_LARGE.*49164 bytes/);
    expect(await refusal(chain.run(sized(0)))).to.match(/^CONTRACT_NOT_DEPLOYABLE/);
    expect(await refusal(chain.run({ kind: "registry", owner: key })))
      .to.match(/^BAD_ADDRESS/)
      .and.not.contain(key);
    const { contracts } = await chain.run(sized(24_576), { dryRun: true, gasPriceWei: 0n });
    expect(contracts[0]!.status).to.equal("dry-run");
    expect([await chain.sent(), existsSync(chain.file)]).to.deep.equal([0, false]);
  });

  it("does not vouch for code that differs from what was sent", async () => {
    const { url, served } = await startChain();
    const chain = userOf(url);
    const address = getCreateAddress({ from: account, nonce: 0 }).toLowerCase();
    const onSending = () => {
      served.answer = (method, [at]) =>
        method === "eth_getCode" && at === address ? { result: "0xfe" } : undefined;
    };
    expect(await refusal(chain.run(chain.artifact(returning("00")), { onSending }))).to.match(
      /^DEPLOYED_CODE_MISMATCH/,
    );
    expect(chain.recorded().contracts).to.deep.equal({});
  });

  it("lets deployed code differ only where the compiler left a blank", () => {
    const code = (word: string, last = "00") => `7f${word.repeat(32)}60${last}`;
    const fits = (template: string, deployed: string) =>
      isCopiedFrom(hexToBytes(returning(template) as `0x${string}`), hexToBytes(`0x${deployed}`));
    expect(fits(code("00"), code("ab"))).to.equal(true);
    expect(fits(code("01"), code("ab"))).to.equal(false);
    expect(fits(code("00"), code("ab", "01"))).to.equal(false);
  });

  for (const [fork, mode, verdict] of [
    ["london", "header", "possible"],
    ["prague", "contract", "possible"],
    ["prague", "header", "unsafe"],
  ] as const) {
    it(`finds the handover to an allowlist ${verdict} on ${fork} in ${mode} mode, as the checker does`, async () => {
      const chain = await besu({ fork, mode });
      const { contracts, handover } = await chain.run({ kind: "allowlist", list: chain.list() });
      expect(handover!.verdict).to.equal(verdict);
      const moment = {
        [handover!.command?.includes("--time") ? "time" : "block"]: handover!.transition!.block,
      };
      const genesis = chain.write("genesis.json", JSON.stringify(chain.genesis));
      const adding = addTransition(genesis, { ...moment, contractAddress: contracts[0]!.address });
      if (verdict === "unsafe") expect(await refusal(adding)).to.match(/^TRANSITION_SWITCH_BY_TIME/);
      else expect((await adding).transitions).to.deep.equal([handover!.transition]);
    });
  }

  it("hands a dated chain in header mode over by a clean switch", async () => {
    const chain = await besu({ fork: "prague", mode: "header", timestamp: 1_700_000_000 });
    const { contracts, handover } = await chain.run({ kind: "allowlist", list: chain.list() });
    expect([handover!.verdict, handover!.transition]).to.deep.equal(["possible", undefined]);
    const [block, number, timestamp] = /--block (\d+) --head (\d+)@(\d+)/
      .exec(handover!.command!)!
      .slice(1)
      .map(Number);
    const { transitions } = await addTransition(chain.write("genesis.json", JSON.stringify(chain.genesis)), {
      ...{ block, head: { number: number!, timestamp: timestamp! } },
      contractAddress: contracts[0]!.address,
    });
    expect(transitions).to.have.length(3);
  });

  it("reads a record of version 1, and leaves alone a file that it cannot read", async () => {
    const sample = path.join(ROOT, "test", "fixtures", "deployments-1.json");
    const [identity] = JSON.parse(readFileSync(sample, "utf8")).chains;
    const records = new Records(sample, identity);
    expect(await records.find("validator-config")).to.include({
      contract: "ValidatorConfig",
      deployer: account,
    });
    expect(await records.find("constructor")).to.equal(undefined);
    const [pending] = await records.pending("Thing");
    expect(Transaction.from(pending!.signedTransaction).hash).to.equal(pending!.transactionHash);

    const chain = await besu();
    for (const text of ["", '{"version":2,"chains":[]}', '{"Token":"0x1"}', '{"version":1,"chains":[{}]}']) {
      writeFileSync(chain.file, text);
      expect(await refusal(chain.run({ kind: "registry" }))).to.match(/^DEPLOYMENTS_INVALID/);
      expect(readFileSync(chain.file, "utf8")).to.equal(text);
    }
  });

  it("deploys from the command line, and takes an earlier deployment as an owner", async () => {
    const chain = await besu();
    const quorate = (...words: string[]) =>
      quorateAsync(["deploy", ...words, "--rpc", chain.url, "--deployments", chain.file], {
        QUORATE_PRIVATE_KEY: key,
      });
    await chain.run({
      kind: "policy-owner",
      consortium: path.join(ROOT, "examples/consortium/consortium.yaml"),
    });
    const [twin, misuse] = await Promise.all([
      quorate("validator-config", "--owner", "policy-owner", "--json"),
      quorate("registry", "--list", "members.csv"),
    ]);
    expect(misuse).to.include({
      status: 2,
      stderr: "error: --list means nothing for registry. Leave it out.\n",
    });
    const [{ address }] = JSON.parse(twin.stdout).contracts;
    const owner = await chain.at(address, ["function owner() view returns (address)"]).owner();
    expect(owner.toLowerCase()).to.equal(chain.recorded().contracts["policy-owner"].address);

    const again = await quorate("ValidatorConfig", owner, "--name", "validator-config");
    expect(again.stdout).to.contain("already deployed").and.contain(address);
  });
});
