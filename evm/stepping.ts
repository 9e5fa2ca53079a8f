/**
 * Drives EthereumJS's opcodes several times faster than its own loop, which awaits every one of them and analyses
 * the code anew in every frame. What an opcode does and costs is still for EthereumJS to say.
 */
import { type EVM, EVMError } from "@ethereumjs/evm";

import { bytesToBigInt } from "../base/hex";
import type { OpcodeEntry, RunState } from "./internals";

const PUSH1 = 0x60;
const PUSH32 = 0x7f;
const DUP1 = 0x80;
const SWAP1 = 0x90;
const SWAP16 = 0x9f;
const GAS = 0x5a;
const JUMPDEST = 0x5b;

/** Fixed fees are added up as a small integer and paid together, because every sum of bigints is an allocation. */
const MAX_UNPAID_GAS = 2n ** 29n;

interface Analysis {
  readonly jumpDestinations: Uint8Array;
  /** The operand of the PUSH at each place, once it has run. */
  readonly operands: (bigint | undefined)[];
}

/** An opcode, in one shape for all. */
export interface OpcodeStep {
  readonly fee: number;
  /** Whether it must see the gas that is really left. */
  readonly needsSettling: boolean;
  readonly entry: OpcodeEntry;
}

const analyses = new WeakMap<Uint8Array, Analysis>();

export function stepsOf(evm: EVM): OpcodeStep[] {
  return evm["_opcodeMap"].map((entry, code) => {
    const { fee, dynamicGas, isInvalid } = entry.opcodeInfo;
    return { fee, needsSettling: dynamicGas || isInvalid || code === GAS, entry };
  });
}

/** Runs a frame's code to its end, and resolves to why it failed if it did. */
export async function runCode(state: RunState, steps: readonly OpcodeStep[]): Promise<EVMError | undefined> {
  const { code, interpreter } = state;
  const { common } = interpreter._evm;
  let analysis = analyses.get(code);
  if (analysis === undefined) analyses.set(code, (analysis = analyse(code)));
  state.validJumps = analysis.jumpDestinations;

  try {
    while (state.programCounter < code.length) {
      const next = runFixedFeeOpcodes(state, steps, analysis);
      if (next === undefined) break;
      if (next instanceof Promise) {
        await next;
        continue;
      }
      const { opcodeInfo, gasHandler, opHandler } = next;
      if (opcodeInfo.isInvalid) return new EVMError(EVMError.errorMessages.INVALID_OPCODE);
      const fee = opcodeInfo.dynamicGas
        ? gasHandler(state, opcodeInfo.feeBigInt, common)
        : opcodeInfo.feeBigInt;
      interpreter.useGas(typeof fee === "bigint" ? fee : await fee);
      state.programCounter++;
      const pending = opHandler(state, common);
      if (pending !== undefined) await pending;
    }
  } catch (error) {
    if (!(error instanceof EVMError)) throw error;
    if (error.error !== EVMError.errorMessages.STOP) return error;
  }
  return undefined;
}

/**
 * Runs until the code ends, an opcode has to be waited for, or one comes that is priced by what it finds. It returns
 * nothing, the promise, or that opcode, with all gas so far paid.
 */
function runFixedFeeOpcodes(
  state: RunState,
  steps: readonly OpcodeStep[],
  { operands }: Analysis,
): OpcodeEntry | Promise<void> | undefined {
  const { code, stack, interpreter } = state;
  const { common } = interpreter._evm;
  const affordable = Number(state.gasLeft < MAX_UNPAID_GAS ? state.gasLeft : MAX_UNPAID_GAS);
  let unpaid = 0;
  try {
    for (let at = state.programCounter; at < code.length; at = state.programCounter) {
      const opcode = code[at] as number;
      const { fee, needsSettling, entry } = steps[opcode] as OpcodeStep;
      state.opCode = opcode;
      if (needsSettling || unpaid + fee > affordable) return entry;
      unpaid += fee;
      state.programCounter = at + 1;

      if (opcode < PUSH1 || opcode > SWAP16) {
        const pending = entry.opHandler(state, common);
        if (pending !== undefined) return pending;
      } else if (opcode <= PUSH32) {
        const size = opcode - PUSH1 + 1;
        stack.push((operands[at] ??= operandOf(code, at + 1, size)));
        state.programCounter += size;
      } else if (opcode < SWAP1) {
        stack.dup(opcode - DUP1 + 1);
      } else {
        stack.swap(opcode - SWAP1 + 1);
      }
    }
    return undefined;
  } finally {
    if (unpaid > 0) state.gasLeft -= BigInt(unpaid);
  }
}

function analyse(code: Uint8Array): Analysis {
  const jumpDestinations = new Uint8Array(code.length);
  for (let at = 0; at < code.length; at++) {
    const opcode = code[at] as number;
    if (opcode === JUMPDEST) jumpDestinations[at] = 1;
    else if (opcode >= PUSH1 && opcode <= PUSH32) at += opcode - PUSH1 + 1;
  }
  return { jumpDestinations, operands: new Array<undefined>(code.length) };
}

/** Code that ends inside an operand is read as if zeros followed. */
function operandOf(code: Uint8Array, start: number, size: number): bigint {
  const bytes = code.subarray(start, start + size);
  return bytesToBigInt(bytes) << BigInt(8 * (size - bytes.length));
}
