/** Starting and stopping a folder's nodes, with the record kept true at each step. */
import path from "node:path";

import type { Address } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { createFinding, type Finding } from "../../base/findings";
import { writeFileSafely } from "../../base/write-file";
import { exitReasonIn, readLog } from "../../input/besu-log/reasons";
import { statOf } from "../../network/read/disk";
import { nowSeconds } from "../clock";
import type { Besu } from "../find";
import { ISOLATION } from "../isolation";
import { LOOPBACK } from "../ports";
import { BesuProcess } from "../process";
import { removeEmptyMetadata } from "./leftovers";
import { RPC_PORT, WS_PORT } from "./options";
import type { NodeStart } from "./plan";
import { nameProcess, stopProcess } from "./processes";
import { type HeldRecord, isUp, type LocalRecord, logFileOf, type RecordedNode } from "./record";

/** A node, as `up`, `down` and `restart` report it. */
export interface LocalNode {
  readonly name: string;
  /** "running" and "down" are those that the command found so. */
  readonly state: "started" | "restarted" | "running" | "stopped" | "down";
  readonly rpcUrl: string;
  readonly wsUrl?: string | undefined;
  readonly logFile: string;
  readonly pid?: number | undefined;
  /** The user's own, also in a trial. */
  readonly address?: Address | undefined;
}

/** A record, and the folder that it is in. */
export type FolderRecord = LocalRecord & { readonly folder: string };

/** How long Besu may take to close its database. */
const GRACE_SECONDS = 30;
/** No process has this name. */
const ENDED_AT_ONCE = { pid: 2 ** 31 - 1, birth: "never" };

export function rpcUrlOf({ ports }: Pick<RecordedNode, "ports">): string {
  return `http://${LOOPBACK}:${ports[RPC_PORT] ?? 0}`;
}

export function reportNode(
  { folder, trial }: FolderRecord,
  node: RecordedNode,
  state: LocalNode["state"],
): LocalNode {
  const { name, ports } = node;
  return {
    ...{ name, state, rpcUrl: rpcUrlOf(node) },
    wsUrl: ports[WS_PORT] === undefined ? undefined : `ws://${LOOPBACK}:${ports[WS_PORT]}`,
    logFile: logFileOf(folder, trial, name),
    pid: isUp(node) ? node.run.pid : undefined,
  };
}

/** Until {@link keepNodes} has been called for it, the node ends when this process does. */
export async function startNode(record: HeldRecord, besu: Besu, start: NodeStart): Promise<BesuProcess> {
  const { node, ports, configFile, files } = start;
  for (const [file, content] of files) await writeFileSafely(file, content, { overwrite: true });
  await removeEmptyMetadata(node.dataFolder);
  const logFile = path.resolve(logFileOf(record.folder, record.trial, node.name));
  const logFrom = statOf(logFile)?.size ?? 0;
  const child = new BesuProcess({
    program: besu.program,
    args: [`--config-file=${configFile}`, ...ISOLATION],
    folder: node.workingFolder,
    logFile,
    graceSeconds: GRACE_SECONDS,
  });
  const name = (child.pid === undefined ? undefined : nameProcess(child.pid)) ?? ENDED_AT_ONCE;
  const run = { ...name, startedAt: Math.floor(nowSeconds()), logFrom, isKept: false };
  await record.put([{ name: node.name, ports, run }]).catch(async (error: unknown) => {
    await child.stop(GRACE_SECONDS);
    throw error;
  });
  return child;
}

/** Lets these processes, by their nodes' names, outlive this one. */
export async function keepNodes(
  record: HeldRecord,
  children: ReadonlyMap<string, BesuProcess>,
): Promise<void> {
  await Promise.all([...children.values()].map((child) => child.release()));
  await markKept(record, record.named(children.keys()), true);
}

export async function stopNodes(record: HeldRecord, nodes: readonly RecordedNode[]): Promise<void> {
  if (nodes.length === 0) return;
  await markKept(record, nodes, false);
  await Promise.all(nodes.flatMap(({ run }) => (run ? stopProcess(run, GRACE_SECONDS) : [])));
  await record.put(nodes.map(({ name, ports }) => ({ name, ports })));
}

/** Ends what a command was starting or stopping when it died. */
export async function stopAbandoned(record: HeldRecord): Promise<void> {
  await stopNodes(
    record,
    record.nodes.filter(({ run }) => run?.isKept === false),
  );
}

async function markKept(record: HeldRecord, nodes: readonly RecordedNode[], isKept: boolean): Promise<void> {
  await record.put(nodes.map((node) => ({ ...node, run: node.run && { ...node.run, isKept } })));
}

/** What a node has logged since it was last started. */
export function readRunLog({ folder, trial }: FolderRecord, { name, run }: RecordedNode): Promise<string[]> {
  return readLog(logFileOf(folder, trial, name), run?.logFrom);
}

/** A warning for each of these that was left running, and runs no more. */
export async function findEnded(record: FolderRecord, nodes: readonly RecordedNode[]): Promise<Finding[]> {
  const ended = nodes.filter((node) => node.run?.isKept && !isUp(node));
  return Promise.all(
    ended.map(async (node) =>
      createFinding(
        "warning" as const,
        "NODE_EXITED",
        { problem: `It had ended, and not by network down. ${await lastWords(record, node)}` },
        node.name,
      ),
    ),
  );
}

/** Throws if one of these has ended. */
export async function assertAlive(record: FolderRecord, nodes: readonly RecordedNode[]): Promise<void> {
  const ended = nodes.find((node) => !isUp(node));
  if (ended)
    throw new QuorateError("NODE_EXITED", {
      problem: `${ended.name} has ended by itself. ${await lastWords(record, ended)}`,
    });
}

async function lastWords(record: FolderRecord, node: RecordedNode): Promise<string> {
  const reason = exitReasonIn(await readRunLog(record, node));
  const logFile = logFileOf(record.folder, record.trial, node.name);
  return reason === undefined
    ? `Its log, ${logFile}, gives no reason, so it may have been killed.`
    : `Besu said: "${reason}" Its log is ${logFile}.`;
}
