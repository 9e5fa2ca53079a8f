import { cachePath } from "../../../base/cache-path";
import { InputError } from "../../../base/errors";
import { writeFileSafely } from "../../../base/write-file";
import type { RulesOptions } from "../../../genesis/load";
import { chainHistory } from "../../../live/history/history";
import { historyPage } from "../../../live/history/page";
import { historySheet } from "../../../live/history/sheet";
import type { RpcFlags } from "../../flags/rpc";
import { rulesOptionsFrom } from "../../flags/rules";
import { withMemberNames } from "../../options/member-names";
import { contractAddressFrom, requireRpc } from "../../options/rpc";
import { assertNotUrl } from "../../options/values";
import type { Output } from "../../output";
import { formatHistory } from "./format";

interface Flags extends RpcFlags, RulesOptions {
  readonly from?: string;
  readonly to?: string;
  readonly genesis?: string;
  readonly csv?: string | true;
  readonly html?: string | true;
  readonly force?: boolean;
  readonly cache?: string;
}

export function run(_: readonly string[], flags: Flags, output: Output): Promise<0> {
  return withMemberNames(flags, () => showHistory(flags, output));
}

async function showHistory(flags: Flags, output: Output): Promise<0> {
  const { from, to, genesis, csv, html, cache = cachePath("history") } = flags;
  if (
    [csv, html, output.isJson].filter((one) => one === true).length > 1 ||
    (csv !== undefined && csv === html)
  ) {
    const problem = "Two of --json, --csv and --html would go to the same place";
    throw new InputError("BAD_USAGE", { problem, fix: "Give --csv and --html a file each" });
  }
  for (const file of [genesis, csv, html]) if (file !== true) assertNotUrl(file);
  const history = await chainHistory(await requireRpc(flags), {
    ...rulesOptionsFrom(flags),
    ...{ from, to, genesis, cache },
    contractAddress: contractAddressFrom(flags),
    onProgress: output.progress("Reading the chain"),
  });

  const written: string[] = [];
  for (const [file, write] of [
    [csv, historySheet],
    [html, historyPage],
  ] as const) {
    if (file === true) process.stdout.write(write(history));
    if (typeof file !== "string") continue;
    await writeFileSafely(file, write(history), { overwrite: flags.force });
    written.push(`Wrote ${file}`);
  }
  if (csv !== true && html !== true) output.result(history, () => [...formatHistory(history), ...written]);
  if (!output.isJson) output.report(history.findings);
  return 0;
}
