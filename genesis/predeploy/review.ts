/** Looks over the state that a run left. What cannot work is thrown, and what may surprise is returned. */
import { QuorateError } from "../../base/errors";
import type { Finding, Severity } from "../../base/findings";
import { formatFork, includesFork } from "../../consensus/forks";
import { Machine } from "../../evm/machine";
import { askValidatorContract } from "../../evm/validator-contract";
import type { WorldState } from "../../evm/world-state";
import { genesisContext } from "../boot";
import { scanCode } from "../check/bytecode";
import { describeMissingOpcodes } from "../check/code";
import type { Genesis } from "../model";
import { type AccountChange, changesCode } from "./changes";
import type { Request } from "./request";
import type { Run } from "./run";

export function reviewRun({ header }: Genesis, { links }: Request, run: Run): Finding[] {
  const { state, circumstancesRead: read, logCount } = run;
  const findings: Finding[] = [];
  const add = (severity: Severity, code: string, message: string, path = ""): void => {
    findings.push({ severity, code, path, message });
  };
  for (const { address, field } of links.filter(
    (link) => state.account(link.address).code.bytes.length === 0,
  ))
    add(
      "warning",
      "LIBRARY_NO_CODE",
      `There is no code at ${address}. Predeploy the library there too.`,
      field.place,
    );
  if (read.has("msg.sender")) {
    const message =
      "The code read msg.sender, which was the zero address, so nobody holds what it gave the sender. Name one with --from.";
    add("warning", "SENDER_ASSUMED", message);
  }
  if (read.has("block.timestamp")) {
    const message = `The code read block.timestamp and got the genesis's, ${header.timestamp}. Deadlines count from then, not from when the chain starts.`;
    add(header.timestamp === 0 ? "warning" : "note", "READS_TIMESTAMP", message);
  }
  if (read.has("block.number"))
    add(
      "note",
      "READS_BLOCK_NUMBER",
      'The code read block.number and got 0. Check that it does not take 0 for "never".',
    );
  if (logCount > 0) {
    const events = logCount === 1 ? "1 event was" : `${logCount} events were`;
    add(
      "note",
      "LOGS_DROPPED",
      `${events} emitted. Block 0 has no receipts, so no node or indexer will see any.`,
    );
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
      throw new QuorateError(
        "CODE_NEEDS_LATER_FORK",
        `${address}: ${never.problem}. ${(notYet ?? never).fix}.`,
      );
    if (notYet) {
      const message = `${notYet.problem}, so it may fail until the chain reaches ${formatFork(lastFork)}. ${notYet.fix} from block 0.`;
      findings.push({ severity: "warning", code: "CODE_NEEDS_LATER_FORK", path: address, message });
    }
    if (code.bytes.length > limit && includesFork(fork, "spuriousDragon")) {
      const message = `The code has ${code.bytes.length} bytes. That is fine in a genesis, but a transaction could deploy only ${limit}.`;
      findings.push({ severity: "note", code: "CODE_OVER_SIZE_LIMIT", path: address, message });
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
    throw new QuorateError(
      "CHAIN_WOULD_HALT",
      `The chain could no longer make block 1, so nothing was written. ${problem}`,
    );
  return [
    {
      severity: "warning",
      code: "CHAIN_STILL_HALTS",
      path: "",
      message: `The chain cannot make block 1 yet. ${problem}`,
    },
  ];
}
