import { InputError } from "../../base/errors";
import { isError } from "../../base/findings";
import type { ClientOptions } from "../../genesis/client";
import { addOnBesuFlags, besuFrom, type BesuFlags } from "../besu-flags";
import { addClientFlag } from "../client-flag";
import type { CommandDefinition } from "../command";
import type { Destination } from "../edited-file";

interface Options extends BesuFlags, Destination, ClientOptions {
  readonly besuVersion?: string;
  readonly strict?: boolean;
  readonly fix?: boolean;
  readonly debug?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["genesis", "check"],
  summary: "Run a genesis, and report everything that its client would refuse, halt on or ignore",
  examples: [
    "quorate genesis check genesis.json",
    "quorate genesis check genesis.json --besu-version 25.8.0 --json",
    "quorate genesis check genesis.json --on-besu",
    "quorate genesis check genesis.json --fix",
  ],

  configure(command) {
    addOnBesuFlags(addClientFlag(command), "start real Besu on it too, and have it make blocks")
      .argument("<file>", "a Besu or GoQuorum genesis")
      .option(
        "--besu-version <version>",
        "judge it by the rules of this release (default: the one that quorate pins)",
      )
      .option("--strict", "exit with 1 for a warning too")
      .option("--fix", "mend what has one right answer, in place; a working genesis keeps its hash")
      .option("-o, --out <file>", "with --fix: write here, and leave the original")
      .option("--force", "replace the --out file even if it has other content")
      .option("--dry-run", "with --fix: show the changes, and write nothing");
  },

  async run([file = ""], options, output) {
    const { fix, out, dryRun, force, strict } = options;
    if (!fix && (out !== undefined || dryRun))
      throw new InputError("BAD_USAGE", {
        problem: "--out and --dry-run belong to --fix",
        fix: "Add it, or leave them out",
      });
    const { formatFixes, formatReport } = await import("../format/genesis-report");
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

    const { checkGenesis } = await import("../../genesis/check/check");
    const { fixGenesis } = await import("../../genesis/check/fix");
    const { writeEdited } = await import("../edited-file");
    const fixed = fix ? await fixGenesis(file, checkOptions) : undefined;
    const hasOutput = fixed && (fixed.fixes.length > 0 || out !== undefined);
    const written = hasOutput ? await writeEdited(file, fixed.text, { out, force, dryRun }) : undefined;

    const onBesu = { ...checkOptions, client: "besu", debug: options.debug } as const;
    const real =
      besu && (await (await import("../genesis-on-besu")).checkOnBesu(fixed ?? file, besu, onBesu, output));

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
    const isFaulty = findings.some(
      (finding) => isError(finding) || (strict && finding.severity === "warning"),
    );
    return isFaulty || real?.isSound === false ? 1 : 0;
  },
};
