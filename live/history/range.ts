import { InputError, quote } from "../../base/errors";
import { option } from "../../base/terms";
import { tryParseDuration, tryParseTime, tryParseWholeNumber } from "../../input/units";
import { assertReached, fetchHeader } from "../node-reads";
import type { RpcClient } from "../rpc-client";

/** A block's number, a date such as "2026-03-01" or "2026-03-01T12:00Z", or a time before the newest block, such as "30d". */
export type RangeEnd = number | string;

const WHOLE_DAY = /^\d{4}-\d\d-\d\d$/;
const DAY_SECONDS = 86_400;

/** The first and the last block. A date without a time means all of that day, in UTC. */
export async function resolveRange(
  rpc: RpcClient,
  head: number,
  { from = 0, to = head }: { readonly from?: RangeEnd | undefined; readonly to?: RangeEnd | undefined },
): Promise<[first: number, last: number]> {
  const blockAt = async (end: RangeEnd, name: "from" | "to"): Promise<number> => {
    const text = String(end).trim();
    const number = tryParseWholeNumber(text);
    if (number !== undefined) {
      assertReached(rpc, head, Number(number), name);
      return Number(number);
    }
    const age = tryParseDuration(text);
    const time =
      age === undefined ? tryParseTime(text) : (await fetchHeader(rpc, head)).header.timestamp - age;
    if (time === undefined) {
      throw new InputError("BAD_OPTION", {
        problem: `${option(name)} is ${quote(text)}, which is no block, date or length of time`,
        fix: "Write it like 1200, 2026-03-01, 2026-03-01T12:00Z or 30d",
      });
    }
    if (name === "from") return firstBlockFrom(rpc, head, time);
    return (await firstBlockFrom(rpc, head, time + (WHOLE_DAY.test(text) ? DAY_SECONDS : 1))) - 1;
  };
  const [first, last] = [await blockAt(from, "from"), await blockAt(to, "to")];
  if (first <= last) return [first, last];
  throw new InputError("BLOCK_UNKNOWN", {
    problem: `${rpc.name} has no block from ${quote(String(from))} to ${quote(String(to))}`,
    fix: `Check that ${option("from")} comes before ${option("to")}, or widen the range`,
  });
}

/** One more than the head, if every block is older. */
async function firstBlockFrom(rpc: RpcClient, head: number, time: number): Promise<number> {
  let [low, high] = [0, head + 1];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if ((await fetchHeader(rpc, middle)).header.timestamp < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
