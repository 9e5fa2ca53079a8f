/** A proposal as one HTML page, on which a member reads it and signs it with a wallet. */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../../base/address";
import { formatNumber } from "../../../base/count";
import type { QuorateError } from "../../../base/errors";
import type { Finding } from "../../../base/findings";
import { packageVersion } from "../../../base/package";
import { sentenceOf } from "../../../base/words";
import type { Consortium } from "../../../consensus/policy/policy";
import { formatPolicy } from "../../../consensus/policy/text";
import { type Markup, markup } from "../../../rehearsal/report/markup";
import { timelineOf } from "../../../rehearsal/report/page";
import type { Rehearsal } from "../../../rehearsal/result";
import type { Assessment, Course } from "../../write/assess";
import { describeRoles } from "../meaning";
import type { Proposal } from "../proposal";
import { formatTime } from "../rehearse";
import { type Approval, consortiumAfter, counts, type ProposalReview } from "../review";
import { documentOf } from "./document";
import { exactAction } from "./exact";
import { inPlainWords, nameIn } from "./plain-words";

export interface PageFacts {
  readonly review: ProposalReview;
  readonly findings: readonly Finding[];
  readonly rehearsal: Assessment | undefined;
  readonly course: Course | undefined;
  readonly failure: QuorateError | undefined;
  /** Whether the rehearsal was told to count on new validators that it could not see. */
  readonly assumeOnline: boolean | undefined;
}

const STANDINGS: Readonly<Record<Approval["status"], string>> = {
  "on-chain": "Approved on chain",
  signed: "Signed",
  withdrawn: "Withdrew",
  "not-member": "Not a member",
  invalid: "Signature not valid",
};

export function proposalPage(facts: PageFacts): string {
  const { review, rehearsal, course } = facts;
  const { id, proposal } = review;
  const title = `Proposal ${id.slice(0, 10)}`;
  const cautions = cautionsOf(facts);
  const warnings = [...cautions, ...assumptionsOf(facts)];
  return documentOf(
    title,
    markup`
<h1>${title}</h1>
<p>For the consortium on chain ${String(proposal.chainId)}. It can run until ${formatTime(proposal.action.expiry).replace("T", " at ").replace("Z", " UTC")}.</p>
${proposersWords(proposal)}
<h2>What it does</h2>
<small>Decoded from what you would sign.${review.isBatch && " These happen in order, all or none."}</small>
<ol class="change">${inPlainWords(review).map((line) => markup`<li>${line}</li>`)}</ol>
${verdictOf(facts)}
${warnings.length > 0 && markup`<h2>Warnings</h2><ul class="findings">${warnings.map((text) => markup`<li>${text}</li>`)}</ul>`}
${course && rehearsal?.set && validatorsOf(review, course, rehearsal.set)}
${course && committeesOf(review, course)}
${membersOf(review)}
${course && timelineOf({ ...course.rehearsal, labels: labelsOf(review, course) })}
${course && markup`<small>Step 1 is the proposal, and then the chain runs on.<span class="narrow"> Scroll the chart sideways to see it all.</span></small>`}
<h2>Who approves</h2>
${approversOf(review)}
<h2>Exactly what you sign</h2>
<small>Your wallet's request is made from the values below, and from nothing else.</small>
${exactAction(review)}
<h2>Your approval</h2>
${signingOf(facts, cautions.length > 0)}
<footer>Written by quorate ${packageVersion()}${course && `, from the chain as it was at block ${formatNumber(course.rehearsal.start.number)}`}.
This page asks no server anything, so it does not know what has happened since. Trust it as far as you trust whoever sent it:
with a node of your own, <code>quorate proposal show</code> checks it all again.</footer>
`,
  );
}

