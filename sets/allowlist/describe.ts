import { type Address, ZERO_ADDRESS } from "../../base/address";
import { decodeStorage } from "../../storage/decode";
import { compiledLayout } from "../compiled-layout";
import type { KeyGuesses, Slots, StorageDecoder } from "../contract";
import { ALLOWLIST_CONTRACT } from "./layout";
import type { Member } from "./members";

export interface AllowlistDescription {
  /** In the contract's order. */
  readonly validators: readonly Address[];
  /** Those who can be named: first the validators' owners, in the same order. */
  readonly members: readonly Member[];
  /** What the contract counts. Records are filed by hash, so a member is named only if its address is seen somewhere. */
  readonly memberCount: bigint;
  /** Slots that are none of the above: the records of members who cannot be named, for one. */
  readonly unexplainedSlots: number;
}

/** The variables of ValidatorSmartContractAllowList.sol, whose layout the original shares. */
interface Variables {
  readonly _validators: unknown;
  readonly _members: Readonly<Record<Address, { readonly isMember: boolean | null }>>;
  readonly _validatorAccounts: Readonly<Record<Address, Address>>;
  readonly numAllowedAccounts: bigint;
}

export const ALLOWLIST_DECODER: StorageDecoder<AllowlistDescription> = {
  describe: describeAllowlist,
  answers: () => [],
  validators: ({ validators }) => validators,
  payers: ({ members, memberCount }) => ({
    members: members.map(({ account }) => account),
    count: Number(memberCount),
  }),
};

export function describeAllowlist(storage: Slots, { likely, possible }: KeyGuesses): AllowlistDescription {
  const layout = compiledLayout(ALLOWLIST_CONTRACT);
  const { values, unexplained } = decodeStorage(layout, storage, { keys: likely, hints: possible });
  const { _validators, _members, _validatorAccounts, numAllowedAccounts } = values as unknown as Variables;
  // An absurd length is decoded as an object.
  const validators = Array.isArray(_validators) ? (_validators as Address[]) : [];
  const isMember = (account: Address): boolean => Boolean(_members[account]?.isMember);
  const owners = validators.flatMap((validator) => {
    const account = _validatorAccounts[validator] ?? ZERO_ADDRESS;
    return isMember(account) ? { account, validator } : [];
  });
  const others = (Object.keys(_members) as Address[]).filter(
    (account) => isMember(account) && !owners.some((owner) => owner.account === account),
  );
  return {
    validators,
    members: [...owners, ...others.sort().map((account) => ({ account }))],
    memberCount: numAllowedAccounts,
    unexplainedSlots: unexplained.size,
  };
}
