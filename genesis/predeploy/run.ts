/** Runs a request on the genesis state. */
import type { Address } from "../../base/address";
import { InputError, QuorateError } from "../../base/errors";
import { option } from "../../base/terms";
import type { Failure } from "../../evm/execution";
import { describeFailure } from "../../evm/failure";
import { type Circumstance, creationAddress, runSetUp, type SetUpResult } from "../../evm/set-up";
import { type AccountState, EMPTY_ACCOUNT, type WorldState } from "../../evm/world-state";
import { genesisContext } from "../boot";
import type { Genesis } from "../model";
import type { Request, SetUpStep } from "./request";

export interface Run {
  readonly state: WorldState;
  readonly logCount: number;
  /** `msg.sender` counts only where none was given. */
  readonly circumstancesRead: ReadonlySet<Circumstance>;
}

/** No genesis holds more children of one contract, though a nonce written by hand may claim so. */
const MAX_CHILDREN = 10_000n;

/** Whether an account has anything that makes a creation at its address fail. A balance does not. */
export function isTaken({ code, nonce, storage }: AccountState): boolean {
  return code.bytes.length > 0 || nonce > 0n || !storage.isEmpty;
}

/** @param mayReplace Whether contracts that stand where the new ones belong make way for them. */
export async function runRequest(
  genesis: Genesis,
  before: WorldState,
  request: Request,
  mayReplace: boolean,
): Promise<Run> {
  const start = vacate(before, request.address);
  const block = genesisContext(genesis);
  const circumstancesRead = new Set<Circumstance>();
  let state = start;
  let logCount = 0;
  for (const step of request.steps) {
    const { to, isCreation } = step.message;
    if (!isCreation && !hasCode(state, to)) {
      const words = {
        problem: `${step.subject} goes to ${to}, which has no code`,
        fix: "Correct the address, or predeploy that contract first",
      };
      throw new InputError("CALL_TARGET_EMPTY", words);
    }
    const result = await runSetUp(genesis.config, block, state, step.message);
    const obstacle = result.collisions.find((address) => isTaken(start.account(address)));
    if (obstacle !== undefined) {
      if (mayReplace) return runRequest(genesis, vacate(start, obstacle), request, mayReplace);
      const words = {
        problem: `${step.subject} creates a contract at ${obstacle}, which is taken`,
        fix: `Add ${option("replace", true)} to replace what is there`,
      };
      throw new InputError("ADDRESS_TAKEN", words);
    }
    if (result.failure) {
      const outcome = describeFailure(
        result.failure,
        result.output,
        block.fork,
        (await import("../../evm/custom-error")).errorNamerFor(request.errorAbi())(result.output),
      );
      const words = {
        problem: `${step.subject} ${outcome}`,
        fix: `${hintFor(step, result.failure, result)}Nothing was written`,
      };
      throw new QuorateError(
        result.failure.missingOpcode ? "CODE_NEEDS_LATER_FORK" : "PREDEPLOY_FAILED",
        words,
      );
    }
    if (!hasCode(result.state, request.address)) {
      const words = {
        problem: `${step.subject} left no code at ${request.address}`,
        fix: "Check that the artifact holds creation code, and that the contract does not destroy itself",
      };
      throw new QuorateError("PREDEPLOY_FAILED", words);
    }
    state = result.state;
    logCount += result.logCount;
    for (const read of result.circumstancesRead)
      if (read !== "msg.sender" || step.isSenderAssumed) circumstancesRead.add(read);
  }
  return { state, logCount, circumstancesRead };
}

/**
 * Leaves an account nothing but its balance. The contracts that it made with CREATE go too, because with its nonce
 * reset its successor would run into them, now or on the live chain.
 */
function vacate(state: WorldState, address: Address): WorldState {
  const account = state.account(address);
  if (!isTaken(account)) return state;
  let cleared = state.withAccount(address, { ...EMPTY_ACCOUNT, balance: account.balance });
  if (!hasCode(state, address)) return cleared;
  for (let nonce = 0n; nonce < account.nonce && nonce < MAX_CHILDREN; nonce++)
    cleared = vacate(cleared, creationAddress(address, nonce));
  return cleared;
}

function hasCode(state: WorldState, address: Address): boolean {
  return state.account(address).code.bytes.length > 0;
}

function hintFor({ message, isSenderAssumed }: SetUpStep, failure: Failure, result: SetUpResult): string {
  if (failure.missingOpcode) return "";
  if (failure.reason === "out of gas")
    return `It had ${message.gasLimit.toString()}; ${option("gasLimit")} gives more. `;
  if (isSenderAssumed && result.circumstancesRead.has("msg.sender"))
    return `It read msg.sender, which is the zero address without ${option("from")}. `;
  return "";
}
