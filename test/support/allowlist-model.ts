import { ZERO_ADDRESS } from "../../base/address";
import type { Outcome } from "./allowlist";

const done = (...event: unknown[]): Outcome => ({ returned: [], events: [event] });

/** The allowlist's rules in the plainest form, for fewer than 256 validators. Methods take the sender first. */
export class AllowlistModel {
  readonly members: Set<string>;
  readonly list: { account: string; validator: string }[];
  private readonly ballots = new Map<string, Set<string>>();

  constructor(members: readonly string[], validators: readonly string[]) {
    this.members = new Set(members);
    this.list = validators.map((validator, index) => ({ account: members[index]!, validator }));
  }

  get majority(): number {
    return Math.floor(this.members.size / 2) + 1;
  }

  ballot(subject: string): Set<string> {
    if (!this.ballots.has(subject)) this.ballots.set(subject, new Set());
    return this.ballots.get(subject)!;
  }

  entryOf(account: string) {
    return this.list.find((entry) => entry.account === account);
  }

  attempt(sender: string, name: Action, argument: string): Outcome {
    if (!this.members.has(sender)) return { reverted: "sender is not on the allowlist" };
    return this[name](sender, argument);
  }

  activate(sender: string, validator: string): Outcome {
    if (validator === ZERO_ADDRESS) return { reverted: "cannot activate validator with address 0" };
    if (this.list.some((entry) => entry.validator === validator))
      return { reverted: "validator is already active" };
    const entry = this.entryOf(sender);
    if (entry) entry.validator = validator;
    else this.list.push({ account: sender, validator });
    return done("Validator", validator, sender, this.list.length, true);
  }

  deactivate(sender: string): Outcome {
    if (this.list.length <= 1) return { reverted: "cannot deactivate last validator" };
    const entry = this.entryOf(sender);
    if (!entry) return { reverted: "sender does not have an active validator" };
    this.drop(entry);
    return done("Validator", entry.validator, sender, this.list.length, false);
  }

  voteToAddAccountToAllowList(sender: string, subject: string): Outcome {
    if (this.members.has(subject)) return { reverted: "account to add is already on the allow list" };
    return this.vote(sender, subject, "add");
  }

  voteToRemoveAccountFromAllowList(sender: string, subject: string): Outcome {
    if (subject !== ZERO_ADDRESS && !this.members.has(subject))
      return { reverted: "account to remove is not on the allow list" };
    return this.vote(sender, subject, "remove");
  }

  removeVoteForAccount(sender: string, subject: string): Outcome {
    const ballot = this.ballot(subject);
    if (!ballot.delete(sender)) return { reverted: "sender has not voted for this account" };
    return done("Vote", subject, sender, ballot.size, this.majority, !this.members.has(subject), true);
  }

  countVotes(_sender: string, subject: string): Outcome {
    const [votes, majority] = [this.ballot(subject).size, this.majority];
    if (votes < majority) return { returned: [votes, majority, false], events: [] };

    const entry = this.entryOf(subject);
    if (entry && this.list.length === 1)
      return { reverted: "cannot remove allowed account with last active validator" };
    if (entry) this.drop(entry);
    if (this.members.delete(subject)) this.ballots.forEach((ballot) => ballot.delete(subject));
    else this.members.add(subject);
    this.ballots.delete(subject);
    return {
      returned: [votes, majority, true],
      events: [["AllowedAccount", subject, this.members.has(subject)]],
    };
  }

  private vote(sender: string, subject: string, verb: "add" | "remove"): Outcome {
    const ballot = this.ballot(subject);
    if (subject === ZERO_ADDRESS) return { reverted: "account to be added cannot be 0" };
    if (ballot.has(sender)) return { reverted: `sender has already voted to ${verb} account` };
    ballot.add(sender);
    return done("Vote", subject, sender, ballot.size, this.majority, verb === "add", false);
  }

  private drop(entry: (typeof this.list)[number]): void {
    this.list[this.list.indexOf(entry)] = this.list.at(-1)!;
    this.list.pop();
  }
}

export const ACTIONS = [
  "activate",
  "deactivate",
  "voteToAddAccountToAllowList",
  "voteToRemoveAccountFromAllowList",
  "removeVoteForAccount",
  "countVotes",
] as const;
export type Action = (typeof ACTIONS)[number];
