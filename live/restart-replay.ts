/** Replays a running GoQuorum chain's headers as a node that restarted now would. */
import type { Address } from "../base/address";
import { ExtraDataError } from "../consensus/extra-data";
import { checkpointOf, type Replay, replayFrom, replayOnward } from "../consensus/restart";
import type { Rulebook } from "../consensus/rules/rulebook";
import { type BftHeader, recoverSigners, tryBftHeader } from "../consensus/seals";
import type { RecentBlocks } from "./copy/recent-blocks";
import { callValidatorContract, fetchHeaderPages } from "./node-reads";
import type { RpcClient } from "./rpc-client";

/** Up to the checkpoint. Every validator that runs proposes or seals one of so many, unless the set is very large. */
const WITNESS_BLOCKS = 64;

export interface ReplaySources {
  readonly rpc: RpcClient;
  readonly recent: RecentBlocks;
  readonly rules: Rulebook;
  /** The set for the block after the newest. */
  readonly nextMembers: readonly Address[];
}

/** @param earlier A replay of the same chain. Only the headers since then are fetched. */
export async function fetchReplay(sources: ReplaySources, earlier?: Replay): Promise<Replay> {
  const { pinned } = sources.recent;
  const checkpoint = checkpointOf(pinned.number);
  if (earlier && earlier.head.number >= checkpoint && earlier.head.number <= pinned.number)
    return (await headersOf(sources, earlier.head.number + 1, pinned.number)).reduce(replayOnward, earlier);

  const [stored = pinned, ...since] = await headersOf(sources, checkpoint, pinned.number);
  return since.reduce(replayOnward, await replayAtCheckpoint(sources, stored, since[0]));
}

async function replayAtCheckpoint(
  sources: ReplaySources,
  stored: BftHeader,
  following: BftHeader | undefined,
): Promise<Replay> {
  const { rpc, rules, nextMembers } = sources;
  const sealed = stored.number === 0 ? following : stored;
  if (sealed === undefined) return replayFrom(stored, nextMembers);
  if (sealed.validators.length > 0) return replayFrom(stored, sealed.validators);
  const contract = rules.toJudge(sealed).validatorContract;
  const members = contract && (await callValidatorContract(rpc, contract, sealed.number - 1));
  if (members) return replayFrom(stored, members);

  // Only an archive node keeps state that old. Those who were at work then were members.
  const witnesses = await headersOf(sources, Math.max(1, sealed.number - WITNESS_BLOCKS + 1), sealed.number);
  const seen = witnesses.flatMap((header) => [header.proposer, ...recoverSigners(header)]);
  return replayFrom(stored, [...new Set(seen.filter((one) => one !== undefined))], false);
}

/** Oldest first. Those that are at hand are not fetched again. */
async function headersOf({ rpc, recent }: ReplaySources, first: number, last: number): Promise<BftHeader[]> {
  const known = [recent.pinned, ...recent.steps.map(({ parent }) => parent)].reverse();
  const headers: BftHeader[] = [];
  const lastMissing = Math.min(last, (known[0]?.number ?? Infinity) - 1);
  for await (const page of fetchHeaderPages(rpc, first, lastMissing)) {
    for (const stated of page) {
      const header = tryBftHeader(stated.header);
      if (!(header instanceof ExtraDataError)) headers.push(header);
    }
  }
  return [...headers, ...known.filter(({ number }) => number >= first && number <= last)];
}
