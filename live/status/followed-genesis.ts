/** A genesis file that may change while its chain is watched, as it does with each transition. */
import { stat } from "node:fs/promises";

import { isRefusal } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import type { Words } from "../../base/words";
import { type GivenGenesis, type KnownChain, loadGivenChain } from "../known-chain";

export class FollowedGenesis {
  /** Why the file as it now is has not been taken. */
  private fault: Words | undefined;
  /** What the file has now, until it has been held against the chain. */
  private candidate: KnownChain | undefined;

  private constructor(
    /** The last content that could be used. */
    public known: KnownChain | undefined,
    private stamp: string | undefined,
    private readonly options: GivenGenesis,
  ) {}

  static async open(options: GivenGenesis): Promise<FollowedGenesis> {
    // Before reading, so that a change during it is seen at the next look.
    const stamp = await stampOf(options);
    return new FollowedGenesis(await loadGivenChain(options), stamp, { ...options, onProgress: undefined });
  }

  /**
   * Takes the file's new content, if it has changed and can be used. Resolves to whether it did.
   * @param assertFits Throws if a genesis is not that of the chain.
   */
  async refresh(assertFits: (known: KnownChain) => Promise<unknown>): Promise<boolean> {
    const stamp = await stampOf(this.options);
    try {
      if (stamp !== this.stamp) {
        [this.stamp, this.candidate] = [stamp, undefined];
        this.candidate = await loadGivenChain(this.options);
      }
      if (this.candidate === undefined) return false;
      // One that does not fit is tried again, since the nodes may be given it later.
      await assertFits(this.candidate);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.fault = error;
      return false;
    }
    [this.known, this.candidate, this.fault] = [this.candidate, undefined, undefined];
    return true;
  }

  get findings(): Finding[] {
    if (this.fault === undefined) return [];
    const problem = `The file has changed and cannot be used, so what it had before still counts. ${this.fault.problem}`;
    return [warning("GENESIS_OUTDATED", { problem, fix: this.fault.fix }, this.known?.source)];
  }
}

/** Nothing for an object or a pipe, which never changes. */
async function stampOf({ genesis }: GivenGenesis): Promise<string | undefined> {
  if (typeof genesis !== "string") return undefined;
  const found = await stat(genesis).catch(() => undefined);
  if (found === undefined) return "missing";
  return found.isFile() ? `${found.ino} ${found.size} ${found.mtimeMs} ${found.ctimeMs}` : undefined;
}
