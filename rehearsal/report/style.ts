import { markup } from "./markup";

/** Blue against orange, and ticks against crosses, so that the chart reads without colour vision too. */
export const STYLE = markup`
:root {
  color-scheme: light dark;
  --page: #fff; --ink: #1c2128; --faint: #59636e; --rule: #d5dae0; --online: #eef1f4; --offline: #bcc3cc;
  --cut-off: #dccbf5; --slow: #f6e3a1; --proposed: #1763c6; --missed: #9a3a00; --halt: #fde0de;
  --safe: #17703a; --degraded: #8a5a00; --halts: #c01f2a;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0f1318; --ink: #e4e9ef; --faint: #9ba6b2; --rule: #333c47; --online: #1b222b; --offline: #4a5461;
    --cut-off: #47336e; --slow: #57470f; --proposed: #5aa5ff; --missed: #ffa057; --halt: #451a1d;
    --safe: #55c878; --degraded: #e3b341; --halts: #ff8078;
  }
}
body { margin: 0 auto; padding: 24px 20px 40px; max-width: 1110px; background: var(--page); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; print-color-adjust: exact; }
h1 { margin: 0 0 12px; font-size: 22px; }
h2 { margin: 32px 0 8px; font-size: 16px; }
code, .address { font-family: ui-monospace, monospace; font-size: 12px; }
small, footer, th, dt { color: var(--faint); font-size: 13px; font-weight: 400; }
footer { margin-top: 32px; }
.safe { color: var(--safe); }
.degraded, .warning, .stalled { color: var(--degraded); }
.halts, .error, .failed { color: var(--halts); }
.verdict { padding: 2px 16px; border-left: 5px solid; }
.verdict + .verdict { margin-top: 16px; }
.verdict strong { font-size: 20px; text-transform: capitalize; }
.verdict p { margin: 2px 0; color: var(--ink); font-size: 17px; }
dl { display: flex; flex-wrap: wrap; gap: 8px 40px; margin: 20px 0; }
dd { margin: 0; font-size: 18px; }
.scroll { overflow-x: auto; }
table { width: 100%; min-width: 720px; border-collapse: collapse; font-size: 14px; }
th, td { padding: 5px 16px 5px 0; border-bottom: 1px solid var(--rule); text-align: left; vertical-align: baseline; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.whole { white-space: nowrap; }
.scroll > svg { display: block; min-width: 900px; }
text { fill: var(--faint); font-size: 11px; }
.caption { text-anchor: end; }
.caption.title, .caption.name, .caption.address { fill: var(--ink); }
.caption.title { font-size: 13px; font-weight: 600; }
.caption.address { font-size: 11px; }
.rule { stroke: var(--rule); }
.zero { stroke: var(--faint); stroke-dasharray: 2 4; }
.step circle { fill: var(--ink); }
.step text { fill: var(--page); text-anchor: middle; font-size: 10px; font-weight: 600; }
.margin line { stroke: currentColor; stroke-width: 3; }
.margin text { fill: currentColor; font-weight: 600; }
.bar, .proposed { fill: var(--proposed); }
.bar.late { fill: var(--missed); }
.missed { fill: none; stroke: var(--missed); stroke-width: 1.6; }
.halt { fill: var(--halt); }
.outside { fill: none; }
.online { fill: var(--online); }
.offline { fill: var(--offline); }
.cut-off { fill: var(--cut-off); }
.slow { fill: var(--slow); }
.legend { display: flex; flex-wrap: wrap; gap: 4px 20px; margin: 0 0 8px; padding: 0; list-style: none; font-size: 13px; }
.legend svg { margin-right: 6px; vertical-align: -2px; }
`;
