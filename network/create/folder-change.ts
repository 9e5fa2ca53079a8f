/** What one run does to a network's folder, gathered and then written at once. */
import path from "node:path";

import { QuorateError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import {
  folderChanged,
  type FolderFile,
  isBeingWritten,
  readIfPresent,
  writeFolder,
} from "../../base/write-folder";
import { GENESIS_FILE, LOCK_FILE } from "../layout";
import { formatNetworkLock, type NetworkLock } from "../lock";
import type { Network } from "../model";
import { filesOf } from "../writers";
import { reconcile } from "./reconcile";

export class FolderChange {
  readonly #folder: string;
  readonly #lockBefore: string | undefined;
  readonly #writes: FolderFile[] = [];
  removed: readonly string[] = [];

  /** Make it before reading the folder, so that another run's change is noticed. */
  constructor(folder: string) {
    this.#folder = folder;
    this.#lockBefore = this.#lockText();
  }

  get written(): string[] {
    return this.#writes.map((file) => file.path).sort();
  }

  /** @param genesis Absent if the folder keeps the file that it has. */
  generate(
    network: Network,
    genesis: string | undefined,
    previous: NetworkLock | undefined,
    force = false,
  ): { files: NetworkLock["files"]; findings: readonly Finding[] } {
    const recorded = Object.entries(previous?.files ?? {});
    const isKept = ([name]: readonly [string, string]): boolean =>
      genesis === undefined && name === GENESIS_FILE;
    const wanted = [
      ...(genesis === undefined ? [] : [{ path: GENESIS_FILE, content: genesis }]),
      ...filesOf(network),
    ];
    const before = Object.fromEntries(recorded.filter((file) => !isKept(file)));
    const { writes, removals, digests, findings } = reconcile(this.#folder, wanted, before, force);
    this.add(writes);
    this.removed = removals;
    return { files: { ...Object.fromEntries(recorded.filter(isKept)), ...digests }, findings };
  }

  add(files: readonly FolderFile[]): void {
    this.#writes.push(...files);
  }

  /** Gives the lock as the file has it, with no keys whose value is undefined. */
  lock(lock: NetworkLock): NetworkLock {
    const content = formatNetworkLock(lock);
    if (content !== this.#lockBefore) this.add([{ path: LOCK_FILE, content }]);
    // eslint-disable-next-line no-restricted-properties -- The text was made just above, and can be long.
    return JSON.parse(content) as NetworkLock;
  }

  async write(others: readonly FolderFile[] = []): Promise<void> {
    const files = [...this.#writes, ...others];
    await writeFolder(this.#folder, files, this.removed, () => this.#assertUnchanged());
  }

  /** What `work` gives. If it refuses what it finds while another run writes the folder, that run is the real cause. */
  async alone<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof QuorateError) this.#assertUnchanged();
      throw error;
    }
  }

  #assertUnchanged(): void {
    if (this.#lockText() !== this.#lockBefore || isBeingWritten(this.#folder))
      throw folderChanged(this.#folder);
  }

  #lockText(): string | undefined {
    return readIfPresent(path.join(this.#folder, LOCK_FILE))?.toString().replaceAll("\r\n", "\n");
  }
}
