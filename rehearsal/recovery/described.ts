/** A halt that the operator describes, where there is no node to ask. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, note } from "../../base/findings";
import { hexToBytes, toWord } from "../../base/hex";
import { option } from "../../base/terms";
import { forkAt } from "../../consensus/forks";
import { tallyOf } from "../../consensus/voting";
import { codeOf } from "../../evm/world-state";
import { createBlock } from "../../simulator/block";
import { ALL_WELL } from "../../simulator/consensus/conditions";
import { healthOf, nextIfLive, nextSet, applyFault } from "../../simulator/faults";
import { ChainHaltedError } from "../../simulator/halt";
import type { SimulatorNode } from "../../simulator/node";
import { assumeEarlierBlocks, strandedAmong } from "../../simulator/restart";
import { addressesOf } from "../planning/changes";

export interface HeadDescription {
  /** The last block that was made. Default: block 0. */
  readonly head?: { readonly number: number; readonly timestamp?: number | undefined } | undefined;
  /** The set that the chain waits for, if it has changed since the genesis. */
  readonly current?: readonly string[] | undefined;
  /** Whether the validator contract has stopped answering since the genesis. */
  readonly isContractBroken?: boolean | undefined;
}

/** Puts the described block on block 0, with the state of the genesis. The blocks between them do not exist. */
export async function moveToHead(
  node: SimulatorNode,
  { head: given = { number: 0 }, current, isContractBroken }: HeadDescription,
  findings: Finding[],
): Promise<void> {
  const { genesis, rules } = node.chain;
  const { number, timestamp = genesis.timestamp + Math.ceil(number * node.planner.periodAfter(genesis)) } =
    given;
  const isPossible =
    number === 0 ? timestamp === genesis.timestamp : number > 0 && timestamp >= genesis.timestamp;
  if (!Number.isSafeInteger(number) || !Number.isSafeInteger(timestamp) || !isPossible) {
    const words = {
      problem: `Block ${number} cannot have the time ${timestamp}, since block 0 has ${genesis.timestamp}`,
      fix: `Check ${option("head")}`,
    };
    throw new InputError("BAD_USAGE", words);
  }
  const contract = rules.toJudge({ number, timestamp }).validatorContract;
  if (isContractBroken && contract === undefined)
    throw new InputError("BAD_USAGE", {
      problem: `No contract names the validators at block ${number}`,
      fix: `Leave out ${option("isContractBroken")}`,
    });
  if (number === 0) {
    if (current ?? isContractBroken)
      throw new InputError("BAD_USAGE", {
        problem: "At block 0 the genesis says it all",
        fix: `Give the last block with ${option("head")}`,
      });
    return;
  }

  const overridden = rules.overrides.findLast(({ block }) => block <= number);
  const members =
    (current && addressesOf(current, "current")) ??
    (contract === undefined ? overridden?.validators : undefined) ??
    (await firstValidators(node, contract, isContractBroken));
  if (current === undefined) {
    const words = {
      problem: `The validators after block ${number} are taken to be those that the genesis names`,
      fix: `If they have changed, give ${option("current")} or ${option("rpc")}`,
    };
    findings.push(note("VALIDATORS_ASSUMED", words));
  }

  let { state } = genesis;
  if (contract && isContractBroken) state = state.withAccount(contract, { code: codeOf(REVERT) });
  else if (contract && current) state = state.withAccount(contract, { code: codeOf(codeReturning(members)) });
  const validators = { ...tallyOf(members), isFromContract: contract !== undefined };
  const plan = {
    ...genesis,
    number,
    timestamp,
    fork: forkAt(rules.forks, { number, timestamp }),
    validators,
  };
  const firstSet = (await nextSet(node)).members;
  node.chain.append(createBlock(plan, genesis, [], state));
  await assumeEarlierBlocks(node.chain, (at) =>
    at === 1 ? Promise.resolve(firstSet) : namedSet(node, at, firstSet),
  );
}

