/** Whether the release that a genesis is judged by suits it. */
import { FORKS, includesFork } from "../../consensus/forks";
import type { ChainTrait, Defect } from "../../consensus/rules/releases/defects";
import { isBefore, PINNED_RELEASE, type Release } from "../../consensus/rules/releases/release";
import { defectsOf, newerReleaseFindings, oldestReleaseFor } from "../../consensus/rules/releases/table";
import type { ChainConfig } from "../model";
import type { Fault } from "../read/faults";
import type { Subject } from "./subject";

export function checkRelease({ config, engines, faults, genesis, release }: Subject): void {
  const { path } = config;
  for (const { message: problem, fix = "" } of newerReleaseFindings(release))
    faults.push({ code: "BESU_NEWER", path, problem, fix, isPassedOn: true });
  if (engines.length === 0) return;

  const old = oldReleaseFault(release, genesis.config);
  if (old && !faults.some(({ code }) => code === "SYSTEM_CONTRACT_MISSING")) faults.push({ ...old, path });
  // The others say nothing about the file.
  for (const defect of defectsOf(release, traitsOf(genesis.config)).filter(
    ({ trigger }) => trigger === "use",
  )) {
    faults.push({
      code: "BESU_DEFECT",
      path,
      problem: `Besu ${release} has a known defect`,
      fix: wayOutOf(defect),
      kind: { severity: "warning", besu: defect.effect },
    });
  }
}

export function oldReleaseFault(release: Release, { forks }: ChainConfig): Omit<Fault, "path"> | undefined {
  const fork = forks.at(-1)?.fork ?? "frontier";
  const oldest = oldestReleaseFor(fork);
  if (!isBefore(release, oldest)) return undefined;
  const problem = `Besu ${release} is older than ${oldest}, the first release that suits a BFT chain under ${fork}`;
  return { code: "BESU_OLD", problem, fix: "Upgrade Besu, or choose an earlier fork" };
}

/** @param isGasFree Whether transactions that pay nothing are meant to be mined. */
export function traitsOf(
  { engine, forks, baseFee }: ChainConfig,
  isGasFree = baseFee === "zero",
): Set<ChainTrait> {
  const last = forks.at(-1)?.fork ?? "frontier";
  const traits = new Set<ChainTrait>(FORKS.filter((fork) => includesFork(last, fork)));
  if (engine === "qbft" || engine === "migration") traits.add("qbft").add(engine);
  if (["qbft", "ibft2", "migration"].includes(engine)) traits.add("bft");
  return isGasFree ? traits.add("freeGas") : traits;
}

/** As a sentence without its full stop. */
export function wayOutOf({ until, avoidedBy: [setting] = [] }: Defect): string {
  const upgrade = `${until} mends it: upgrade to ${PINNED_RELEASE}`;
  return setting === undefined ? upgrade : `${upgrade}, or set ${setting} on every node`;
}
