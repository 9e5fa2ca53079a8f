/** No event names a validator that was replaced, or that left with its account, so this follows who runs which. */
import type { Address } from "../../base/address";
import type { Slots } from "../contract";
import type { ContractEvent, RecordedVote, SetEdit } from "../edits";
import { describeAllowlist } from "./describe";

export function allowlistEdits(events: readonly ContractEvent[], founding: Slots | undefined): SetEdit[] {
  const ledger = new Ledger(founding);
  return events.flatMap((event) => ledger.apply(event) ?? []);
}

class Ledger {
  /** Null for a member that is known to run none. */
  private readonly validatorOf = new Map<Address, Address | null>();
  private readonly openVotes = new Map<Address, RecordedVote[]>();
  /** The votes that admitted each account, until it first uses its seat. */
  private readonly admissions = new Map<Address, RecordedVote[]>();
  private readonly knowsAll: boolean;
  private size: number | undefined;

  constructor(founding: Slots | undefined) {
    const founders = founding && describeAllowlist(founding, { likely: [], possible: [] });
    for (const { account, validator } of founders?.members ?? [])
      this.validatorOf.set(account, validator ?? null);
    this.knowsAll = founders !== undefined;
    this.size = founders?.validators.length;
  }

  apply(event: ContractEvent): SetEdit | undefined {
    if (event.name === "Validator") return this.changeValidator(event);
    if (event.name === "AllowedAccount") return this.changeMember(event);
    if (event.name !== "Vote") return undefined;
    const { args, block, transaction } = event;
    const [subject, voter] = [args.accountVotedFor, args.votingAccount] as [Address, Address];
    const others = (this.openVotes.get(subject) ?? []).filter((vote) => vote.voter !== voter);
    this.openVotes.set(subject, args.voteRemoved ? others : [...others, { voter, block, transaction }]);
    return undefined;
  }

  private changeValidator({ args, block, transaction }: ContractEvent): SetEdit {
    const [validator, by] = [args.validator, args.byAccount] as [Address, Address];
    const [earlier, sizeBefore] = [this.runBy(by), this.size];
    this.size = Number(args.numValidators);
    this.validatorOf.set(by, args.activated ? validator : null);
    const edit = { block, transaction, by };
    if (!args.activated)
      return { ...edit, action: "deactivated by its member", added: [], removed: [validator] };

    const votes = this.admissions.get(by) ?? [];
    this.admissions.delete(by);
    const hasGrown = sizeBefore !== undefined && this.size > sizeBefore;
    return {
      ...edit,
      action: "activated by its member",
      added: [validator],
      removed: earlier ? [earlier] : [],
      isPartial: earlier === undefined && !hasGrown,
      votes,
    };
  }

  private changeMember({ args, block, transaction }: ContractEvent): SetEdit | undefined {
    const account = args.account as Address;
    const votes = this.openVotes.get(account) ?? [];
    this.openVotes.delete(account);
    if (args.added) {
      this.admissions.set(account, votes);
      this.validatorOf.set(account, null);
      return undefined;
    }
    const validator = this.runBy(account);
    this.validatorOf.set(account, null);
    // An expelled member's votes no longer count.
    for (const [subject, open] of this.openVotes)
      this.openVotes.set(
        subject,
        open.filter(({ voter }) => voter !== account),
      );
    if (validator === null) return undefined;
    this.size = validator && this.size !== undefined ? this.size - 1 : undefined;
    const removed = validator ? [validator] : [];
    const action = `left with the account ${account}, which was voted out`;
    return {
      block,
      transaction,
      action,
      added: [],
      removed,
      isPartial: !validator,
      by: votes[0]?.voter,
      votes,
    };
  }

  /** Undefined if it is not known whether the account runs one. */
  private runBy(account: Address): Address | null | undefined {
    return this.validatorOf.has(account) || this.knowsAll
      ? (this.validatorOf.get(account) ?? null)
      : undefined;
  }
}