function proposersWords({ title, reason }: Proposal): Markup | undefined {
  if ((title ?? reason) === undefined) return undefined;
  const paragraphs = reason
    ?.split(/[\r\n]+/)
    .map((line) => markup`<p dir="auto">${line.replaceAll("\t", " ")}</p>`);
  return markup`<blockquote><small>In the proposer's own words, which are neither signed nor checked</small>
${title !== undefined && markup`<p dir="auto"><strong>${title}</strong></p>`}${paragraphs}</blockquote>`;
}

function verdictOf({ rehearsal, failure }: PageFacts): Markup {
  const box = (tone: string, verdict: string, reason: string): Markup =>
    markup`<section class="verdict ${tone}"><strong>${verdict}</strong><p>${reason}</p></section>`;
  if (failure) return box("halts", "Cannot run", failure.message);
  if (rehearsal === undefined) return box("", "Executed", "This proposal has been carried out.");
  const { verdict, risk, reason } = rehearsal;
  // What could not be shown is never called safe.
  const isInDoubt = verdict === "unknown" || (verdict === "safe" && risk !== "none");
  return markup`<h2>The rehearsal</h2>${isInDoubt ? box("degraded", "In doubt", reason) : box(verdict, verdict, reason)}`;
}

/** About the proposal itself. */
function cautionsOf({ review, findings }: PageFacts): string[] {
  const invalid = review.approvals.filter(({ status }) => status === "invalid");
  return [
    ...invalid.map(
      ({ account }) =>
        `The signature of ${account} is not for this action. The proposal may have been altered.`,
    ),
    ...new Set(findings.filter(isWarning).map(({ message }) => message)),
  ];
}

/** About its rehearsal. Their ways out are left to whoever writes the page, who has the options that they name. */
function assumptionsOf({ review, rehearsal, assumeOnline }: PageFacts): string[] {
  const unseen = assumeOnline ? (rehearsal?.set?.added ?? []) : [];
  const found = rehearsal?.findings.filter(isWarning) ?? [];
  return [
    ...unseen.map(
      (validator) =>
        `Whoever wrote this page told the rehearsal to assume that ${nameIn(review, validator) ?? validator} is online.`,
    ),
    ...new Set(found.map(({ problem }) => sentenceOf({ problem }))),
  ];
}

function isWarning({ severity }: Finding): boolean {
  return severity !== "note";
}

function labelsOf(review: ProposalReview, { rehearsal }: Course): Record<Address, string> {
  const labels = { ...rehearsal.labels };
  for (const validator of rehearsal.history.validators) {
    const name = nameIn(review, validator);
    if (name !== undefined) labels[validator] = name;
  }
  return labels;
}

function validatorsOf(review: ProposalReview, course: Course, after: NonNullable<Assessment["set"]>): Markup {
  const { validators, quorum, margin } = after;
  const inSet = (set: readonly Address[]): Map<Address, string> =>
    new Map(set.map((one) => [one, "Validator"]));
  const spare = margin < 0 ? `${-margin} too few would be at work` : `${margin} more may fail`;
  return markup`<h2>Validators before and after</h2>
<p>${course.before.length} before, ${validators.length} after. Then ${quorum} must sign each block, and ${spare}.</p>
${comparison(review, "validators", inSet(course.before), inSet(validators))}`;
}

/** The sets that do not seal this chain's blocks, where the proposal changes them. */
function committeesOf(review: ProposalReview, { rehearsal, without }: Course): Markup[] {
  const committee = ({ registry }: Rehearsal): Map<Address, string> =>
    new Map(
      (registry?.pending ?? registry)?.committee.map(({ address, weight, leader }) => [
        address,
        `Weight ${weight}${leader ? ", leads" : ""}`,
      ]),
    );
  const players = ({ validatorConfig }: Rehearsal): Map<Address, string> =>
    new Map(validatorConfig?.players.map((address) => [address, "Player"]));
  const sets = [
    ["The registry's committee", "committee", committee],
    ["Validator Config's players", "players", players],
  ] as const;
  return sets
    .filter(([, , seatsIn]) => !isDeepStrictEqual(seatsIn(without), seatsIn(rehearsal)))
    .map(
      ([heading, id, seatsIn]) =>
        markup`<h2>${heading} before and after</h2>${comparison(review, id, seatsIn(without), seatsIn(rehearsal))}`,
    );
}

