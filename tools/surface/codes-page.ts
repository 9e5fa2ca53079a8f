/** What the manual says of codes, made from the catalogues in base/codes/. */
import { CODES } from "../../base/codes/all";
import { SYNONYMS } from "../../base/codes/synonyms";
import { formatList } from "../../base/format-list";
import { MEANINGS } from "./codes";

const INTRODUCTION = `# Error and finding codes

<!-- "npm run pins" makes this page from base/codes/. -->

Codes stay the same from release to release, so match on them and not on messages. In TypeScript \`code\` has a type of its own, so a
misspelt code does not compile.

| What | In the library | With \`--json\` | Exit status |
| - | - | - | - |
| Input that cannot be used | An \`InputError\` is thrown, with \`code\` | \`error.code\` | 2 |
| Input with several faults | A \`FindingsError\` is thrown, with \`findings\` | \`error.findings\` | 2 |
| A refusal or a failure | A \`QuorateError\` is thrown, with \`code\` | \`error.code\` | 1 |
| A failure of quorate's own | Any other error is thrown | \`error.code\` is \`INTERNAL\` | 2 |
| What a check noticed | It is returned, with \`severity\`, \`code\`, \`path\` and \`message\` | \`findings\` | 1 if one is an error |

An error's \`message\` is made from three fields: \`place\` says where, \`problem\` what is wrong, and \`fix\` the way out. A finding has
\`problem\` and \`fix\` too, and its place is \`path\`. A message names a setting as its reader gave it: \`--block\` under the command, and
\`block\` for a program. This page uses the command's flags.

A code that several commands raise is listed once, under the most general subject. A few faults have more than one code, and
each of those names its synonyms: match on them all. The simulator's JSON-RPC errors have numbers instead: see [the node](node.md).`;

/** The guides that have a table of codes, with the severity in its second column and the meaning in its third. */
export const GUIDES_WITH_MEANINGS = ["docs/genesis-check.md", "docs/network-check.md"];

export function codesPage(): string {
  const sections = Object.entries(CODES).map(([subject, codes]) => {
    const entries = Object.entries<string>(codes).map(
      ([code, meaning]) => `- \`${code}\`: ${meaning}${synonymsOf(code)}`,
    );
    return `## ${subject}\n\n${entries.join("\n")}`;
  });
  return [INTRODUCTION, ...sections].join("\n\n");
}

export function withMeanings(guide: string): string {
  return guide.replace(
    /^(\| `(\w+)` +\| (?:error|warning|note) +\|)[^|]*/gm,
    (_, start: string, code: string) => `${start} ${MEANINGS.get(code) ?? ""} `,
  );
}

function synonymsOf(code: string): string {
  const group = SYNONYMS.find((codes) => codes.some((one) => one === code)) ?? [];
  const others = group.filter((one) => one !== code).map((one) => `\`${one}\``);
  return others.length === 0
    ? ""
    : ` ${others.length === 1 ? "Synonym" : "Synonyms"}: ${formatList(others)}.`;
}
