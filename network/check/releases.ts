/** The nodes' releases: each by itself, and side by side. */
import { formatList } from "../../base/format-list";
import type { ChainTrait, Defect } from "../../consensus/rules/releases/defects";
import { compareReleases, PINNED_RELEASE } from "../../consensus/rules/releases/release";
import { defectsOf, newerReleaseFindings } from "../../consensus/rules/releases/table";
import { traitsOf, wayOutOf } from "../../genesis/check/release";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import { describeMix, hasRelease, type Released, releaseMixOf } from "../read/release-mix";
import type { Chain } from "./chains";
import { mayValidate } from "./roles";

export function checkReleases(chain: Chain, reading: Reading): void {
  const released = chain.nodes.filter(hasRelease);
  for (const node of released) checkRelease(node, chain, reading);
  const validators = released.filter((node) => mayValidate(node, chain));
  checkMix(validators, reading);
}

function checkRelease(node: Released, { genesis, nodes }: Chain, reading: Reading): void {
  const { release, settings } = node;
  // One finding names all the nodes that have the release.
  const { place } = nodes.find((each) => each.release === release) ?? node;
  for (const finding of newerReleaseFindings(release)) reading.report("BESU_NEWER", place, finding, { node });

  const config = genesis?.config;
  const hasBaseFee = config?.baseFee === "market" && Boolean(genesis?.parsed?.header.baseFeePerGas);
  const isGasFree = settings.number("min-gas-price") === 0n && !hasBaseFee;
  const traits = config ? traitsOf(config, isGasFree) : new Set<ChainTrait>(isGasFree ? ["freeGas"] : []);
  const defects = defectsOf(release, traits).filter((each) => !avoids(node, each));
  for (const defect of defects.filter(({ trigger }) => trigger === "use"))
    reading.report(
      "BESU_DEFECT",
      place,
      { problem: `On Besu ${release}, ${defect.effect}`, fix: wayOutOf(defect) },
      {
        node,
      },
    );
  const effects = defects.flatMap(({ trigger, effect }) => (trigger === "use" ? [] : effect));
  const words = { problem: `On Besu ${release}, ${effects.join("; ")}`, fix: `Upgrade to ${PINNED_RELEASE}` };
  if (effects.length > 0) reading.report("BESU_DEFECT", place, words, { node, severity: "note" });
}

function avoids({ settings }: FolderNode, { avoidedBy = [] }: Defect): boolean {
  return avoidedBy.some((setting) => {
    const [name = "", value = ""] = setting.split("=");
    return settings.text(name)?.toLowerCase() === value.toLowerCase();
  });
}

function checkMix(validators: readonly Released[], reading: Reading): void {
  const releases = [...new Set(validators.map(({ release }) => release))].sort(compareReleases);
  const [first] = validators;
  if (first === undefined || releases.length < 2) return;
  const mix = releaseMixOf(validators);
  if (mix === undefined) {
    const words = {
      problem: `The validators run Besu ${formatList(releases)}`,
      fix: "Give all the same once the upgrade is over",
    };
    reading.report("BESU_MIXED", first.place, words, { severity: "note" });
    return;
  }
  for (const node of mix.unheard) {
    const { place } = mix.unheard.find(({ release }) => release === node.release) ?? node;
    reading.report(
      "BESU_MIXED",
      place,
      { problem: describeMix(mix, node.release, "here") },
      {
        node,
        severity: "warning",
      },
    );
  }
}
