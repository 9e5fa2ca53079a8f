import { countOf } from "../../../base/count";
import { readable } from "../../../base/errors";
import type { Finding } from "../../../base/findings";
import { formatList } from "../../../base/format-list";
import { sentenceOf } from "../../../base/words";
import type { Check, Diagnosis, ExaminedNode } from "../../../live/doctor/diagnosis";
import { formatTable } from "../../format/table";
import { formatFields, type Output } from "../../output";

type Colours = Output["colours"];

const LABEL_COLOURS = { error: "red", warning: "yellow", note: "cyan" } as const;

export function formatDiagnosis(diagnosis: Diagnosis, colours: Colours): string[] {
  const { nodes, checks, findings } = diagnosis;
  const hasMembers = nodes.some(({ member }) => member !== undefined);
  const heading = [
    ...(hasMembers ? ["Member"] : []),
    "Node",
    "Role",
    "Release",
    "Block",
    "Peers",
    "Right",
    "Wrong",
    "Not checked",
  ];
  const rows = nodes
    .toSorted((a, b) => firstOfMember(nodes, a) - firstOfMember(nodes, b))
    .map((node) => [...(hasMembers ? [node.member ?? "-"] : []), ...cellsOf(node)].map(readable));
  const whole = checks.flatMap((one) =>
    one.check === "report"
      ? []
      : [[one.check, one.result === "right" ? one.detail : one.result.replace("-", " ")] as const],
  );
  return [
    ...formatTable(heading, rows),
    ...formatFields(whole),
    "",
    ...formatFindings(findings, colours),
    headline(diagnosis, colours),
  ];
}

export function formatSpare(spare: NonNullable<Diagnosis["spare"]>, { green, red }: Colours): string[] {
  const node = readable(spare.node);
  if (spare.result === "right") return [`${green(`${node} may be stopped now.`)} ${readable(spare.detail)}.`];
  const answer =
    spare.result === "wrong" ? `Do not stop ${node}.` : `It is not shown that ${node} may be stopped.`;
  return [`${red(answer)} ${readable(sentenceOf(spare))}`];
}

function firstOfMember(nodes: readonly ExaminedNode[], { member }: ExaminedNode): number {
  return member === undefined ? nodes.length : nodes.findIndex((node) => node.member === member);
}

function cellsOf({
  name,
  source,
  isValidator,
  address,
  release,
  head,
  peerCount,
  checks,
}: ExaminedNode): string[] {
  const having = (result: Check["result"]): string[] =>
    checks.flatMap((one) => (one.result === result ? one.check : []));
  const open = having("not-checked");
  return [
    source === "report" ? `${name} (report)` : name,
    isValidator ? "validator" : address ? "other" : "-",
    ...[release, head?.number, peerCount].map((value) => String(value ?? "-")),
    `${having("right").length} of ${checks.length}`,
    having("wrong").join(", ") || "-",
    open.length > 4 ? "the rest" : open.join(", ") || "-",
  ];
}

/** What several nodes have in common is said once. Other sentences name their node themselves. */
function formatFindings(findings: readonly Finding[], colours: Colours): string[] {
  const lines = [...new Set(findings.map(({ message }) => message))].flatMap((message) => {
    const alike = findings.filter((finding) => finding.message === message);
    const names = alike.flatMap(({ path }) => (path === "" || message.includes(path) ? [] : path));
    const { severity = "note" } = alike[0] ?? {};
    const text = readable(names.length > 0 ? `${formatList(names)}: ${message}` : message);
    return `${colours[LABEL_COLOURS[severity]](`${severity}:`)} ${text}`;
  });
  return lines.length > 0 ? [...lines, ""] : [];
}

function headline({ verdict, nodes, checks }: Diagnosis, { green, yellow, red }: Colours): string {
  const all = [...checks, ...nodes.flatMap((node) => node.checks)];
  const count = (result: Check["result"]): number => all.filter((one) => one.result === result).length;
  const tally = `Of ${countOf(all.length, "check")}, ${count("right")} right, ${count("wrong")} wrong and ${count("not-checked")} not checked.`;
  const answer = {
    ready: green(count("wrong") > 0 ? "Ready, with warnings." : "Ready."),
    "nothing-wrong": yellow("No error was found, but not everything could be checked."),
    unproven: red("Not shown to be ready: too little could be checked."),
    wrong: red("Not ready."),
  }[verdict];
  return `${answer} ${tally}`;
}
