import { freemem, totalmem } from "node:os";

import { countOf, formatNumber } from "../base/count";
import { InputError } from "../base/errors";

/** A node with a heap of 512 MB holds 250 to 400 MB. */
const MEGABYTES_PER_NODE = 450;

/** What this process may still use, within a container's limit if there is one. */
export function spareMegabytes(): number {
  // macOS counts its file cache as used, though it gives that up when asked.
  const bytes =
    process.platform === "linux" ? Math.min(process.availableMemory(), freemem()) : totalmem() / 2;
  return Math.floor(bytes / 2 ** 20);
}

/** Throws unless this many Besu processes fit in memory. */
export function assertRoomFor(nodeCount: number, spare = spareMegabytes()): void {
  const needed = nodeCount * MEGABYTES_PER_NODE;
  if (needed <= spare) return;
  const need = `${countOf(nodeCount, "Besu node")} would need about ${formatNumber(needed)} MB of memory`;
  const room = `this machine has ${formatNumber(spare)} MB to spare, which is enough for ${Math.floor(spare / MEGABYTES_PER_NODE)}`;
  throw new InputError("TOO_MANY_NODES", {
    problem: `${need}, and ${room}`,
    fix: "Use fewer nodes, or a larger machine",
  });
}
