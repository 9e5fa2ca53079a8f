/** One member's action on the allowlist of a running chain. */
import type { LogDescription } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import { InputError } from "../../base/errors";
import { option } from "../../base/terms";
import { parseCheckedAddress } from "../../input/checked-address";
import { oneOf } from "../../input/option-checks";
import type { NodeSource } from "../node-source";
import { openWriter, type TransactionOptions } from "../open-writer";
import type { WriteResult } from "../write/writer";
import { type AllowlistAddress, lower, openAllowlist } from "./contract";

/** The contract's function for each action. */
const FUNCTIONS = {
  activate: "activate",
  deactivate: "deactivate",
  addAccount: "voteToAddAccountToAllowList",
  removeAccount: "voteToRemoveAccountFromAllowList",
  removeVote: "removeVoteForAccount",
  countVotes: "countVotes",
} as const;

export interface AllowlistChange {
  /** As the commands of `quorate allowlist` are named. */
  readonly action: keyof typeof FUNCTIONS;
  /** The validator to activate, or the account that a vote is about. `deactivate` takes none. */
  readonly subject?: string | undefined;
}

/** What the contract says that it did. */
export type AllowlistEvent =
  | { readonly kind: "membership"; readonly account: Address; readonly added: boolean }
  | {
      readonly kind: "validator";
      readonly validator: Address;
      readonly by: Address;
      readonly isActive: boolean;
      readonly validatorCount: number;
    }
  | {
      readonly kind: "vote";
      readonly account: Address;
      readonly by: Address;
      readonly add: boolean;
      readonly isWithdrawn: boolean;
      readonly votes: number;
      readonly votesNeeded: number;
    };

/** "not-passed" is a `countVotes` without a majority, for which nothing is sent. */
export type AllowlistOutcome =
  | (WriteResult & { readonly events: readonly AllowlistEvent[] })
  | {
      readonly status: "not-passed";
      readonly account: Address;
      readonly votes: number;
      readonly votesNeeded: number;
    };

/**
 * Rehearses one member's action, and sends it unless the guard refuses.
 * @example await changeAllowlist(url, { action: "addAccount", subject: newcomer }, { sender: key });
 */
export async function changeAllowlist(
  node: NodeSource,
  change: AllowlistChange,
  { contractAddress, ...options }: Omit<TransactionOptions, "contractAddress"> & AllowlistAddress,
): Promise<AllowlistOutcome> {
  const action = oneOf("action", change.action, Object.keys(FUNCTIONS) as AllowlistChange["action"][]);
  const args = argumentsOf({ ...change, action });
  const list = await openAllowlist(node, contractAddress);
  // The allowlist need not be in charge yet, so the rehearsal finds the validator contract for itself.
  const writer = await openWriter(list.rpc, options);

  const [account] = args;
  if (action === "countVotes" && account !== undefined) {
    const { votes, needed } = await list.count(account, writer.from);
    if (votes < needed) return { status: "not-passed", account, votes, votesNeeded: needed };
  }
  const result = await writer.send(list.write(FUNCTIONS[action], ...args));
  return { ...result, events: list.eventsIn(result.receipt?.logs ?? []).map(eventOf) };
}

function argumentsOf({ action, subject }: AllowlistChange): Address[] {
  if ((action === "deactivate") !== (subject === undefined)) {
    const [problem, fix] =
      subject === undefined
        ? [`${action} needs an address`, `Give it as ${option("subject")}`]
        : ["deactivate always takes out the sender's own validator", `Leave out ${option("subject")}`];
    throw new InputError("BAD_OPTION", { problem, fix });
  }
  if (subject === undefined) return [];
  const address = parseCheckedAddress(
    subject,
    option("subject"),
    action === "activate" ? "validator" : "account",
  );
  // The original contract would take this vote, and could then never reach a majority again.
  if (action !== "addAccount" || address !== ZERO_ADDRESS) return [address];
  throw new InputError("BAD_ADDRESS", {
    problem: "The zero address cannot be a member: nobody has its key",
    fix: "Check the argument",
  });
}

function eventOf({ name, args }: LogDescription): AllowlistEvent {
  const values = args.toArray() as unknown[];
  const [subject, by] = [lower(values[0]), lower(values[1])];
  if (name === "AllowedAccount") return { kind: "membership", account: subject, added: values[1] === true };
  if (name === "Validator") {
    const [validatorCount, isActive] = [Number(values[2]), values[3] === true];
    return { kind: "validator", validator: subject, by, isActive, validatorCount };
  }
  const [votes, votesNeeded] = [Number(values[2]), Number(values[3])];
  const [add, isWithdrawn] = [values[4] === true, values[5] === true];
  return { kind: "vote", account: subject, by, add, isWithdrawn, votes, votesNeeded };
}
