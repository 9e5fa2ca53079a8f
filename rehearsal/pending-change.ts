/** A commit or a rotation that the validator contract has accepted, and that needs no further call to take effect. */
import { formatNumber } from "../base/count";
import { consortiumAt } from "../simulator/consortium";
import type { Stage } from "./stage";

/**
 * The last block that a rehearsal must make to have seen a pending change at work, if there is one. To end earlier
 * would be to call a chain safe whose halt is already decided.
 */
export async function lastBlockOfPendingChange({
  node,
  head,
  journal,
  next,
}: Stage): Promise<number | undefined> {
  const contract = next && node.chain.rules.toBuild(head).validatorContract;
  const pending = await (await consortiumAt(node, contract))?.schedule();
  if (pending === undefined) return undefined;
  const { kind, fromBlock } = pending;
  journal.report("note", "CHANGE_PENDING", undefined, {
    problem: `A pending ${kind} counts from block ${formatNumber(fromBlock)}, and can be cancelled until then. The rehearsal went on to that block`,
  });
  return fromBlock + 1;
}
