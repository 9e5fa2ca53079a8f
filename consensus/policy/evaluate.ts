import { type Address, ZERO_ADDRESS } from "../../base/address";
import {
  type ConsortiumMember,
  type Membership,
  namedPolicyOf,
  organisationsNeeded,
  type Policy,
  principalsOf,
} from "./policy";
import { findSigners } from "./search";

/**
 * Whether any assignment of distinct approvers satisfies `policy`. Their order never matters, and one more never turns
 * a pass into a failure. Repeats, and accounts that are not members, count for nothing.
 * @returns What the contract verifies: an account, or the zero address, for each principal. Undefined on failure.
 */
export function findAssignment(
  policy: Policy,
  membership: Membership,
  approvers: Iterable<string>,
): Address[] | undefined {
  const signers = signersAmong(membership, approvers);
  if (policy.type === "gate") return findSigners(policy, signers)?.map(accountOf);

  const { organisations } = membership;
  let needed = organisationsNeeded(policy, organisations.length);
  const assignment = organisations.flatMap((organisation) => {
    const rule = namedPolicyOf(organisation, policy.name);
    if (rule === undefined) return [];
    const found = needed > 0 ? findSigners(rule, signers) : undefined;
    if (found !== undefined) needed--;
    return found?.map(accountOf) ?? principalsOf(rule).map(() => ZERO_ADDRESS);
  });
  return needed === 0 ? assignment : undefined;
}

/** An assignment that shows that the members, if all agreed, could meet `policy`. */
export function findWitness(policy: Policy, membership: Membership): Address[] | undefined {
  const everyone = membership.members.map(({ account }) => account);
  return findAssignment(policy, membership, everyone);
}

/** The members among `accounts`, in order of address. */
export function signersAmong({ members }: Membership, accounts: Iterable<string>): ConsortiumMember[] {
  const given = new Set(Array.from(accounts, (account) => account.toLowerCase()));
  return members
    .filter(({ account }) => given.has(account.toLowerCase()))
    .sort((one, other) => (one.account < other.account ? -1 : 1));
}

function accountOf(signer: ConsortiumMember | undefined): Address {
  return signer?.account ?? ZERO_ADDRESS;
}
