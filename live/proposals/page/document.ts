/** What surrounds the page's content: its style, its script, and the policy that allows only those two. */
import { createHash } from "node:crypto";

import { id } from "ethers/hash";

import { type Markup, markup } from "../../../rehearsal/report/markup";
import { STYLE } from "../../../rehearsal/report/style";
import { encodeArguments } from "./browser/encode";
import { keccakOfText } from "./browser/keccak";
import { outlineOf } from "./browser/outline";
import { readPage } from "./browser/read";
import { offerSigning } from "./browser/sign";

// Each file in browser/ is one function that uses nothing outside itself, so its compiled text runs as it is.
const SCRIPT = `
"use strict";
${[keccakOfText, encodeArguments, outlineOf, readPage, offerSigning].join("\n")}
offerSigning(() => readPage({ keccakOfText, encodeArguments, outlineOf }));
`.replaceAll("\r", "");

const PAGE_STYLE = `${STYLE.source}
h2 { font-size: 18px; }
h3 { margin: 20px 0 4px; font-size: 15px; }
table { min-width: 0; }
td code { color: var(--faint); }
td:first-child code { display: block; }
td + td, th + th { width: 20%; overflow-wrap: normal; }
.joins { color: var(--safe); font-weight: 600; }
.leaves { color: var(--halts); font-weight: 600; }
.change { padding-left: 24px; font-size: 17px; }
.change li, .findings li { margin: 6px 0; }
.findings { padding-left: 24px; }
blockquote { margin: 0; padding: 12px 16px; border: 1px dashed var(--faint); border-radius: 6px; overflow: hidden; }
blockquote p { margin: 4px 0 0; }
.fields { display: grid; grid-template-columns: 200px minmax(0, 1fr); gap: 2px 16px; margin: 4px 0; align-items: baseline; }
.fields dd { font-size: 14px; }
.fields code { white-space: pre-wrap; }
button, .button { display: inline-block; padding: 12px 20px; border: 0; border-radius: 6px; background: var(--proposed);
  color: var(--page); font: inherit; font-weight: 600; text-decoration: none; cursor: pointer; }
label, output { display: block; margin: 12px 0; }
pre { padding: 12px; background: var(--online); font-size: 12px; white-space: pre-wrap; user-select: all; }
@media (min-width: 940px) { .narrow { display: none; } }
@media (max-width: 600px) {
  .fields { grid-template-columns: minmax(0, 1fr); gap: 0; }
  .fields dd { margin-bottom: 6px; }
  th, td { padding-right: 8px; }
  .comparison tr { display: grid; grid-template-columns: 1fr 1fr; border-bottom: 1px solid var(--rule); }
  .comparison :is(th, td) { width: auto; padding: 3px 0; border: 0; overflow-wrap: anywhere; }
  .comparison td:first-child { grid-column: span 2; }
  .comparison th:first-child { display: none; }
}
`;

export function documentOf(title: string, content: Markup): string {
  // As the file will have it: UTF-8 cannot hold half a surrogate pair.
  const main = Buffer.from(markup`<main>${content}</main>`.source).toString();
  const policy = `default-src 'none'; style-src ${hashOf(PAGE_STYLE)}; script-src ${hashOf(SCRIPT)}; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en" translate="no">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="checksum" content="${id(outlineOf(main))}">
${markup`<title>${title}</title>`.source}
<style>${PAGE_STYLE}</style>
</head>
<body>
${main}
<script>${SCRIPT}</script>
</body>
</html>
`;
}

function hashOf(source: string): string {
  return `'sha256-${createHash("sha256").update(source).digest("base64")}'`;
}
