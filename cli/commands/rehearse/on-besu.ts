/** `--on-besu` for `rehearse` and `recover`. */
import { InputError } from "../../../base/errors";
import { assertMayWrite, writeFileSafely } from "../../../base/write-file";
import type { Besu } from "../../../besu/find";
import { type BesuRecovery, recoverOnBesu } from "../../../besu/plan/recover";
import { rehearseOnBesu } from "../../../besu/plan/rehearse";
import type { Recording } from "../../../besu/recording";
import { pageOfBothRuns } from "../../../besu/report/page";
import type { RulesOptions } from "../../../genesis/load";
import { encodeText } from "../../../input/encode-text";
import type { JsonValue } from "../../../input/json";
import { formatJsonLine } from "../../../input/json-edit";
import type { RecoverOptions } from "../../../rehearsal/recovery/recover";
import type { Recovery } from "../../../rehearsal/recovery/recovery";
import { formatBesuRecovery, formatBesuRehearsal } from "../../format/on-besu";
import { besuOptionsFor } from "../../options/besu";
import { assertNotAnInput } from "../../options/files";
import { type RehearsalFlags, rehearsalOptionsFrom } from "../../options/rehearsal";
import type { Output } from "../../output";
import { printRehearsal } from "./print";

interface Flags extends RehearsalFlags, RulesOptions {
  readonly genesis?: string | undefined;
  readonly rpc?: unknown;
  readonly html?: string;
  readonly out?: string;
  readonly record?: string;
  readonly allBlocks?: boolean;
  readonly force?: boolean;
  readonly debug?: boolean;
}

export async function rehearseOnBoth(plan: string, besu: Besu, flags: Flags, output: Output): Promise<0 | 1> {
  const { genesis, html, record, force: overwrite, besuVersion, client } = flags;
  if (genesis === undefined || flags.rpc !== undefined) {
    throw new InputError("BAD_USAGE", {
      problem:
        "--on-besu starts new nodes from block 0, so it takes --genesis, and cannot take a running chain's state from --rpc",
    });
  }
  await assertOutputsFree(flags, [plan, genesis, flags.list]);
  const options = { ...(await rehearsalOptionsFrom(flags, output)), genesis, besuVersion, client };
  const runs = await rehearseOnBesu(plan, { ...options, ...besuOptionsFor(besu, flags, output) });

  const { rehearsal, besu: real } = runs;
  // First, so that a file which cannot be written does not cost the answer.
  await printRehearsal(rehearsal, output, flags, {
    besu: real,
    lines: formatBesuRehearsal(rehearsal, real, output.colours),
  });
  if (record !== undefined) await writeRecording(record, runs.recording, overwrite);
  if (html !== undefined) await writeFileSafely(html, pageOfBothRuns(rehearsal, real), { overwrite });
  return rehearsal.passed && real.agrees ? 0 : 1;
}

export async function recoverOnBoth(
  recovery: Recovery,
  request: RecoverOptions,
  besu: Besu,
  flags: Flags,
  output: Output,
): Promise<{ besu: BesuRecovery; lines: readonly string[] }> {
  const { genesis, plan } = request;
  if (typeof genesis !== "string")
    throw new InputError("BAD_USAGE", {
      problem: "--on-besu starts new nodes from the chain's genesis",
      fix: "Give --genesis",
    });
  await assertOutputsFree(flags, [genesis, typeof plan === "string" ? plan : undefined, flags.list]);
  if (recovery.genesis && flags.out !== undefined)
    await assertMayWrite(flags.out, {
      overwrite: flags.force,
      content: await encodeText(recovery.genesis.file),
    });
  const real = await recoverOnBesu(recovery, { ...request, genesis }, besuOptionsFor(besu, flags, output));
  if (flags.record !== undefined) await writeRecording(flags.record, real.recording, flags.force);
  return { besu: real.besu, lines: formatBesuRecovery(recovery, real.besu, real.names, output.colours) };
}

/** Now, and not after an hour's run. */
async function assertOutputsFree(
  { html, record, out, force }: Flags,
  inputs: readonly (string | undefined)[],
): Promise<void> {
  if (record !== undefined && [html, out].includes(record))
    throw new InputError("BAD_USAGE", {
      problem: `${record} is named for two results`,
      fix: "Give --record a file of its own",
    });
  for (const [flag, file] of Object.entries({ "--html": html, "--record": record })) {
    await assertNotAnInput(file, inputs, flag);
    if (file !== undefined) await assertMayWrite(file, { overwrite: force });
  }
}

async function writeRecording(
  file: string,
  recording: Recording,
  overwrite: boolean | undefined,
): Promise<void> {
  await writeFileSafely(file, `${formatJsonLine(recording as unknown as JsonValue)}\n`, { overwrite });
}
