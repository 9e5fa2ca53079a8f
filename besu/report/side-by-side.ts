/** The two runs of a plan as tables, for the terminal and for the page. */
import { countOf, formatNumber } from "../../base/count";
import type { RehearsedBlock } from "../../rehearsal/history";
import type { Rehearsal } from "../../rehearsal/result";
import { BELIEVE_BESU, type Difference, isReal } from "../difference";
import { namesIn, simulatedSets, type SetPeriod } from "../plan/compare";
import type { BesuRehearsal } from "../plan/rehearse";

export type Row = readonly [subject: string, simulator: string, besu: string];

/** The verdict, the halting block, and each set in turn. */
export function summaryRows(rehearsal: Rehearsal, besu: BesuRehearsal): Row[] {
  const names = namesIn(rehearsal);
  const halt = (block: number | undefined): string =>
    block === undefined ? "no" : `after block ${formatNumber(block)}`;
  const sets = simulatedSets(rehearsal);
  const describe = (periods: readonly SetPeriod[], index: number): string => {
    const [before, period] = [periods[index - 1]?.validators, periods[index]];
    if (period === undefined) return "";
    const { validators, firstBlock } = period;
    if (before === undefined) return names.list(validators);
    const [added, removed] = [
      validators.filter((one) => !before.includes(one)),
      before.filter((one) => !validators.includes(one)),
    ];
    const changes = [
      added.length > 0 && `with ${names.list(added)}`,
      removed.length > 0 && `without ${names.list(removed)}`,
    ];
    return `${changes.filter(Boolean).join(", ") || countOf(validators.length, "seat")} from block ${formatNumber(firstBlock)}`;
  };
  return [
    ["Verdict", rehearsal.verdict, besu.verdict],
    ["Halts", halt(rehearsal.verdict === "halts" ? rehearsal.end.number : undefined), halt(besu.haltedAfter)],
    ["Blocks", formatNumber(rehearsal.history.blockCount), formatNumber(besu.blocks.length)],
    ...Array.from({ length: Math.max(sets.length, besu.sets.length) }, (_, index): Row => [
      index === 0 ? "Validators" : "",
      describe(sets, index),
      describe(besu.sets, index),
    ]),
  ];
}

/** Each block's proposer and round, and what kind of difference shows at it. */
export function blockRows(rehearsal: Rehearsal, besu: BesuRehearsal): (readonly [...Row, string])[] {
  const names = namesIn(rehearsal);
  const simulated = [...rehearsal.history.blocks()];
  const describe = (block: RehearsedBlock | undefined): string =>
    block === undefined ? "" : `${names.of(block.proposer)}, round ${block.round}`;
  return Array.from({ length: Math.max(simulated.length, besu.blocks.length) }, (_, index) => {
    const [own, real] = [describe(simulated[index]), describe(besu.blocks[index])];
    const here = besu.differences.filter(({ block, subject }) => block === index + 1 && subject !== "blocks");
    const remark = here.some(isReal)
      ? "real difference"
      : here.length > 0
        ? "timing"
        : own === real
          ? ""
          : "follows from above";
    return [formatNumber(index + 1), own, real, remark];
  });
}

export function describeAgreement({
  version,
  differences,
}: {
  version: string;
  differences: readonly Difference[];
}): string {
  if (differences.some(isReal)) return `Besu ${version} disagrees with the simulator. ${BELIEVE_BESU}`;
  const timing =
    differences.length > 0 ? ", apart from the time that real nodes take to start and connect" : "";
  return `Besu ${version} agrees with the simulator${timing}.`;
}
