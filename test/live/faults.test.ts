/**
 * Every kind of write, as a real process, through a faulty proxy and `kill -9`. The user only ever runs the same
 * command again. `QUORATE_FAULTS=1000` goes on until there have been that many faults, and prints the counts.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";

import { expect } from "chai";
import { getCreateAddress } from "ethers";

import { DEFAULT_POLICY_OWNER_ADDRESS as OWNER } from "../../sets/addresses";
import { ROOT } from "../support/cli";
import { FaultyProxy } from "../support/faulty-proxy";
import { quorateIn } from "../support/in-process";
import { organisation, under } from "../support/policies";
import { type ChainOptions, ORGS, type RunningChain, startChain, stopChains } from "../support/running-chain";
import type { ServedChain } from "../support/served-chain";

const FAULTS = Number(process.env.QUORATE_FAULTS ?? 0);
const SEED = Number(process.env.QUORATE_FAULT_SEED ?? 1);
const MOST_RUNS = 8;
const [NORTH, EAST, SOUTH, , FIFTH] = ORGS as any[];
const PAYEE = `0x${"ab".repeat(20)}`;

interface Scenario {
  readonly chain: ChainOptions;
  readonly hasVoters?: true;
  /** Resolves to the command's words. */
  prepare(chain: RunningChain): Promise<string[]> | string[];
  /** How many transactions the work takes. */
  readonly transactions: number;
  /** Whether an error tells the user that the work has been done. */
  saysDone?(error: { code: string; message: string }): boolean;
  check(chain: RunningChain): Promise<void>;
}

const withKey = (chain: RunningChain, ...words: string[]) => [...words, "--key-file", chain.keyFile(0)];
const isMadeAlready = ({ code, message }: any) =>
  code === "WOULD_REVERT" && message.includes("made this very call");
const validatorsOf = (chain: RunningChain) => chain.control("qbft_getValidatorsByBlockNumber", "latest");

async function checkVoted(chain: RunningChain) {
  expect(await validatorsOf(chain))
    .to.include(FIFTH.validator)
    .and.have.length(5);
  expect(await chain.control("qbft_getPendingVotes")).to.deep.equal({});
}

const SCENARIOS: Record<string, Scenario> = {
  deploy: {
    chain: {},
    prepare: (chain) => withKey(chain, "deploy", "registry"),
    transactions: 2,
    async check({ folder }) {
      const [{ contracts, pending, replaced }] = JSON.parse(
        readFileSync(path.join(folder, "deployments.json"), "utf8"),
      ).chains;
      const addresses = [0, 1].map((nonce) => getCreateAddress({ from: NORTH.account, nonce }).toLowerCase());
      expect(Object.values(contracts).map(({ address }: any) => address)).to.deep.equal(addresses);
      expect([pending, replaced]).to.deep.equal([[], []]);
    },
  },
  // A payment succeeds a second time and emits nothing. Fees that move make each signing of it differ.
  apply: {
    chain: { fees: "market", fundedAccounts: { [NORTH.account]: 10n ** 20n } },
    prepare(chain) {
      const steps = [1, 1, 10].map((value) => ({ call: { from: NORTH.account, to: PAYEE, value } }));
      return withKey(chain, "apply", chain.write("plan.json", JSON.stringify({ steps })));
    },
    transactions: 3,
    check: async (chain) =>
      void expect(Number(await chain.control("eth_getBalance", PAYEE, "latest"))).to.equal(12),
  },
  "apply (votes)": {
    chain: { mode: "header" },
    hasVoters: true,
    prepare(chain) {
      const by = [NORTH, EAST, SOUTH].map(({ validator }) => validator);
      const steps = [
        { vote: { by, add: FIFTH.validator } },
        { mine: 4 },
        { vote: { by, discard: FIFTH.validator } },
      ];
      return ["apply", chain.write("plan.json", JSON.stringify({ steps })), "--assume-online"];
    },
    transactions: 0,
    check: checkVoted,
  },
  allowlist: {
    chain: { fees: "market", fundedAccounts: { [NORTH.account]: 10n ** 20n } },
    prepare: (chain) => withKey(chain, "allowlist", "activate", FIFTH.validator, "--assume-online"),
    transactions: 1,
    saysDone: isMadeAlready,
    check: async (chain) => void expect(await validatorsOf(chain)).to.include(FIFTH.validator),
  },
  "proposal execute": {
    chain: {
      members: [
        ...ORGS.slice(0, 4).map(({ account, validator }) => ({ account, validator })),
        { account: OWNER },
      ],
      policyOwner: {
        consortium: under("OR('A.admin')", {
          organisations: [organisation("A")],
          members: [{ account: NORTH.account, organisation: "A", roles: ["admin"] }],
        }),
      },
    },
    async prepare(chain) {
      const file = path.join(chain.folder, "proposal.json");
      const create = ["proposal", "create", "--to", "allowlist", "activate", FIFTH.validator, "--out", file];
      for (const words of [create, withKey(chain, "proposal", "approve", file)]) {
        const { status, stderr } = await quorateIn(
          chain.folder,
          words[0]!,
          ...words.slice(1),
          "--assume-online",
          "--rpc",
          chain.url,
        );
        expect(status, stderr).to.equal(0);
      }
      return withKey(chain, "proposal", "execute", file, "--assume-online");
    },
    transactions: 1,
    saysDone: (error) => error.code === "PROPOSAL_EXECUTED" || isMadeAlready(error),
    check: async (chain) => void expect(await validatorsOf(chain)).to.include(FIFTH.validator),
  },
  vote: {
    chain: { mode: "header" },
    hasVoters: true,
    prepare: () => ["vote", "add", FIFTH.validator, "--assume-online"],
    transactions: 0,
    check: checkVoted,
  },
};

