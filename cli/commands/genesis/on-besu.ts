/** `--on-besu` for `genesis create` and `genesis check`. */
import type { Address } from "../../../base/address";
import { InputError } from "../../../base/errors";
import { INPUT_LIMITS } from "../../../base/limits";
import { assertMayWrite, writeFileSafely } from "../../../base/write-file";
import type { Besu } from "../../../besu/find";
import { type BesuProof, isSound, proveOnBesu } from "../../../besu/genesis/prove";
import { checkGenesisText, type GenesisReport } from "../../../genesis/check/check";
import type { CheckOptions } from "../../../genesis/check/examine";
import { expectedOutcome, expectsTransactions } from "../../../genesis/check/outcome";
import { isGoQuorumGenesis } from "../../../genesis/client";
import { parseJson } from "../../../input/json";
import { readFileBytes } from "../../../input/read-bytes";
import { decodeText } from "../../../input/read-text";
import { Names } from "../../../rehearsal/words";
import { type CreatedGenesis, genesisText } from "../../../simulator/create-genesis";
import { formatBesuProof } from "../../format/on-besu";
import { besuOptionsFor } from "../../options/besu";
import type { Output } from "../../output";

export interface Proven {
  readonly besu: BesuProof;
  readonly isSound: boolean;
  readonly lines: readonly string[];
}

interface Flags {
  readonly out?: string;
  readonly force?: boolean;
  readonly debug?: boolean;
}

/** Writes the genesis only if Besu has run it. */
export async function proveCreated(
  created: CreatedGenesis,
  besu: Besu,
  flags: Flags,
  output: Output,
): Promise<Proven & Pick<CreatedGenesis, "written">> {
  const { out, force: overwrite } = flags;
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
    ...besuOptionsFor(besu, flags, output),
    labels,
  });
  const proven = provenBy(proof, labels, output);
  const written =
    proven.isSound && out !== undefined ? await writeFileSafely(out, text, { overwrite }) : undefined;
  return { ...proven, written };
}

/** @param source A file, which is read only once because it may be a pipe, or the text that `--fix` has made. */
export async function checkOnBesu(
  source: string | { readonly text: string },
  besu: Besu,
  options: CheckOptions & Flags,
  output: Output,
): Promise<Proven & { readonly report: GenesisReport }> {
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
  const proofOptions = { ...besuOptionsFor(besu, options, output), besuVersion: options.besuVersion };
  const proof = await proveOnBesu({ content, text: decoded.text }, predicted, proofOptions);
  const proven = provenBy(proof, new Map(), output);
  const caveat = isForGoQuorum(decoded.text)
    ? [
        "",
        "This file is written for GoQuorum, but --on-besu judges it as Besu's. Leave that out for GoQuorum's verdict.",
      ]
    : [];
  return { report, ...proven, lines: [...caveat, ...proven.lines] };
}

function isForGoQuorum(text: string): boolean {
  try {
    return isGoQuorumGenesis(parseJson(text, { lenient: true }));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function provenBy(besu: BesuProof, labels: ReadonlyMap<Address, string>, { colours }: Output): Proven {
  return { besu, isSound: isSound(besu), lines: formatBesuProof(besu, new Names(labels), colours) };
}
