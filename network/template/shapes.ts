/** ChainLaunch has two shapes of template: the one that it exports, and the one in its manual. This reads both as one. */
import { quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import type { Cursor } from "../../input/document/cursor";
import { isJsonObject, type JsonObject } from "../../input/json";

const CHAIN_KEYS = [
  ...["consensus", "chainId", "blockPeriod", "epochLength", "requestTimeout", "gasLimit", "difficulty"],
  ...["validatorRefs", "validatorKeys", "alloc", "smartContracts"],
] as const;
const ABOUT_KEYS = ["name", "description", "platform"];

export interface Sections {
  readonly shape: "exported" | "manual";
  readonly name: Cursor;
  readonly chain: Readonly<Record<(typeof CHAIN_KEYS)[number], Cursor>>;
  readonly contracts: readonly Cursor[];
  /** The section that only quorate reads. */
  readonly own: Cursor;
}

export function readSections(top: Cursor): Sections | undefined {
  const network = top.child("network");
  const isExported = network.child("platform").isGiven;
  const section = isExported ? network.child("besu") : network;
  if (!isJsonObject(section.value)) {
    section.refuse("MISSING_BESU_CONFIG", {
      problem: "The chain's settings belong here, and are missing",
      fix: "Add them, with a chainId",
    });
    return undefined;
  }
  warnOfOtherKeys(section, [...CHAIN_KEYS, ...ABOUT_KEYS]);
  const chain = Object.fromEntries(CHAIN_KEYS.map((key) => [key, section.child(key)])) as Sections["chain"];
  const lists = [top.child("chaincodes"), chain.smartContracts].filter((list) => list.isGiven);
  return {
    shape: isExported ? "exported" : "manual",
    name: (isExported ? network : top).child("name"),
    chain,
    contracts: lists.flatMap((list) => list.items("a list of contracts")),
    own: top.child("quorate"),
  };
}

/** The format is somebody else's and may grow, so an unknown key is passed over, but not in silence. */
export function warnOfOtherKeys(section: Cursor, known: readonly string[]): void {
  for (const key of Object.keys(section.value as JsonObject)) {
    if (known.includes(key) || !section.child(key).isGiven) continue;
    const meant = closestName(key, known);
    const wayOut =
      meant === undefined ? "Check that the network can do without it." : `Did you mean ${meant}?`;
    section.child(key).warn("FIELD_IGNORED", {
      problem: `${quote(key, 32)} is passed over`,
      fix: wayOut,
    });
  }
}
