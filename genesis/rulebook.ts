/** Chooses the rulebook for a genesis that Besu reads. */
import { besuRulebook } from "../consensus/rules/besu";
import { goQuorumRulebook } from "../consensus/rules/goquorum";
import { migrationRulebook } from "../consensus/rules/migration";
import type { Release } from "../consensus/rules/releases/release";
import type { Rulebook } from "../consensus/rules/rulebook";
import { readStages } from "./goquorum/stages";
import type { ConfigReading } from "./read/config";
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
