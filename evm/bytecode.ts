/** What can be told of EVM code without running it. */
import type { Words } from "../base/words";
import { type Fork, formatFork, includesFork } from "../consensus/forks";
import { evmVersionFor, type LateOpcode, opcodeMissingIn } from "./opcodes";

const CALLDATALOAD = 0x35;
const CODECOPY = 0x39;
const JUMPDEST = 0x5b;
const PUSH1 = 0x60;
const PUSH4 = 0x63;
const PUSH32 = 0x7f;
const RETURN = 0xf3;
const INVALID = 0xfe;
/** STOP, JUMP, RETURN, REVERT, INVALID and SELFDESTRUCT. */
const TERMINATORS = new Set([0x00, 0x56, RETURN, 0xfd, INVALID, 0xff]);
/** The stretches of bytes that no fork has made an opcode. */
const UNASSIGNED = [
  [0x0c, 0x0f],
  [0x1f, 0x1f],
  [0x21, 0x2f],
  [0x4b, 0x4f],
  [0xa5, 0xef],
  [0xf6, 0xf9],
  [0xfb, 0xfc],
] as const;
/** solc starts every program by storing the free memory pointer. */
const SOLC_PROLOGUES = ["6080604052", "6060604052"].map((digits) => Buffer.from(digits, "hex"));

export interface CodeScan {
  /** The opcodes that execution can reach. */
  readonly opcodes: ReadonlySet<number>;
  /** The constants of up to four bytes that it can push: jump targets and selectors among them. */
  readonly constants: ReadonlySet<number>;
  /** What follows the last reachable instruction: embedded contracts, constants and metadata. */
  readonly tail: Buffer;
}

/** Follows the code from its start and into each jump target that it pushes, so that data is not taken for code. */
export function scanCode(bytes: Uint8Array): CodeScan {
  const code = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const unvisited = jumpDestinations(code);
  const opcodes = new Set<number>();
  const constants = new Set<number>();
  const starts = [0];
  let end = 0;
  for (let at = starts.pop(); at !== undefined; at = starts.pop()) {
    while (at < code.length) {
      const opcode = code.readUInt8(at);
      const next: number = at + sizeOf(opcode);
      opcodes.add(opcode);
      if (opcode >= PUSH1 && opcode <= PUSH4 && next <= code.length) {
        const constant = code.readUIntBE(at + 1, next - at - 1);
        constants.add(constant);
        if (unvisited.delete(constant)) starts.push(constant);
      }
      end = Math.max(end, next);
      if (endsPath(opcode)) break;
      at = next;
      // A block is read once: by falling into it, or from the queue.
      if (code[at] === JUMPDEST && !unvisited.delete(at)) break;
    }
  }
  return { opcodes, constants, tail: code.subarray(end) };
}

/** The opcodes in the code that `fork` lacks. */
export function missingOpcodes({ opcodes }: CodeScan, fork: Fork): LateOpcode[] {
  return [...opcodes].sort((a, b) => a - b).flatMap((opcode) => opcodeMissingIn(fork, opcode) ?? []);
}

export function describeMissingOpcodes(
  scan: CodeScan,
  fork: Fork,
  isGoQuorum = false,
): (Words & { readonly fix: string }) | undefined {
  const missing = missingOpcodes(scan, fork);
  if (missing.length === 0) return undefined;
  const needed = missing.reduce(
    (newest, opcode) => (includesFork(newest, opcode.fork) ? newest : opcode.fork),
    fork,
  );
  const isOutOfReach = isGoQuorum && !includesFork("berlin", needed);
  return {
    problem: `The code uses ${missing.map(({ name }) => name).join(", ")}, which ${formatFork(fork)} lacks`,
    fix: `Compile it with evmVersion "${evmVersionFor(fork)}"${isOutOfReach ? "" : `, or enable ${formatFork(needed)}`}`,
  };
}

/** Whether the code does what a constructor does: reads no call, and returns a copy of what follows it. */
export function actsAsConstructor({ opcodes, tail }: CodeScan): boolean {
  return opcodes.has(CODECOPY) && opcodes.has(RETURN) && !opcodes.has(CALLDATALOAD) && tail.length > 0;
}

/** Whether it is, beyond doubt, solc's `bytecode` in place of its `deployedBytecode`. */
export function isSolcCreationCode(scan: CodeScan): boolean {
  return actsAsConstructor(scan) && SOLC_PROLOGUES.some((prologue) => scan.tail.includes(prologue));
}

function jumpDestinations(code: Buffer): Set<number> {
  const destinations = new Set<number>();
  let previous = JUMPDEST;
  for (let at = 0; at < code.length; at += sizeOf(previous)) {
    const opcode = code.readUInt8(at);
    // solc puts an INVALID that nothing can reach between the code and the data.
    if (opcode === INVALID && TERMINATORS.has(previous)) break;
    if (opcode === JUMPDEST) destinations.add(at);
    previous = opcode;
  }
  return destinations;
}

function sizeOf(opcode: number): number {
  return opcode >= PUSH1 && opcode <= PUSH32 ? 2 + opcode - PUSH1 : 1;
}

function endsPath(opcode: number): boolean {
  return TERMINATORS.has(opcode) || UNASSIGNED.some(([first, last]) => opcode >= first && opcode <= last);
}
