import type { History, RehearsedBlock } from "../../../rehearsal/history";
import type { Rehearsal } from "../../../rehearsal/result";
import type { Output } from "../../output";
import { formatBlock, formatRehearsal } from "./format";

const BLOCKS_PER_WRITE = 512;

export async function printRehearsal(
  rehearsal: Rehearsal,
  output: Output,
  { allBlocks = false }: { readonly allBlocks?: boolean } = {},
  real?: { readonly besu: object; readonly lines: readonly string[] },
): Promise<void> {
  const { history } = rehearsal;
  const json = { ...rehearsalJson(rehearsal), besu: real?.besu };
  if (allBlocks && output.isJson) {
    // A million blocks are more than one string can hold.
    const opening = JSON.stringify(json, null, 2).replace(/\n}$/, ',\n  "blocks": [');
    const entryOf = (block: RehearsedBlock): string =>
      `${block.number === history.firstBlock ? "" : ","}\n    ${JSON.stringify(block)}`;
    output.hasResult = true;
    await write(opening);
    await writeBlocks(history, entryOf, output);
    await write("\n  ]\n}\n");
  } else {
    output.result(json, () => [...formatRehearsal(rehearsal, output.colours), ...(real?.lines ?? [])]);
    if (allBlocks && (await write("\n"))) {
      await writeBlocks(history, (block) => `${formatBlock(block, rehearsal.labels)}\n`, output);
    }
  }
  // Last, so that they are what a terminal is left showing.
  output.report(rehearsal.findings);
}

/** Everything but the arrays that have an element for each block. */
function rehearsalJson({ history, ...rest }: Rehearsal): object {
  return { ...rest, periods: history.periods, stalls: history.stalls };
}

async function writeBlocks(
  history: History,
  format: (block: RehearsedBlock) => string,
  output: Output,
): Promise<void> {
  // A bar would be drawn into the list if both went to the terminal.
  const onProgress = process.stdout.isTTY ? undefined : output.progress("Writing blocks");
  let text = "";
  let count = 0;
  for (const block of history.blocks()) {
    text += format(block);
    if (++count % BLOCKS_PER_WRITE > 0 && count < history.blockCount) continue;
    if (!(await write(text))) return;
    text = "";
    onProgress?.(count, history.blockCount);
  }
}

/** Waits for the reader, and says whether it is still there. */
function write(text: string): Promise<boolean> {
  return new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
}
