/** Options and values that Besu does not have, or no longer has. */
import { quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import { optionNamesOf, OPTIONS, LAST_READ_IN_SOURCE } from "../../consensus/rules/releases/options";
import { PINNED_RELEASE, isBefore, type Release } from "../../consensus/rules/releases/release";
import { isNewerThanTable, NEWEST_RELEASE } from "../../consensus/rules/releases/table";
import type { FolderNode } from "../read/hosts";
import { NAMES_BY_VARIABLE } from "../read/options";
import type { Reading } from "../read/reading";
import type { Setting } from "../read/settings";
import { isShellOperator, placeholderIn, type Place, shellSyntaxIn } from "../read/text";

const FIXES_FOR_REMOVED: readonly (readonly [RegExp, string])[] = [
  [
    /^miner-(enabled|coinbase)$/,
    "Delete it: validators need no switch, and miningbeneficiary in the genesis takes the fees",
  ],
  [/^permissions-.*-contract/, "Use permissions_config.toml or a plugin"],
  [/^X?privacy-/, "Delete it: private transactions are gone"],
  [/^X?pruning-/, "Delete it: BONSAI storage prunes by itself"],
];
const SUCCESSORS: ReadonlyMap<string, string> = new Map([
  ["host-whitelist", "host-allowlist"],
  ["fast-sync-min-peers", "sync-min-peers"],
  ["tx-pool-disable-locals", "tx-pool-no-local-priority"],
  ["bonsai-maximum-back-layers-to-load", "bonsai-historical-block-limit"],
  ["Xmax-tracked-seen-txs-per-peer", "Xmax-tracked-seen-txs"],
  ["Xv5-discovery-enabled", "discovery-mode"],
]);

export interface Removal {
  /** As a message names it. */
  readonly what: string;
  readonly goneBy: Release;
  readonly wayOut: string;
  readonly place: Place;
  /** Whether Besu passes over it in silence. */
  readonly isIgnored?: boolean;
}

/** An error, unless the node's image is of a release that may still have it. */
export function reportRemoval(
  { what, goneBy, wayOut, place, isIgnored }: Removal,
  node: FolderNode,
  reading: Reading,
): void {
  const { release } = node;
  const isStillThere = release !== undefined && isBefore(release, goneBy);
  const outcome = isIgnored ? "ignores it" : "refuses to start";
  const fact = isStillThere
    ? `${what} is gone by Besu ${goneBy}. This node has ${release}, but after an upgrade Besu ${outcome}.`
    : `${what} is gone by Besu ${goneBy}, which ${outcome}.`;
  reading.report(
    "OPTION_REMOVED",
    place,
    { problem: fact, fix: wayOut },
    {
      node,
      severity: isStillThere || isIgnored ? "warning" : "error",
    },
  );
}

export function checkOptionName(setting: Setting, node: FolderNode, reading: Reading): void {
  const { name, written, source, place } = setting;
  const isVariable = source === "variable";
  const release = node.release ?? PINNED_RELEASE;
  const option = OPTIONS.get(name);
  if (option?.since !== undefined && isBefore(release, option.since)) {
    const outcome = isVariable ? "ignores it" : "refuses to start";
    const words = {
      problem: `${written} came with Besu ${option.since}, so ${release} ${outcome}`,
      fix: "Upgrade the node, or delete it",
    };
    reading.report("OPTION_UNKNOWN", place, words, { node, severity: isVariable ? "warning" : "error" });
    return;
  }
  const goneBy = option?.until;
  if (goneBy !== undefined) {
    const successor =
      SUCCESSORS.get(name) ??
      [name.replace(/^X/, "")].find((stable) => stable !== name && OPTIONS.has(stable));
    const wayOut = successor
      ? `Use ${successor}`
      : (FIXES_FOR_REMOVED.find(([pattern]) => pattern.test(name))?.[1] ?? "Delete it");
    reportRemoval({ what: written, goneBy, wayOut, place, isIgnored: isVariable }, node, reading);
    return;
  }
  if (option !== undefined) return;

  if (isVariable) {
    // Start scripts have variables of their own under the same prefix, so only a near miss is a mistake.
    const meant = written.length > 12 ? closestName(written, NAMES_BY_VARIABLE.keys()) : undefined;
    const words = {
      problem: `${quote(written)} is no option of Besu's, which ignores it`,
      fix: `Did you mean ${meant ?? ""}?`,
    };
    if (meant !== undefined) reading.report("OPTION_UNKNOWN", place, words, { node, severity: "warning" });
  } else if (name === "") {
    if (isShellOperator(written) || (placeholderIn(written) ?? shellSyntaxIn(written))) return;
    const orBesu =
      written === "besu" ? ", and leave out the word besu after the image's own entry point" : "";
    const words = {
      problem: `${quote(written)} belongs to no option, so Besu refuses to start`,
      fix: `Write each as --name=value${orBesu}`,
    };
    reading.report("OPTION_UNKNOWN", place, words, { node });
  } else {
    reportUnknown(setting, node, reading);
  }
}

function reportUnknown({ name, written, place }: Setting, node: FolderNode, reading: Reading): void {
  const release = node.release ?? PINNED_RELEASE;
  const plain = name.replace(/^-+/, "").replaceAll("_", "-");
  const meant = closestName(plain, optionNamesOf(release));
  const fact = `Besu has no option ${quote(written)}`;
  if (/^X?plugin-/.test(name) && meant === undefined) {
    const words = {
      problem: `${fact} of its own, and refuses to start without the plugin that adds it`,
      fix: "Check that it is installed",
    };
    reading.report("OPTION_UNKNOWN", place, words, { node, severity: "warning" });
    return;
  }
  // The changelog does not list every experimental option.
  if (
    meant === undefined &&
    (isNewerThanTable(release) ||
      (name.startsWith("X") && node.release !== undefined && isBefore(LAST_READ_IN_SOURCE, release)))
  ) {
    const words = {
      problem: `${fact} that quorate knows of up to ${NEWEST_RELEASE}, and refuses to start if ${release} has none either`,
      fix: "Look for it in besu --help and --Xhelp",
    };
    reading.report("OPTION_UNKNOWN", place, words, { node, severity: "warning" });
    return;
  }
  const wayOut =
    meant === undefined ? "Delete it, or look its name up in besu --help." : `Did you mean ${meant}?`;
  reading.report(
    "OPTION_UNKNOWN",
    place,
    { problem: `${fact}, and refuses to start`, fix: wayOut },
    { node },
  );
}
