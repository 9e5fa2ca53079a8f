/** Whether nodes follow different forks: by what they say, by the headers that they make, and against the genesis. */
import type { Address } from "../../base/address";
import { errorFinding, type Finding, warning } from "../../base/findings";
import { named } from "../../base/names";
import { type Fork, forkAt, formatFork, includesFork } from "../../consensus/forks";
import type { Header } from "../../consensus/header";
import { differsNow, EARLIEST_TIME, judgeForks, referenceOf } from "../doctor/agreement";
import type { NodeFacts } from "../doctor/facts";
import type { KnownChain } from "../known-chain";
import type { ChainEvidence } from "./evidence";
import type { Survey } from "./survey-watch";
import type { NodeReading, WatchedNode } from "./watched-node";

export interface ForkEvidence {
  readonly ofNodes: ReadonlyMap<WatchedNode, Finding>;
  /** Of validators that only their headers give away. */
  readonly ofValidators: readonly Finding[];
  /** Those whose rules differ from the others' already, and not only from some time on. */
  readonly apart: readonly Address[];
}

export const NO_FORK_EVIDENCE: ForkEvidence = { ofNodes: new Map(), ofValidators: [], apart: [] };

const FIELDS = [
  ["shanghai", "withdrawalsRoot"],
  ["cancun", "parentBeaconBlockRoot"],
  ["prague", "requestsHash"],
] as const satisfies readonly (readonly [Fork, keyof Header])[];

export function compareForks(survey: Survey, { head, steps, set, rules }: ChainEvidence): ForkEvidence {
  // Of two sides that are as large, the one that has the genesis's forks is the measure.
  const due = forkAt(rules.rulebook.forks, head);
  const fits = ({ opcodes }: NodeFacts): number => Number(opcodes === (due === "prague" ? "cancun" : due));
  const all = [...survey.values()].sort((a, b) => fits(b) - fits(a));
  const reference = referenceOf(
    all.map((facts) => ({ ...facts, head: facts.head && { ...facts.head, number: 0 } })),
  );
  const measure = all.find(({ name }) => name === reference?.name);
  const ofNodes = new Map<WatchedNode, Finding>();
  const apart = new Set<Address>();
  for (const [node, facts] of survey) {
    const outcome = measure && judgeForks(facts, measure);
    if (!measure || outcome?.result !== "wrong") continue;
    ofNodes.set(node, errorFinding(outcome.code, outcome, node.name));
    if (node.address && differsNow(facts, measure)) apart.add(node.address);
  }

  const ofValidators = [...new Set(set.members)].flatMap((validator) => {
    const at = steps.findIndex(({ header }) => header.proposer === validator);
    const [own, ...earlier] = at < 0 ? [] : steps.slice(at).map(({ header }) => header);
    // A later block counts too, if the genesis had the fork by then. Some releases write no such field at all.
    const isDue = (fork: Fork): boolean =>
      rules.isFromGenesis && !!own && includesFork(forkAt(rules.rulebook.forks, own), fork);
    const lacked = FIELDS.find(
      ([fork, field]) =>
        !own?.[field] &&
        (isDue(fork) ? steps.map(({ header }) => header) : earlier).some((header) => header[field]),
    );
    const facts = all.find(({ address }) => address === validator);
    // Its node has the last word: it may have been given the fork since that block.
    const isToldByNode = facts?.opcodes && lacked && includesFork(facts.opcodes, lacked[0]);
    if (!own || !lacked || isToldByNode || apart.has(validator)) return [];
    apart.add(validator);
    const words = {
      problem: `Its block ${own.number} has no ${lacked[1]}, which other blocks have, so its genesis lacks ${formatFork(lacked[0])}. The first transaction that runs differently under that fork splits the validators`,
      fix: "Give it the others' genesis file, and restart it",
    };
    return errorFinding("FORKS_DIFFER", words, validator);
  });
  return { ofNodes, ofValidators, apart: [...apart] };
}

/** `eth_config` has a stage for each fork and each transition that goes by time, and so shows a file that is not the node's. */
export function compareWithSchedule({ node, forks }: NodeReading, known: KnownChain | undefined): Finding[] {
  if (!known || !forks) return [];
  const { rules, source, block } = known;
  const isLater = (time: number): boolean => time > Math.max(EARLIEST_TIME, block.header.timestamp);
  const told = [forks.current, forks.next, forks.last].flatMap((stage) => stage?.activationTime ?? []);
  const forkTimes = rules.forks.map(({ at }) => at);
  const times = [...forkTimes, ...rules.stages.map(({ from }) => from)];
  const extra = told.filter(isLater).find((time) => !times.includes(time));
  const lacking = forkTimes.filter(isLater).find((time) => time > Math.max(...told));
  if ((extra ?? lacking) === undefined) return [];
  const problem =
    extra === undefined
      ? `${source} has a fork at the time ${lacking}, and ${named(node.name)} does not`
      : `${named(node.name)} has a fork or a transition at the time ${extra}, and ${source} does not`;
  const fix = "Give the file that the nodes have now, or restart them if they are yet to read it";
  return [warning("GENESIS_OUTDATED", { problem, fix })];
}