/** The set that a GoQuorum genesis gives a block, if no vote or call has changed it. */
async function namedSet(
  { chain: { rules, genesis }, planner }: SimulatorNode,
  number: number,
  firstSet: readonly Address[],
): Promise<readonly Address[] | undefined> {
  const contract = rules.toJudge({ number, timestamp: genesis.timestamp }).validatorContract;
  if (contract === undefined)
    return rules.overrides.findLast(({ block }) => block <= number)?.validators ?? firstSet;
  try {
    return (await planner.validators.contractSet(contract, genesis)).members;
  } catch (error) {
    if (error instanceof ChainHaltedError) return undefined;
    throw error;
  }
}

/**
 * Has `offline` fail right after the head, and the others' timers run for `seconds`. If that leaves a quorum, and the
 * next block is overdue all the same, the last of them are taken to have come back just now, which is the worst case.
 * Resolves to whether it is overdue.
 * @param seenDown Those of `offline` that had failed earlier.
 */
export async function stall(
  node: SimulatorNode,
  offline: readonly Address[],
  seconds = 0,
  seenDown: readonly Address[] = [],
): Promise<boolean> {
  const { head } = node.chain;
  const { stoppedAt, stranded: known } = node.network.conditions;
  const stranded = new Set(
    strandedAmong(
      node.chain,
      await nextSet(node),
      offline,
      (one) => known.has(one) || !seenDown.includes(one),
    ),
  );
  const failAfterHead = (validators: readonly Address[]): void => {
    const conditions = { ...ALL_WELL, offline: new Set(validators), stranded, stoppedAt };
    const openedAt = node.planner.opensAfter(head);
    node.assumeNetwork({ conditions, since: head.timestamp, openedAt, incidents: [] });
  };
  node.clock.setTo(head.timestamp);
  failAfterHead(offline);
  const next = await nextIfLive(node);
  const now = head.timestamp + seconds;
  if (next && now <= next.decision.finalAt + node.chain.rules.engineAt(next.number).roundSeconds(next.round))
    return false;

  const { available, quorum } = await healthOf(node);
  const late = next ? available.slice(quorum - 1) : [];
  failAfterHead([...offline, ...late]);
  node.clock.setTo(now);
  if (late.length > 0) await applyFault(node, { kind: "online", validators: late });
  return true;
}

async function firstValidators(
  node: SimulatorNode,
  contract: Address | undefined,
  isContractBroken = false,
): Promise<readonly Address[]> {
  const { chain, planner } = node;
  if (contract === undefined) return planner.validators.listedIn(chain.genesis);
  try {
    return (await planner.validators.contractSet(contract, chain.genesis)).members;
  } catch (error) {
    if (!(error instanceof ChainHaltedError)) throw error;
    // A transition may have named a contract that never worked.
    const first = isContractBroken ? (await healthOf(node)).validators : [];
    if (first.length > 0) return first;
    const words = {
      problem: `The genesis does not show who validates. ${error.reason}`,
      fix: `Give ${option("current")}, or ${option("rpc")}`,
    };
    throw new InputError("VALIDATORS_NEEDED", words);
  }
}

/** PUSH1 0, DUP1, REVERT. */
const REVERT = hexToBytes("0x600080fd");

/** A stand-in for the validator contract that answers every call with `validators`. */
function codeReturning(validators: readonly Address[]): Uint8Array {
  const answer = [32n, BigInt(validators.length), ...validators.map(BigInt)]
    .map((word) => toWord(word).slice(2))
    .join("");
  const size = (answer.length / 2).toString(16).padStart(6, "0");
  // PUSH3 size, DUP1, PUSH1 13, PUSH1 0, CODECOPY, PUSH1 0, RETURN: 13 bytes, and then the answer.
  return hexToBytes(`0x62${size}80600d6000396000f3${answer}`);
}
