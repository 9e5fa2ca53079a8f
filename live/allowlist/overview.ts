import type { Address } from "../../base/address";
import type { OnProgress } from "../../base/progress";
import { option } from "../../base/terms";
import { votesToChange } from "../../consensus/voting";
import { parseCheckedAddress } from "../../input/checked-address";
import { fetchLogs } from "../logs";
import { fetchHeadNumber } from "../node-reads";
import type { NodeSource } from "../node-source";
import { type AllowlistAddress, type LiveAllowlist, lower, openAllowlist } from "./contract";

export interface AllowlistOverview {
  readonly members: readonly { readonly account: Address; readonly validator: Address | null }[];
  /** Members that the chain cannot name: they were there from the start, have no validator, and never acted. */
  readonly unnamedMemberCount: number;
  readonly votesNeeded: number;
  readonly ballots: readonly {
    readonly subject: Address;
    readonly add: boolean;
    readonly voters: readonly Address[];
  }[];
}

/**
 * Who the members are and what they are voting on. A mapping cannot be listed, so accounts are found through the
 * validators and the events, and each is then confirmed in storage.
 * @param suspects More accounts to look for.
 */
export async function overviewOf(
  list: LiveAllowlist,
  suspects: readonly Address[],
  onProgress?: OnProgress,
): Promise<AllowlistOverview> {
  const { rpc, address, validators } = list;
  const validatorOf = new Map(
    (await list.ownersOf(validators)).map(({ account, validator }) => [account, validator]),
  );
  const seen = new Set([...validatorOf.keys(), ...suspects]);
  const ballots = new Map<Address, Set<Address>>();
  const revivesVotes = await list.revivesVotes();

  const logs = await fetchLogs(
    rpc,
    { address, fromBlock: 0, toBlock: await fetchHeadNumber(rpc) },
    onProgress,
  );
  for (const { name, args } of list.eventsIn(logs)) {
    const subject = lower(args[0]);
    if (name === "AllowedAccount") {
      seen.add(subject);
      ballots.delete(subject);
      if (args.added === false && !revivesVotes)
        for (const voters of ballots.values()) voters.delete(subject);
      continue;
    }
    const actor = lower(args[1]);
    seen.add(actor);
    if (name !== "Vote") continue;
    seen.add(subject);
    const voters = ballots.get(subject) ?? new Set();
    if (args.voteRemoved === true) voters.delete(actor);
    else ballots.set(subject, voters.add(actor));
  }

  const members = new Set(await list.membersAmong([...seen]));
  const memberCount = await list.memberCount();
  return {
    members: [...members].map((account) => ({ account, validator: validatorOf.get(account) ?? null })),
    unnamedMemberCount: Math.max(0, memberCount - members.size),
    votesNeeded: votesToChange(memberCount),
    ballots: [...ballots]
      .map(([subject, voters]) => ({
        subject,
        add: !members.has(subject),
        voters: [...voters].filter((one) => members.has(one)),
      }))
      .filter(({ voters }) => voters.length > 0),
  };
}

/**
 * The members, their validators and the open ballots.
 * @example const { members, ballots } = await fetchAllowlist("http://127.0.0.1:8545");
 */
export async function fetchAllowlist(
  node: NodeSource,
  options: AllowlistAddress & {
    /** From `readAllowlist`. Only this finds a first member that has no validator and has never acted. */
    readonly members?: readonly { readonly account: string }[] | undefined;
    readonly onProgress?: OnProgress | undefined;
  } = {},
): Promise<AllowlistOverview> {
  const { contractAddress, members = [], onProgress } = options;
  const accounts = members.map(({ account }) => parseCheckedAddress(account, option("members")));
  return overviewOf(await openAllowlist(node, contractAddress), accounts, onProgress);
}
