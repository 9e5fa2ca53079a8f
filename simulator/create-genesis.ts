import type { Finding } from "../base/findings";
import { accelerateKeccak } from "../base/keccak";
import type { OnProgress } from "../base/progress";
import { writeFileSafely, type WriteOutcome } from "../base/write-file";
import { byzantineTolerance, offlineTolerance, quorumSize } from "../consensus/quorum";
import { genesisFor, type GenesisJson } from "../genesis/build/build";
import { type GenesisOptions, resolveGenesisOptions } from "../genesis/build/options";
import {
  assertBesuCanRun,
  doubtsAbout,
  doubtsAboutPredeploys,
  type Requirements,
  requirementsOf,
} from "../genesis/build/requirements";
import type { GenesisSettings } from "../genesis/build/settings";
import { validatorsOf } from "../sets/allowlist/members";
import { type GenesisProof, proveGenesis } from "./prove-genesis";

export interface CreateGenesisOptions extends GenesisOptions {
  /** Checks and runs it by the rules of this release of Besu. The genesis stays the same. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  /** The file to write once the proof has passed. Without it nothing is written. */
  readonly out?: string;
  /** Replace `out` even if it has other content. */
  readonly overwrite?: boolean;
  readonly onProgress?: OnProgress;
}

export interface CreatedGenesis extends GenesisProof {
  readonly genesis: GenesisJson;
  readonly settings: GenesisSettings;
  /** How many validators must sign each block. */
  readonly quorum: number;
  /** How many may be offline. */
  readonly offlineTolerance: number;
  /** How many may lie. */
  readonly byzantineTolerance: number;
  readonly requirements: Requirements;
  /** Warnings about the options. */
  readonly findings: readonly Finding[];
  /** What became of `out`. */
  readonly written: WriteOutcome | undefined;
}

/**
 * Builds a genesis, runs it for as many blocks as it has validators, and only then writes it.
 * Throws a `QuorateError` with the code `PROOF_FAILED` if the chain does not have exactly the listed validators,
 * or if a predeployed registry, Validator Config or policy owner does not answer with what it was given.
 * @example await createGenesis({ members: (await readAllowlist("list.txt")).members, out: "genesis.json" })
 */
export async function createGenesis(options: CreateGenesisOptions): Promise<CreatedGenesis> {
  await accelerateKeccak();
  const settings = resolveGenesisOptions(options);
  assertBesuCanRun(settings);
  const genesis = genesisFor(settings);
  const text = genesisText(genesis);
  const { besuVersion } = options;
  const ofRelease =
    besuVersion === undefined
      ? []
      : await (await import("../genesis/check/for-release")).checkForRelease(text, besuVersion);
  const proof = await proveGenesis(
    text,
    { ...settings, besuVersion, validators: validatorsOf(settings.members) },
    options.onProgress,
  );

  const count = proof.validators.length;
  return {
    ...proof,
    genesis,
    settings,
    quorum: quorumSize(count),
    offlineTolerance: offlineTolerance(count),
    byzantineTolerance: byzantineTolerance(count),
    requirements: requirementsOf(settings),
    findings: [...doubtsAbout(settings, Date.now() / 1000), ...doubtsAboutPredeploys(settings), ...ofRelease],
    written: options.out === undefined ? undefined : await writeFileSafely(options.out, text, options),
  };
}

/** As the file has it. */
export function genesisText(genesis: GenesisJson): string {
  return `${JSON.stringify(genesis, null, 2)}\n`;
}
