/** A genesis on real Besu, beside what we predicted of it. */
import type { Address } from "../../base/address";
import { isRefusal } from "../../base/errors";
import type { Hex } from "../../base/hex";
import type { RulesOptions } from "../../genesis/load";
import { Names } from "../../rehearsal/words";
import { type Difference, isReal } from "../difference";
import type { BesuOptions } from "../options";
import { Pace, startingSeconds } from "../pace";
import { readSourceGenesis } from "../stand-in/chain";
import type { SourceGenesis } from "../stand-in/genesis";
import { setUpTrial, type TrialSetup } from "./setup";
import { runTrial, type Trial, trialSeconds } from "./trial";
import { type FirstStart, startUntouched } from "./untouched";

export interface Prediction {
  readonly outcome: Trial["outcome"];
  readonly hash: Hex | undefined;
  /** Ascending. */
  readonly validators: readonly Address[] | undefined;
  /** Whether a plain transfer will be mined. */
  readonly takesTransactions: boolean;
}

export interface BesuProof extends Omit<Trial, "outcome">, Omit<FirstStart, "refusal"> {
  readonly version: string;
  /** Whether no difference is a real one. */
  readonly agrees: boolean;
  /** "starts" if it takes the file, and no blocks could be tried: `limits` says why. */
  readonly outcome: Trial["outcome"] | "starts";
  readonly predicted: Prediction;
  /** How far the proof went, where that is not all the way. */
  readonly limits: readonly string[];
}

export interface ProofOptions extends BesuOptions, RulesOptions {
  readonly labels?: ReadonlyMap<Address, string>;
}

const NO_TRIAL = {
  nodeCount: 0,
  blocks: [],
  transaction: undefined,
  message: undefined,
  differences: [],
} as const;

/** Whether a chain can be started on it, as far as Besu was able to show. */
export function isSound({ agrees, outcome, transaction }: BesuProof): boolean {
  return agrees && (outcome === "starts" || (outcome === "runs" && transaction === "mined"));
}

/** @param file Its bytes as Besu is to read them, and its text. */
export async function proveOnBesu(
  file: { readonly content: Uint8Array | string; readonly text: string },
  predicted: Prediction,
  options: ProofOptions,
): Promise<BesuProof> {
  const { besu, besuVersion = besu.version } = options;
  const names = new Names(options.labels ?? new Map<Address, string>());
  const { source, setup, obstacle } = await prepare(file.text, { besuVersion, client: "besu" });
  const estimates =
    setup && source ? [startingSeconds(setup.nodes.length), trialSeconds(setup, source.genesis)] : [];
  const pace = new Pace([startingSeconds(1), ...estimates], options.onBesuProgress);
  try {
    pace.begin("starting it on the untouched file", startingSeconds(1));
    const ticking = setInterval(pace.report, 200);
    const { refusal, ...first } = await startUntouched(file.content, options).finally(() =>
      clearInterval(ticking),
    );
    const isHaltExpected = predicted.outcome !== "runs";
    const trial =
      refusal !== undefined
        ? ({ ...NO_TRIAL, outcome: "refuses", message: refusal } as const)
        : setup && source
          ? await runTrial(setup, source.genesis, { ...options, isHaltExpected, names, pace })
          : ({ ...NO_TRIAL, outcome: "starts" } as const);

    const differences = [...differencesFrom(predicted, { ...first, ...trial }, names), ...trial.differences];
    const isBeyond = predicted.outcome === "halts" && trial.outcome === "runs";
    const limits = [
      ...(trial.outcome === "starts" ? [`No block was tried. ${obstacle ?? ""}`] : []),
      ...(trial.nodeCount > 0 ? (setup?.limits ?? []) : []),
      ...(isBeyond ? ["The halt that is predicted lies beyond the blocks that were made."] : []),
    ];
    return {
      version: besu.version,
      agrees: !differences.some(isReal),
      ...first,
      ...trial,
      predicted,
      differences,
      limits,
    };
  } finally {
    pace.end();
  }
}

async function prepare(
  text: string,
  options: RulesOptions,
): Promise<{ source?: SourceGenesis; setup?: TrialSetup; obstacle?: string }> {
  try {
    const source = await readSourceGenesis(text, "The genesis", options);
    return { source, setup: await setUpTrial(source) };
  } catch (error) {
    // Besu is asked all the same, and may well read what we cannot.
    if (isRefusal(error)) return { obstacle: error.message };
    throw error;
  }
}

function differencesFrom(
  predicted: Prediction,
  real: Pick<BesuProof, "outcome" | "hash" | "validators" | "transaction">,
  names: Names,
): Difference[] {
  const differences: Difference[] = [];
  const add = (subject: Difference["subject"], message: string): void =>
    void differences.push({ kind: "real", subject, block: undefined, message });
  const { outcome, hash, validators, transaction } = real;
  // Whether the first blocks should have come is for the simulator to say, block by block.
  const isUntried =
    outcome === "starts"
      ? predicted.outcome !== "refuses"
      : outcome === "runs" && predicted.outcome === "halts";
  if (outcome !== predicted.outcome && !isUntried)
    add("verdict", `Besu ${outcome} on this genesis, and the prediction was that it ${predicted.outcome}.`);
  if (hash && predicted.hash && hash !== predicted.hash)
    add("content", `Besu's genesis hash is ${hash}, and the prediction was ${predicted.hash}.`);
  const distinct = (set: readonly Address[]): Address[] => [...new Set(set)];
  if (
    validators &&
    predicted.validators &&
    distinct(validators).join() !== distinct(predicted.validators).join()
  )
    add(
      "validators",
      `Besu's validators are ${names.list(validators)}, and the prediction was ${names.list(predicted.validators)}.`,
    );
  if (transaction !== undefined && (transaction === "mined") !== predicted.takesTransactions)
    add("content", `A plain transfer was ${transaction} on Besu, against the prediction.`);
  return differences;
}
