import { InputError } from "../../../base/errors";
import { isError } from "../../../base/findings";
import { writeFileSafely } from "../../../base/write-file";
import type { RulesOptions } from "../../../genesis/load";
import { encodeText } from "../../../input/encode-text";
import { parseSeconds, parseTime, parseWholeNumber } from "../../../input/units";
import { readFolderChain } from "../../../network/read/chain";
import { recoverChain } from "../../../rehearsal/recovery/recover";
import type { BesuFlags } from "../../flags/besu";
import type { RpcFlags } from "../../flags/rpc";
import { rulesOptionsFrom } from "../../flags/rules";
import { formatRecovery, recoveryJson } from "../../format/recovery";
import { besuFrom } from "../../options/besu";
import { copySourceFrom } from "../../options/copy-source";
import { assertNotAnInput } from "../../options/files";
import { membersFrom, addressesFrom } from "../../options/validators";
import type { Output } from "../../output";

interface Options extends BesuFlags, RpcFlags, RulesOptions {
  readonly genesis?: string;
  readonly plan?: string;
  readonly head?: string;
  readonly stalledFor?: string;
  readonly current?: string[];
  readonly brokenContract?: boolean;
  readonly offline?: string[];
  readonly lost?: string[];
  readonly newValidators?: string[];
  readonly newContract?: string;
  readonly list?: string;
  readonly out?: string;
  readonly force?: boolean;
}

export async function run(_positionals: readonly string[], options: Options, output: Output): Promise<0 | 1> {
  const { genesis, plan, list, out, stalledFor } = options;
  const file = (await readFolderChain(genesis))?.genesis ?? genesis;
  await assertNotAnInput(out, [genesis, file, plan, list]);
  if (file !== genesis && (options.onBesu ?? options.downloadBesu))
    throw new InputError("BAD_USAGE", {
      problem: "With --on-besu, --genesis takes a file",
      fix: `Give ${file ?? ""}`,
    });
  const [, number, time] = /^([^@]*)(?:@(.*))?$/s.exec(options.head ?? "") ?? [];
  const besu = await besuFrom(options, output);
  const source = await copySourceFrom({ ...options, genesis: file });
  const members = await membersFrom(list, output);
  const request = {
    ...rulesOptionsFrom(options),
    genesis,
    plan,
    head:
      options.head === undefined
        ? undefined
        : {
            number: Number(parseWholeNumber(number ?? "", "--head")),
            timestamp: time === undefined ? undefined : parseTime(time, "The time in --head"),
          },
    stalledSeconds: stalledFor === undefined ? undefined : Number(parseSeconds(stalledFor, "--stalled-for")),
    current: addressesFrom(options.current, "--current", members),
    isContractBroken: options.brokenContract,
    offline: addressesFrom(options.offline, "--offline", members),
    lost: addressesFrom(options.lost, "--lost", members),
    newValidators: addressesFrom(options.newValidators, "--new-validators", members),
    newContract: options.newContract,
    members,
    onProgress: output.progress("Rehearsing"),
  };
  const recovery = source
    ? await (
        await import("../../../live/changes")
      ).recoverLiveChain(
        source.rpc,
        { ...source.options, onProgress: output.progress("Copying the chain") },
        request,
      )
    : await recoverChain(request);

  const real =
    besu &&
    (await (await import("../rehearse/on-besu")).recoverOnBoth(recovery, request, besu, options, output));
  const isConfirmed = real?.besu.agrees !== false;
  const written = isConfirmed ? recovery.genesis && out : undefined;
  if (recovery.genesis && written !== undefined)
    await writeFileSafely(written, await encodeText(recovery.genesis.file), { overwrite: options.force });
  output.result({ ...recoveryJson(recovery, written), besu: real?.besu }, () => [
    ...formatRecovery(recovery, isConfirmed ? out : undefined),
    ...(real?.lines ?? []),
  ]);
  output.report(recovery.findings);
  const isCured = recovery.rehearsal !== undefined && !recovery.findings.some(isError);
  return isConfirmed && (isCured || recovery.remedy === "not-halted") ? 0 : 1;
}
