/** What real Besu did, beside what we predicted. */
import type { Address } from "../../base/address";
import { countOf, formatNumber } from "../../base/count";
import { type Difference, isReal } from "../../besu/difference";
import type { BesuProof } from "../../besu/genesis/prove";
import type { BesuRecovery } from "../../besu/plan/recover";
import type { BesuRehearsal } from "../../besu/plan/rehearse";
import { blockRows, describeAgreement, summaryRows } from "../../besu/report/side-by-side";
import type { Recovery } from "../../rehearsal/recovery/recovery";
import type { Rehearsal } from "../../rehearsal/result";
import { formatDuration, formatWait, type Names } from "../../rehearsal/words";
import type { Output } from "../output";
import { alignColumns } from "./table";

type Colours = Output["colours"];

/** Of a longer run, this many are shown from each end, with those between at which something differs. */
const BLOCKS_AT_EACH_END = 12;
const MOST_DIFFERENCES = 8;

export function formatBesuRehearsal(rehearsal: Rehearsal, besu: BesuRehearsal, colours: Colours): string[] {
  const heading = ["Simulator", `Besu ${besu.version}`];
  const rows = blockRows(rehearsal, besu);
  const marked = new Set(besu.differences.slice(0, MOST_DIFFERENCES).map(({ block }) => block));
  const isShown = (index: number): boolean =>
    index < BLOCKS_AT_EACH_END || index >= rows.length - BLOCKS_AT_EACH_END || marked.has(index + 1);
  const shown = rows.flatMap((row, index): (readonly string[])[] =>
    isShown(index) ? [row] : isShown(index - 1) ? [["…"]] : [],
  );
  return paragraphs(
    [`The same plan on ${countOf(besu.nodeCount, "Besu node")}, under stand-in keys:`],
    alignColumns(["", ...heading], summaryRows(rehearsal, besu)),
    alignColumns(["Block", ...heading, ""], shown),
    ...conclusion(besu, colours),
  );
}

export function formatBesuRecovery(
  recovery: Recovery,
  besu: BesuRecovery,
  names: Names,
  colours: Colours,
): string[] {
  const simulated = recovery.rehearsal?.blocks ?? [];
  const halt = (block: number | undefined): string =>
    block === undefined ? "no" : `after block ${formatNumber(block)}`;
  const range = recovery.waitRangeSeconds.withRestart;
  const describe = (block: { number: number; proposer: Address; round: number } | undefined): string =>
    block === undefined
      ? ""
      : `${formatNumber(block.number)} by ${names.of(block.proposer)}, round ${block.round}`;
  const rows = [
    [
      "Halts",
      halt(recovery.remedy === "not-halted" ? undefined : recovery.head.number),
      halt(besu.haltedAfter),
    ],
    ["Remedy", recovery.remedy, besu.remedy],
    [
      "Next block",
      formatWait(range),
      besu.waitSeconds === undefined ? "" : `in ${formatDuration(besu.waitSeconds)}`,
    ],
    [
      "Validators",
      recovery.rehearsal ? names.list(recovery.rehearsal.validators) : "",
      names.list(besu.blocks.at(-1)?.validators ?? []),
    ],
    ...simulated.map((block, index) => [
      index === 0 ? "Blocks" : "",
      describe(block),
      describe(besu.blocks[index]),
    ]),
  ];
  return paragraphs(
    [
      `The halt and its remedy on ${countOf(besu.nodeCount, "Besu node")}, under stand-in keys:`,
      ...besu.limits,
    ],
    alignColumns(["", "Simulator", `Besu ${besu.version}`], recovery.rehearsal ? rows : rows.slice(0, 2)),
    ...conclusion(besu, colours),
  );
}

export function formatBesuProof(proof: BesuProof, names: Names, colours: Colours): string[] {
  const { predicted, outcome, hash, validators, blocks, transaction, nodeCount, message } = proof;
  const made = `${countOf(nodeCount, "node")} made ${blocks.length === 0 ? "no block" : countOf(blocks.length, "block")}`;
  const isSameHash = hash !== undefined && hash === predicted.hash;
  const rows = [
    ["Outcome", predicted.outcome, nodeCount > 0 && outcome !== "refuses" ? `${outcome}: ${made}` : outcome],
    ...(hash === undefined
      ? []
      : [
          [
            "Genesis hash",
            isSameHash ? `${hash.slice(0, 18)}…` : (predicted.hash ?? "unknown"),
            isSameHash ? "the same" : hash,
          ],
        ]),
    ...(validators === undefined ? [] : [validatorRow(predicted.validators, validators, names)]),
    ...(transaction === undefined
      ? []
      : [["A transfer", predicted.takesTransactions ? "mined" : "not mined", transaction]]),
  ];
  const log = message === undefined ? [] : [{ node: "Besu", line: message }];
  // A turn of blocks hardly ever begins in round 0, and that is no news.
  const differences = proof.differences.filter(isReal);
  return paragraphs(
    alignColumns(["", "Predicted", `Besu ${proof.version}`], rows),
    proof.limits,
    ...conclusion({ ...proof, differences, log }, colours),
  );
}

function validatorRow(
  predicted: readonly Address[] | undefined,
  real: readonly Address[],
  names: Names,
): string[] {
  const isSame = predicted?.join() === real.join();
  return [
    "Validators",
    predicted ? (isSame ? formatNumber(real.length) : names.list(predicted)) : "unknown",
    isSame ? "the same" : names.list(real),
  ];
}

function conclusion(
  besu: Pick<BesuRehearsal, "version" | "agrees" | "differences" | "log">,
  colours: Colours,
): (readonly string[])[] {
  const list = (title: string, differences: readonly Difference[]): string[] => {
    const hidden = differences.length - MOST_DIFFERENCES;
    const lines = differences.slice(0, MOST_DIFFERENCES).map(({ message }) => `  ${message}`);
    return lines.length === 0
      ? []
      : [title, ...lines, ...(hidden > 0 ? [`  and ${hidden} more, which --json lists`] : [])];
  };
  const lines = new Map(besu.log.toReversed().map(({ node, line }) => [line, `${node} said: ${line}`]));
  return [
    list(
      "Differences of timing:",
      besu.differences.filter((one) => !isReal(one)),
    ),
    list("Real differences:", besu.differences.filter(isReal)),
    [...lines.values()].reverse().slice(0, MOST_DIFFERENCES),
    [colours.bold((besu.agrees ? colours.green : colours.red)(describeAgreement(besu)))],
  ];
}

/** Each after an empty line. */
function paragraphs(...parts: readonly (readonly string[])[]): string[] {
  return parts.flatMap((lines) => (lines.length === 0 ? [] : ["", ...lines]));
}
