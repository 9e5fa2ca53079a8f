/** docs/codes.md: each code with what it means, and the guides that speak of it. */
import { readdirSync, readFileSync } from "node:fs";

import { packagePath } from "../../base/package";

const INTRODUCTION = `# Error and finding codes

<!-- "npm run pins" keeps the list and its links current. Write a new code's meaning after its colon. -->

Codes stay the same from release to release, so match on them and not on messages. A message adds the place and the way out.

| What | In the library | With \`--json\` | Exit status |
| - | - | - | - |
| Input that cannot be used | An \`InputError\` is thrown, with \`code\` | \`error.code\` | 2 |
| Input with several faults | A \`FindingsError\` is thrown, with \`findings\` | \`error.findings\` | 2 |
| A refusal or a failure | A \`QuorateError\` is thrown, with \`code\` | \`error.code\` | 1 |
| What a check noticed | It is returned, with \`severity\`, \`code\`, \`path\` and \`message\` | \`findings\` | 1 if one is an error |

The simulator's JSON-RPC errors have numbers instead: see [the node](node.md).`;

const PAGE = "docs/codes.md";
const ENTRY = /^- `(\w+)`:(.*?)(?: See \[.*)?$/gm;

/** The page with an entry for each code. What people wrote after a code is kept; the links are made anew. */
export function codesPage(codes: readonly string[]): string {
  const entries = readFileSync(packagePath(PAGE), "utf8").matchAll(ENTRY);
  const meanings = new Map([...entries].map(([, code, meaning]) => [code, meaning]));
  const guides = readGuides();
  const lines = codes.flatMap((code, index) => {
    const links = guides.filter(({ text }) => text.includes(`\`${code}\``)).map(({ link }) => link);
    const see = links.length === 0 ? "" : ` See ${links.join(", ")}.`;
    const heading = codes[index - 1]?.[0] === code[0] ? [] : [`\n## ${code.charAt(0)}\n`];
    return [...heading, `- \`${code}\`:${meanings.get(code) ?? ""}${see}`];
  });
  return [INTRODUCTION, ...lines].join("\n");
}

function readGuides(): { link: string; text: string }[] {
  return readdirSync(packagePath("docs"))
    .filter((file) => file.endsWith(".md") && !["api.md", "codes.md", "commands.md"].includes(file))
    .sort()
    .map((file) => ({
      link: `[${file.replace(/\.md$/, "")}](${file})`,
      text: readFileSync(packagePath("docs", file), "utf8"),
    }));
}
