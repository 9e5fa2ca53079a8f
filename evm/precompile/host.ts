/** Joins precompiles to EthereumJS, whose own custom ones are always warm and are told nothing of their caller. */
import { type EVM, EVMError, type ExecResult, type Message } from "@ethereumjs/evm";
import { Address as EvmAddress } from "@ethereumjs/util";

import type { Address } from "../../base/address";
import { bigIntToBytes, bytesToBigInt, bytesToHex, hexToBytes } from "../../base/hex";
import { wordToBytes } from "../../storage/slots";
import type { BlockContext } from "../execution";
import type { Frame, HostedCode, Outcome, Slots } from "./frame";
import { isPrecompileMarker } from "./marker";

/**
 * Runs each of `precompiles` whenever its account is called and holds the marker. Other code there runs as usual.
 * Checkpoints and rollback are the EVM's own, as for any frame.
 */
export function hostPrecompiles(
  evm: EVM,
  precompiles: readonly HostedCode[],
  readBlock: () => BlockContext,
): void {
  const byAddress = new Map(precompiles.map((precompile) => [precompile.address, precompile]));
  const slots = slotsOf(evm);

  function frameOf(message: Message, gasLimit: bigint): Frame {
    return {
      caller: bytesToHex(message.caller.bytes),
      value: message.value,
      data: message.data,
      gasLimit,
      isStatic: message.isStatic,
      // EthereumJS flags only DELEGATECALL. CALLCODE too runs the code on another account.
      isDelegated: message.to?.equals(message.codeAddress) !== true,
      chainId: evm.common.chainId(),
      slots,
      readBlock() {
        const { number, timestamp, beneficiary, gasLimit, baseFeePerGas } = readBlock();
        return { number: BigInt(number), timestamp: BigInt(timestamp), beneficiary, gasLimit, baseFeePerGas };
      },
    };
  }

  async function takeOver(message: Message, precompile: HostedCode): Promise<void> {
    if (!isPrecompileMarker(await evm.stateManager.getCode(message.codeAddress))) return;
    substitute(message, async ({ gasLimit }) =>
      resultOf(await precompile.run(frameOf(message, gasLimit)), message, gasLimit),
    );
  }

  // EthereumJS waits for a listener that has a second parameter.
  evm.events.on("beforeMessage", (message, proceed) => {
    const precompile = message.to && byAddress.get(bytesToHex(message.codeAddress.bytes));
    if (precompile === undefined) return proceed?.();
    void takeOver(message, precompile)
      .catch((error: unknown) =>
        // A listener cannot fail the transaction, but the code that it leaves can.
        substitute(message, () => {
          throw error;
        }),
      )
      .then(proceed);
  });
}

function substitute(message: Message, code: (input: { gasLimit: bigint }) => Promise<ExecResult>): void {
  message.code = code;
  message.isCompiled = true;
}

function resultOf(outcome: Outcome, message: Message, gasLimit: bigint): ExecResult {
  if (outcome.kind === "halt") {
    const exceptionError = new EVMError(outcome.reason as EVMError["error"]);
    return { exceptionError, returnValue: new Uint8Array(0), executionGasUsed: gasLimit };
  }
  const result = { returnValue: hexToBytes(outcome.output), executionGasUsed: outcome.gasUsed };
  if (outcome.kind === "revert")
    return { ...result, exceptionError: new EVMError(EVMError.errorMessages.REVERT) };

  // EthereumJS overwrites the result's refund counter with the message's.
  message.gasRefund += outcome.refund;
  return {
    ...result,
    logs: outcome.logs.map((log) => [
      hexToBytes(log.address),
      log.topics.map(hexToBytes),
      hexToBytes(log.data),
    ]),
  };
}

function slotsOf({ stateManager, journal }: EVM): Slots {
  const account = (address: Address): EvmAddress => new EvmAddress(hexToBytes(address));
  return {
    get: async (address, slot) =>
      bytesToBigInt(await stateManager.getStorage(account(address), wordToBytes(slot))),
    getOriginal: async (address, slot) =>
      bytesToBigInt(await stateManager.originalStorageCache.get(account(address), wordToBytes(slot))),
    set: (address, slot, value) =>
      stateManager.putStorage(account(address), wordToBytes(slot), bigIntToBytes(value)),
    warm(address, slot) {
      const place = [hexToBytes(address), wordToBytes(slot)] as const;
      const wasWarm = journal.isWarmedStorage(...place);
      journal.addWarmedStorage(...place);
      return wasWarm;
    },
  };
}
