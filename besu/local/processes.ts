/** Processes that an earlier run of quorate left. An id alone does not name one, since ids are used again. */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

import { QuorateError } from "../../base/errors";
import { readIfPresent } from "../../base/write-folder";

export interface ProcessName {
  readonly pid: number;
  /** When it began, in the system's own terms. No other process with this id has the same. */
  readonly birth: string;
}

interface LiveProcess extends ProcessName {
  readonly group: number;
}

const HAS_PROC = existsSync("/proc/self/stat");
const POLL_MILLISECONDS = 50;
const SECONDS_TO_DIE = 10;

/** Nothing, if no process has that id. */
export function nameProcess(pid: number): ProcessName | undefined {
  const found = HAS_PROC ? fromProc(pid) : fromPs().find((each) => each.pid === pid);
  return found && { pid, birth: found.birth };
}

export function isRunning({ pid, birth }: ProcessName): boolean {
  return nameProcess(pid)?.birth === birth;
}

/** Asks a process and its group to end, and kills what is left after `graceSeconds`. Any other with its id is let be. */
export async function stopProcess(leader: ProcessName, graceSeconds: number): Promise<void> {
  if (!isRunning(leader)) return;
  for (const [signal, seconds] of [
    ["SIGTERM", graceSeconds],
    ["SIGKILL", SECONDS_TO_DIE],
  ] as const) {
    try {
      process.kill(-leader.pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "EPERM") break;
    }
    // A start script may end before Java does. While the group has a member, its id is given to nobody else.
    const deadline = performance.now() + seconds * 1000;
    do {
      if (!liveProcesses().some(({ group }) => group === leader.pid)) return;
      await sleep(POLL_MILLISECONDS);
    } while (performance.now() < deadline);
  }
  const words = {
    problem: `Process ${leader.pid} cannot be stopped`,
    fix: "If another user started it, run this as that user",
  };
  throw new QuorateError("STATE_IN_USE", words);
}

function liveProcesses(): LiveProcess[] {
  if (!HAS_PROC) return fromPs();
  return readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) && fromProc(Number(name))) || []);
}

/** The fields are numbered as in proc(5). */
function fromProc(pid: number): LiveProcess | undefined {
  const stat = readProc(`${pid}/stat`);
  if (stat === "") return undefined;
  // The second is the program's name, which may hold spaces and brackets.
  const field = (number: number): string =>
    stat.slice(stat.lastIndexOf(")") + 2).split(" ")[number - 3] ?? "";
  // One that has ended is listed until its parent asks after it, and in a container none may.
  if (/[ZX]/.test(field(3)) && Number(field(20)) <= 1) return undefined;
  return { pid, group: Number(field(5)), birth: `${bootId()} ${field(22)}` };
}

let knownBootId: string | undefined;

/** A process's start is counted from the machine's. */
function bootId(): string {
  return (knownBootId ??= readProc("sys/kernel/random/boot_id"));
}

function readProc(name: string): string {
  try {
    return readIfPresent(`/proc/${name}`)?.toString().trim() ?? "";
  } catch {
    // It ended as it was read.
    return "";
  }
}

/** For macOS. */
export function fromPs(): LiveProcess[] {
  const columns = ["pid=", "pgid=", "stat=", "lstart="].flatMap((column) => ["-o", column]);
  // With no locale and one zone, a start time is spelt the same by every run.
  const env = { PATH: process.env.PATH, TZ: "UTC" };
  const lines = execFileSync("ps", ["-A", ...columns], { encoding: "utf8", env }).split("\n");
  return lines.flatMap((line) => {
    const [pid, group, state = "Z", ...birth] = line.trim().split(/\s+/);
    return state.startsWith("Z") ? [] : { pid: Number(pid), group: Number(group), birth: birth.join(" ") };
  });
}
