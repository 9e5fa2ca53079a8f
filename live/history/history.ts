import path from "node:path";

import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import { type Finding, note, warning } from "../../base/findings";
import { type OnProgress, splitProgress } from "../../base/progress";
import { option } from "../../base/terms";
import { chooseRelease } from "../../consensus/rules/releases/choose";
import type { RulesOptions } from "../../genesis/load";
import type { GenesisSource } from "../../genesis/source";
import { fetchRecentBlocks } from "../copy/recent-blocks";
import { assertSameChain, knownTo, knownUnder, loadGivenChain } from "../known-chain";
import { fetchHeader, fetchHeadNumber, fetchQuantity, releaseNamedBy } from "../node-reads";
import { clientFor, type NodeSource } from "../node-source";
import { isSimulator } from "../own-node";
import type { RpcClient } from "../rpc-client";
import { type ChainRules, chainRulesOf } from "../status/chain-rules";
import { firstCounted } from "../vote-count";
import { Attendance } from "./attendance";
import { blockPages, type BlockRecord } from "./blocks";
import { HistoryCache } from "./cache";
import { ChangeLog } from "./changes";
import { type ContractStory, fetchStories } from "./contracts";
import { findContracts } from "./events";
import { type RangeEnd, resolveRange } from "./range";
import { blockTimeOf, type ChainHistory, type RecordedChange } from "./report";
import { fetchSenders } from "./senders";

export interface HistoryOptions extends RulesOptions {
  /** Default: block 0. */
  readonly from?: RangeEnd | undefined;
  /** Default: the newest block. */
  readonly to?: RangeEnd | undefined;
  /** It tells the founders and the chain's earlier settings, which a node may no longer know. */
  readonly genesis?: GenesisSource | undefined;
  /** The validator contract, where no genesis names it, or a registry or Validator Config that was deployed. */
  readonly contractAddress?: Address | undefined;
  /** A folder to keep fetched blocks in, so that the next call fetches only new ones. */
  readonly cache?: string | undefined;
  readonly onProgress?: OnProgress | undefined;
}

/**
 * Every change of the validator set in a range of blocks or dates, and who was available. It only reads.
 * @example (await chainHistory(url, { from: "2026-03-01", to: "2026-03-31" })).validators[0].missedTurns
 */
export async function chainHistory(node: NodeSource, options: HistoryOptions = {}): Promise<ChainHistory> {
  const rpc = clientFor(node);
  const given = await loadGivenChain({ ...options, onProgress: undefined });
  const [head, version] = await Promise.all([fetchHeadNumber(rpc), rpc.tryCall("web3_clientVersion")]);
  const nowSeconds = Math.floor(Date.now() / 1000);
  const { release, findings } = chooseRelease(options, [releaseNamedBy(version)]);
  const known = given && knownUnder(await knownTo(version, given, options), release);
  if (known) await assertSameChain(rpc, known);
  const [first, last] = await resolveRange(rpc, head, options);
  const { contractAddress, client } = options;
  const recent = await fetchRecentBlocks(rpc, head);
  const [pointedAt] = await findContracts(rpc, contractAddress ? [contractAddress] : [], head);
  const hints = {
    client,
    contractAddress: pointedAt?.own?.role === "committee" ? undefined : contractAddress,
  };
  const rules = await chainRulesOf(rpc, recent, known, hints, release);
  const { rulebook } = rules;

  const cache = new HistoryCache(
    rpc,
    head,
    options.cache && path.join(options.cache, await nameOfChain(rpc)),
  );
  const [onEvents, onBlocks] = splitProgress(
    options.onProgress,
    1 + Math.floor(head / 100),
    last + 1 - first,
  );
  const stories = await fetchStories({ rpc, cache, head, rulebook, known, contractAddress }, onEvents);

  // Header votes from earlier in the epoch can carry inside the range.
  const isVoting = rulebook.toBuild((await fetchHeader(rpc, first)).header).validatorContract === undefined;
  const start = isVoting ? firstCounted(rulebook, first) : Math.max(0, first - 1);
  const log = new ChangeLog(rulebook, stories, first);
  const proposers = new Set(recent.steps.map(({ header }) => header.proposer));
  const attendance = new Attendance(rules, Math.max(1, first), last, Math.max(1, proposers.size));
  let [earliest, parent]: (BlockRecord | undefined)[] = [];
  let following: BlockRecord | undefined;
  for await (const page of blockPages(rpc, cache, start, Math.min(head, last + 1))) {
    for (const block of page) {
      if (block.number > last) following = block;
      else {
        const set = parent && log.setFor(parent, block.validators);
        if (parent && block.number >= first) attendance.add(block, parent, set);
        if (block.number === first) earliest = block;
        parent = block;
      }
    }
    onBlocks((parent?.number ?? start) - start, last - start);
  }
  if (earliest === undefined || parent === undefined) throw new RangeError("The range has no block.");
  log.setFor(parent, following?.validators);

  const attributed = await Promise.all(log.changes.map((change) => withSenders(rpc, change, head)));
  // A simulator makes blocks when it is asked to, and by a clock of its own.
  const isOngoing = options.to === undefined && !isSimulator(version);
  return {
    from: blockTimeOf(earliest),
    to: blockTimeOf(parent),
    changes: attributed.map(({ change }) => change),
    ...attendance.finish(parent, isOngoing ? nowSeconds : undefined),
    findings: [
      ...findings,
      ...rules.findings,
      ...gapsIn(rules, stories, log.changes, attendance.unexplainedBlocks),
      ...attributed.flatMap(({ gap }) => gap ?? []),
      ...cache.findings,
    ],
  };
}

