export function formatNumber(count: number | bigint): string {
  return count.toLocaleString("en-US");
}

/** @example countOf(1204, "block") // "1,204 blocks" */
export function countOf(count: number | bigint, noun: string): string {
  return `${formatNumber(count)} ${noun}${Number(count) === 1 ? "" : "s"}`;
}
