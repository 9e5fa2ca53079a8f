import { migrationSteps } from "../../../live/migration";
import type { SendFlags } from "../../flags/write";
import { formatWrite, writeJson } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { openWriter } from "../../options/write";
import type { Output } from "../../output";

export async function run(_: readonly string[], flags: SendFlags, output: Output): Promise<0> {
  const rpc = await requireRpc(flags);
  const steps = await migrationSteps(rpc);
  const writer = await openWriter(flags, output, rpc);
  const results = [];
  // Each builds on the one before, so a dry run can try only the first.
  for (const step of flags.dryRun ? steps.slice(0, 1) : steps) results.push(await writer.send(step));
  const stepsLeft = flags.dryRun ? steps.length : 0;
  const lines = results.flatMap((result) => [...formatWrite(result), ""]);
  const ending = stepsLeft > 0 ? `Transactions to send: ${stepsLeft}.` : "V2 is initialised.";
  output.result({ stepsLeft, steps: results.map(writeJson) }, () => [...lines, ending]);
  return 0;
}
