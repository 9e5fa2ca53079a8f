/** The fenced blocks of the README and the pages under docs/. */
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { ROOT } from "../support/cli";

export interface Sample {
  page: string;
  /** `docs/node.md:12`. */
  place: string;
  language: string;
  text: string;
}

export interface CommandLine {
  line: string;
  /** What a `console` block shows after it. */
  shown?: string;
}

export const PAGES = [
  "README.md",
  ...readdirSync(path.join(ROOT, "docs")).flatMap((file) => (file.endsWith(".md") ? `docs/${file}` : [])),
];

export const readPage = (page: string) => readFileSync(path.join(ROOT, page), "utf8");

export function samplesOf(page: string): Sample[] {
  const whole = readPage(page);
  return [...whole.matchAll(/^( *)```(\w*)\n(.*?)^\1```/gms)].map(
    ({ 1: indent, 2: language, 3: text, index }) => ({
      page,
      place: `${page}:${whole.slice(0, index).split("\n").length}`,
      language: language!,
      text: text!.replace(new RegExp(`^${indent}`, "gm"), ""),
    }),
  );
}

export const isCode = ({ language }: Sample) => language === "js" || language === "ts";

/** With continued lines joined, and `npx quorate` as `quorate`. */
export function commandsOf({ language, text }: Sample): CommandLine[] {
  const joined = text.replace(/\\\n\s*/g, "").replace(/\bnpx quorate\b/g, "quorate");
  if (language === "sh") return joined.split(/\n| && /).flatMap((line) => (line.trim() ? { line } : []));
  if (isCode({ language } as Sample) || !joined.startsWith("$ ")) return [];
  return joined
    .split(/^\$ /m)
    .slice(1)
    .map((part) => ({ line: part.slice(0, part.indexOf("\n")), shown: part.slice(part.indexOf("\n") + 1) }));
}

/** The words that a line gives to quorate, with quotes removed and nothing expanded. Nothing if it runs another program. */
export function quorateWords(line: string): string[] | undefined {
  const words = line.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? [];
  const start = words.findIndex(
    (word, index) => word === "quorate" && /^(|\||!|\w+=.*)$/.test(words[index - 1] ?? ""),
  );
  if (start < 0) return undefined;
  const rest = words.slice(start + 1);
  const end = rest.findIndex((word) => /^([|<>&]+|#.*|2>.*)$/.test(word));
  return (end < 0 ? rest : rest.slice(0, end)).map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}
