import { errorFinding, type Finding } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import { Entry } from "../../input/document/entry";
import type { Report } from "../../input/list/allowlist-columns";
import { assertNoErrors } from "../../input/list/entry-checker";
import { reportLabelledSecrets } from "../../input/list/secrets";
import { parseData } from "../../input/read-data";
import { readText } from "../../input/read-text";

/** Hands the top of a YAML or JSON file to `read`, and then throws a `FindingsError` with the line of every fault. */
export async function readEntries<Value>(file: string, read: (top: Entry) => Value): Promise<Value> {
  const findings: Finding[] = [];
  // A doubt is refused too: what is read here goes into a genesis.
  const report: Report = (_kind, line, code, words) => {
    findings.push(errorFinding(code, words, `${file}:${line}`));
  };
  const { text } = await readText(file, INPUT_LIMITS.smallFileBytes);
  reportLabelledSecrets(text, report);
  assertNoErrors(findings);
  const { value, lineOf } = await parseData(text, file);
  const result = read(new Entry(value, [], { lineOf, report }));
  assertNoErrors(findings);
  return result;
}

/** The items of a list. One that is left out has none. */
export function itemsOf(entry: Entry, wanted: string): Entry[] {
  return entry.isGiven ? entry.items(wanted) : [];
}

/** One of `words`, in any letter case. */
export function wordOf<Word extends string>(entry: Entry, words: readonly Word[]): Word | undefined {
  const wanted = `one of ${words.join(", ")}`;
  const text = entry.text(wanted)?.toLowerCase();
  const word = words.find((each) => each === text);
  if (word === undefined) entry.expected(wanted);
  return word;
}
