import type { WorldState } from "../../evm/world-state";
import { type Block, createBlock } from "../../simulator/block";
import type { SimulatorNode } from "../../simulator/node";
import { type Acknowledgement, AcknowledgementWriter } from "./acknowledgement";
import { Archive } from "./archive";
import { cannotSave } from "./faults";
import type { RecordLog } from "./record-log";
import type { Survey } from "./survey";

/** Moves a node's new blocks to the log, from which the node then reads them. */
export class Saver {
  private readonly archive: Archive;
  private readonly acknowledgements: AcknowledgementWriter;
  private saved: { readonly head: Block; readonly state: WorldState } | undefined;
  private acknowledged: Acknowledgement | undefined;

  /** Puts `node`, which is still at block 0, at the end of the log. */
  constructor(
    private readonly folder: string,
    private readonly log: RecordLog,
    private readonly node: SimulatorNode,
    survey: Pick<Survey, "checkpointAt" | "blocksSince">,
  ) {
    const archive = (this.archive = new Archive(log, node, survey));
    const [first, last] = [archive.storedBlock(0), archive.head];
    if (first && last) {
      const { chain } = node;
      if (first.state !== first.sealedState) node.editState(() => first.state);
      chain.leaveEarlierTo(archive, last.number === 0 ? chain.genesis : inMemory(last));
      node.catchUpWithHead();
      this.saved = { head: chain.head, state: chain.head.state };
    }
    this.acknowledgements = new AcknowledgementWriter(folder);
  }

  /** Resolves once everything up to the head is on disk. The chain must not change meanwhile. */
  async save(): Promise<void> {
    const { log, archive, saved } = this;
    const { chain } = this.node;
    const { head } = chain;
    const isSaved = (block: Block): boolean => block === saved?.head && block.state === saved.state;
    try {
      // Blocks made from now on would be lost with all that follows the damage.
      if (log.damage) throw log.damage;
      if (isSaved(head) && this.acknowledged) return;
      for (const block of chain.blocksInMemory)
        if (!isSaved(block)) archive.endWith(block, chain.headers.hash(block));
      await log.sync();
      this.acknowledge(head);
      chain.leaveEarlierTo(archive);
      this.saved = { head, state: head.state };
    } catch (error) {
      throw cannotSave(this.folder, error);
    }
  }

  close(): void {
    const { acknowledgements, acknowledged, log } = this;
    // With a stamp that no files have, the next start reads them all, and so finds the damage too.
    if (log.damage && acknowledged) acknowledgements.write({ ...acknowledged, stamp: -1 });
    acknowledgements.close();
  }

  private acknowledge(head: Block): void {
    const { log, archive } = this;
    const acknowledgement = {
      block: head.number,
      hash: this.node.chain.headers.hash(head),
      blockAt: archive.headAt,
      checkpointAt: archive.checkpointAt,
      end: log.end,
      stampedUpTo: log.newestStart,
      stamp: log.stamp,
    };
    this.acknowledgements.write(acknowledgement);
    this.acknowledged = acknowledgement;
  }
}

/** The head is edited and built on, so it is an ordinary block. */
function inMemory(stored: Block): Block {
  const block = createBlock(stored, stored.parent, stored.receipts, stored.sealedState, stored.extras);
  block.state = stored.state;
  block.knownHash = stored.knownHash;
  return block;
}
