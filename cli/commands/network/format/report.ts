import { printable } from "../../../../base/errors";
import { formatList } from "../../../../base/format-list";
import type { NetworkReport } from "../../../../network/check/check";
import { formatFindings, formatResult } from "../../../format/genesis-report";
import { formatFields, type Output } from "../../../output";

export function formatNetworkReport(
  { findings, genesisHash, validators, nodes }: NetworkReport,
  colours: Output["colours"],
): string[] {
  const names = (list: readonly string[]): string => printable(formatList(list));
  const named = (isValidator: boolean): string =>
    names(nodes.filter((node) => node.isValidator === isValidator).map(({ name }) => name));
  const fields: [string, string][] = [
    ["Genesis hash", genesisHash ?? "not known: no genesis could be read"],
    [
      "Validators",
      validators === undefined
        ? ""
        : `${validators.length} in the genesis${named(true) && `, run here by ${named(true)}`}`,
    ],
    [named(true) ? "Other nodes" : "Nodes", named(false)],
    ["Result", formatResult(findings)],
  ];
  return [
    ...formatFindings(findings, (finding) => `${finding.path}  ${names(finding.nodes)}`, colours),
    ...formatFields(fields.filter(([, value]) => value !== "")),
  ];
}
