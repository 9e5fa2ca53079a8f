/** Besu on the user's very file, as a node that validates nothing and has no peers. */
import path from "node:path";

import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import { writeFileSafely } from "../../base/write-file";
import { exitReasonIn } from "../../input/besu-log/reasons";
import { ChainReader } from "../cluster/chain-reader";
import { ScratchNode } from "../cluster/node";
import type { BesuOptions } from "../options";
import { membersOf } from "../replay/blocks";
import { withScratchFolder } from "../scratch";
import { randomKey } from "../stand-in/keys";

export interface FirstStart {
  /** Besu's words, if it does not start. */
  readonly refusal?: string;
  readonly hash?: Hex | undefined;
  /** Ascending. Absent if the file has no engine that names any. */
  readonly validators?: readonly Address[] | undefined;
}

export function startUntouched(
  content: Uint8Array | string,
  { besu, onKeep }: BesuOptions,
): Promise<FirstStart> {
  return withScratchFolder(async (folder) => {
    const file = path.join(folder, "genesis.json");
    await writeFileSafely(file, content);
    const node = new ScratchNode(besu, "observer", randomKey(), path.join(folder, "observer"));
    try {
      // With discovery off it would still look up a list of peers that the file names.
      if (!(await node.start(file, ["--p2p-enabled=false"]))) {
        const reason = exitReasonIn(await node.log()) ?? `Besu ended with status ${node.exitStatus ?? 0}.`;
        return { refusal: reason.replaceAll(file, "the genesis") };
      }
      const chain = new ChainReader([node]);
      await chain.read();
      const [block] = chain.blocks;
      if (block === undefined) throw await node.failure();
      return { hash: block.hash, validators: membersOf(chain.validators[0]) };
    } finally {
      await node.kill();
    }
  }, onKeep);
}
