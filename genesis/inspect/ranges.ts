import { isDeepStrictEqual } from "node:util";

import type { Code } from "../../base/codes/all";
import { type Finding, note } from "../../base/findings";
import { cleanSwitchOf, describeSwitch, describeTimeFork, firstTimeFork } from "../../consensus/mode-switch";
import { formatJsonPath } from "../../input/json";
import type { AnyGenesis } from "../load";
import { earliestTime, type Milestone, milestonesOf, type Rules, rulesAtBlock, rulesAtTime } from "./rules";

/** Blocks that share their rules. A range lasts until the next begins. */
export interface Range {
  readonly from: Milestone;
  readonly rules: Rules;
}

/** Numbered ranges first, then timed ones, which take the numbered ones to have been passed. None follows a halt. */
export function rangesOf(file: AnyGenesis): Range[] {
  const { blocks, times } = milestonesOf([file], earliestTime(file));
  const number = blocks.at(-1) ?? 1;
  const ranges = [
    ...blocks.map((block): Range => ({ from: { block }, rules: rulesAtBlock(file, block) })),
    ...times.map((timestamp) => ({ from: { timestamp }, rules: rulesAtTime(file, { number, timestamp }) })),
  ].filter(({ rules }, index, all) => !isDeepStrictEqual(rules, all[index - 1]?.rules));
  const halt = ranges.findIndex(({ rules }) => rules.halts);
  return halt < 0 ? ranges : ranges.slice(0, halt + 1);
}

/** A note on each of Besu's transitions that does not simply happen at the block that it names. */
export function explainTransitions(file: AnyGenesis): Finding[] {
  const { forks } = file.genesis.config;
  const timeFork = firstTimeFork(forks);
  if (timeFork === undefined) return [];
  const start = earliestTime(file);
  const cause = describeTimeFork(forks);
  const explain = (block: number): [code: Code, problem: string] => {
    if (block >= timeFork.at) {
      const effect = block <= start ? ", and one that has passed before block 1 is made" : "";
      return ["TRANSITION_READ_AS_TIME", `Besu reads ${block} as a timestamp${effect}, because ${cause}.`];
    }
    const when =
      timeFork.at <= start ? "from block 1" : `from that time even if block ${block} is still to come`;
    return [
      "TRANSITION_OVERTAKEN",
      `Because ${cause}, its reward, beneficiary and header rules apply ${when}.`,
    ];
  };
  return file.engines.flatMap(({ bft, entries }) => {
    const clean = cleanSwitchOf({ forks, bft });
    return entries.flatMap(({ transition: { block, changes }, section }): Finding[] => {
      const path = formatJsonPath(section.pathOf("block"));
      if (block === clean?.block) {
        const words = {
          problem: `${describeSwitch({ forks, bft }, clean)}. Block ${block - 1} must be dated before ${clean.time}, or the chain halts`,
        };
        return [note("TRANSITION_CLEAN_SWITCH", words, path)];
      }
      if (Object.keys(changes).length === 0 || block === clean?.hold || block === clean?.time) return [];
      const [code, problem] = explain(block);
      return [note(code, { problem }, path)];
    });
  });
}
