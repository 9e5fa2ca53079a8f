import { InputError } from "../../../base/errors";
import { isError } from "../../../base/findings";
import { checkGenesis } from "../../../genesis/check/check";
import { fixGenesis } from "../../../genesis/check/fix";
import type { ClientOptions } from "../../../genesis/client";
import type { BesuFlags } from "../../flags/besu";
import { formatFixes, formatReport } from "../../format/genesis-report";
import { besuFrom } from "../../options/besu";
import { type Destination, writeEdited } from "../../options/files";
import type { Output } from "../../output";

interface Options extends BesuFlags, Destination, ClientOptions {
  readonly besuVersion?: string;
  readonly strict?: boolean;
  readonly fix?: boolean;
  readonly debug?: boolean;
}

export async function run([file = ""]: readonly string[], options: Options, output: Output): Promise<0 | 1> {
  const { fix, out, dryRun, force, strict } = options;
  if (!fix && (out !== undefined || dryRun))
    throw new InputError("BAD_USAGE", {
      problem: "--out and --dry-run belong to --fix",
      fix: "Add it, or leave them out",
    });
  const besu = await besuFrom(options, output);
  if (besu && options.client === "goquorum")
    throw new InputError("BAD_USAGE", {
      problem: "--on-besu judges the file as Besu's",
      fix: "Leave it out, or leave out --client",
    });
  const checkOptions = {
    besuVersion: options.besuVersion ?? besu?.version,
    client: options.client,
    onProgress: output.progress("Reading and hashing"),
  };

  const fixed = fix ? await fixGenesis(file, checkOptions) : undefined;
  const hasOutput = fixed && (fixed.fixes.length > 0 || out !== undefined);
  const written = hasOutput ? await writeEdited(file, fixed.text, { out, force, dryRun }) : undefined;

  const onBesu = { ...checkOptions, client: "besu", debug: options.debug } as const;
  const real = besu && (await (await import("./on-besu")).checkOnBesu(fixed ?? file, besu, onBesu, output));

  const { client, findings, hash, validators } =
    real?.report ?? fixed ?? (await checkGenesis(file, checkOptions));
  output.result(
    { client, findings, hash, validators, fixes: fixed?.fixes, written, besu: real?.besu },
    () => [
      ...(fixed ? formatFixes(fixed.fixes, written, output.colours) : []),
      ...formatReport({ client, findings, hash, validators }, written ?? file, output.colours),
      ...(real?.lines ?? []),
    ],
  );
  const isFaulty = findings.some((finding) => isError(finding) || (strict && finding.severity === "warning"));
  return isFaulty || real?.isSound === false ? 1 : 0;
}
