/** Lets long-running code be paused or given up on. Left alone, EthereumJS never returns to the event loop. */
import { type EVM, EVMError } from "@ethereumjs/evm";

import type { Machine } from "./machine";

/** Called often while code runs. The code waits for a promise that it returns, and ends with what it throws. */
export type Checkpoint = () => Promise<void> | undefined;

/** Every loop passes a JUMPDEST, and all recursion a call or a creation. KECCAK256 is slow by itself. */
const PACED_OPCODES = [0x20, 0x5b, 0xf0, 0xf1, 0xf2, 0xf4, 0xf5, 0xfa];

/** MODEXP to the last of BLS12-381. Their work follows their gas, and cannot be paused. */
const SLOW_PRECOMPILES = { first: 0x05, last: 0x11 };

export interface Pace {
  /** Gives the checkpoint for each transaction, as it starts. */
  readonly begin: () => Checkpoint;
  /** The most that one call to a slow precompile may cost. */
  readonly precompileGas: number;
  /** What a dearer one ends the transaction with. */
  readonly tooDear: () => Error;
}

export function paceMachine(machine: Machine, pace: Pace): void {
  machine.adjustEvms((evm) => {
    paceOpcodes(evm, pace);
    boundPrecompiles(evm, pace);
  });
}

/** Wraps a few opcodes, because a listener for every step would slow all the others down. */
function paceOpcodes(evm: EVM, { begin }: Pace): void {
  let checkpoint: Checkpoint = () => undefined;
  evm.events.on("beforeMessage", ({ depth }) => {
    if (depth === 0) checkpoint = begin();
  });
  const opcodes = evm["_opcodeMap"];
  for (const code of PACED_OPCODES) {
    const entry = opcodes[code];
    if (entry === undefined || entry.opcodeInfo.isInvalid) continue;
    const { opcodeInfo, opHandler } = entry;
    opcodes[code] = {
      ...entry,
      opcodeInfo: Object.assign({}, opcodeInfo, { isAsync: true }),
      opHandler: (state, common) =>
        checkpoint()?.then(() => opHandler(state, common)) ?? opHandler(state, common),
    };
  }
}

/** Each works out its price before it starts, so offering it less gas finds a dear call out at no cost. */
function boundPrecompiles({ precompiles }: EVM, { precompileGas, tooDear }: Pace): void {
  for (const [address, run] of precompiles) {
    const number = Number.parseInt(address, 16);
    if (number < SLOW_PRECOMPILES.first || number > SLOW_PRECOMPILES.last) continue;
    precompiles.set(address, async (input) => {
      if (input.gasLimit <= precompileGas) return run(input);
      const result = await run({ ...input, gasLimit: BigInt(precompileGas) });
      if (result.exceptionError?.error === EVMError.errorMessages.OUT_OF_GAS) throw tooDear();
      // A failure uses up all the gas that was really given.
      return result.exceptionError ? { ...result, executionGasUsed: input.gasLimit } : result;
    });
  }
}
