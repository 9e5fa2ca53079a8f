import { migrateValidatorConfig } from "../../../live/migration";
import type { SendFlags } from "../../flags/write";
import { formatWrite, writeJson } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { transactionOptionsFrom } from "../../options/write";
import type { Output } from "../../output";

export async function run(_: readonly string[], flags: SendFlags, output: Output): Promise<0> {
  const rpc = await requireRpc(flags);
  const { results, stepsLeft } = await migrateValidatorConfig(
    rpc,
    await transactionOptionsFrom(flags, output),
  );
  const lines = results.flatMap((result) => [...formatWrite(result), ""]);
  const ending = stepsLeft > 0 ? `Transactions to send: ${stepsLeft}.` : "V2 is initialised.";
  output.result({ stepsLeft, steps: results.map(writeJson) }, () => [...lines, ending]);
  return 0;
}
