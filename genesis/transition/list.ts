/** Edits of one engine's list in `config.transitions`, in the file's own spelling. */
import { isDeepStrictEqual } from "node:util";

import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import { formatJsonPath, type JsonObject, type JsonPath } from "../../input/json";
import type { JsonEdit } from "../../input/json-edit";
import type { BftReading } from "../read/bft";
import type { Section } from "../read/section";

export type TransitionJson = JsonObject & { block: number };

export interface TransitionList {
  readonly config: Section;
  readonly engine: BftReading;
}

export function refuseTransition(words: Words, code: Code = "TRANSITION_INVALID"): never {
  throw new InputError(code, words);
}

/** The engine that makes a block. Before a migration from IBFT 1 there is none. */
export function engineOfBlock(engines: readonly BftReading[], block: number): BftReading | undefined {
  return engines.findLast(({ startBlock }) => startBlock <= block);
}

export function listPathOf({ config, engine: { bft } }: TransitionList): JsonPath {
  return config.child("transitions")?.pathOf(bft.engine) ?? [...config.pathOf("transitions"), bft.engine];
}

export function entryAt({ engine }: TransitionList, block: number): Section | undefined {
  return engine.entries.find(({ transition }) => transition.block === block)?.section;
}

/** An entry as the file has it. */
export function jsonOf(entry: Section): JsonObject {
  return Object.fromEntries(entry.keys.map((key) => [key, entry.written(key) ?? null]));
}

/**
 * Besu allows one entry for each block, so a second change there joins the first.
 * @param mayReplace Whether it may change what the entry at a block already says.
 */
export function editsToAdd(
  list: TransitionList,
  added: readonly TransitionJson[],
  mayReplace: (block: number) => boolean,
): JsonEdit[] {
  let length = list.engine.entries.length;
  return added.flatMap((entry): JsonEdit[] => {
    const section = entryAt(list, entry.block);
    if (section === undefined) return [{ path: [...listPathOf(list), length++], value: entry }];
    const changed = Object.entries(entry).filter(
      ([key, value]) => !isDeepStrictEqual(section.raw(key), value),
    );
    const [clash] = changed.find(([key]) => section.has(key)) ?? [];
    if (clash !== undefined && !mayReplace(entry.block)) {
      refuseTransition(
        {
          problem: `${formatJsonPath(section.pathOf(clash))} already has another value at ${entry.block}`,
          fix: `Add ${option("replace", true)}, or choose another block`,
        },
        "TRANSITION_EXISTS",
      );
    }
    return changed.map(([key, value]) => ({ path: section.pathOf(key), value }));
  });
}

/**
 * Takes keys out of an entry, and the entry itself if it would be left with its block alone.
 * @param isRemoved Is given each key in lower case.
 * @param refill What the same edits add at that block, if anything.
 */
export function editsToRemove(
  entry: Section,
  isRemoved: (key: string) => boolean,
  refill?: JsonObject,
): JsonEdit[] {
  const keys = entry.keys.map((key) => key.toLowerCase()).filter((key) => key !== "block");
  const removed = keys.filter((key) => isRemoved(key) && refill?.[key] === undefined);
  if (removed.length === keys.length && refill === undefined) return [{ path: entry.path, remove: true }];
  return removed.map((key) => ({ path: entry.pathOf(key), remove: true }));
}
