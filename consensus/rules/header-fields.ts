/** Which of its fork's fields a header that Besu builds really has. */
import { type Fork, includesFork } from "../forks";
import type { Release } from "./releases/release";
import { behaves } from "./releases/table";

interface FeeMode {
  readonly baseFee: "market" | "zero" | "fixed";
}

/**
 * Under `fixedBaseFee` Besu has no market for blob gas, and leaves out its two fields. A header's encoding stops at
 * the first absent field, so the beacon root and the requests hash are lost with them.
 */
export function endsAtWithdrawals({ baseFee }: FeeMode, fork: Fork, release: Release): boolean {
  if (baseFee === "market" || !includesFork(fork, "cancun")) return false;
  return baseFee === "fixed" || !behaves(release, "freeGasHasBlobFields");
}

/** Cancun runs with such headers. From Prague on only a lone validator makes blocks, since it never decodes its own. */
export function isRefusedByPeers(fees: FeeMode, fork: Fork, release: Release): boolean {
  return includesFork(fork, "prague") && endsAtWithdrawals(fees, fork, release);
}
