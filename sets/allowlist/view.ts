import type { LogDescription } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Log } from "../../evm/execution";
import { addressIn } from "../../storage/slots";
import type { StateReader } from "../state-reader";
import { abiOf, ContractView } from "../view";
import { ALLOWLIST_SLOTS, decodeMemberRecord } from "./layout";
import type { Member } from "./members";

export function voteFunction(admits: boolean): string {
  return admits ? "voteToAddAccountToAllowList" : "voteToRemoveAccountFromAllowList";
}

/** Reads an allowlist through only what the original contract has too: its ABI and its first four slots. */
export class AllowlistView extends ContractView {
  constructor(reader: StateReader, address: Address) {
    super(reader, "allowlist", address);
  }

  async memberCount(): Promise<number> {
    return Number((await this.ask<[bigint]>("numAllowedAccounts"))[0]);
  }

  async membersAmong(accounts: readonly Address[]): Promise<Address[]> {
    const slots = accounts.map((account) => ALLOWLIST_SLOTS.member(BigInt(account)));
    const words = await this.reader.storageAt(this.address, slots);
    return accounts.filter((_, index) => decodeMemberRecord(words[index] ?? 0n).isMember);
  }

  /** Who named each validator. They must be in the list: the original leaves stale entries for others. */
  async ownersOf(validators: readonly Address[]): Promise<Required<Omit<Member, "name">>[]> {
    const slots = validators.map((validator) => ALLOWLIST_SLOTS.accountOf(BigInt(validator)));
    const words = await this.reader.storageAt(this.address, slots);
    return validators.map((validator, index) => ({
      account: addressIn(words[index] ?? 0n),
      validator,
    }));
  }

  /** Those of `members` whose vote stands in the ballot about `subject`. */
  async votersOn(subject: Address, members: readonly Address[]): Promise<Address[]> {
    const [votes] = (await this.tryAsk("countVotes", [subject], members[0])) ?? [];
    if (votes === 0n) return [];
    const vote = voteFunction((await this.membersAmong([subject])).length === 0);
    const voters: Address[] = [];
    // The original has no view of its ballots, but it refuses a second vote.
    for (const member of members) if (!(await this.tryAsk(vote, [subject], member))) voters.push(member);
    return voters;
  }

  /** In the original, a removed member's votes count again if it is let back in. */
  async revivesVotes(): Promise<boolean> {
    return (await this.tryAsk("tallyOf", [ZERO_ADDRESS])) === undefined;
  }

  eventsIn(logs: readonly Log[]): LogDescription[] {
    return logs.flatMap((log) => (log.address === this.address && abiOf(this.kind).parseLog(log)) || []);
  }
}
