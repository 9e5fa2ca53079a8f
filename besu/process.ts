/** One Besu process, which cannot outlive quorate unless it is released. */
import { type ChildProcessByStdio, spawn } from "node:child_process";
import type { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";

import { environmentForBesu } from "./environment";

export interface Launch {
  readonly program: string;
  readonly args: readonly string[];
  /** The working folder. */
  readonly folder: string;
  /** What it prints is added to this file. */
  readonly logFile: string;
  /** How long it may take to close its database if quorate ends first. With 0 it is killed at once. */
  readonly graceSeconds: number;
}

/**
 * The shell becomes Besu, and leaves a watcher in Besu's process group that reads a pipe from quorate. However quorate
 * ends, even by `kill -9`, the pipe closes and the watcher ends the group. A line on the pipe dismisses the watcher.
 */
const WATCHDOG_SCRIPT = `
log=$1 ticks=$2; shift 2
exec 3<&0 </dev/null >>"$log" 2>&1
(
  read -r _ <&3 && exit
  trap '' TERM
  [ "$ticks" -gt 0 ] && kill -s TERM 0
  while [ "$ticks" -gt 0 ] && kill -0 $$; do sleep 0.1; ticks=$((ticks - 1)); done
  kill -s KILL 0
) >/dev/null 2>&1 &
exec "$@" 3<&-`;

export class BesuProcess {
  /** Resolves to the exit status, or to the name of the signal that ended it. */
  readonly ended: Promise<number | string>;
  /** What {@link ended} has resolved to, once it has. */
  status: number | string | undefined;
  private readonly child: ChildProcessByStdio<Writable, null, null>;

  constructor({ program, args, folder, logFile, graceSeconds }: Launch) {
    const words = [
      "-c",
      WATCHDOG_SCRIPT,
      "besu",
      logFile,
      String(Math.round(graceSeconds * 10)),
      program,
      ...args,
    ];
    this.child = spawn("/bin/sh", words, {
      cwd: folder,
      env: environmentForBesu(),
      // A group of its own, so that the watcher ends nothing else.
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
    this.child.stdin.on("error", () => undefined);
    this.ended = new Promise<number | string>((resolve) => {
      this.child.once("error", (error) => resolve(error.message));
      this.child.once("exit", (code, signal) => resolve(code ?? signal ?? 0));
    }).then((status) => {
      this.child.stdin.destroy();
      return (this.status = status);
    });
  }

  /** Also the id of its process group. Absent if it could not be started. */
  get pid(): number | undefined {
    return this.child.pid;
  }

  /** As a crash would: it seals no further block. */
  async kill(): Promise<void> {
    this.signal("SIGKILL");
    await this.ended;
  }

  /** Asks it to end, and kills it if it has not within `seconds`. */
  async stop(seconds = 30): Promise<void> {
    this.signal("SIGTERM");
    await Promise.race([this.ended, sleep(seconds * 1000, undefined, { ref: false })]);
    await this.kill();
  }

  /** Lets it go on after quorate has ended. */
  async release(): Promise<void> {
    await new Promise<void>((resolve) => this.child.stdin.end("\n", () => resolve()));
    this.child.unref();
  }

  private signal(signal: NodeJS.Signals): void {
    // After its end, the id may be another's.
    if (this.status !== undefined || this.pid === undefined) return;
    try {
      process.kill(-this.pid, signal);
    } catch {
      // It has just ended by itself.
    }
  }
}
