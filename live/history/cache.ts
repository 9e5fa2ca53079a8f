/** What has been fetched of one chain. All of it can be fetched again, so a file that is not whole is passed over. */
import { createHash } from "node:crypto";
import path from "node:path";

import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { writeFileSafely } from "../../base/write-file";
import { readText } from "../../input/read-text";
import { fetchHeader } from "../node-reads";
import type { RpcClient } from "../rpc-client";

/** Blocks are final, so if the node has this block, it has the same chain up to it. */
export interface UpToBlock {
  readonly last: number;
  readonly lastHash: Hex | undefined;
}

const VERSION = 1;
const MAX_BYTES = 2 ** 28;

export class HistoryCache {
  readonly findings: Finding[] = [];

  /** @param folder Without one, nothing is kept. */
  constructor(
    private readonly rpc: RpcClient,
    private readonly head: number,
    private readonly folder: string | undefined,
  ) {}

  /** Nothing if the file is missing or damaged, or is from a chain that has since been started afresh. */
  async recall<Kept extends UpToBlock>(name: string): Promise<Kept | undefined> {
    if (this.folder === undefined) return undefined;
    const file = await readText(path.join(this.folder, name), MAX_BYTES).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
    });
    const [heading, json = ""] = file?.text.split("\n") ?? [];
    if (heading !== headingOf(json)) return undefined;
    const kept = JSON.parse(json) as Kept;
    if (kept.last > this.head || kept.lastHash === undefined) return undefined;
    return (await fetchHeader(this.rpc, kept.last)).statedHash === kept.lastHash ? kept : undefined;
  }

  async keep(name: string, kept: UpToBlock): Promise<void> {
    if (this.folder === undefined || this.findings.length > 0) return;
    const json = JSON.stringify(kept);
    try {
      await writeFileSafely(path.join(this.folder, name), `${headingOf(json)}\n${json}\n`, {
        overwrite: true,
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const problem = `The next run must fetch these blocks again. ${error.problem}`;
      this.findings.push(warning(error.code, { problem, fix: error.fix }, error.place));
    }
  }
}

function headingOf(json: string): string {
  return `quorate-history ${VERSION} ${createHash("sha256").update(json).digest("hex")}`;
}
