/** What `genesis create` and `network create` both say of a genesis that they have made. */
import { countOf } from "../../base/count";
import { formatList } from "../../base/format-list";
import { isTimeFork } from "../../consensus/forks";
import { SMALLEST_LIKELY_TIMESTAMP } from "../../consensus/transitions";
import type { GenesisSettings } from "../../genesis/build/settings";
import type { GenesisProof } from "../../simulator/prove-genesis";

export function describeProof(blocks: GenesisProof["blocks"]): string {
  const count = blocks.length;
  const made = `it booted in the simulator and made ${count === 1 ? "a block" : `${count} blocks`}`;
  const rounds = [...new Set(blocks.map(({ round = 0 }) => round))].sort((a, b) => a - b);
  if (rounds.every((round) => round === 0))
    return count === 1 ? `${made}.` : `${made}, one from each validator.`;
  const when = `${rounds.length === 1 ? "round" : "rounds"} ${formatList(rounds.map(String))}`;
  const proposers = new Set(blocks.map(({ proposer }) => proposer)).size;
  return `${made}, but in ${when}, and from ${proposers} of ${countOf(count, "validator")}.`;
}

/** Without a time fork in block 0, a switch goes by number or by the time of a later fork. */
export function describeMissingDate(
  { timestamp, engine, fork }: Pick<GenesisSettings, "timestamp" | "engine" | "fork">,
  wayOut: string,
): [string, string][] {
  if (timestamp >= SMALLEST_LIKELY_TIMESTAMP || engine !== "qbft" || !isTimeFork(fork)) return [];
  const modes = "between contract and header mode";
  const cost =
    timestamp <= 2
      ? `never switch cleanly ${modes}`
      : `switch cleanly ${modes} only before block ${timestamp - 1}`;
  return [["Timestamp", `${timestamp}, so the chain can ${cost}; ${wayOut}`]];
}
