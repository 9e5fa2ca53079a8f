/**
 * A lock on a file, among processes that may be on different machines. Each puts a claim beside the file, and goes
 * ahead only if it then sees no other. A claim is cleared at once if its process was on this machine and is gone.
 * Otherwise it is watched: a holder keeps touching its claim, so no clocks need agree.
 */
import { createHash, randomUUID } from "node:crypto";
import { existsSync, readFileSync, readlinkSync } from "node:fs";
import { mkdir, readdir, realpath, rm, stat, utimes, writeFile } from "node:fs/promises";
import { hostname } from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { InputError } from "./errors";
import { describeFileError, fileErrorCode } from "./file-error";

/** A claim that is not touched for this long was left by a process that died. */
const ABANDONED_AFTER_MILLISECONDS = 10_000;
const TOUCHES_UNTIL_ABANDONED = 10;
const LONGEST_PAUSE_MILLISECONDS = 40;

export interface LockOptions {
  /** For another holder to finish. Default: as long as it takes. */
  readonly waitSeconds?: number | undefined;
  /** Told once, if another process holds the lock. */
  readonly onWaiting?: (() => void) | undefined;
  readonly abandonedAfterMilliseconds?: number | undefined;
}

export interface FileLock {
  /** For just before each write. Throws if this process stood still for so long that another took it for dead. */
  assertHeld(): void;
  release(): Promise<void>;
}

/** Runs a brief `change` of a file while no other process holds its lock. */
export async function withFileLock<Result>(
  file: string,
  change: (lock: FileLock) => Promise<Result>,
  abandonedAfterMilliseconds?: number,
): Promise<Result> {
  const lock = await lockFile(file, { abandonedAfterMilliseconds });
  try {
    return await change(lock);
  } finally {
    await lock.release();
  }
}

/** Holds the lock until it is released, or the process dies. Throws `STATE_IN_USE` if the wait is in vain. */
export async function lockFile(file: string, options: LockOptions = {}): Promise<FileLock> {
  const { abandonedAfterMilliseconds = ABANDONED_AFTER_MILLISECONDS } = options;
  const inUse = (problem: string): InputError =>
    new InputError("STATE_IN_USE", { problem, fix: "Let it end, and run this again" });
  const claim = await acquire(file, abandonedAfterMilliseconds, options).catch((cause: unknown) => {
    const problem = `Cannot write ${file}: ${describeFileError(cause)}`;
    throw new InputError("FILE_UNWRITABLE", { problem }, { cause });
  });
  if (claim === undefined) throw inUse(`Another run is using ${file}`);

  const touch = (): void => void utimes(claim, new Date(), new Date()).catch(() => undefined);
  const timer = setInterval(touch, abandonedAfterMilliseconds / TOUCHES_UNTIL_ABANDONED).unref();
  return {
    assertHeld() {
      if (!existsSync(claim)) throw inUse(`Another run took ${file} over while this one stood still`);
    },
    release() {
      clearInterval(timer);
      return rm(claim, { force: true });
    },
  };
}

/** Resolves to the path of the claim, or to nothing when the time is up. */
async function acquire(
  file: string,
  abandonedAfterMilliseconds: number,
  { waitSeconds = Infinity, onWaiting }: LockOptions,
): Promise<string | undefined> {
  // A link and its target share one lock.
  const { dir: folder, base } = path.parse(await realpath(file).catch(() => path.resolve(file)));
  const prefix = `.${base}.lock-`;
  const ofThisMachine = `${prefix}${machineId()}-`;
  const claims = async (): Promise<string[]> =>
    (await readdir(folder)).filter((name) => name.startsWith(prefix));
  const remove = (name: string): Promise<void> => rm(path.join(folder, name), { force: true });

  const watched = new Map<string, { touchedAt: number | undefined; since: number }>();
  async function isAbandoned(name: string): Promise<boolean> {
    if (name.startsWith(ofThisMachine) && isGone(parseInt(name.slice(ofThisMachine.length)))) return true;
    const touchedAt = (await stat(path.join(folder, name)).catch(() => undefined))?.mtimeMs;
    const last = watched.get(name);
    if (last && last.touchedAt === touchedAt)
      return performance.now() - last.since > abandonedAfterMilliseconds;
    watched.set(name, { touchedAt, since: performance.now() });
    return false;
  }

  await mkdir(folder, { recursive: true });
  const deadline = performance.now() + waitSeconds * 1000;
  for (let tell = onWaiting; ;) {
    for (const name of await claims()) if (await isAbandoned(name)) await remove(name);
    if ((await claims()).length === 0) {
      const own = `${ofThisMachine}${process.pid}-${randomUUID()}`;
      await writeFile(path.join(folder, own), "", { flag: "wx" });
      if ((await claims()).join() === own) return path.join(folder, own);
      await remove(own);
    } else {
      if (performance.now() >= deadline) return undefined;
      tell?.();
      tell = undefined;
    }
    // At random, or two that withdrew together would meet again.
    await sleep(Math.random() * LONGEST_PAUSE_MILLISECONDS);
  }
}

/** The same for processes that can see each other's ids. Containers may share a host name and still have their own. */
function machineId(): string {
  const facts = [hostname()];
  try {
    facts.push(readlinkSync("/proc/self/ns/pid"), readFileSync("/proc/sys/kernel/random/boot_id", "utf8"));
  } catch {
    // Only Linux has these.
  }
  return createHash("sha256").update(facts.join()).digest("hex").slice(0, 12);
}

function isGone(pid: number): boolean {
  try {
    // Signal 0 only asks whether there is such a process.
    return !process.kill(pid, 0);
  } catch (error) {
    return fileErrorCode(error) === "ESRCH";
  }
}
