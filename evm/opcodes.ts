import { type Fork, formatFork, includesFork } from "../consensus/forks";

export interface LateOpcode {
  readonly name: string;
  /** The fork that brought it. */
  readonly fork: Fork;
}

const ADDED_BY_FORK: Partial<Record<Fork, Record<string, number>>> = {
  homestead: { DELEGATECALL: 0xf4 },
  byzantium: { RETURNDATASIZE: 0x3d, RETURNDATACOPY: 0x3e, STATICCALL: 0xfa, REVERT: 0xfd },
  constantinople: { SHL: 0x1b, SHR: 0x1c, SAR: 0x1d, EXTCODEHASH: 0x3f, CREATE2: 0xf5 },
  istanbul: { CHAINID: 0x46, SELFBALANCE: 0x47 },
  london: { BASEFEE: 0x48 },
  shanghai: { PUSH0: 0x5f },
  cancun: { BLOBHASH: 0x49, BLOBBASEFEE: 0x4a, TLOAD: 0x5c, TSTORE: 0x5d, MCOPY: 0x5e },
  osaka: { CLZ: 0x1e },
};

const LATE_OPCODES = new Map<number, LateOpcode>(
  Object.entries(ADDED_BY_FORK).flatMap(([fork, opcodes]) =>
    Object.entries(opcodes).map(([name, byte]) => [byte, { name, fork: fork as Fork }] as const),
  ),
);

/** The opcode that `byte` becomes in some fork after `fork`, if it is one. */
export function opcodeMissingIn(fork: Fork, byte: number): LateOpcode | undefined {
  const opcode = LATE_OPCODES.get(byte);
  return opcode === undefined || includesFork(fork, opcode.fork) ? undefined : opcode;
}

const SOLC_TARGETS: readonly Fork[] = [
  "homestead",
  "tangerineWhistle",
  "spuriousDragon",
  "byzantium",
  "constantinople",
  "petersburg",
  "istanbul",
  "berlin",
  "london",
  "paris",
  "shanghai",
  "cancun",
  "prague",
  "osaka",
];

/** The newest solc `evmVersion` whose output runs under `fork`. */
export function evmVersionFor(fork: Fork): string {
  return SOLC_TARGETS.findLast((target) => includesFork(fork, target)) ?? "homestead";
}

/** Why code that uses `opcode` fails under `fork`, and both ways out. */
export function explainMissingOpcode(opcode: LateOpcode, fork: Fork): string {
  const needed = formatFork(opcode.fork);
  return (
    `${opcode.name} needs ${needed}, and the chain runs ${formatFork(fork)}. ` +
    `Compile with evmVersion "${evmVersionFor(fork)}", or enable ${needed} in the genesis.`
  );
}
