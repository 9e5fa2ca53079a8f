/** Runs code that no transaction carries: a constructor at an address of our choosing, and the calls after it. */
import { createEVM, type EVM, EVMError, type EVMOpts } from "@ethereumjs/evm";
import { Address as EvmAddress, createContractAddress } from "@ethereumjs/util";

import type { Address } from "../base/address";
import { bytesToHex, type Hex, hexToBytes } from "../base/hex";
import { createCommon } from "./common";
import type { BlockContext, EvmRules, Failure } from "./execution";
import { explainException, missingOpcodeOf } from "./machine";
import { withoutDestroyed } from "./settlement";
import { WorldStateManager } from "./state-manager";
import type { WorldState } from "./world-state";

export interface SetUpMessage {
  readonly from: Address;
  readonly to: Address;
  /** Whether `data` is creation code, which then runs at `to`. */
  readonly isCreation: boolean;
  readonly data: Hex;
  /** Made for the purpose: the sender's balance does not fall. */
  readonly value: bigint;
  readonly gasLimit: bigint;
}

/** What code can learn that a genesis gives no true answer to. */
export type Circumstance = "msg.sender" | "block.timestamp" | "block.number";

export interface SetUpResult {
  /** With no fee paid and the sender's nonce as it was. */
  readonly state: WorldState;
  readonly failure: Failure | undefined;
  readonly output: Hex;
  readonly logCount: number;
  readonly circumstancesRead: ReadonlySet<Circumstance>;
  /** Where a creation failed because the address was taken. */
  readonly collisions: readonly Address[];
}

/** Limits on the size of code and on a transaction's gas do not apply, as they do not to `alloc`. */
export async function runSetUp(
  rules: EvmRules,
  block: BlockContext,
  state: WorldState,
  { from, to, isCreation, data, value, gasLimit }: SetUpMessage,
): Promise<SetUpResult> {
  const stateManager = new WorldStateManager();
  stateManager.begin(state.withAccount(from, { balance: state.account(from).balance + value }));
  const circumstancesRead = new Set<Circumstance>();
  const common = createCommon(rules, block.fork);
  const evm = await createEVM({
    common,
    stateManager,
    allowUnlimitedContractSize: true,
    allowUnlimitedInitCodeSize: true,
    customOpcodes: watchedOpcodes(block, from, circumstancesRead),
  });
  placeCreation(evm, to);

  const collisions: Address[] = [];
  let missingOpcode: Failure["missingOpcode"];
  evm.events.on("afterMessage", (result) => {
    const { createdAddress, execResult } = result;
    if (execResult.exceptionError?.error === EVMError.errorMessages.CREATE_COLLISION && createdAddress)
      collisions.push(bytesToHex(createdAddress.bytes));
    missingOpcode = missingOpcodeOf(result, block.fork) ?? missingOpcode;
  });

  const running = evm.runCall({
    caller: evmAddress(from),
    to: isCreation ? undefined : evmAddress(to),
    data: hexToBytes(data),
    value,
    gasLimit,
    block: {
      header: {
        ...block,
        number: BigInt(block.number),
        timestamp: BigInt(block.timestamp),
        coinbase: evmAddress(block.beneficiary),
        prevRandao: hexToBytes(block.prevRandao),
        getBlobGasPrice: () => block.blobBaseFee,
      },
    },
    skipNonceIncrement: true,
  });
  const { execResult } = await running.catch((error: unknown) => {
    throw explainException(error);
  });

  return {
    state: withoutDestroyed(stateManager.state, execResult, common),
    failure: execResult.exceptionError && { reason: execResult.exceptionError.error, missingOpcode },
    output: bytesToHex(execResult.returnValue),
    logCount: execResult.logs?.length ?? 0,
    circumstancesRead,
    collisions,
  };
}

/** Where `creator` puts a contract with CREATE while its nonce is `nonce`. */
export function creationAddress(creator: Address, nonce: bigint): Address {
  return bytesToHex(createContractAddress(evmAddress(creator), nonce).bytes);
}

/**
 * Makes the outermost creation land at `address`. Putting the creation code there and calling it would not do:
 * a constructor can tell, as OpenZeppelin's initialisers do, by the size of its own code.
 */
function placeCreation(evm: EVM, address: Address): void {
  const derive = evm["_generateAddress"].bind(evm);
  evm["_generateAddress"] = (message) =>
    message.depth === 0 ? Promise.resolve(evmAddress(address)) : derive(message);
}

/** The same opcodes, noting their use. A listener for every step would slow all the others down. */
function watchedOpcodes(
  block: BlockContext,
  from: Address,
  read: Set<Circumstance>,
): EVMOpts["customOpcodes"] {
  const sender = BigInt(from);
  const watched: [number, string, Circumstance, bigint | undefined][] = [
    [0x32, "ORIGIN", "msg.sender", sender],
    [0x33, "CALLER", "msg.sender", undefined],
    [0x42, "TIMESTAMP", "block.timestamp", BigInt(block.timestamp)],
    [0x43, "NUMBER", "block.number", BigInt(block.number)],
  ];
  return watched.map(([opcode, opcodeName, circumstance, constant]) => ({
    opcode,
    opcodeName,
    baseFee: 2,
    logicFunction({ stack, interpreter }) {
      const value = constant ?? interpreter.getCaller();
      if (constant !== undefined || value === sender) read.add(circumstance);
      stack.push(value);
    },
  }));
}

function evmAddress(address: Address): EvmAddress {
  return new EvmAddress(hexToBytes(address));
}
