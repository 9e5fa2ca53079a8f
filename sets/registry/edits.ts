import type { Address } from "../../base/address";
import { type ContractEvent, Moves, type SetEdit } from "../edits";

/** One for each commit, since new weights or keys make a new committee too. Validators go by their owners' addresses. */
export function registryEdits(events: readonly ContractEvent[]): SetEdit[] {
  const draft = new Moves();
  const isActive = new Map<Address, boolean>();
  return events.flatMap(({ name, args, block, transaction }): SetEdit[] => {
    if (name === "ValidatorsCommitted") {
      const action = `committed, to count from block ${Number(args.validatorsCommitBlock)}`;
      return [{ block, transaction, action, ...draft.take() }];
    }
    const owner = args.validatorOwner as Address;
    const isIn = {
      ValidatorAdded: true,
      ValidatorRemoved: false,
      ValidatorActiveStatusChanged: args.isActive === true,
    }[name];
    if (isIn !== undefined && isIn !== isActive.get(owner)) {
      isActive.set(owner, isIn);
      draft.record(owner, isIn);
    }
    return [];
  });
}
