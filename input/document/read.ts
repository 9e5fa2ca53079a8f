import type { Finding } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import { assertNoErrors } from "../list/entry-checker";
import { reportLabelledSecrets } from "../list/secrets";
import { parseData } from "../read-data";
import { readText } from "../read-text";
import { type Report, reportTo } from "../report";
import { type Cursor, cursorOver } from "./cursor";

export interface DocumentOptions {
  /** One of {@link INPUT_LIMITS}. */
  readonly maxBytes?: number;
  /** Whether what would be read with a warning is refused. */
  readonly isStrict?: boolean;
  /** Looks over the text before any of it can be quoted. By default it looks for secret keys that are labelled so. */
  readonly screen?: (text: string, report: Report) => void;
}

/**
 * Hands the top of a YAML or JSON file to `read`, and then throws a `FindingsError` with the line of every fault.
 * `read` is also given the findings so far, and may add its own.
 */
export async function readDocument<Value>(
  file: string,
  {
    maxBytes = INPUT_LIMITS.smallFileBytes,
    isStrict = false,
    screen = reportLabelledSecrets,
  }: DocumentOptions,
  read: (top: Cursor, findings: Finding[]) => Value,
): Promise<Value> {
  const findings: Finding[] = [];
  const { text } = await readText(file, maxBytes);
  screen(text, reportTo(findings, file));
  assertNoErrors(findings);
  const { value, lineOf } = await parseData(text, file);
  const result = read(
    cursorOver(value, (path) => `${file}:${lineOf(path)}`, findings, isStrict),
    findings,
  );
  assertNoErrors(findings);
  return result;
}
