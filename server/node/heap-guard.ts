/** Keeps an eye on the heap, and stops a node with a message before V8 would abort it for want of memory. */
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

import { QuorateError } from "../../base/errors";
import { option } from "../../base/terms";
import type { Logger } from "../logging/logging";
import type { NodeOptions } from "./options";

const MEBIBYTE = 2 ** 20;
/** Of V8's heap limit, this much is for new objects, and of no use for keeping anything. */
const YOUNG_BYTES = 48 * MEBIBYTE;
const WARN_AT = 0.65;
/** Beyond this, V8 gives up once collecting takes most of its time. */
const STOP_AT = 0.8;
/** How much must be added before the garbage is collected for another look. */
const STEP = 0.05;
/**
 * With a state folder, all that a node reads or saves soon becomes garbage, and V8 would let that grow to three times
 * what is kept. It is collected sooner: once it is half of what is kept, and at least this much.
 */
const LEAST_GARBAGE_BYTES = 20 * MEBIBYTE;

export class HeapGuard {
  private readonly limitBytes = oldSpaceLimit();
  private lookAt: number;
  private hasWarned = false;

  constructor(
    private readonly options: Pick<NodeOptions, "stateFolder" | "pruneHistory">,
    private readonly log: Logger,
  ) {
    this.lookAt = this.nextLook(this.share());
  }

  /** Why the node must stop now, if it must. */
  check(): QuorateError | undefined {
    if (this.share() < this.lookAt) return undefined;
    // Much of it may be garbage, which is no reason to stop.
    collectGarbage();
    const share = this.share();
    this.lookAt = this.nextLook(share);
    if (share < WARN_AT) return undefined;

    const [used, limit] = [share, 1].map((part) => Math.round((part * this.limitBytes) / MEBIBYTE));
    const problem = `The node holds ${used} MiB of the ${limit} MiB that Node gives it`;
    const fix = this.wayOut();
    if (!this.hasWarned) this.log.warn(`${problem}, and will stop at ${STOP_AT * 100}%. ${fix}.`);
    this.hasWarned = true;
    return share < STOP_AT
      ? undefined
      : new QuorateError("HEAP_FULL", { problem: `${problem}, so it stops`, fix });
  }

  private nextLook(share: number): number {
    const nearLimit = Math.max(WARN_AT, share + STEP);
    if (this.options.stateFolder === undefined) return nearLimit;
    return Math.min(nearLimit, share + Math.max(share / 2, LEAST_GARBAGE_BYTES / this.limitBytes));
  }

  private share(): number {
    const kept = getHeapSpaceStatistics().filter(({ space_name }) => space_name !== "new_space");
    return kept.reduce((sum, { space_used_size }) => sum + space_used_size, 0) / this.limitBytes;
  }

  private wayOut(): string {
    const { stateFolder, pruneHistory = false } = this.options;
    const more = "a larger heap, as with NODE_OPTIONS=--max-old-space-size=8192";
    if (stateFolder !== undefined) return `Its blocks are saved. Start it with ${more}`;
    const prune = pruneHistory === false ? `drop old states with ${option("pruneHistory")}, ` : "";
    return `Keep the chain on disk with ${option("stateFolder")}, ${prune}or give it ${more}`;
  }
}

function oldSpaceLimit(): number {
  const flags = [process.env.NODE_OPTIONS ?? "", ...process.execArgv].join(" ");
  const given = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]) * MEBIBYTE;
  const whole = getHeapStatistics().heap_size_limit;
  return given > 0 && given < whole ? given : Math.max(whole - YOUNG_BYTES, whole / 2);
}

let collect: (() => void) | undefined;

function collectGarbage(): void {
  if (collect === undefined) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
    setFlagsFromString("--no-expose-gc");
  }
  collect();
}
