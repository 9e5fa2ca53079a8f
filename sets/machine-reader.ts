import { hexToBytes, toWord } from "../base/hex";
import type { BlockContext } from "../evm/execution";
import { describeFailure } from "../evm/failure";
import type { Machine } from "../evm/machine";
import { unsignedTransaction } from "../evm/transaction";
import { withoutBaseFee } from "../evm/validator-contract";
import type { WorldState } from "../evm/world-state";
import type { StateReader } from "./state-reader";

const FREE = { type: 0, nonce: 0n, value: 0n, maxFeePerGas: 0n, maxPriorityFeePerGas: 0n } as const;

/** Reads a state that is in this process. A genesis and the simulator both do it this way. */
export function machineReader(
  machine: Machine,
  state: WorldState,
  block: BlockContext,
  gasLimit: bigint,
): StateReader {
  // A machine runs one call at a time, and a copy of a chain fetches for one read at a time.
  let last: Promise<unknown> = Promise.resolve();
  const inTurn = <Result>(work: () => Result | Promise<Result>): Promise<Result> => {
    const result = last.then(work);
    last = result.catch(() => undefined);
    return result;
  };
  return {
    call: ({ from, to, data }) =>
      inTurn(async () => {
        const fields = { ...FREE, from, to, gasLimit, data: hexToBytes(data) };
        const call = unsignedTransaction(fields, machine.common(block.fork));
        const { failure, output } = await machine.run(state, withoutBaseFee(block), call);
        return failure
          ? { outcome: describeFailure(failure, output, block.fork), revertData: output }
          : output;
      }),
    storageAt(address, slots) {
      const read = (): bigint[] => slots.map((slot) => state.storageAt(address, toWord(slot)));
      return inTurn(() => state.remote?.complete(read) ?? read());
    },
  };
}
