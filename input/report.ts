import type { Code } from "../base/codes/all";
import { createFinding, type Finding } from "../base/findings";
import type { Words } from "../base/words";

/** Told, by line, what had to be assumed (a doubt), and what cannot be (an error). */
export type Report = (kind: "doubt" | "error", line: number, code: Code, words: Words) => void;

/** @param isStrict Whether a doubt is an error too. */
export function reportTo(findings: Finding[], file: string, isStrict = false): Report {
  return (kind, line, code, words) => {
    findings.push(
      createFinding(kind === "error" || isStrict ? "error" : "warning", code, words, `${file}:${line}`),
    );
  };
}

/** For sorting findings whose paths are `file:line`. A person mends a file from the top down. */
export function byLine(one: Finding, other: Finding): number {
  const lineOf = ({ path }: Finding): number => Number(/:(\d+)$/.exec(path)?.[1] ?? 0);
  return lineOf(one) - lineOf(other);
}
