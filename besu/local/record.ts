/** What `network up` keeps in a network's folder: which processes it started, and on which ports. */
import { existsSync, realpathSync, statSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import path from "node:path";

import { InputError } from "../../base/errors";
import { describeFileError } from "../../base/file-error";
import { withFileLock } from "../../base/file-lock";
import { writeFileSafely } from "../../base/write-file";
import { formatJsonPath, isJsonObject, JsonSyntaxError, parseJson } from "../../input/json";
import { readText } from "../../input/read-text";
import { isName } from "../../network/names";
import { fields, listOf, matching, oneOf, optional, recordOf, text, whole } from "../../network/shapes";
import { isRunning, nameProcess, type ProcessName } from "./processes";

/** Git and the folder's reader both pass it by. */
export const LOCAL_FOLDER = ".quorate";
const RECORD_FILE = "run.json";
const VERSION = 1;

export interface Run extends ProcessName {
  /** In Unix seconds. */
  readonly startedAt: number;
  /** How long its log was then. */
  readonly logFrom: number;
  /** False while a command is starting or stopping it. If that command dies, the next one ends the process. */
  readonly isKept: boolean;
}

/** By the option that sets each. */
export type Ports = Readonly<Record<string, number>>;

export interface RecordedNode {
  readonly name: string;
  readonly ports: Ports;
  /** Absent once it has been taken down. */
  readonly run?: Run | undefined;
}

export interface LocalRecord {
  /** The trial's folder within {@link LOCAL_FOLDER}. Absent if the nodes have their own keys. */
  readonly trial?: string | undefined;
  readonly nodes: readonly RecordedNode[];
  /** The command that is at work on the folder. */
  readonly holder?: ProcessName | undefined;
}

/** Tells the folder from a copy of it, whose record names processes that are not its own. */
interface FolderIdentity {
  readonly path: string;
  readonly inode: string;
}

const PROCESS = { pid: whole(1), birth: text(Boolean) };
const RECORD = fields({
  version: oneOf(VERSION),
  home: fields({ path: text(Boolean), inode: text(Boolean) }),
  trial: optional(matching(/^trial-[0-9a-f]+$/)),
  holder: optional(fields(PROCESS)),
  nodes: listOf(
    fields({
      name: text(isName),
      ports: recordOf(isName, whole(1, 65_535)),
      // To signal group 1 is to signal every process.
      run: optional(
        fields({
          ...PROCESS,
          pid: whole(2),
          startedAt: whole(0),
          logFrom: whole(0),
          isKept: oneOf(true, false),
        }),
      ),
    }),
  ),
});

export function recordFile(folder: string): string {
  return path.join(folder, LOCAL_FOLDER, RECORD_FILE);
}

/** Where a node's generated files and its log are. */
export function localNodeFolder(folder: string, trial: string | undefined, name: string): string {
  return path.join(folder, LOCAL_FOLDER, trial ?? "", "nodes", name);
}

export function logFileOf(folder: string, trial: string | undefined, name: string): string {
  return path.join(localNodeFolder(folder, trial, name), "besu.log");
}

export function isUp(node: RecordedNode | undefined): node is RecordedNode & { readonly run: Run } {
  return node?.run !== undefined && isRunning(node.run);
}

export async function readRecord(folder: string): Promise<LocalRecord> {
  const file = recordFile(folder);
  if (!existsSync(file)) return { nodes: [] };
  const damaged = (fault: string): InputError =>
    new InputError("STATE_DAMAGED", {
      problem: `${file} is damaged: ${fault}`,
      fix: "Stop any of the folder's nodes that still run, and delete this file. The chain is not in it",
    });
  let json: unknown;
  try {
    json = parseJson((await readText(file)).text, { source: file });
  } catch (error) {
    throw error instanceof JsonSyntaxError ? damaged("it is not JSON") : error;
  }
  if (isJsonObject(json) && typeof json.version === "number" && json.version > VERSION) {
    const words = {
      problem: `${file} has version ${json.version} of the format, and this release reads only ${VERSION}`,
      fix: "Upgrade quorate",
    };
    throw new InputError("STATE_TOO_NEW", words);
  }
  const misfit = RECORD(json);
  if (misfit) throw damaged(`${formatJsonPath(misfit) || "its content"} is missing or wrong`);

  const { home, trial, holder, nodes } = json as LocalRecord & { readonly home: FolderIdentity };
  const here = identifyFolder(folder);
  if (home.path === here.path || home.inode === here.inode) return { trial, holder, nodes };
  return { trial, nodes: nodes.map(({ name, ports }) => ({ name, ports })) };
}

/** The record, in the hands of the one command that may change it. */
export class HeldRecord {
  private constructor(
    readonly folder: string,
    private record: LocalRecord,
  ) {}

  /** Runs `work` unless another command is at work on the folder. One that has died holds nothing. */
  static async during<Result>(
    folder: string,
    work: (record: HeldRecord) => Promise<Result>,
  ): Promise<Result> {
    await makeLocalFolder(folder);
    const held = await withFileLock(recordFile(folder), async () => {
      const found = await readRecord(folder);
      if (found.holder && isRunning(found.holder)) {
        const words = {
          problem: `Another quorate (process ${found.holder.pid}) is starting or stopping the nodes of ${folder}`,
          fix: "Let it end, and run this again",
        };
        throw new InputError("STATE_IN_USE", words);
      }
      const record = new HeldRecord(folder, found);
      await record.change({ holder: nameProcess(process.pid) });
      return record;
    });
    try {
      return await work(held);
    } finally {
      // If the disk refuses this too, the hold ends with the process, and the first error is the one to tell.
      await held.change({ holder: undefined }).catch(() => undefined);
    }
  }

  get trial(): string | undefined {
    return this.record.trial;
  }

  get nodes(): readonly RecordedNode[] {
    return this.record.nodes;
  }

  node(name: string): RecordedNode | undefined {
    return this.nodes.find((node) => node.name === name);
  }

  named(names: Iterable<string>): RecordedNode[] {
    return [...names].flatMap((name) => this.node(name) ?? []);
  }

  /** Adds these nodes, or replaces those of their names. */
  async put(nodes: readonly RecordedNode[]): Promise<void> {
    const byName = new Map([...this.nodes, ...nodes].map((node) => [node.name, node]));
    await this.change({ nodes: [...byName.values()] });
  }

  async change(changes: Partial<LocalRecord>): Promise<void> {
    this.record = { ...this.record, ...changes };
    const json = { version: VERSION, home: identifyFolder(this.folder), ...this.record };
    await writeFileSafely(recordFile(this.folder), `${JSON.stringify(json, null, 2)}\n`, { overwrite: true });
  }
}

function identifyFolder(folder: string): FolderIdentity {
  const local = realpathSync(path.join(folder, LOCAL_FOLDER));
  return { path: local, inode: String(statSync(local, { bigint: true }).ino) };
}

async function makeLocalFolder(folder: string): Promise<void> {
  const local = path.join(folder, LOCAL_FOLDER);
  await mkdir(local, { recursive: true, mode: 0o700 }).catch((cause: unknown) => {
    throw new InputError(
      "FILE_UNWRITABLE",
      { problem: `Cannot write ${local}: ${describeFileError(cause)}` },
      { cause },
    );
  });
  // Its own, so that the folder's needs no change.
  await writeFileSafely(path.join(local, ".gitignore"), "*\n", { overwrite: true });
}
