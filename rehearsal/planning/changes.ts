/** What must change for the set that there is to become the set that is wanted. */
import { type Address, addressAdvice, checksumDoubt, parseAddress, ZERO_ADDRESS } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { named } from "../../base/names";
import { repeatsIn } from "../../base/repeats";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import type { Member } from "../../sets/allowlist/members";
import type { SetChange } from "./order";

/** A validator's address, or a line of a list. The allowlist needs the account of each validator that is new. */
export type Candidate =
  | string
  | {
      readonly account?: string | undefined;
      readonly validator?: string | undefined;
      readonly name?: string | undefined;
      /** From `signNodeProof`, for a node that is new to a ConsortiumValidators contract. */
      readonly proof?: string | undefined;
    };

export interface Wishes {
  /** The whole set. If every entry has an account it is the whole membership too, and others are voted out. */
  readonly wanted?: readonly Candidate[] | undefined;
  readonly add?: readonly Candidate[] | undefined;
  /** Validators. In the allowlist, an account here is voted out, and takes its validator with it. */
  readonly remove?: readonly string[] | undefined;
}

export type PartialMember = Partial<Member> & { readonly proof?: string };

/** Wishes with every address checked. */
export interface Goal {
  readonly wanted: readonly PartialMember[] | undefined;
  readonly add: readonly PartialMember[];
  readonly remove: readonly Address[];
}

/** A change to one member of the allowlist, which may leave the validators as they are. */
export interface MemberChange extends SetChange {
  readonly account: Address;
  readonly election: "admit" | "expel" | undefined;
}

export function goalOf({ wanted, add = [], remove = [] }: Wishes): Goal {
  if ((wanted !== undefined) === add.length + remove.length > 0) {
    refuse("BAD_USAGE", {
      problem: `Say what is wanted either as the whole set with ${option("wanted")}, or with ${option("add")} and ${option("remove")}`,
    });
  }
  const goal = {
    wanted: wanted && entriesOf(wanted, "wanted"),
    add: entriesOf(add, "added"),
    remove: addressesOf(remove, "removed"),
  };
  const both = goal.remove.find((one) => goal.add.some(({ validator }) => validator === one));
  if (both) refuse("CONTRADICTION", { problem: `${both} is both added and removed`, fix: "Name it once" });
  return goal;
}

/** @param role An adjective for messages: "wanted". */
export function entriesOf(candidates: readonly Candidate[], role: string): PartialMember[] {
  const entries = candidates.map((candidate, index): PartialMember => {
    const given = typeof candidate === "string" ? { validator: candidate } : candidate;
    const read = (text: string | undefined): Address | undefined =>
      text === undefined ? undefined : addressAt(text, index, role);
    const { name, proof } = given;
    return {
      account: read(given.account),
      validator: read(given.validator),
      name,
      ...(proof && { proof: proof.toLowerCase() }),
    };
  });
  for (const key of ["validator", "account"] as const) {
    const listed = entries.flatMap((entry) => entry[key] ?? []);
    const [repeat] = repeatsIn(listed);
    if (repeat)
      refuse(key === "account" ? "REPEATED_ACCOUNT" : "REPEATED_VALIDATOR", {
        problem: `The ${role} ${key} ${repeat} is given twice`,
        fix: "List it once",
      });
  }
  return entries;
}

export function addressesOf(texts: readonly string[], role: string): Address[] {
  return [...new Set(texts.map((text, index) => addressAt(text, index, role)))];
}

export function headerChanges(current: readonly Address[], { wanted, add, remove }: Goal): SetChange[] {
  assertKnown(remove, current, "a validator");
  const listed = (wanted ?? add).flatMap(({ validator }) => validator ?? []);
  const leaving = wanted ? current.filter((one) => !listed.includes(one)) : remove;
  return [
    ...listed.filter((one) => !current.includes(one)).map((one) => ({ add: one })),
    ...leaving.map((one) => ({ remove: one })),
  ];
}

