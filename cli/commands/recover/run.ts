import { InputError } from "../../../base/errors";
import { isError } from "../../../base/findings";
import { sentenceOf } from "../../../base/words";
import { writeFileSafely } from "../../../base/write-file";
import type { RulesOptions } from "../../../genesis/load";
import { encodeText } from "../../../input/encode-text";
import { parseSeconds, parseTime, parseWholeNumber } from "../../../input/units";
import type { CopyOptions } from "../../../live/copy/copy-chain";
import { readFolderChain } from "../../../network/read/chain";
import type { RecoverOptions } from "../../../rehearsal/recovery/recover";
import { recoverChain } from "../../../rehearsal/recovery/recover";
import type { Recovery } from "../../../rehearsal/recovery/recovery";
import type { BesuFlags } from "../../flags/besu";
import type { RpcFlags } from "../../flags/rpc";
import { rulesOptionsFrom } from "../../flags/rules";
import { formatRecovery, recoveryJson } from "../../format/recovery";
import { besuFrom } from "../../options/besu";
import { copySourceFrom } from "../../options/copy-source";
import { assertNotAnInput } from "../../options/files";
import { endpointOptionsFrom } from "../../options/rpc";
import { abandoningAfter, urlsFrom } from "../../options/status";
import { membersFrom, addressesFrom } from "../../options/validators";
import type { Output } from "../../output";

interface Options extends BesuFlags, Omit<RpcFlags, "rpc">, RulesOptions {
  readonly rpc?: string[];
  readonly log?: string[];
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

const DEFAULT_TIMEOUT_SECONDS = 20;

export async function run(_positionals: readonly string[], options: Options, output: Output): Promise<0 | 1> {
  const { genesis, plan, list, out, stalledFor, log: logs } = options;
  const file = (await readFolderChain(genesis))?.genesis ?? genesis;
  await assertNotAnInput(out, [genesis, file, plan, list, ...(logs ?? [])]);
  if (file !== genesis && (options.onBesu ?? options.downloadBesu))
    throw new InputError("BAD_USAGE", {
      problem: "With --on-besu, --genesis takes a file",
      fix: `Give ${file ?? ""}`,
    });
  if (logs && (options.onBesu ?? options.downloadBesu))
    throw new InputError("BAD_USAGE", {
      problem: "--on-besu takes no --log",
      fix: "Run this without --on-besu first, and give what it finds as --head, --offline and --broken-contract",
    });
  const [, number, time] = /^([^@]*)(?:@(.*))?$/s.exec(options.head ?? "") ?? [];
  const besu = await besuFrom(options, output);
  const urls = [...new Set(urlsFrom(options.rpc))];
  const source = await copySourceFrom({ ...options, rpc: urls[0], genesis: file });
  const members = await membersFrom(list, output);
  const request = {
    ...rulesOptionsFrom(options),
    genesis,
    plan,
    logs,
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
    ? await fromNodes(
        urls,
        { ...source.options, onProgress: output.progress("Copying the chain") },
        request,
        options,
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

async function fromNodes(
  urls: readonly string[],
  copying: CopyOptions,
  request: RecoverOptions,
  options: Options,
): Promise<Recovery> {
  const [{ recoverLiveChain }, { RpcClient }] = await Promise.all([
    import("../../../live/changes"),
    import("../../../live/rpc-client"),
  ]);
  const endpoint = endpointOptionsFrom({ ...options, rpc: undefined });
  const nodes = urls.map((url) => new RpcClient(url, endpoint));
  const { timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = endpoint;
  try {
    return await abandoningAfter(
      timeoutSeconds,
      recoverLiveChain(nodes, { ...copying, timeoutSeconds }, request),
    );
  } catch (error) {
    if (!(error instanceof InputError) || error.code !== "RPC_UNREACHABLE") throw error;
    const { noNodeAnswers } = await import("../../../besu/local/answering");
    const { folder } = options;
    const isOwn = folder && urls.join() === folder.nodes.map(({ rpcUrl }) => rpcUrl).join();
    const { problem, fix } = isOwn ? noNodeAnswers(folder) : error;
    const orLogs = "If no node starts any more, give their logs with --log";
    throw new InputError("RPC_UNREACHABLE", {
      problem,
      fix: fix ? `${sentenceOf({ problem: fix })} ${orLogs}` : orLogs,
    });
  }
}
