import { countOf } from "../../base/count";
import { type Markup, markup } from "../../rehearsal/report/markup";
import { pageWith, table } from "../../rehearsal/report/page";
import type { Rehearsal } from "../../rehearsal/result";
import { isReal } from "../difference";
import type { BesuRehearsal } from "../plan/rehearse";
import { blockRows, describeAgreement, summaryRows } from "./side-by-side";

/** A rehearsal's page with Besu's run beside the simulator's. If they disagree, that comes before the simulator's verdict. */
export function pageOfBothRuns(rehearsal: Rehearsal, besu: BesuRehearsal): string {
  const { agrees, verdict, version, nodeCount, differences, log } = besu;
  const cells = (row: readonly string[]): Markup => markup`${row.map((cell) => markup`<td>${cell}</td>`)}`;
  const listed = (title: string, headings: readonly string[], rows: readonly Markup[]): Markup | false =>
    rows.length > 0 && table(title, headings, rows, headings.length);
  const kinds = differences.map(
    (one) => markup`<td class="whole ${isReal(one) && "error"}">${one.kind}</td><td>${one.message}</td>`,
  );
  const banner = markup`<section id="besu" class="verdict ${agrees ? verdict : "halts"}">
    <strong>On Besu: ${verdict}</strong><p>${describeAgreement(besu)}</p></section>`;
  return pageWith(rehearsal, {
    verdict: agrees ? rehearsal.verdict : `${verdict} on Besu, which disagrees`,
    before: !agrees && markup`${banner}<h2>What the simulator said</h2>`,
    after: markup`${agrees && banner}
      ${listed("Comparison", ["", "Simulator", `Besu ${version}`], summaryRows(rehearsal, besu).map(cells))}
      ${listed("Differences", ["Kind", "Difference"], kinds)}
      ${listed(
        "Log",
        ["Node", "What Besu said"],
        log.map(({ node, line }) => cells([node, line])),
      )}
      <h2>The simulator's run</h2>`,
    last: markup`${listed("Blocks", ["Block", "Simulator", `Besu ${version}`, ""], blockRows(rehearsal, besu).map(cells))}
      <p><small>Besu ran as ${countOf(nodeCount, "node")} on one machine, under stand-in keys.</small></p>`,
  });
}