function membersOf(review: ProposalReview): Markup | undefined {
  const isOpen = review.state === "pending" || review.state === "ready";
  const changesMembers = review.calls.some(({ meaning }) => meaning.change?.kind === "membership");
  const after = isOpen && changesMembers ? consortiumAfter(review) : undefined;
  const roles = ({ members }: Consortium): Map<Address, string> =>
    new Map(members.map((member) => [member.account, describeRoles(member)]));
  return (
    after &&
    markup`<h2>Members before and after</h2>${comparison(review, "members", roles(review.consortium), roles(after))}`
  );
}

function comparison(
  review: ProposalReview,
  id: string,
  before: ReadonlyMap<Address, string>,
  after: ReadonlyMap<Address, string>,
): Markup {
  const rows = [...new Set([...before.keys(), ...after.keys()])].map((address) => {
    const [was, will] = [before.get(address), after.get(address)];
    const outcome =
      will === undefined
        ? markup`<td class="leaves">Leaves</td>`
        : markup`<td class="${was !== will && "joins"}">${was === undefined && "Joins: "}${will}</td>`;
    return markup`<tr><td>${nameIn(review, address)}<code>${address}</code></td><td>${was ?? "–"}</td>${outcome}</tr>\n`;
  });
  return markup`<div class="scroll"><table id="${id}" class="comparison"><tr><th>Who</th><th>Before</th><th>After</th></tr>${rows}</table></div>`;
}

function approversOf(review: ProposalReview): Markup {
  const { consortium, kinds, approvals, shortfall, state } = review;
  const rows = consortium.members.map((member) => {
    const { account } = member;
    const approval = approvals.find((each) => each.account === account);
    const isWanted = state === "pending" && shortfall?.candidates.some((each) => each.account === account);
    const standing =
      approval && counts(approval) ? "approved" : approval?.status === "withdrawn" ? "withdrawn" : "open";
    const words = approval ? STANDINGS[approval.status] : isWanted ? "Yet to approve" : "Has not approved";
    const [name, roles] = [nameIn(review, account), describeRoles(member)];
    return markup`<tr class="member" data-standing="${standing}"><td><span data-field="name">${name}</span>${name !== roles && ` (${roles})`}<code data-field="account">${account}</code></td><td class="${standing === "approved" && "safe"}">${words}</td></tr>\n`;
  });
  const rules = kinds.map(
    (kind) => markup`The rule for ${kind} is <code>${formatPolicy(consortium.rules[kind])}</code>. `,
  );
  const need =
    state === "ready"
      ? "It has enough approvals, and anyone can execute it."
      : state === "pending" && shortfall && `Approvals: ${shortfall.summary}.`;
  return markup`<p>${rules}${need}</p><table id="approvers"><tr><th>Member</th><th>Approval</th></tr>${rows}</table>`;
}

/** It is as strict as `proposal approve`: it asks where that asks, and leaves to it what needs a flag. */
function signingOf({ review, rehearsal }: PageFacts, hasCautions: boolean): Markup {
  const refusal = (reason: string): Markup =>
    markup`<p class="error">This page does not sign it, because ${reason}.</p>`;
  if (rehearsal === undefined)
    return refusal(review.state === "executed" ? "it has been executed" : "it cannot run");
  if (rehearsal.risk === "halt") return refusal("it would halt the chain");
  if (!review.meaning.isDecoded)
    return refusal(
      "you cannot see what you would approve. Ask for a page that was written with the function's signature",
    );
  return markup`<p>Signing costs nothing and sends nothing. It gives you a small file to send back.</p>
${(hasCautions || rehearsal.risk !== "none") && markup`<label><input id="accept" type="checkbox"> I have read the rehearsal and the warnings, and still approve.</label>`}
<button type="button">Sign with my wallet</button><output></output>`;
}
