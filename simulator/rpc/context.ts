import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Fork } from "../../consensus/forks";
import type { Execution } from "../../evm/execution";
import { describeFailure, isCustomError } from "../../evm/failure";
import type { Machine } from "../../evm/machine";
import type { CustomErrors } from "../custom-errors";
import type { MethodLimits } from "../hosting";
import type { SimulatorNode } from "../node";
import type { NodeName } from "../node-names";
import { RPC_CODES, RpcError } from "./errors";

export interface RequestArguments {
  readonly method: string;
  readonly params?: unknown;
}

/** JSON-RPC methods by name. Each takes the request's positional parameters, unchecked. */
export type Methods = Readonly<Record<string, (...params: unknown[]) => unknown>>;

/** What the methods work with. */
export interface RpcContext {
  readonly node: SimulatorNode;
  /** The accounts that the simulator signs for, with their keys. */
  readonly accounts: ReadonlyMap<Address, Uint8Array>;
  readonly customErrors: CustomErrors;
  /** What the `quorate_` methods take in place of addresses. */
  readonly nodeNames?: readonly NodeName[] | undefined;
  readonly limits: MethodLimits;
  /** On a server, long work calls this between its steps, to let other requests go first now and then. */
  readonly share: (() => Promise<void> | undefined) | undefined;
  /** Runs code that changes nothing. With `mayStepAside`, a server may let the chain move on meanwhile. */
  runCall(run: Parameters<Machine["run"]>, mayStepAside: boolean): Promise<Execution>;
  /** Passes on what the contracts logged with `console.log`. */
  printConsole(execution: Execution): void;
  /** Sends `eth_subscribe` notifications. Each subscription's are made only as they leave, at the end of the turn. */
  notify<Watch>(
    subscriptions: ReadonlyMap<Hex, Watch>,
    resultsFor: (watch: Watch) => readonly unknown[],
  ): void;
  /** Mines a block every so many milliseconds. 0 stops. */
  mineEvery(milliseconds: number): void;
}

/** Throws the error that clients expect if `execution` failed. */
export async function assertSuccess(
  { customErrors }: RpcContext,
  { failure, output }: Execution,
  fork: Fork,
  transactionHash?: Hex,
): Promise<void> {
  if (failure === undefined) return;
  const isRevert = failure.reason === "revert";
  const customError = isRevert && isCustomError(output) ? await customErrors.describe(output) : undefined;
  throw new RpcError(
    isRevert ? RPC_CODES.reverted : RPC_CODES.refused,
    `VM Exception while processing transaction: ${describeFailure(failure, output, fork, customError)}`,
    { data: isRevert ? output : "0x", transactionHash, failure },
  );
}