async function nameOfChain(rpc: RpcClient): Promise<string> {
  const [chainId, { statedHash }] = await Promise.all([
    fetchQuantity(rpc, "eth_chainId"),
    fetchHeader(rpc, 0),
  ]);
  return `${chainId}-${statedHash?.slice(2, 18) ?? ""}`;
}

async function withSenders(
  rpc: RpcClient,
  change: RecordedChange,
  head: number,
): Promise<{ change: RecordedChange; gap?: Finding }> {
  if (change.transaction === null) return { change };
  const { sentBy, owner, approvedBy } = await fetchSenders(rpc, change.transaction, head);
  const isOwners = owner !== undefined && [null, owner].includes(change.proposedBy);
  const proposedBy = isOwners || approvedBy === undefined ? null : (change.proposedBy ?? sentBy);
  const whole = { ...change, sentBy, proposedBy, approvedBy: approvedBy ?? [] };
  if (sentBy !== null && approvedBy !== undefined) return { change: whole };
  const problem =
    sentBy === null
      ? "The node no longer has this change's transaction, so its sender and approvals are not known"
      : "A policy owner was called through another contract, so the approvals that it counted are not known";
  return { change: whole, gap: warning("HISTORY_INCOMPLETE", { problem }, `block ${change.block}`) };
}

function gapsIn(
  { isFromGenesis }: ChainRules,
  stories: readonly ContractStory[],
  changes: readonly RecordedChange[],
  unexplainedBlocks: number,
): Finding[] {
  const gaps: Finding[] = [];
  const fix = isFromGenesis ? "Ask a node that keeps old states" : `Give ${option("genesis")}`;
  if (!isFromGenesis) {
    const problem =
      "The chain's periods, timeouts and epochs are taken from its newest blocks, so older halts may be misjudged";
    gaps.push(note("HISTORY_INCOMPLETE", { problem, fix }));
  }
  if (unexplainedBlocks > 0) {
    const problem = `The set that made ${countOf(unexplainedBlocks, "block")} is not known, so the turns that were missed there are not counted, and a change there may be missing`;
    gaps.push(warning("HISTORY_INCOMPLETE", { problem, fix }));
  }
  for (const { block } of changes.filter(({ isComplete }) => !isComplete)) {
    const problem = "Neither the events nor the node's state tell all who joined or left here";
    gaps.push(warning("HISTORY_INCOMPLETE", { problem, fix }, `block ${block}`));
  }
  for (const { address, own } of stories.filter((story) => story.own?.loadEditReader === undefined)) {
    const problem = own
      ? `${own.title} emits no events, so its changes are not listed`
      : "This validator contract is not quorate's, so its votes are not read, and a change without an event is missed";
    gaps.push(warning("HISTORY_INCOMPLETE", { problem }, address));
  }
  return gaps;
}
