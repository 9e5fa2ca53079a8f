/** EVM programs that mostly run to their end, and call each other on the way. */
import { toBeHex } from "ethers";
import fc from "fast-check";

export const PROGRAM_ADDRESSES = [0xa1, 0xa2, 0xa3].map((number) => toBeHex(number * 2 ** 16, 20));

const hex = (byte: number) => byte.toString(16).padStart(2, "0");
const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, at) => first + at);

function push(value: bigint | number | string): string {
  const digits = toBeHex(value).slice(2);
  return hex(0x5f + digits.length / 2) + digits;
}

const mostly = <Value>(usual: fc.Arbitrary<Value>, rare: fc.Arbitrary<Value>, weight: number) =>
  fc.oneof({ weight, arbitrary: usual }, { weight: 1, arbitrary: rare });

const word = fc.oneof(
  fc.bigInt(0n, 3n),
  fc.bigInt(0n, 2n ** 256n - 1n),
  fc.tuple(fc.bigInt(1n, 256n), fc.bigInt(0n, 1n)).map(([bits, less]) => (2n ** bits - less) % 2n ** 256n),
);
const place = mostly(fc.bigInt(0n, 130n), word, 80);
const small = fc.nat(2);
const gas = fc.constantFrom(0, 2300, 5000, 30_000, 30_000, 100_000);
/** The programs, a stranger, the beneficiary and three precompiles. */
const target = fc.constantFrom(...PROGRAM_ADDRESSES, ...PROGRAM_ADDRESSES, "0xdead", "0xbeef", 2, 3, 4);

/** One of `opcodes` with its arguments, the top of the stack first. */
const apply = (opcodes: number[], ...args: fc.Arbitrary<bigint | number | string>[]) =>
  fc
    .tuple(fc.constantFrom(...opcodes), ...args)
    .map(([opcode, ...values]) => values.map(push).reverse().join("") + hex(opcode));

const INIT_CODES = ["33ff", "6001600155", "6133ff6000526002601ef3", "60006000fd"];
const creation = fc
  .tuple(fc.constantFrom(...INIT_CODES), apply([0xf0, 0xf5], small, fc.constant(0), fc.constant(32), small))
  .map(([code, create]) => `7f${code.padEnd(64, "0")}600052${create}`);

const expression = fc.oneof(
  apply([...range(0x01, 0x0b), ...range(0x10, 0x1a)], word, word, word),
  apply([0x30, 0x32, 0x33, 0x34, 0x36, 0x38, 0x3a, 0x3d, ...range(0x41, 0x45), 0x58, 0x59, 0x5a]),
  apply([0x20], place, place),
  apply([0x35, 0x51], place),
  apply([0x54], small),
  apply([0x31, 0x3b], target),
  apply([0xf1, 0xf2], gas, target, small, place, place, place, place),
  apply([0xf4, 0xfa], gas, target, place, place, place, place),
  creation,
  // DUP and SWAP.
  apply([0x80, 0x81, 0x82, 0x90, 0x91], word, word, word),
);

const statement = mostly(
  fc.oneof(
    // Each result goes to memory or to storage, so that a wrong one shows.
    { weight: 5, arbitrary: fc.tuple(expression, apply([0x52, 0x53], place)).map((parts) => parts.join("")) },
    fc.tuple(expression, apply([0x55], small)).map((parts) => parts.join("")),
    { weight: 2, arbitrary: apply([0x55], small, small) },
    apply([0x37, 0x39], place, place, place),
    apply([0xa0, 0xa1, 0xa2], place, place, word, word),
    // Counts down to zero, jumping back by way of PC.
    fc.nat(40).map((turns) => `${push(turns + 1)}5b60019003806008580357`),
  ),
  fc.oneof(
    // Those that some of the forks lack.
    apply([0x1b, 0x1c, 0x1d, 0x1e, 0x3e, 0x3f, 0x46, 0x47, 0x48, ...range(0x5c, 0x5f)], small, small, small),
    apply([0x56, 0x57], place, small),
    fc.uint8Array({ minLength: 1, maxLength: 3 }).map((bytes) => Buffer.from(bytes).toString("hex")),
  ),
  15,
);

const RETURN_MEMORY = "60a06000f3";
const ending = mostly(
  fc.constant(RETURN_MEMORY),
  // A revert, a self-destruction, no ending at all, and code that ends inside a PUSH.
  fc.oneof(apply([0xfd], place, place), apply([0xff], target), fc.constantFrom("00", "", "63ab")),
  2,
);

export const randomProgram = fc
  .tuple(fc.array(statement, { minLength: 1, maxLength: 10 }), ending)
  .map(([statements, end]) => `0x${statements.join("")}${end}`);
