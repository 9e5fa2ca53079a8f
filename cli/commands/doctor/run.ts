import { existsSync } from "node:fs";

import { InputError } from "../../../base/errors";
import { warning } from "../../../base/findings";
import { writeFileSafely } from "../../../base/write-file";
import { parseJson } from "../../../input/json";
import { createNodeReport, doctor, type DoctorOptions } from "../../../live/doctor/doctor";
import type { DoctorNode } from "../../../live/doctor/examination";
import { isReportFile } from "../../../live/doctor/report";
import { DEFAULT_TIMEOUT_SECONDS } from "../../../live/doctor/survey";
import type { StatusFlags } from "../../flags/status";
import type { KeyFlags } from "../../flags/write";
import { abandonRequests, statusOptionsFrom } from "../../options/status";
import type { Output } from "../../output";
import { formatDiagnosis, formatSpare } from "./format";

interface Flags extends StatusFlags, KeyFlags {
  readonly metrics?: readonly string[];
  readonly canSpare?: string;
  readonly report?: string;
}

export async function run(positionals: readonly string[], flags: Flags, output: Output): Promise<0 | 1> {
  const { urls: afterRpc, options: usual } = statusOptionsFrom(flags);
  // A report may stand wherever a URL does, since `--rpc` takes all the words that follow it.
  const words = [...new Set([...positionals, ...afterRpc])];
  const isReport = (word: string): boolean =>
    !word.includes("://") && (/\.json$/i.test(word) || existsSync(word) || positionals.includes(word));
  const [reports, urls] = [words.filter(isReport), words.filter((word) => !isReport(word))];
  assertUsage(flags, urls, reports);

  const { folder, metrics = [], canSpare, report } = flags;
  const { nodes: found, ...known } = await nodesFrom(urls, reports.length > 0, flags);
  const nodes = found.map((node, index) => ({ ...node, metrics: metrics[index] ?? node.metrics }));
  const options = { ...usual, ...known, onProgress: output.progress("Reading the genesis") };
  const hangsAt = performance.now() + 1000 * (usual.timeoutSeconds ?? DEFAULT_TIMEOUT_SECONDS);
  const leave = (): void => (performance.now() >= hangsAt ? abandonRequests() : undefined);
  if (report !== undefined) return writeReport(report, nodes, options, flags, output).finally(leave);

  const onWait = output.progress("Waiting for the other validators to sign");
  const answer = await doctor(nodes, { ...options, reports, canSpare, onWait }).finally(leave);
  // A trial's nodes run under stand-in keys, and people know them by their own.
  const diagnosis = folder?.trialFolder
    ? (parseJson(folder.standIns.restoreIn(JSON.stringify(answer))) as unknown as typeof answer)
    : answer;
  const { spare, verdict } = diagnosis;
  output.result(diagnosis, () =>
    spare ? formatSpare(spare, output.colours) : formatDiagnosis(diagnosis, output.colours),
  );
  return (spare ? spare.result === "right" : verdict === "ready" || verdict === "nothing-wrong") ? 0 : 1;
}

async function nodesFrom(
  urls: readonly string[],
  hasReports: boolean,
  { folder, report }: Flags,
): Promise<{ nodes: DoctorNode[] } & Pick<DoctorOptions, "roster" | "isWholeNetwork">> {
  if (folder === undefined) return { nodes: urls.map((node) => ({ node })) };
  const { coversNetwork, needsTunnel, nodesAt, rosterOf } = await import("../../../besu/local/roster");
  // Reports take the place of a tunnel, unless the user chose the nodes.
  const asked = urls.filter((url) => !(hasReports && !folder.isRpcGiven && needsTunnel(url, folder)));
  return {
    nodes: await nodesAt(asked, folder),
    roster: await rosterOf(folder, report !== undefined),
    isWholeNetwork: coversNetwork(asked, folder),
  };
}

function assertUsage(flags: Flags, urls: readonly string[], reports: readonly string[]): void {
  const refuse = (problem: string, fix: string): never => {
    throw new InputError("BAD_USAGE", { problem, fix });
  };
  const { network, metrics, report, canSpare, keyFile, keystore, passwordFile, signerUrl, from } = flags;
  if (network === undefined && urls.length + reports.length === 0)
    refuse("No node was named", "Give URLs with --rpc, a folder with --network, or members' reports");
  if (metrics !== undefined && metrics.length !== urls.length)
    refuse(`--metrics has ${metrics.length} URLs, and --rpc has ${urls.length}`, "Give one for each node");
  if (report === undefined && (keyFile ?? keystore ?? passwordFile ?? signerUrl ?? from) !== undefined)
    refuse("A key is only for signing a report", "Add --report, or leave it out");
  if (report !== undefined && (canSpare !== undefined || reports.length > 0))
    refuse("--report only writes a report on your own node", "Leave out --can-spare and other reports");
}

async function writeReport(
  file: string,
  nodes: readonly DoctorNode[],
  options: DoctorOptions,
  flags: Flags,
  output: Output,
): Promise<0> {
  const [node] = nodes;
  if (node === undefined || nodes.length > 1)
    throw new InputError("BAD_USAGE", {
      problem: "A report is on one node",
      fix: "Give its URL alone with --rpc",
    });
  // A newer report takes an older one's place, but no other file's.
  if (existsSync(file) && !(await isReportFile(file)))
    throw new InputError("FILE_EXISTS", {
      problem: `${file} exists, and is not a report`,
      fix: "Name another file",
    });
  const { findSigners } = await import("../../options/key");
  const { keyFile, keystore } = flags;
  const [signer, other] = await findSigners(
    {
      ...flags,
      keyFile: keyFile === undefined ? [] : [keyFile],
      keystore: keystore === undefined ? [] : [keystore],
    },
    output,
  );
  if (signer === undefined || other !== undefined)
    throw new InputError("KEY_MISSING", {
      problem: "A report is signed with one key: the member's account, or the node's own",
      fix: "Give --key-file, --keystore, or --signer-url with --from, or set QUORATE_PRIVATE_KEY",
    });
  // A file that is named outright comes before the folder's.
  const roster = options.roster?.map((one) =>
    one.files && flags.genesis !== undefined && flags.genesis !== flags.folder?.genesis
      ? { ...one, files: { ...one.files, genesis: flags.genesis } }
      : one,
  );
  const report = await createNodeReport(node, { ...options, roster, signer });
  await writeFileSafely(file, `${JSON.stringify(report, null, 2)}\n`, { overwrite: true });
  const { config, isConfigNewer, name, address } = report.node;
  const doubt = !config
    ? {
        problem: "The report says nothing of the consensus settings and transitions",
        fix: "Give the node's own file with --genesis",
      }
    : isConfigNewer && {
        problem: "The genesis file seems to have changed since the node was started",
        fix: "Restart the node, and make the report again",
      };
  if (doubt) output.report([warning("NOT_CHECKED", doubt)]);
  output.result({ file, ...report }, () => [
    `Wrote ${file}: the report on ${name ?? address}, signed by ${report.signer}. It holds no secret, and is good for a day.`,
  ]);
  return 0;
}
