import type { Address } from "../../base/address";
import { type ContractEvent, Moves, type SetEdit } from "../edits";

/** A commit or a rotation counts from its own block, unless it is cancelled. Only one of them is pending at a time. */
export function consortiumEdits(events: readonly ContractEvent[]): SetEdit[] {
  const scheduled: SetEdit[] = [];
  const draft = new Moves();
  for (const { name, args, transaction } of events) {
    const node = args.node as Address;
    const edit = { block: Number(args.fromBlock), transaction, by: args.by as Address };
    if (name === "NodeActivated" || (name === "NodeAdded" && args.active)) draft.record(node, true);
    else if (name === "NodeDeactivated" || (name === "NodeRetired" && args.wasActive))
      draft.record(node, false);
    else if (name === "DraftDiscarded") draft.take();
    else if (name === "CommitCancelled" || name === "RotationCancelled") scheduled.pop();
    else if (name === "Committed")
      scheduled.push({
        ...edit,
        ...draft.take(),
        action: "committed by the owner",
        isFounding: args.draft === 0n,
      });
    else if (name === "RotationScheduled") {
      const action = args.isSwap ? "swapped for its organisation's standby" : "rotated by its organisation";
      const [added, removed] = args.active ? [[args.replacement as Address], [node]] : [[], []];
      scheduled.push({ ...edit, action, added, removed });
    }
  }
  return scheduled.filter(({ added, removed }) => added.length + removed.length > 0);
}
