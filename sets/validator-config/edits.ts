import type { Address } from "../../base/address";
import type { ContractEvent, SetEdit } from "../edits";

/** Those of V2. V1 emits nothing. */
export function validatorConfigEdits(events: readonly ContractEvent[]): SetEdit[] {
  return events.flatMap(({ name, args, block, transaction }): SetEdit[] => {
    const edit = { block, transaction, added: [], removed: [] };
    const validator = [args.validatorAddress as Address];
    if (name === "ValidatorAdded") return [{ ...edit, action: "added", added: validator }];
    if (name === "ValidatorMigrated") return [{ ...edit, action: "migrated from V1", added: validator }];
    if (name === "ValidatorDeactivated") return [{ ...edit, action: "deactivated", removed: validator }];
    if (name !== "ValidatorRotated") return [];
    return [
      {
        ...edit,
        action: "given a new key",
        added: validator,
        removed: validator,
        by: args.caller as Address,
      },
    ];
  });
}
