/** Which nodes cannot decode each other's round changes. */
import type { Address } from "../../base/address";
import { formatList } from "../../base/format-list";
import { OPTIONS } from "../../consensus/rules/releases/options";
import type { Release } from "../../consensus/rules/releases/release";
import { holds } from "../../consensus/rules/releases/row";
import { behaves } from "../../consensus/rules/releases/table";
import type { FolderNode } from "./hosts";

export type Released = FolderNode & { readonly release: Release };

/** As much of a node as its part in a mix depends on. */
export interface ReleasedNode {
  readonly name: string;
  readonly release: Release;
  readonly identity?: { readonly address: Address } | undefined;
  readonly settings?: Pick<FolderNode["settings"], "isOn" | "text">;
}

export interface ReleaseMix<Node extends ReleasedNode = ReleasedNode> {
  /** Those that know only the old encoding. */
  readonly older: readonly Node[];
  /** Those that send the new one. */
  readonly unheard: readonly Node[];
}

export const LEGACY_ENCODING = "Xbft-legacy-protocol-encoding";

export function hasRelease(node: FolderNode): node is Released {
  return node.release !== undefined;
}

/** There is none if all of these validators can decode all the others. */
export function releaseMixOf<Node extends ReleasedNode>(
  validators: readonly Node[],
): ReleaseMix<Node> | undefined {
  const older = validators.filter(({ release }) => !behaves(release, "newRoundChangeEncoding"));
  const unheard = validators.filter((node) => !older.includes(node) && !sendsLegacyEncoding(node));
  return older.length > 0 && unheard.length > 0 ? { older, unheard } : undefined;
}

/** @param where Says which nodes of `release` are meant: "here". */
export function describeMix({ older }: ReleaseMix, release: Release, where: string): string {
  const theirs = `${formatList(older.map(({ name }) => name))} (Besu ${formatList([...new Set(older.map((node) => node.release))])})`;
  const upgrade = hasLegacyEncoding(release)
    ? ""
    : `upgrade to ${OPTIONS.get(LEGACY_ENCODING)?.since ?? ""} or later and `;
  return `${theirs} cannot decode the round changes of Besu ${release}, so the chain can stop as soon as a proposer misses its turn. Until all are upgraded, ${upgrade}set ${LEGACY_ENCODING}=true ${where}.`;
}

export function hasLegacyEncoding(release: Release): boolean {
  const option = OPTIONS.get(LEGACY_ENCODING);
  return option !== undefined && holds(option, release);
}

function sendsLegacyEncoding({ release, settings }: ReleasedNode): boolean {
  return hasLegacyEncoding(release) && settings?.isOn(LEGACY_ENCODING) === true;
}
