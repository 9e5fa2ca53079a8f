import { setTimeout as sleep } from "node:timers/promises";

import { parseAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import type { OnProgress } from "../../base/progress";
import { closestName } from "../../base/suggest";
import { option } from "../../base/terms";
import { loadAnyGenesis } from "../../genesis/load";
import { isLoopback, isName } from "../../network/names";
import type { NodeSource } from "../node-source";
import type { Signer } from "../write/signer";
import { SpareWatch } from "./await-spare";
import { notChecked, type Outcome } from "./check";
import { diagnose } from "./diagnose";
import type { Diagnosis } from "./diagnosis";
import {
  type DoctorNode,
  type Examination,
  type ExaminationOptions,
  examine,
  type Subject,
} from "./examination";
import { type NodeFacts, withFacts, WOULD_TELL } from "./facts";
import { factsInGenesis } from "./genesis-config";
import { type NodeReport, signReport } from "./report";
import { surveyNodes } from "./survey";

export interface DoctorOptions extends ExaminationOptions {
  /** A node's name, address or URL. `spare` then says whether it may be stopped now. */
  readonly canSpare?: string | undefined;
  /** Told while the other validators' signatures are awaited. */
  readonly onWait?: OnProgress | undefined;
}

export interface NodeReportOptions extends Omit<ExaminationOptions, "reports" | "isWholeNetwork"> {
  /** The member's account, or the node's own key. */
  readonly signer: Signer;
}

const PATIENCE_SECONDS = 60;
const POLL_MILLISECONDS = 500;
/** A report tells of peers as they were. Only so young a one says anything about now. */
const FRESH_SECONDS = 300;

/**
 * Asks every node whether they are alike, connected and safe to restart. It only reads. Throws if no node answers and
 * no report is given.
 * @example
 * const { ready, findings } = await doctor(["http://127.0.0.1:8545"], { reports: ["east.json", "south.json"] });
 */
export async function doctor(
  nodes: NodeSource | readonly (NodeSource | DoctorNode)[],
  options: DoctorOptions = {},
): Promise<Diagnosis> {
  const given = [...new Set([nodes].flat())].map(asDoctorNode);
  if (given.length + (options.reports?.length ?? 0) === 0)
    throw new InputError("BAD_USAGE", { problem: "There is no node to ask", fix: "Give a URL or a report" });
  const watch = new SpareWatch(PATIENCE_SECONDS, () => (options.now ?? Date.now)() / 1000);
  const examination = await examine(given, options);
  const diagnosis = diagnose(examination);
  if (options.canSpare === undefined) return diagnosis;
  const subject = findSubject(options.canSpare, examination, given, options);
  return {
    ...diagnosis,
    spare: { node: subject.facts.name, ...(await awaitSpare(subject, examination, watch, options)) },
  };
}

/**
 * Asks a member's own node, and signs what it tells. Save it as JSON for the other members' `doctor`. It has no URL,
 * key or token in it. With `genesis`, which must be the node's own file, it covers the settings and transitions too.
 * @example const report = await createNodeReport("http://127.0.0.1:8545", { genesis: "genesis.json", signer });
 */
export async function createNodeReport(
  node: NodeSource | DoctorNode,
  options: NodeReportOptions,
): Promise<NodeReport> {
  const { subjects, surveyed, isStalled, status } = await examine([asDoctorNode(node)], options);
  const { facts } = subjects[0] as Subject;
  if (facts.address === undefined)
    throw new InputError("RPC_REFUSED", {
      problem: `${facts.name} does not say whose node it is`,
      fix: WOULD_TELL.address,
    });
  if (status === undefined)
    throw new InputError("RPC_UNAVAILABLE", {
      problem: `${facts.name} did not give its newest blocks`,
      fix: "Try again",
    });
  const { genesis, client, signer } = options;
  const inFile =
    genesis === undefined || facts.config
      ? undefined
      : await factsInGenesis(genesis, await loadAnyGenesis(genesis, undefined, { client }), facts);
  const told = {
    ...withFacts(facts, inFile),
    name: isName(facts.name) ? facts.name : undefined,
    // To another member, that would be its own machine.
    host: isLoopback(facts.host ?? "") ? undefined : facts.host,
  };
  return signReport(told, { validators: surveyed.validators, isStalled }, facts.askedAt, signer);
}

function asDoctorNode(given: NodeSource | DoctorNode): DoctorNode {
  return typeof given === "object" && "node" in given ? given : { node: given };
}

function findSubject(
  wanted: string,
  { subjects }: Examination,
  given: readonly DoctorNode[],
  { roster = [] }: DoctorOptions,
): Subject {
  const text = wanted.trim();
  const href = (url: unknown): string | undefined =>
    URL.canParse(String(url)) ? new URL(String(url)).href : undefined;
  const isUrl = /^https?:/i.test(text);
  const known = roster.find(({ name }) => name.toLowerCase() === text.toLowerCase());
  const address = parseAddress(text) ?? known?.address;
  const found = subjects.find(({ facts }, index) =>
    isUrl
      ? facts.name === text || (href(text) !== undefined && href(given[index]?.node) === href(text))
      : (address !== undefined && facts.address === address) ||
        facts.name.toLowerCase() === text.toLowerCase(),
  );
  if (found) return found;
  const failure = { problem: `${known?.name} was not asked` };
  if (known) return { source: "blocks", facts: { name: known.name, address, askedAt: 0, failure } };
  // A URL may hold a password, and a mistyped address must not pass for a node that does not validate.
  const names = subjects.map(({ facts }) => facts.name);
  const closest = isUrl ? undefined : closestName(text, names);
  throw new InputError("NODE_UNKNOWN", {
    problem: `${option("canSpare")} names ${isUrl ? "a URL" : quote(text)}, which is none of the nodes or validators`,
    fix: closest ? `Did you mean ${closest}?` : `Choose from ${formatList(names)}`,
  });
}

async function awaitSpare(
  subject: Subject,
  { subjects, status: first, live }: Examination,
  watch: SpareWatch,
  { isWholeNetwork, onWait, timeoutSeconds, now = Date.now }: DoctorOptions,
): Promise<Outcome> {
  if (first === undefined || live === undefined)
    return notChecked({
      problem: "Only new blocks show who takes part now",
      fix: "Give the URL of one node that is in sync",
    });
  const isFresh = ({ source, facts, trust, unanswered }: Subject): boolean =>
    source === "rpc" ||
    (!unanswered && trust?.result === "right" && now() / 1000 - facts.askedAt <= FRESH_SECONDS);
  const nameOf = (address: string): string | undefined =>
    subjects.find(({ facts }) => facts.address === address)?.facts.name;
  let current = subjects.filter(isFresh);
  let status = first;
  for (;;) {
    const nodes = current.map(({ facts }) => facts);
    const { name, address, askedAt } = subject.facts;
    const node = nodes.find((one) => one.name === name) ?? {
      name,
      address,
      askedAt,
      failure: { problem: `${name} was not asked` },
    };
    const { outcome, lacksOnlySignatures } = await watch.judge(node, {
      status,
      rpc: live.rpc,
      nodes,
      isWholeNetwork,
      nameOf,
    });
    const waited = lacksOnlySignatures && status.chain ? watch.waiting(status.chain) : undefined;
    if (waited === undefined) {
      onWait?.(1, 1);
      return outcome;
    }
    onWait?.(...waited);
    await sleep(POLL_MILLISECONDS);
    status = await live.watcher.poll();
    current = await askAgain(current, timeoutSeconds);
  }
}

/** A node that has failed is not asked again, so it costs one time-out in all. */
async function askAgain(
  subjects: readonly Subject[],
  timeoutSeconds: number | undefined,
): Promise<Subject[]> {
  const again = subjects.flatMap((subject) =>
    subject.asked && !subject.facts.failure ? { subject, ...subject.asked } : [],
  );
  const answers = await surveyNodes(again, { timeoutSeconds });
  return subjects.map((subject) => {
    const told = answers[again.findIndex((one) => one.subject === subject)];
    const { name, address } = subject.facts;
    return told ? { ...subject, facts: { address, ...told, name } satisfies NodeFacts } : subject;
  });
}