/** By command: how often each kind of fault took effect, and how each process ended. */
const faults: Record<string, Record<string, number>> = {};
const endings: typeof faults = {};
function tally(table: typeof faults, row: string, column: string) {
  (table[row] ??= {})[column] = (table[row]![column] ?? 0) + 1;
}

/** A run that may be killed, as a process. The others are made in this one, which is many times quicker. */
async function spawnRun(words: string[], folder: string, proxy: FaultyProxy) {
  const child = spawn(process.execPath, [path.join(ROOT, "dist", "cli", "main.js"), ...words], {
    cwd: folder,
  });
  proxy.kill = () => child.kill("SIGKILL");
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "exit"),
  ]);
  proxy.kill = undefined;
  return { status: status as number | null, stdout, stderr };
}

/** Resolves to the number of faults. */
async function playRound(name: string, seed: number): Promise<number> {
  const scenario = SCENARIOS[name]!;
  const chain = await startChain(scenario.chain);
  const words = [...(await scenario.prepare(chain)), "--rpc", chain.url, "--json"];
  const voters: ServedChain[] = scenario.hasVoters ? await Promise.all([0, 1, 2].map(chain.nodeOf)) : [];
  words.push(...voters.flatMap(({ url }) => ["--voter-rpc", url]));

  let count = 0;
  const noteFault = (kind: string) => tally(faults, kind, (count++, name));
  const proxy = new FaultyProxy(seed, async () => Number(await chain.control("eth_blockNumber")), noteFault);
  proxy.standBefore(chain.served, true);
  for (const voter of voters) proxy.standBefore(voter, false);
  // Transactions wait in the pool, and a block comes now and then while somebody looks.
  await chain.control("evm_setIntervalMining", 0);
  chain.served.answer = (method) => {
    if (method === "eth_blockNumber" && proxy.chance(0.6)) void chain.control("evm_mine");
    return undefined;
  };

  const log: string[] = [`${name}, seed ${seed}`];
  for (let [run, isDone] = [0, false]; !isDone; run++) {
    expect(run, log.join("\n")).to.be.below(MOST_RUNS);
    const isKillable = run === 0 || (run === 1 && proxy.chance(0.4));
    const isOverlap = isKillable && proxy.chance(0.4);
    if (isOverlap) noteFault("two runs at once");
    if (run > 0) proxy.startLag();
    // The second of two starts when the first has made its first request.
    const requests = chain.served.batchSizes.length;
    const runs = isKillable ? [spawnRun(words, chain.folder, proxy)] : [];
    while (isOverlap && chain.served.batchSizes.length === requests) await sleep(10);
    if (isOverlap || !isKillable) runs.push(quorateIn(chain.folder, words[0]!, ...words.slice(1)));
    isDone = true;
    for (const { status, stdout, stderr } of await Promise.all(runs)) {
      const isKilled = status === null;
      const error = isKilled || status === 0 ? undefined : (JSON.parse(stdout).error ?? { code: stdout });
      const saysDone = error && scenario.saysDone?.(error);
      const ending = isKilled ? "killed" : saysDone ? "done already" : (error?.code ?? "done");
      tally(endings, ending, name);
      log.push(`${ending}: ${error?.message ?? ""} ${stderr}`);
      // No other error is true of these runs. This one sends nothing, and asks for patience.
      expect(ending, log.join("\n")).to.be.oneOf(["killed", "done", "done already", "SENDER_BUSY"]);
      isDone &&= ending.startsWith("done");
    }
  }

  // The work is done when the command says so. It stays done once, whatever was signed and turns up later.
  const sent = async () => Number(await chain.control("eth_getTransactionCount", NORTH.account, "latest"));
  expect(await sent(), log.join("\n")).to.equal(scenario.transactions);
  await proxy.drain();
  for (const raw of proxy.offered)
    await chain.control("eth_sendRawTransaction", raw).catch(() => "It is too late.");
  await chain.control("evm_mine");
  expect(await sent(), log.join("\n")).to.equal(scenario.transactions);
  await scenario.check(chain);
  expect(readdirSync(chain.folder).filter((file) => file.includes(".lock-"))).to.deep.equal([]);
  await stopChains();
  return count;
}

describe("behind a faulty proxy, and killed", () => {
  const names = Object.keys(SCENARIOS);
  afterEach(stopChains);
  after(() => {
    if (FAULTS > 0) for (const table of [faults, endings]) console.table(table);
  });

  names.forEach((name, index) => {
    it(`${name} does its work once`, async function () {
      if (FAULTS > 0) this.timeout(0);
      let [count, seed] = [0, 1_000_000 * SEED + 100_000 * index];
      do count += await playRound(name, seed++);
      while (count < Math.max(1, FAULTS / names.length));
    });
  });
});
