/** From all that was learnt to the answer. Nothing here asks a node. */
import { countOf } from "../../base/count";
import { createFinding, type Finding, isError, note } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { withPlace } from "../../base/words";
import { quorumSize } from "../../consensus/quorum";
import { isFault, notChecked, type Outcome, right, wrong } from "./check";
import type { Check, CheckName, Diagnosis, ExaminedNode } from "./diagnosis";
import type { Examination } from "./examination";
import { clockAheadOf, NodeChecks } from "./node-checks";
import { judgeSpread } from "./spread";

/** Without these, that nothing was found wrong says too little. Any node with the default APIs lets them be checked. */
const ESSENTIAL: readonly CheckName[] = ["report", "chain", "forks", "sync", "peers", "turns", "blocks"];

export function diagnose(examination: Examination): Diagnosis {
  const { subjects, surveyed, status, refused } = examination;
  const checker = new NodeChecks(examination);
  const nodes = subjects.map((subject): ExaminedNode => ({
    ...subject.facts,
    source: subject.source,
    isValidator: checker.isValidator(subject.facts),
    checks: checker.of(subject).map(asCheck),
  }));
  const validators = [...new Set(surveyed.validators)].flatMap(
    (address) => nodes.find((node) => node.address === address) ?? [],
  );
  const ofSet: [CheckName, Outcome][] = [
    ["margin", judgeMargin(validators)],
    ["hosts", judgeSpread("host", validators)],
    ["members", judgeSpread("member", validators)],
  ];
  const checks = [
    ...refused.map((outcome) => asCheck(["report", outcome])),
    asCheck(["blocks", judgeBlocks(examination)]),
    ...(validators.length > 0 ? ofSet.map(asCheck) : []),
  ];

  const all = [...checks, ...nodes.flatMap((node) => node.checks)];
  const isOpen = ({ result }: Check): boolean => result === "not-checked";
  const isUnproven = [...checks, ...validators.flatMap((node) => node.checks)].some(
    (one) => isOpen(one) && ESSENTIAL.includes(one.check),
  );
  const open = isUnproven ? "unproven" : all.some(isOpen) ? "nothing-wrong" : "ready";
  const verdict = all.some(isFault) ? "wrong" : open;
  return {
    ready: verdict === "ready",
    verdict,
    chain: status?.chain,
    nodes,
    checks,
    findings: findingsOf(checks, nodes),
  };
}

function asCheck([check, outcome]: [CheckName, Outcome]): Check {
  return { check, ...outcome };
}

function judgeBlocks({ status, reference, subjects, isStalled }: Examination): Outcome {
  const askAgain = "Give the URL of a node that is in sync";
  if (reference === undefined)
    return notChecked({ problem: "No node or report shows the chain", fix: askAgain });
  if (status?.chain === undefined) {
    const { name, head, reportedBy } = reference;
    if (!reportedBy) return notChecked({ problem: "No node gave the newest blocks", fix: askAgain });
    const problem = `When the report of ${name} was made, the chain had stopped at block ${head?.number}`;
    return isStalled
      ? wrong("CHAIN_STALLED", { problem })
      : right("Blocks were coming when the reports were made");
  }
  const { verdict, findings, chain } = status;
  const fault = findings.find((finding) => isError(finding) || finding.code === "GAS_LIMIT_FALLING");
  if (verdict === "stalled") {
    const problem = `The chain has stopped at block ${chain.head.number}`;
    return wrong("CHAIN_STALLED", { problem, fix: "quorate status says why, and what would restart it" });
  }
  if (fault) return wrong(fault.code, withPlace({ ...fault, place: fault.path }));
  const ahead = subjects
    .map(({ facts }) => (facts.reportedBy ? undefined : clockAheadOf(facts)))
    .find(Boolean);
  if (ahead !== undefined) {
    const problem = `The newest block is stamped ${ahead} s ahead of this machine's clock, so either that or the validators' is wrong`;
    return wrong("CLOCK_SKEW", { problem, fix: "Keep every machine's clock with NTP" });
  }
  const doubt = findings.find(({ code }) =>
    ["BLOCK_LATE", "VALIDATORS_GUESSED", "NO_CURRENT_NODE"].includes(code),
  );
  return doubt ? notChecked(doubt) : right(`The chain is at block ${chain.head.number}`);
}

function judgeMargin(validators: readonly ExaminedNode[]): Outcome {
  const count = validators.length;
  const quorum = quorumSize(count);
  const turnsOf = ({ checks }: ExaminedNode): Outcome["result"] | undefined =>
    checks.find(({ check }) => check === "turns")?.result;
  const shown = validators.filter((node) => turnsOf(node) === "right").length;
  const unseen = validators.filter((node) => turnsOf(node) === "not-checked").length;
  const summary = `A block needs ${quorum} of the ${countOf(count, "validator")}, and ${shown} ${shown === 1 ? "is" : "are"} seen to take part`;
  if (shown > quorum) return right(`${summary}, so ${shown - quorum} may fail`);
  if (shown + unseen > quorum)
    return notChecked({ problem: summary, fix: "Ask again when each has had a turn" });
  const fix =
    count === quorum ? "It takes three validators to do without one" : "Bring the others back first";
  return wrong("NO_MARGIN", { problem: `${summary}, so none can be restarted`, fix });
}

function findingsOf(checks: readonly Check[], nodes: readonly ExaminedNode[]): Finding[] {
  const placed = [
    ...checks.map((check) => ({ check, node: undefined })),
    ...nodes.flatMap((node) => node.checks.map((check) => ({ check, node }))),
  ];
  const faults = placed.flatMap(({ check, node }) =>
    check.result === "wrong" ? createFinding(check.severity, check.code, check, node?.name) : [],
  );
  // One note for all that one remedy would settle. A node that tells nothing has one, and not one for each check.
  const open = new Map<
    string,
    { words: Outcome & { result: "not-checked" }; names: Set<string>; checks: Set<string> }
  >();
  for (const { check, node } of placed) {
    if (check.result !== "not-checked") continue;
    if (node?.source === "rpc" && node.failure) continue;
    const key = node?.failure ? "silent" : `${check.check} ${check.fix ?? check.problem}`;
    const group = open.get(key) ?? { words: check, names: new Set(), checks: new Set() };
    open.set(key, group);
    if (node) group.names.add(node.name);
    group.checks.add(check.check);
  }
  const notes = [...open.values()].map(({ words, names, checks: kinds }) => {
    const subject =
      names.size > 1 ? `Not checked for ${formatList([...names])}: ${[...kinds].join(", ")}` : undefined;
    return note("NOT_CHECKED", {
      problem: subject ?? words.problem,
      fix: words.fix ?? (subject && words.problem),
    });
  });
  return [...faults.filter(isError), ...faults.filter((finding) => !isError(finding)), ...notes];
}
