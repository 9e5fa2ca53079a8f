import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { type OnProgress, splitProgress } from "../../base/progress";
import { hashHeader } from "../../consensus/header";
import { releaseOrPinned } from "../../consensus/rules/releases/release";
import { newerReleaseFindings } from "../../consensus/rules/releases/table";
import { bootGenesis } from "../boot";
import { HASHING, LOADING } from "../effort";
import { caveatsOf } from "../inspect/open";
import { type AnyGenesis, loadAnyGenesis, type RulesOptions } from "../load";
import type { GenesisSource } from "../source";
import { diffSettings, type SettingDifference } from "./rules";
import { type AccountDifference, diffAllocs, diffHeaders, type HeaderDifference, type Pair } from "./state";

export interface GenesisDiff {
  /** Nothing differs that a node obeys. */
  readonly same: boolean;
  /**
   * The first block, and the first time, from which nodes with one file may refuse the blocks of nodes with the
   * other. If both are given, whichever comes first counts. `null` if they never part: then only timing can differ.
   */
  readonly partsAt: { readonly block: number | null; readonly timestamp: number | null } | null;
  /** Whose rules each file was read by. */
  readonly client: Pair<"besu" | "goquorum">;
  readonly hash: Pair<Hex>;
  readonly stateRoot: Pair<Hex>;
  /** The fields of block 0 that differ, apart from the state root. */
  readonly header: readonly HeaderDifference[];
  readonly accounts: readonly AccountDifference[];
  readonly settings: readonly SettingDifference[];
  /** What qualifies the above, such as a file that Besu refuses. */
  readonly findings: readonly Finding[];
}

/**
 * Whether two genesis files give the same chain, and if not, where they part. Spelling plays no part.
 * @example (await diffGenesis("ours.json", "theirs.json")).partsAt // { block: 1000, timestamp: null }
 */
export function diffGenesis(
  first: GenesisSource,
  second: GenesisSource,
  { onProgress }: { readonly onProgress?: OnProgress | undefined } = {},
): Promise<GenesisDiff> {
  return diffGenesisAs(first, second, { onProgress });
}

/** {@link diffGenesis}, which can read both files as one client, or one release of Besu, does. */
export async function diffGenesisAs(
  first: GenesisSource,
  second: GenesisSource,
  { onProgress, client, besuVersion }: RulesOptions & { readonly onProgress?: OnProgress | undefined },
): Promise<GenesisDiff> {
  const [onFirst, onSecond, onHashing] = splitProgress(onProgress, LOADING, LOADING, HASHING);
  const reader = { client, release: releaseOrPinned(besuVersion) };
  const a = await loadAnyGenesis(first, onFirst, reader);
  const b = await loadAnyGenesis(second, onSecond, reader);
  const accounts = diffAllocs(a.genesis.alloc, b.genesis.alloc);

  const rootOf = async ({ genesis }: AnyGenesis, onStep: OnProgress): Promise<Hex> =>
    (await bootGenesis(genesis, onStep)).header.stateRoot;
  // The same accounts have the same root, so they are hashed once.
  const [onFirstRoot, onSecondRoot] = splitProgress(onHashing, 1, accounts.length === 0 ? 0 : 1);
  const root = await rootOf(a, onFirstRoot);
  const stateRoot = { a: root, b: accounts.length === 0 ? root : await rootOf(b, onSecondRoot) };
  const hash = {
    a: hashHeader({ ...a.genesis.header, stateRoot: stateRoot.a }),
    b: hashHeader({ ...b.genesis.header, stateRoot: stateRoot.b }),
  };

  const settings = diffSettings(a, b);
  return {
    same: hash.a === hash.b && settings.length === 0,
    partsAt: hash.a === hash.b ? partingOf(settings) : { block: 0, timestamp: null },
    client: { a: a.goQuorum ? "goquorum" : "besu", b: b.goQuorum ? "goquorum" : "besu" },
    hash,
    stateRoot,
    header: diffHeaders(a.genesis.header, b.genesis.header),
    accounts,
    settings,
    findings: [
      ...newerReleaseFindings(reader.release),
      ...caveatsIn(a, first, "a"),
      ...caveatsIn(b, second, "b"),
    ],
  };
}

function partingOf(settings: readonly SettingDifference[]): GenesisDiff["partsAt"] {
  const starts = settings.flatMap(({ from, isTimingOnly }) => (isTimingOnly ? [] : from));
  if (starts.length === 0) return null;
  const block = starts[0]?.block ?? null;
  const timestamp = starts.find((start) => start.timestamp !== undefined)?.timestamp ?? null;
  // Nothing can come before block 1.
  return { block, timestamp: block === 1 ? null : timestamp };
}

function caveatsIn(file: AnyGenesis, given: GenesisSource, side: "a" | "b"): Finding[] {
  const name = typeof given === "string" ? given : side;
  return caveatsOf(file).map((finding) => ({ ...finding, path: `${name}, at ${finding.path}` }));
}
