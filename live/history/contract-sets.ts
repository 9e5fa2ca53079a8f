/** Which set a validator contract named after each block, also where the node has dropped that block's state. */
import type { Address } from "../../base/address";
import type { SetEdit } from "../../sets/edits";

/** Ascending. Undefined if neither the state nor the events tell. */
export type KnownSet = readonly Address[] | undefined;

/** An edit with all that could be learnt of it. */
export interface SolvedEdit extends SetEdit {
  readonly before: KnownSet;
  readonly after: KnownSet;
}

export interface ContractSets {
  /** Before the first edit. */
  readonly first: KnownSet;
  /** One for each block in which the set changed, or more where several transactions changed it. */
  readonly edits: readonly SolvedEdit[];
}

/**
 * Each set is taken from the state where there is one, and otherwise from its neighbours and the edit between them.
 * @param setAfter What the contract answers after a block, if that state can be had.
 */
export async function solveSets(
  edits: readonly SetEdit[],
  head: number,
  setAfter: (block: number) => Promise<KnownSet>,
): Promise<ContractSets> {
  const sets = await Promise.all(
    [undefined, ...edits].map(async (edit, index): Promise<KnownSet> => {
      const next = edits[index];
      if (next?.isFounding) return [];
      const [from, to] = [edit?.block ?? 0, next ? next.block - 1 : head];
      // Its newest block is the likeliest to have a state still, and block 0's can come from the genesis.
      return from > to ? undefined : ((await setAfter(to)) ?? (from === 0 ? setAfter(0) : undefined));
    }),
  );
  for (const [index, { added, removed, isPartial }] of edits.entries())
    if (!isPartial) sets[index + 1] ??= moved(sets[index], added, removed);
  for (const [index, { added, removed, isPartial }] of [...edits.entries()].reverse())
    if (!isPartial) sets[index] ??= moved(sets[index + 1], removed, added);

  const solved = edits.map((edit, index): SolvedEdit => {
    const [before, after] = [sets[index], sets[index + 1]];
    return {
      ...edit,
      before,
      after,
      ...(before && after && { ...differenceOf(before, after), isPartial: false }),
    };
  });
  const hasEffect = ({ added, removed, isPartial }: SetEdit): boolean =>
    isPartial === true || added.length + removed.length > 0;
  return { first: sets[0], edits: solved.filter(hasEffect) };
}

export function differenceOf(
  before: readonly Address[],
  after: readonly Address[],
): Pick<SetEdit, "added" | "removed"> {
  return {
    added: after.filter((one) => !before.includes(one)),
    removed: before.filter((one) => !after.includes(one)),
  };
}

function moved(set: KnownSet, added: readonly Address[], removed: readonly Address[]): KnownSet {
  return set && [...new Set([...set.filter((one) => !removed.includes(one)), ...added])].sort();
}
