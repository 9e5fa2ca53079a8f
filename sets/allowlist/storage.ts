import type { Hex } from "../../base/hex";
import { encodeStorage, storageToJson } from "../../storage/encode";
import { compiledLayout } from "../compiled-layout";
import { ALLOWLIST_CONTRACT } from "./layout";
import { type Member, normalizeMembers, validatorsOf } from "./members";

/**
 * The slots that the allowlist's constructor would write for `members`, since none runs in a genesis. They come in
 * the order of the contract's variables, and within each in the order of the list.
 */
export function allowlistStorage(members: readonly Member[]): Record<Hex, Hex> {
  const listed = normalizeMembers(members);
  const validators = validatorsOf(listed);
  const records = listed.map(({ account, validator }) => {
    const validatorIndex = validator === undefined ? 0 : validators.indexOf(validator);
    return [account, { isMember: true, hasValidator: validator !== undefined, validatorIndex }] as const;
  });
  const owners = listed.flatMap(({ account, validator }) =>
    validator ? [[validator, account] as const] : [],
  );

  const layout = compiledLayout(ALLOWLIST_CONTRACT);
  return storageToJson(
    encodeStorage(layout, {
      _validators: validators,
      _members: Object.fromEntries(records),
      _validatorAccounts: Object.fromEntries(owners),
      numAllowedAccounts: listed.length,
    }),
  );
}

/** `Storage.txt` as ConsenSys's generator writes it: one member of `alloc`, with two placeholders to fill in. */
export function formatStorageTxt(storage: Readonly<Record<Hex, Hex>>): string {
  const account = {
    comment: "validator smart contract",
    balance: "0x00",
    code: "0x<Contract Code>",
    storage: Object.fromEntries(
      Object.entries(storage).map(([slot, value]) => [slot.slice(2), value.slice(2)]),
    ),
  };
  return JSON.stringify({ "<Address of Contract>": account }, null, "\t").slice("{\n".length, -"\n}".length);
}