export function allowlistChanges(members: readonly Member[], { wanted, add, remove }: Goal): MemberChange[] {
  const known = members.flatMap(({ account, validator }) => (validator ? [account, validator] : [account]));
  assertKnown(remove, known, "a validator or a member");
  const listed = withAccounts(wanted ?? add, members);
  const isMembership = wanted?.every(({ account }) => account !== undefined) ?? false;

  const present = members.flatMap(({ account, validator }): MemberChange[] => {
    const entry = listed.find((one) => one.account === account);
    const isLeaving =
      validator !== undefined &&
      (wanted ? entry?.validator !== validator : remove.includes(validator) || remove.includes(account));
    const successor = entry?.validator === validator ? undefined : entry?.validator;
    if (successor && validator && !isLeaving) {
      const words = {
        problem: `${named(account)} already runs ${named(validator)}, and a member has one validator`,
        fix: `Remove that one as well, or give ${successor} another account`,
      };
      refuse("ACCOUNT_TAKEN", words);
    }
    // A node key that was its own account has no reason to stay a member.
    const isExpelled =
      !entry && (isMembership || remove.includes(account) || (isLeaving && account === validator));
    if (!isExpelled && !isLeaving && !successor) return [];
    return [
      {
        account,
        election: isExpelled ? "expel" : undefined,
        add: successor,
        remove: isLeaving ? validator : undefined,
      },
    ];
  });
  const newcomers = listed
    .filter(({ account }) => !members.some((member) => member.account === account))
    .map(({ account, validator }): MemberChange => ({ account, election: "admit", add: validator }));
  return [...present, ...newcomers];
}

function withAccounts(entries: readonly PartialMember[], members: readonly Member[]): Member[] {
  const unowned: Address[] = [];
  const owned = entries.flatMap(({ account, validator }): Member[] => {
    const owner = validator && members.find((member) => member.validator === validator)?.account;
    if (owner && account && owner !== account) {
      const words = {
        problem: `${named(validator)} belongs to ${owner}, not to ${named(account)}`,
        fix: "To hand it over, remove it in one plan and add it in the next",
      };
      refuse("VALIDATOR_TAKEN", words);
    }
    const holder = account ?? owner;
    if (holder === undefined && validator) unowned.push(validator);
    return holder ? [{ account: holder, validator }] : [];
  });
  if (unowned.length > 0) {
    const words = {
      problem: `Only a member can name a validator in the allowlist, and no account is given for ${formatList(unowned)}`,
      fix: "Write ACCOUNT=VALIDATOR, or use a list with both columns",
    };
    refuse("MISSING_ACCOUNT", words);
  }
  const twice = owned.find(
    (one, index) => owned.findIndex(({ account }) => account === one.account) !== index,
  );
  if (twice)
    refuse("ACCOUNT_TAKEN", {
      problem: `${named(twice.account)} would run two validators, and a member has one`,
      fix: "Use another account",
    });
  return owned;
}

function assertKnown(addresses: readonly Address[], known: readonly Address[], role: string): void {
  const stranger = addresses.find((one) => !known.includes(one));
  if (stranger)
    refuse("NOT_A_VALIDATOR", {
      problem: `${stranger} is not ${role}, so it cannot be removed`,
      fix: "Check the address",
    });
}

function addressAt(text: string, index: number, role: string): Address {
  const address = parseAddress(text.trim());
  // The text is not shown, in case it is a key.
  const place = `Number ${index + 1} of the ${role} addresses`;
  if (address === undefined)
    refuse("BAD_ADDRESS", { problem: `${place} is not an address`, fix: addressAdvice(text) });
  if (address === ZERO_ADDRESS)
    refuse("ZERO_ADDRESS", { problem: `${place} is zero, whose key nobody has`, fix: "Give the real one" });
  const doubt = checksumDoubt(text.trim());
  if (doubt) refuse("WRONG_CHECKSUM", doubt);
  return address;
}

function refuse(code: Code, words: Words): never {
  throw new InputError(code, words);
}
