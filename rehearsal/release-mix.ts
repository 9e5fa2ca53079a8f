/** Simulated validators all understand each other. Real ones of different releases may not, once a round is lost. */
import { formatNumber } from "../base/count";
import { formatList } from "../base/format-list";
import { FOLLOWER } from "../network/check/roles";
import { describeMix, type Released, type ReleaseMix, releaseMixOf } from "../network/read/release-mix";
import type { History, Period } from "./history";
import type { Stage } from "./stage";

/** @param nodes Those of the network's folder whose release is known. */
export function reportReleaseMix(
  { node, journal }: Stage,
  history: History,
  nodes: readonly Released[],
): void {
  const { chain } = node;
  const mix = releaseMixOf(
    nodes.filter(({ identity, name }) =>
      identity ? history.validators.includes(identity.address) : !FOLLOWER.test(name),
    ),
  );
  if (mix === undefined || chain.rules.client !== "besu") return;
  const [lost] = history.periods
    .filter((period) => !canChangeRound(period, mix))
    .flatMap(({ firstBlock, blockCount, step }) => {
      const block = chain
        .blocksBetween(firstBlock, firstBlock + blockCount - 1)
        .find(({ round }) => round > 0);
      return block ? { number: block.number, step } : [];
    });
  const need = lost
    ? `Block ${formatNumber(lost.number)} needs a round change that real nodes may never make. `
    : "";
  for (const release of new Set(mix.unheard.map((one) => one.release))) {
    const names = mix.unheard.flatMap((one) => (one.release === release ? one.name : []));
    const problem = need + describeMix(mix, release, `on ${formatList(names)}`);
    journal.report(lost ? "error" : "warning", "BESU_MIXED", lost?.step, { problem });
  }
}

/** It takes a quorum that is in touch, and has either none of the older nodes or none that they cannot hear. */
function canChangeRound({ validators, offline, cutOff, quorum }: Period, mix: ReleaseMix): boolean {
  const working = [...new Set(validators)].filter((one) => !offline.includes(one) && !cutOff.includes(one));
  return [mix.older, mix.unheard].some((side) => {
    // A node whose key is not in the folder may be any of them.
    const among = side.filter(({ identity }) => identity === undefined || working.includes(identity.address));
    return working.length - among.length >= quorum;
  });
}
