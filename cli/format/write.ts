/** How a change to a running chain is shown. */
import type { Assessment } from "../../live/write/assess";
import type { WriteResult } from "../../live/write/writer";
import { ifGiven } from "../options/values";
import { formatFields, type Output } from "../output";

/**
 * Prints a write's result, and returns the exit status.
 * @param more The command's own JSON fields, and its own lines, which come last.
 */
export function printWrite(
  result: WriteResult,
  output: Output,
  more: { readonly json?: object; readonly lines?: readonly string[] } = {},
): 0 {
  output.result({ ...writeJson(result), ...more.json }, () => [
    ...formatWrite(result),
    ...(more.lines ?? []),
  ]);
  return 0;
}

export function writeJson(result: WriteResult): object {
  const { status, description, from, to, contractAddress, rehearsal, receipt } = result;
  const { transactionHash, blockNumber, gasUsed } = receipt ?? {};
  return {
    ...{ status, description, from, to, contractAddress, transactionHash, blockNumber },
    gasUsed: ifGiven(gasUsed, Number),
    file: result.status === "unsigned" ? result.file : undefined,
    rehearsal,
  };
}

export function formatWrite(result: WriteResult): string[] {
  const { description, from, rehearsal } = result;
  const ending =
    result.status === "confirmed"
      ? ([
          "Confirmed",
          `in block ${result.receipt.blockNumber}, as ${result.receipt.transactionHash}`,
        ] as const)
      : ([
          "Not sent",
          result.status === "unsigned" ? `Sign and send ${result.file}.` : "This was a dry run.",
        ] as const);
  return formatFields([["Change", description], ["From", from], ...assessmentFields(rehearsal), ending]);
}

/** For `formatFields`. */
export function assessmentFields({ verdict, reason, set }: Assessment): (readonly [string, string])[] {
  return [
    ["Rehearsal", verdict === "unknown" ? reason : `${verdict}. ${reason}`],
    ...(set?.added ?? []).map((validator) => ["Joins", validator] as const),
    ...(set?.removed ?? []).map((validator) => ["Leaves", validator] as const),
  ];
}
