/** Keeps a simulated chain in LevelDB, whose write batches land whole or not at all, however the process ends. */
import path from "node:path";

import { ClassicLevel } from "classic-level";

import { InputError, messageOf, QuorateError } from "../../base/errors";
import type { OnProgress } from "../../base/progress";
import type { WorldState } from "../../evm/world-state";
import type { Block } from "../../simulator/block";
import type { SimulatorNode } from "../../simulator/node";
import { blockFrom, type BlockRecord, recordOf } from "./block-record";
import { claimFolder } from "./manifest";
import { changesBetween, type StateChanges, withChanges } from "./state-changes";

export interface Store {
  /** Resolves once everything up to the head is on disk. The chain must not change meanwhile. */
  save(): Promise<void>;
  close(): Promise<void>;
}

type Write = { type: "put"; key: string; value: string } | { type: "del"; key: string };

const WRITES_PER_BATCH = 10_000;

/** Keys sort as the chain was made: each block, then the edits that `hardhat_setBalance` and the like made on it. */
const keyOf = (number: number, part: "block" | "edits"): string =>
  `${String(number).padStart(16, "0")}/${part}`;

/** Loads what `folder` holds into a node that is still at block 0. */
export async function openStore(
  folder: string,
  node: SimulatorNode,
  onProgress?: OnProgress,
): Promise<Store> {
  const { chain } = node;
  await claimFolder(folder, chain.headers.hash(chain.genesis), chain.config.chainId);
  const database = await openDatabase(folder);
  try {
    await load(database, node, onProgress);
  } catch (cause) {
    await database.close();
    throw damaged(folder, cause);
  }

  let saved: { head: Block; state: WorldState } = { head: chain.head, state: chain.head.state };
  return {
    async save() {
      const { head } = chain;
      if (head === saved.head && head.state === saved.state) return;
      try {
        // Any first part of these leaves a whole chain, so a long run of blocks need not be one batch.
        const batch: Write[] = [];
        for (const writes of writesSince(saved.head, node)) {
          for (const write of writes) batch.push(write);
          if (batch.length >= WRITES_PER_BATCH) await database.batch(batch.splice(0), { sync: true });
        }
        await database.batch(batch, { sync: true });
      } catch (cause) {
        throw new QuorateError(
          "STATE_UNWRITABLE",
          { problem: `Cannot save to ${folder}: ${messageOf(cause)}`, fix: "Check the disk" },
          { cause },
        );
      }
      saved = { head, state: head.state };
    },
    close: () => database.close(),
  };
}

async function openDatabase(folder: string): Promise<ClassicLevel> {
  const database = new ClassicLevel(path.join(folder, "blocks"));
  try {
    await database.open();
    return database;
  } catch (error) {
    const cause = error instanceof Error ? (error.cause ?? error) : error;
    if ((cause as { code?: string }).code !== "LEVEL_LOCKED") throw damaged(folder, cause);
    throw new InputError(
      "STATE_IN_USE",
      { problem: `Another node is using ${folder}`, fix: "Stop it, or use another folder" },
      {
        cause,
      },
    );
  }
}

async function load(database: ClassicLevel, node: SimulatorNode, onProgress?: OnProgress): Promise<void> {
  const { chain, clock } = node;
  const [lastKey = "0"] = await database.keys({ reverse: true, limit: 1 }).all();
  let stateRoot = chain.head.sealedState.root();
  for await (const [key, value] of database.iterator()) {
    if (key === keyOf(chain.head.number, "edits")) {
      node.editState((state) => withChanges(state, JSON.parse(value) as StateChanges));
    } else if (key === keyOf(chain.head.number + 1, "block")) {
      const record = JSON.parse(value) as BlockRecord;
      chain.append(blockFrom(record, node));
      stateRoot = record.stateRoot;
      onProgress?.(record.number, Number.parseInt(lastKey, 10));
    } else {
      throw new Error(`block ${chain.head.number + 1} is missing`);
    }
  }
  if (chain.head.sealedState.root() !== stateRoot)
    throw new Error("its state does not have the root of its newest block");
  clock.catchUpTo(chain.head.timestamp);
  node.assumeNetwork({ since: clock.nowSeconds });
}

/** What brings a store that ends at `savedHead` up to date, in groups that must each be written whole. */
function* writesSince(savedHead: Block, { chain }: SimulatorNode): Generator<Write[]> {
  const undone: Write[] = [];
  let parent = savedHead;
  for (; parent.parent && chain.blockAt(parent.number) !== parent; parent = parent.parent) {
    undone.push(
      { type: "del", key: keyOf(parent.number, "block") },
      { type: "del", key: keyOf(parent.number, "edits") },
    );
  }
  yield [...undone, editsOf(parent)];

  for (const block of chain.blocksBetween(parent.number + 1, chain.head.number)) {
    const record = recordOf(block, parent, chain.headers.hash(block));
    yield [{ type: "put", key: keyOf(block.number, "block"), value: JSON.stringify(record) }];
    if (block.state !== block.sealedState) yield [editsOf(block)];
    parent = block;
  }
}

function editsOf({ number, sealedState, state }: Block): Write {
  const key = keyOf(number, "edits");
  return state === sealedState
    ? { type: "del", key }
    : { type: "put", key, value: JSON.stringify(changesBetween(sealedState, state)) };
}

function damaged(folder: string, cause: unknown): InputError {
  const words = {
    problem: `Cannot load ${folder}: ${messageOf(cause)}`,
    fix: "Restore the folder from a copy, or use a new one",
  };
  return new InputError("STATE_DAMAGED", words, { cause });
}
