/** Reading an answer to `eth_config` (EIP-7910). */
import { type Hex, isHex } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import type { Fork } from "../../consensus/forks";
import { readQuantity } from "../../consensus/header-json";
import type { ForkStage, ForkStages } from "./facts";

/** The precompile that each fork brought, newest first. Their names differ between releases. */
const PRECOMPILES: readonly (readonly [Fork, bigint])[] = [
  ["osaka", 0x100n],
  ["prague", 0x0bn],
  ["cancun", 0x0an],
];

/** Nothing unless the whole answer can be read: a stage that was left out would pass for "no fork to come". */
export function readForkStages(answer: unknown): ForkStages | undefined {
  const given = Object(answer) as Record<string, unknown>;
  const [current, next, last] = [given.current, given.next, given.last].map(readStage);
  if (current === undefined || (given.next && !next) || (given.last && !last)) return undefined;
  return { current, ...(next && { next }), ...(last && { last }) };
}

function readStage(stage: unknown): ForkStage | undefined {
  const given = Object(stage) as Record<string, unknown>;
  const activationTime = readQuantity(given.activationTime);
  const forkId = String(given.forkId).toLowerCase();
  if (activationTime === undefined || !isHex(forkId, 4)) return undefined;
  const precompiles = Object.values(Object(given.precompiles) as object).map(readQuantity);
  const atLeast = PRECOMPILES.find(([, address]) => precompiles.includes(address))?.[0];
  // Before Cancun, releases fill in the blob schedule differently, and it means nothing.
  const settings = { ...(atLeast && (given.blobSchedule as object)), ...(given.systemContracts as object) };
  const rules = digestOf([...precompiles.map(String), ...Object.entries(settings).map(String)]);
  return { activationTime: Number(activationTime), forkId, rules, ...(atLeast && { atLeast }) };
}

function digestOf(parts: readonly string[]): Hex {
  const text = parts.map((part) => part.toLowerCase()).sort();
  return keccak256Hex(Buffer.from(text.join(" "))).slice(0, 18) as Hex;
}
