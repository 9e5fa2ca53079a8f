/** The nodes' releases: each by itself, and side by side. */
import { formatList } from "../../base/format-list";
import type { ChainTrait, Defect } from "../../consensus/rules/releases/defects";
import { OPTIONS } from "../../consensus/rules/releases/options";
import { compareReleases, PINNED_RELEASE, type Release } from "../../consensus/rules/releases/release";
import { holds } from "../../consensus/rules/releases/row";
import { behaves, defectsOf, newerReleaseFindings } from "../../consensus/rules/releases/table";
import { traitsOf, wayOutOf } from "../../genesis/check/release";
import type { FolderNode } from "../read/hosts";
import type { Reading } from "../read/reading";
import type { Chain } from "./chains";
import { mayValidate } from "./roles";

type Released = FolderNode & { readonly release: Release };

const LEGACY_ENCODING = "Xbft-legacy-protocol-encoding";

export function checkReleases(chain: Chain, reading: Reading): void {
  const released = chain.nodes.filter((node): node is Released => node.release !== undefined);
  for (const node of released) checkRelease(node, chain, reading);
  const validators = released.filter((node) => mayValidate(node, chain));
  checkMix(validators, reading);
}

function checkRelease(node: Released, { genesis, nodes }: Chain, reading: Reading): void {
  const { release, settings } = node;
  // One finding names all the nodes that have the release.
  const { place } = nodes.find((each) => each.release === release) ?? node;
  for (const { message } of newerReleaseFindings(release))
    reading.report("BESU_NEWER", place, message, { node });

  const config = genesis?.config;
  const hasBaseFee = config?.baseFee === "market" && Boolean(genesis?.parsed?.header.baseFeePerGas);
  const isGasFree = settings.number("min-gas-price") === 0n && !hasBaseFee;
  const traits = config ? traitsOf(config, isGasFree) : new Set<ChainTrait>(isGasFree ? ["freeGas"] : []);
  const defects = defectsOf(release, traits).filter((each) => !avoids(node, each));
  for (const defect of defects.filter(({ trigger }) => trigger === "use"))
    reading.report("BESU_DEFECT", place, `On Besu ${release}, ${defect.effect}. ${wayOutOf(defect)}.`, {
      node,
    });
  const effects = defects.flatMap(({ trigger, effect }) => (trigger === "use" ? [] : effect));
  const message = `On Besu ${release}, ${effects.join("; ")}. Upgrade to ${PINNED_RELEASE}.`;
  if (effects.length > 0) reading.report("BESU_DEFECT", place, message, { node, severity: "note" });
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
  const older = validators.filter(({ release }) => !behaves(release, "newRoundChangeEncoding"));
  const unheard = validators.filter((node) => !older.includes(node) && !sendsLegacyEncoding(node));
  if (older.length === 0 || unheard.length === 0) {
    const message = `The validators run Besu ${formatList(releases)}. Give all the same once the upgrade is over.`;
    reading.report("BESU_MIXED", first.place, message, { severity: "note" });
    return;
  }
  const theirs = `${formatList(older.map(({ name }) => name))} (Besu ${formatList([...new Set(older.map(({ release }) => release))])})`;
  for (const node of unheard) {
    const upgrade = hasLegacyEncoding(node.release)
      ? ""
      : `upgrade to ${OPTIONS.get(LEGACY_ENCODING)?.since ?? ""} or later and `;
    const message = `${theirs} cannot decode the round changes of Besu ${node.release}, so the chain can stop as soon as a proposer misses its turn. Until all are upgraded, ${upgrade}set ${LEGACY_ENCODING}=true here.`;
    const { place } = unheard.find(({ release }) => release === node.release) ?? node;
    reading.report("BESU_MIXED", place, message, { node, severity: "warning" });
  }
}

function hasLegacyEncoding(release: Release): boolean {
  const option = OPTIONS.get(LEGACY_ENCODING);
  return option !== undefined && holds(option, release);
}

function sendsLegacyEncoding({ release, settings }: Released): boolean {
  return hasLegacyEncoding(release) && settings.isOn(LEGACY_ENCODING);
}
