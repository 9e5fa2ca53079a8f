import { type Address, ZERO_ADDRESS } from "../base/address";
import { type Hex, hexToBytes } from "../base/hex";
import { transactionGasCap } from "../consensus/rules/gas-limit";
import type { BlockContext, Failure } from "./execution";
import { describeFailure, wordAt } from "./failure";
import type { Machine } from "./machine";
import type { ReadSet } from "./read-set";
import { intrinsicGasOf, unsignedTransaction } from "./transaction";
import type { WorldState } from "./world-state";

export const GET_VALIDATORS: Hex = "0xb7ab4db5";

/** The default of Besu's `rpc-gas-cap`, which bounds its own calls too. */
const RPC_GAS_CAP = 100_000_000n;

export type ValidatorAnswer =
  /** In the contract's order. Besu sorts them, and keeps repeats and the zero address. */
  | { readonly validators: readonly Address[]; readonly gasUsed?: bigint; readonly problem?: undefined }
  /** Why Besu gets no set, as a sentence, and how the call failed if it did. */
  | { readonly validators?: undefined; readonly problem: string; readonly failure?: Failure };

/** Calls `getValidators()` as Besu does to learn who seals the block after `block`, on the state that it left. */
export async function askValidatorContract(
  machine: Machine,
  state: WorldState,
  block: BlockContext,
  contract: Address,
  reads?: ReadSet,
): Promise<ValidatorAnswer> {
  reads?.addAccount(contract);
  if (state.account(contract).code.bytes.length === 0) {
    return { problem: `There is no code at ${contract}, the validator contract's address.` };
  }

  const cap = transactionGasCap(block);
  const gasLimit = cap < RPC_GAS_CAP ? cap : RPC_GAS_CAP;
  const call = unsignedTransaction(
    {
      type: 0,
      from: ZERO_ADDRESS,
      to: contract,
      nonce: 0n,
      gasLimit,
      maxFeePerGas: 0n,
      maxPriorityFeePerGas: 0n,
      value: 0n,
      data: hexToBytes(GET_VALIDATORS),
    },
    machine.common(block.fork),
  );
  const subject = `getValidators() at ${contract}`;
  if (gasLimit < intrinsicGasOf(call))
    return { problem: `${subject} cannot start with a gas limit of ${gasLimit}.` };

  const { failure, output, gasBeforeRefund } = await machine.run(state, withoutBaseFee(block), call, {
    reads,
  });
  if (failure?.reason === "out of gas") {
    const limit =
      gasLimit === block.perTxGasLimit
        ? "pertxgaslimit"
        : gasLimit === block.gasLimit
          ? "the block's gas limit"
          : "the cap on a call";
    return { failure, problem: `${subject} ran out of gas: it gets ${gasLimit}, which is ${limit}.` };
  }
  if (failure)
    return {
      failure,
      problem: `${subject} ${describeFailure(failure, output, block.fork).replace(/\.?$/, ".")}`,
    };
  const validators = decodeAddresses(output);
  if (validators) return { validators, gasUsed: gasBeforeRefund };
  return { problem: `${subject} returned ${output === "0x" ? "no data" : "data that is not an address[]"}.` };
}

/** The context of a call that offers no fee, which Besu and Hardhat both let through this way. */
export function withoutBaseFee(block: BlockContext): BlockContext {
  return block.baseFeePerGas ? { ...block, baseFeePerGas: 0n } : block;
}

/** The `address[]` that ABI-encoded return data holds, if it holds one. */
export function decodeAddresses(output: Hex): Address[] | undefined {
  const data = Buffer.from(output.slice(2), "hex");
  const start = wordAt(data, 0) + 32;
  const length = wordAt(data, start - 32);
  if (start + 32 * length > data.length) return undefined;
  return Array.from({ length }, (_, index): Address => {
    const end = start + 32 * (index + 1);
    return `0x${data.toString("hex", end - 20, end)}`;
  });
}
