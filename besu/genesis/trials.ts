/** Holds real Besu to what quorate says of a genesis: one that it has just made, or one that it has checked. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import { assertMayWrite, writeFileSafely } from "../../base/write-file";
import { checkGenesisText, type GenesisReport } from "../../genesis/check/check";
import type { CheckOptions } from "../../genesis/check/examine";
import { expectedOutcome, expectsTransactions } from "../../genesis/check/outcome";
import { isGoQuorumGenesis } from "../../genesis/client";
import { parseJson } from "../../input/json";
import { readFileBytes } from "../../input/read-bytes";
import { decodeText } from "../../input/read-text";
import { Names } from "../../rehearsal/words";
import { type CreatedGenesis, genesisText } from "../../simulator/create-genesis";
import type { BesuOptions } from "../options";
import { type BesuProof, isSound, proveOnBesu } from "./prove";

export interface BesuTrial {
  readonly besu: BesuProof;
  readonly isSound: boolean;
  /** The validators' names, if they have any. */
  readonly names: Names;
}

interface CreatedOptions extends BesuOptions {
  readonly besuVersion?: string | undefined;
  readonly out?: string | undefined;
  readonly overwrite?: boolean | undefined;
}

/** Writes the genesis only if Besu has run it. */
export async function proveCreatedOnBesu(
  created: CreatedGenesis,
  { out, overwrite, ...options }: CreatedOptions,
): Promise<BesuTrial & Pick<CreatedGenesis, "written">> {
  const text = genesisText(created.genesis);
  if (out !== undefined) await assertMayWrite(out, { overwrite, content: text });
  const labels = new Map(
    created.settings.members.flatMap(({ validator, name }): [Address, string][] =>
      validator && name ? [[validator, name]] : [],
    ),
  );
  const predicted = {
    outcome: "runs",
    hash: created.hash,
    validators: created.validators.toSorted(),
    takesTransactions: true,
  } as const;
  const proof = await proveOnBesu({ content: text, text }, predicted, {
    ...options,
    labels,
  });
  const trial = { besu: proof, isSound: isSound(proof), names: new Names(labels) };
  const written =
    trial.isSound && out !== undefined ? await writeFileSafely(out, text, { overwrite }) : undefined;
  return { ...trial, written };
}

/** @param source A file, which is read only once because it may be a pipe, or the text that `fixGenesis` has made. */
export async function checkGenesisOnBesu(
  source: string | { readonly text: string },
  options: CheckOptions,
  besuOptions: BesuOptions,
): Promise<BesuTrial & { readonly report: GenesisReport; readonly isForGoQuorum: boolean }> {
  const content =
    typeof source === "string"
      ? await readFileBytes(source, {
          maxBytes: INPUT_LIMITS.fileBytes,
          vet: (start) => decodeText(start, source),
        })
      : Buffer.from(source.text);
  const decoded = await decodeText(content, typeof source === "string" ? source : "The genesis");
  const report = await checkGenesisText(decoded, options);
  const { findings, hash, validators } = report;
  const predicted = {
    outcome: expectedOutcome(findings),
    hash,
    validators,
    takesTransactions: expectsTransactions(findings),
  };
  const proofOptions = { ...besuOptions, besuVersion: options.besuVersion };
  const proof = await proveOnBesu({ content, text: decoded.text }, predicted, proofOptions);
  const trial = { besu: proof, isSound: isSound(proof), names: new Names(new Map()) };
  return { ...trial, report, isForGoQuorum: isForGoQuorum(decoded.text) };
}

function isForGoQuorum(text: string): boolean {
  try {
    return isGoQuorumGenesis(parseJson(text, { lenient: true }));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
