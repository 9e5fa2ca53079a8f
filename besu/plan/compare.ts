/** Sets a whole run on Besu against the simulator's. */
import type { Address } from "../../base/address";
import { countOf, formatNumber } from "../../base/count";
import type { Rehearsal } from "../../rehearsal/result";
import { Names } from "../../rehearsal/words";
import { type Difference, isReal } from "../difference";
import type { RealRun } from "./run";

export function namesIn({ labels }: Rehearsal): Names {
  return new Names(new Map(Object.entries(labels) as [Address, string][]));
}

/** A set, and the first block that it was for. */
export interface SetPeriod {
  readonly firstBlock: number;
  readonly validators: readonly Address[];
}

export function simulatedSets({ history }: Rehearsal): SetPeriod[] {
  return distinct(history.periods);
}

export function realSets({ blocks, validators }: Pick<RealRun, "blocks" | "validators">): SetPeriod[] {
  const sealed = blocks.map(({ number, validators: set }) => ({ firstBlock: number, validators: set }));
  return distinct([...sealed, { firstBlock: blocks.length + 1, validators }]);
}

/** A set that gave way before any block was made has no place in a real chain. */
function distinct(periods: readonly SetPeriod[]): SetPeriod[] {
  return periods
    .filter(({ firstBlock }, index) => periods[index + 1]?.firstBlock !== firstBlock)
    .filter(({ validators }, index, all) => all[index - 1]?.validators.join() !== validators.join())
    .map(({ firstBlock, validators }) => ({ firstBlock, validators }));
}

/**
 * All differences, the real ones first. If every block is what the simulator makes of the same parent, and something
 * did come at another moment, then the runs' other differences follow from that. A halt on one side alone never does.
 */
export function compareRuns(rehearsal: Rehearsal, real: RealRun): Difference[] {
  const names = namesIn(rehearsal);
  const found = [...real.differences, ...stepDifferences(rehearsal, real)];
  const kind = found.length > 0 && !found.some(isReal) ? "timing" : "real";
  const add = (difference: Omit<Difference, "block">): void =>
    void found.push({ ...difference, block: undefined });

  const [isHalted, hasHalted] = [rehearsal.verdict === "halts", real.verdict === "halts"];
  const [last, realLast] = [formatNumber(rehearsal.end.number), formatNumber(real.blocks.length)];
  if (isHalted !== hasHalted) {
    const message = hasHalted
      ? `The chain halts on Besu after block ${realLast}, and goes on in the simulator.`
      : `The chain goes on with Besu, and halts in the simulator after block ${last}.`;
    add({ kind: "real", subject: "verdict", message });
  } else if (isHalted && last !== realLast) {
    add({
      kind,
      subject: "halt",
      message: `The chain halts after block ${realLast} on Besu, and after block ${last} in the simulator.`,
    });
  } else if (rehearsal.verdict !== real.verdict) {
    add({
      kind,
      subject: "verdict",
      message: `The verdict is "${real.verdict}" on Besu, and "${rehearsal.verdict}" in the simulator.`,
    });
  }

  const [sets, realOnes] = [simulatedSets(rehearsal), realSets(real)];
  const at = Array.from({ length: Math.max(sets.length, realOnes.length) }, (_, index) => index).find(
    (index) => sets[index]?.validators.join() !== realOnes[index]?.validators.join(),
  );
  if (at !== undefined) {
    const describe = (period: SetPeriod | undefined): string =>
      period
        ? `becomes ${names.list(period.validators)} at block ${formatNumber(period.firstBlock)}`
        : "stays as it is";
    add({
      kind,
      subject: "validators",
      message: `The set ${describe(realOnes[at])} on Besu, and ${describe(sets[at])} in the simulator.`,
    });
  }
  return [...found.filter(isReal), ...found.filter((difference) => !isReal(difference))];
}

function stepDifferences({ steps }: Rehearsal, real: RealRun): Difference[] {
  return real.steps.flatMap(({ number, firstBlock: block, blockCount, refusal }): Difference[] => {
    const simulated = steps[number - 1];
    if (refusal !== undefined) {
      const message = `Besu does not mine the call of step ${number}: ${refusal}.`;
      return [{ kind: "real", subject: "content", block, message }];
    }
    if (simulated === undefined || simulated.blockCount === blockCount) return [];
    const counts = `${countOf(blockCount, "block")} on Besu, and ${formatNumber(simulated.blockCount)} in the simulator`;
    return [
      {
        kind: "timing",
        subject: "blocks",
        block,
        message: `Step ${number} (${simulated.action}) took ${counts}.`,
      },
    ];
  });
}
