/** What the newest headers show of each validator, whether or not its node can be asked. */
import type { Address } from "../../base/address";
import { hexToBytes } from "../../base/hex";
import { tryDecodeExtraData } from "../../consensus/extra-data-formats";
import { gasLimitStep } from "../../consensus/rules/gas-limit";
import { releaseOfClient } from "../../consensus/rules/releases/release";
import { type BftHeader, tryBftHeader } from "../../consensus/seals";
import { type BlockWithParent, gapOf } from "../copy/recent-blocks";
import { fetchHeaderPages } from "../node-reads";
import type { RpcClient } from "../rpc-client";
import type { ChainSummary, ValidatorStatus } from "../status/report";
import type { BlockFacts, Facts } from "./facts";

const FORK_FIELDS = ["baseFeePerGas", "withdrawalsRoot", "parentBeaconBlockRoot", "requestsHash"] as const;
/** Timestamps are whole seconds, and a block takes a moment to make. */
const SLACK_SECONDS = 2;

/** The blocks that `chain` was judged by, newest first. */
export async function fetchSteps(rpc: RpcClient, chain: ChainSummary): Promise<BlockWithParent[]> {
  const { number } = chain.head;
  const headers: BftHeader[] = [];
  for await (const page of fetchHeaderPages(rpc, Math.max(0, number - chain.blocksWatched), number))
    for (const header of page.map((stated) => tryBftHeader(stated.header)))
      if (!(header instanceof Error)) headers.unshift(header);
  return headers.flatMap((header, index) => {
    const parent = headers[index + 1];
    return parent?.number === header.number - 1 ? [{ header, parent }] : [];
  });
}

export function factsInBlocks(
  { address, status }: ValidatorStatus,
  steps: readonly BlockWithParent[],
  chain: ChainSummary,
): Facts {
  const newest = steps.find(({ header }) => header.proposer === address);
  const presence = (
    {
      offline: "missed",
      absent: "missed",
      unknown: "unseen",
      unreachable: newest ? "proposed" : "unseen",
      online: newest ? "proposed" : "sealed",
    } as const
  )[status];
  if (newest === undefined) return { blocks: { presence } };
  const { header } = newest;
  const earlier = steps.slice(steps.indexOf(newest)).map(({ parent }) => parent);
  const missingFields = FORK_FIELDS.filter(
    (field) => header[field] === undefined && earlier.some((one) => one[field] !== undefined),
  );
  const blocks = {
    presence,
    lastProposed: header.number,
    gasMove: gasMoveOf(newest),
    missingFields,
    lateSeconds: latenessOf(address, steps, chain),
  };
  return { release: releaseInVanity(header), blocks };
}

/** Unless it is given `miner-extra-data`, Besu writes "besu 26.8.0" there. */
function releaseInVanity({ format, extraData }: BftHeader): Facts["release"] {
  const extra = tryDecodeExtraData(format, extraData);
  if (extra instanceof Error) return undefined;
  const version = /^\0*besu v?([!-~]+)\0*$/.exec(
    Buffer.from(hexToBytes(extra.vanity)).toString("latin1"),
  )?.[1];
  return version === undefined ? undefined : releaseOfClient(`besu/v${version}`);
}

function gasMoveOf({ header, parent }: BlockWithParent): BlockFacts["gasMove"] {
  const change = header.gasLimit - parent.gasLimit;
  // No target explains a longer step, such as London's doubling.
  if (change > gasLimitStep(parent.gasLimit)) return undefined;
  return change > 0n ? "raises" : change < 0n ? "lowers" : "keeps";
}

/**
 * A proposer whose clock is behind makes its block late, and stamps it as if it were on time. The next proposer stamps
 * the true time, so the gap shows after its block. A clock that is ahead has its blocks refused, and shows as a missed turn.
 */
function latenessOf(
  address: Address,
  steps: readonly BlockWithParent[],
  chain: ChainSummary,
): number | undefined {
  if (chain.emptyBlockPeriodSeconds > 0) return undefined;
  const prompt = steps.filter(({ header, parent }) => header.round === 0 && parent.number > 0);
  const after = prompt
    .filter(({ parent }) => parent.proposer === address)
    .map(gapOf)
    .slice(0, 3);
  const usual = Math.min(...prompt.map(gapOf));
  const least = Math.min(...after);
  return after.length > 1 && least >= usual + SLACK_SECONDS ? least : undefined;
}
