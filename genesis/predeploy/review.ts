/** Looks over the state that a run left. What cannot work is thrown, and what may surprise is returned. */
import type { Code } from "../../base/codes/all";
import { QuorateError } from "../../base/errors";
import { createFinding, type Finding, note, type Severity, warning } from "../../base/findings";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import { formatFork, includesFork } from "../../consensus/forks";
import { describeMissingOpcodes, scanCode } from "../../evm/bytecode";
import { Machine } from "../../evm/machine";
import { askValidatorContract } from "../../evm/validator-contract";
import type { WorldState } from "../../evm/world-state";
import { genesisContext } from "../boot";
import type { Genesis } from "../model";
import { type AccountChange, changesCode } from "./changes";
import type { Request } from "./request";
import type { Run } from "./run";

export function reviewRun({ header }: Genesis, { links }: Request, run: Run): Finding[] {
  const { state, circumstancesRead: read, logCount } = run;
  const findings: Finding[] = [];
  const add = (severity: Severity, code: Code, words: Words, path = ""): void => {
    findings.push(createFinding(severity, code, words, path));
  };
  for (const { address, place } of links.filter(
    (link) => state.account(link.address).code.bytes.length === 0,
  ))
    add(
      "warning",
      "LIBRARY_NO_CODE",
      { problem: `There is no code at ${address}`, fix: "Predeploy the library there too" },
      place,
    );
  if (read.has("msg.sender")) {
    const words = {
      problem:
        "The code read msg.sender, which was the zero address, so nobody holds what it gave the sender",
      fix: `Name one with ${option("from")}`,
    };
    add("warning", "SENDER_ASSUMED", words);
  }
  if (read.has("block.timestamp")) {
    const words = {
      problem: `The code read block.timestamp and got the genesis's, ${header.timestamp}. Deadlines count from then, not from when the chain starts`,
    };
    add(header.timestamp === 0 ? "warning" : "note", "READS_TIMESTAMP", words);
  }
  if (read.has("block.number"))
    add("note", "READS_BLOCK_NUMBER", {
      problem: "The code read block.number and got 0",
      fix: 'Check that it does not take 0 for "never"',
    });
  if (logCount > 0) {
    const events = logCount === 1 ? "1 event was" : `${logCount} events were`;
    add("note", "LOGS_DROPPED", {
      problem: `${events} emitted. Block 0 has no receipts, so no node or indexer will see any`,
    });
  }
  return findings;
}

export function reviewCode(genesis: Genesis, changes: readonly AccountChange[]): Finding[] {
  const { forks, contractSizeLimitBytes: limit } = genesis.config;
  const { fork } = genesisContext(genesis);
  const lastFork = forks.at(-1)?.fork ?? fork;
  return changes.filter(changesCode).flatMap(({ address, after: { code } }) => {
    const findings: Finding[] = [];
    const scan = scanCode(code.bytes);
    const never = describeMissingOpcodes(scan, lastFork);
    const notYet = describeMissingOpcodes(scan, fork);
    if (never)
      throw new QuorateError("CODE_NEEDS_LATER_FORK", {
        place: address,
        problem: never.problem,
        fix: (notYet ?? never).fix,
      });
    if (notYet) {
      const words = {
        problem: `${notYet.problem}, so it may fail until the chain reaches ${formatFork(lastFork)}`,
        fix: `${notYet.fix} from block 0`,
      };
      findings.push(warning("CODE_NEEDS_LATER_FORK", words, address));
    }
    if (code.bytes.length > limit && includesFork(fork, "spuriousDragon")) {
      const words = {
        problem: `The code has ${code.bytes.length} bytes. That is fine in a genesis, but a transaction could deploy only ${limit}`,
      };
      findings.push(note("CODE_OVER_SIZE_LIMIT", words, address));
    }
    return findings;
  });
}

/** A chain that could make block 1 must still be able to. One that could not may be half built. */
export async function reviewValidators(
  genesis: Genesis,
  before: WorldState,
  after: WorldState,
): Promise<Finding[]> {
  const contract = genesis.config.bft?.initial.validatorContract;
  if (contract === undefined) return [];
  const machine = new Machine(genesis.config);
  const problemIn = async (state: WorldState): Promise<string | undefined> => {
    const { validators, problem } = await askValidatorContract(
      machine,
      state,
      genesisContext(genesis),
      contract,
    );
    return validators?.length === 0 ? `getValidators() at ${contract} returned nobody.` : problem;
  };
  const problem = await problemIn(after);
  if (problem === undefined) return [];
  if ((await problemIn(before)) === undefined)
    throw new QuorateError("CHAIN_WOULD_HALT", {
      problem: `The chain could no longer make block 1, so nothing was written. ${problem}`,
    });
  return [warning("CHAIN_STILL_HALTS", { problem: `The chain cannot make block 1 yet. ${problem}` })];
}
