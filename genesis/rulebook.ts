/** Chooses the rulebook for a genesis that Besu reads. */
import { type Finding, warning } from "../base/findings";
import { besuRulebook } from "../consensus/rules/besu";
import { goQuorumRulebook } from "../consensus/rules/goquorum";
import { migrationRulebook } from "../consensus/rules/migration";
import type { Release } from "../consensus/rules/releases/release";
import { readsGenesisKey } from "../consensus/rules/releases/table";
import type { Rulebook } from "../consensus/rules/rulebook";
import { readStages } from "./goquorum/stages";
import type { ConfigReading } from "./read/config";
import { type Fault, warningOf } from "./read/faults";
import { Section } from "./read/section";

/** There is none unless the engine is QBFT, IBFT 2.0 or a migration to QBFT. */
export function rulebookOf(
  { config: { forks, engine, bft }, engines }: ConfigReading,
  section: Section,
  release: Release,
): Rulebook | undefined {
  if (bft) return besuRulebook({ forks, bft }, release);
  const [ibft2, qbft] = ["ibft2", "qbft"].map((name) => engines.find((one) => one.bft.engine === name));
  if (engine !== "migration" || qbft === undefined) return undefined;

  // Besu only imports the blocks of IBFT 1. GoQuorum made them.
  const legacy = new Section({ ibft: section.raw("ibft") ?? null }, [], []);
  const before = ibft2
    ? besuRulebook({ forks, bft: ibft2.bft }, release)
    : goQuorumRulebook(readStages(legacy), forks, release);
  const { startBlock } = qbft;
  return migrationRulebook(before, besuRulebook({ forks, bft: qbft.bft }, release, startBlock), startBlock);
}

/** A warning of each key that the rules leave out, though another release of Besu would obey it. */
export function keysLeftOut({
  rules,
  faults,
}: {
  readonly rules: Rulebook | undefined;
  readonly faults: readonly Fault[];
}): Finding[] {
  if (rules?.client !== "besu") return [];
  return faults
    .filter(
      ({ code, path }) => code === "KEY_UNKNOWN" && !readsGenesisKey(rules.release, String(path.at(-1))),
    )
    .map(warningOf)
    .map(({ code, path, problem, fix = "" }) =>
      warning(code, { problem, fix: `${fix}. The rules of Besu ${rules.release} were used` }, path),
    );
}
