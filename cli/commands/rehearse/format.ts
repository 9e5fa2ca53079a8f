import { countOf, formatNumber } from "../../../base/count";
import { printable } from "../../../base/errors";
import type { RehearsedBlock } from "../../../rehearsal/history";
import type { Rehearsal, StepOutcome } from "../../../rehearsal/result";
import { formatDuration } from "../../../rehearsal/words";
import { alignColumns } from "../../format/table";
import { formatFields, type Output } from "../../output";
import { formatLanes, shorten } from "./lanes";

const VERDICT_COLOURS = { safe: "green", degraded: "yellow", halts: "red" } as const;
const LINE_WIDTH = 100;
const ACTION_WIDTH = 52;
/** Of a longer plan, this many are shown from each end, and as many of those between that went wrong. */
const STEPS_AT_EACH_END = 15;

export function formatRehearsal(rehearsal: Rehearsal, colours: Output["colours"]): string[] {
  const { verdict, reason, title } = rehearsal;
  const sections = [
    [colours.bold(colours[VERDICT_COLOURS[verdict]](`Verdict: ${verdict}`)), reason],
    [...(title === undefined ? [] : [printable(title).slice(0, LINE_WIDTH)]), ...formatSteps(rehearsal)],
    formatLanes(rehearsal),
    formatOtherSets(rehearsal),
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index === 0 ? lines : ["", ...lines]));
}

export function formatBlock(block: RehearsedBlock, labels: Rehearsal["labels"]): string {
  const { number, hash, timestamp, round, proposer, validators } = block;
  const by = printable(labels[proposer] ?? proposer);
  return `${number}  ${hash}  time ${timestamp}  round ${round}  ${countOf(validators.length, "validator")}  by ${by}`;
}

function formatOtherSets({ registry, validatorConfig, labels }: Rehearsal): string[] {
  const fields: [string, string][] = [];
  if (registry) {
    const { committee, pending, quorumWeight, totalWeight, margin, view, leader } = registry;
    const quorum = `a weight of ${formatNumber(quorumWeight)} of ${formatNumber(totalWeight)} must sign, margin ${margin}`;
    const lead = leader && `${printable(labels[leader] ?? leader)} leads view ${formatNumber(view)}`;
    fields.push([
      "Registry",
      `${countOf(committee.length, "member")}; ${lead ? `${quorum}; ${lead}` : "nodes cannot use them"}`,
    ]);
    if (pending)
      fields.push([
        "",
        `${countOf(pending.committee.length, "member")} pending until block ${formatNumber(pending.fromBlock)}`,
      ]);
  }
  if (validatorConfig) {
    const { epoch, signers, players, quorum, margin, ceremony } = validatorConfig;
    const signing = `${quorum} of ${signers.length} must sign, margin ${margin}`;
    fields.push([
      "Validator Config",
      `epoch ${formatNumber(epoch)}; ${signing}; ${ceremony} ceremony for ${countOf(players.length, "player")}`,
    ]);
  }
  return formatFields(fields);
}

function formatSteps({ steps, causeStep }: Rehearsal): string[] {
  const isAtAnEnd = ({ number }: StepOutcome): boolean =>
    number <= STEPS_AT_EACH_END || number > steps.length - STEPS_AT_EACH_END;
  const failed = new Set(
    steps.filter((step) => step.status === "failed" && !isAtAnEnd(step)).slice(0, STEPS_AT_EACH_END),
  );
  const shown = steps.filter((step) => isAtAnEnd(step) || failed.has(step) || step.number === causeStep);

  const rows: string[][] = [];
  for (const [index, step] of shown.entries()) {
    const skipped = step.number - 1 - (shown[index - 1]?.number ?? 0);
    if (skipped > 0) rows.push(["", `… ${countOf(skipped, "step")}`]);
    rows.push(cellsOf(step));
  }
  return alignColumns(["Step", "", "Blocks", "Time", "Signing", "Margin", ""], rows);
}

function cellsOf(step: StepOutcome): string[] {
  const { firstBlock, blockCount, highestRound, quorum, validatorCount, margin } = step;
  const last = blockCount > 1 ? `-${formatNumber(firstBlock + blockCount - 1)}` : "";
  const seconds = step.endedAt - step.startedAt;
  const remarks = [
    step.status === "failed" && "FAILED",
    step.isHalted && "halted",
    highestRound > 0 && `${blockCount > 1 ? "up to " : ""}round ${highestRound}`,
  ];
  return [
    String(step.number),
    shorten(step.action, ACTION_WIDTH),
    blockCount === 0 ? "" : formatNumber(firstBlock) + last,
    seconds === 0 ? "" : formatDuration(seconds),
    `${quorum} of ${validatorCount}`,
    String(margin),
    remarks.filter(Boolean).join(", "),
  ];
}
