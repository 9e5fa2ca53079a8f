import type { Address } from "../../base/address";
import { type Finding, note } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { inferGasTargets } from "../../consensus/gas-drift";
import { gasLimitTowards, MIN_GAS_LIMIT } from "../../consensus/rules/gas-limit";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { BlockWithParent } from "./recent-blocks";

/**
 * Each validator's `target-gas-limit`, as far as its blocks show it. GoQuorum moves the limit by other rules.
 * @param steps Newest first.
 * @param stated What the nodes' files say. One holds unless that validator's newest block contradicts it.
 */
export function gasTargetsIn(
  steps: readonly BlockWithParent[],
  rules: Rulebook,
  stated: ReadonlyMap<Address, bigint> = new Map(),
): Map<Address, bigint> {
  const moves = steps
    .filter(({ header }) => rules.engineAt(header.number).client === "besu")
    .map(({ header, parent }) => ({ proposer: header.proposer, from: parent.gasLimit, to: header.gasLimit }));
  const confirmed = [...stated].filter(([validator, target]) => {
    const newest = moves.find(({ proposer }) => proposer === validator);
    return newest === undefined || gasLimitTowards(newest.from, target) === newest.to;
  });
  return new Map([...inferGasTargets(moves), ...confirmed]);
}

export function describeGuessedTargets(targets: ReadonlyMap<Address, bigint>): Finding[] {
  const unbounded = [...targets].flatMap(([validator, target]) =>
    target === MIN_GAS_LIMIT ? validator : [],
  );
  if (unbounded.length === 0) return [];
  const words = {
    problem: `The blocks of ${formatList(unbounded.sort())} lower the gas limit. No header shows where that ends, so the copy lets it go on`,
  };
  return [note("LIVE_COPY", words)];
}
