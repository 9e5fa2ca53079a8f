import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import { InputError } from "../../base/errors";
import { type Finding, isError, warning } from "../../base/findings";
import type { OnProgress } from "../../base/progress";
import { option } from "../../base/terms";
import { quorumSize } from "../../consensus/quorum";
import { parseYaml } from "../../input/yaml";
import { currentConditions } from "../../simulator/consensus/network";
import { consortiumAt } from "../../simulator/consortium";
import { healthOf, applyFault } from "../../simulator/faults";
import type { PlanDocument } from "../plan/document";
import { rehearseOn } from "../rehearse";
import type { Rehearsal } from "../result";
import { Names, sentences } from "../words";
import { addressesOf, allowlistChanges, goalOf, headerChanges, type Wishes } from "./changes";
import { Commits } from "./commits";
import { labelling } from "./labelling";
import { allowlistMoves, headerMoves, type Move } from "./moves";
import { fewestToStart, headcountOf, marginOf, safestOrder, setAfter, type SetChange } from "./order";
import { draftPlan, type PlannedChange } from "./plan-text";
import { readRoster } from "./roster";
import { type ChainCopy, type ChainOptions, openChain } from "./start";

export interface PlanChangesOptions extends ChainOptions, Wishes {
  /** Validators whose nodes are not running, present or new. */
  readonly offline?: readonly string[] | undefined;
  /** In place of `offline`: all whose nodes are running. */
  readonly online?: readonly string[] | undefined;
  readonly onProgress?: OnProgress | undefined;
  /** @internal Members of the allowlist whose keys are at hand, and who are therefore asked to vote first. */
  readonly firstVoters?: readonly Address[] | undefined;
}

export interface ChangePlan {
  /** Whether there is an order that was rehearsed to its end. */
  readonly found: boolean;
  /** How safe the order is, or why there is none. */
  readonly reason: string;
  readonly mode: "header" | "contract";
  readonly current: readonly Address[];
  readonly wanted: readonly Address[];
  readonly offline: readonly Address[];
  /** The fewest validators that must come online first. Others may do as well. */
  readonly bringOnline: readonly Address[];
  readonly changes: readonly PlannedChange[];
  /** The user's names for addresses. */
  readonly labels: Readonly<Record<Address, string>>;
  /** The plan as YAML with comments, for `rehearse`. Present exactly when `found`. */
  readonly text: string | undefined;
  readonly rehearsal: Rehearsal | undefined;
  readonly findings: readonly Finding[];
}

/** In either of our validator contracts. */
const MOST_IN_CONTRACT = 256;

/**
 * Finds the order of single changes that keeps the most margin, with the votes for each, and rehearses it.
 * @example const { found, text } = await planChanges({ genesis, add: [newNode], remove: [oldNode], offline: [oldNode] });
 */
export function planChanges(options: PlanChangesOptions): Promise<ChangePlan> {
  return planChangesOn(undefined, options);
}

export async function planChangesOn(
  copy: ChainCopy | undefined,
  options: PlanChangesOptions,
): Promise<ChangePlan> {
  const goal = goalOf(options);
  const { parts, known, guesses, findings } = await openChain(copy, options);
  const { node } = parts;
  const { validators: current, haltReason } = await healthOf(node);
  if (current.length === 0)
    throw new InputError("NO_VALIDATORS", {
      problem: `The chain has no validators. ${haltReason ?? ""}`,
      fix: 'Run "quorate recover"',
    });

  const contract = node.chain.rules.toBuild(node.chain.head).validatorContract;
  const entries = [...(goal.wanted ?? goal.add), ...known];
  const accounts = [...entries.flatMap(({ account }) => account ?? []), ...goal.remove, ...guesses];
  const consortium = await consortiumAt(node, contract);
  const commits = consortium && (await Commits.open(consortium, node.chain.config.chainId, goal));
  const roster = contract && !commits ? await readRoster(parts, contract, current, accounts) : undefined;
  const memberChanges = roster ? allowlistChanges(roster.members, goal) : [];
  const changes = roster ? memberChanges : headerChanges(current, goal);
  const wanted = changes.reduce<Address[]>(setAfter, [...current]);
  assertSize(wanted.length, contract ? MOST_IN_CONTRACT : Infinity);
  commits?.assertLargeEnough(wanted.length);
  if (roster && goal.wanted && roster.members.length < roster.memberCount) {
    const words = {
      problem: `${countOf(roster.memberCount - roster.members.length, "member")} without a validator cannot be named from the contract's storage. The plan leaves them in`,
      fix: `List them with ${option("members")} to change that`,
    };
    findings.push(warning("MEMBERS_UNKNOWN", words));
  }

  const everyone = [...new Set([...current, ...wanted])].sort();
  const probed = currentConditions(node.network, current).offline;
  const offline = offlineAmong(everyone, probed, options);
  const revived = [...probed].filter((one) => !offline.has(one));
  const naming = labelling(goal.wanted ?? goal.add, known);
  const names = new Names(naming.labels);
  const answer = {
    ...{
      mode: contract ? ("contract" as const) : ("header" as const),
      current,
      wanted,
      offline: [...offline],
    },
    ...{ bringOnline: [], changes: [], labels: Object.fromEntries(naming.labels) },
    ...{ text: undefined, rehearsal: undefined, findings },
  };
  const bringOnline = fewestToStart(current, wanted, offline);
  if (bringOnline.length > 0) {
    const reason = sentences(
      describeShortfall("present", current, offline),
      describeShortfall("wanted", wanted, offline),
      `No order is safe until ${countOf(bringOnline.length, "more validator")} ${bringOnline.length === 1 ? "is" : "are"} online: ${bringOnline.length < offline.size ? "for example " : ""}${names.list(bringOnline)}.`,
      marginOf(headcountOf(current, offline)) < 0 && 'If that cannot be, see "quorate recover".',
    );
    return { ...answer, found: false, reason, bringOnline };
  }

  let moves: Move[] | string;
  if (commits) {
    moves = commits.moves(safestOrder(current, commits.paired(changes, offline), offline), naming);
  } else if (roster) {
    const order = safestOrder(current, memberChanges, offline, MOST_IN_CONTRACT);
    moves = await allowlistMoves(roster, order, offline, naming, options.firstVoters);
  } else {
    const start = node.snapshot();
    await applyFault(node, { kind: "online", validators: revived });
    await applyFault(node, { kind: "offline", validators: [...offline] });
    moves = await headerMoves(node, safestOrder<SetChange>(current, changes, offline), offline, naming);
    node.revert(start);
  }
  if (typeof moves === "string") return { ...answer, found: false, reason: moves };

  // A rehearsal reads the senders' accounts outside the EVM, where a copy fetches nothing by itself.
  await node.chain.head.state.remote?.load(...moves.flatMap(({ account }) => account ?? []));
  const draft = draftPlan({ current, offline, revived, moves, naming });
  // The very text that the user gets is what is rehearsed.
  const written = parseYaml(draft.text, "The plan").value as unknown as PlanDocument;
  const rehearsal = await rehearseOn(parts, written, {
    assumptions: findings,
    onProgress: options.onProgress,
  });
  const rehearsed = { ...answer, changes: draft.changes, rehearsal, findings: rehearsal.findings };
  const failure = rehearsal.findings.find(isError);
  return failure
    ? { ...rehearsed, found: false, reason: `The safest order fails in rehearsal. ${failure.message}` }
    : { ...rehearsed, found: true, reason: draft.summary, text: draft.text };
}

function offlineAmong(
  everyone: readonly Address[],
  probed: ReadonlySet<Address>,
  { offline = [], online }: PlanChangesOptions,
): Set<Address> {
  if (online && offline.length > 0)
    throw new InputError("BAD_USAGE", {
      problem: `${option("online")} names all that are running, so ${option("offline")} has nothing to add`,
      fix: "Give one",
    });
  const named = online ? addressesOf(online, "online") : addressesOf(offline, "offline");
  const stranger = named.find((one) => !everyone.includes(one));
  if (stranger) {
    const words = {
      problem: `${stranger} is neither a present nor a wanted validator`,
      fix: "Give the node's address, not its member's account",
    };
    throw new InputError("NOT_A_VALIDATOR", words);
  }
  return new Set(
    everyone.filter((one) => (online ? !named.includes(one) : named.includes(one) || probed.has(one))),
  );
}

function assertSize(size: number, most: number): void {
  if (size === 0)
    throw new InputError("NO_VALIDATORS", {
      problem: "No validator would be left to make blocks",
      fix: "Keep at least one",
    });
  if (size > most)
    throw new InputError("TOO_MANY_VALIDATORS", {
      problem: `The validator contract holds ${most} validators`,
      fix: `Leave out ${size - most}`,
    });
}

function describeShortfall(
  which: string,
  set: readonly Address[],
  offline: ReadonlySet<Address>,
): string | false {
  const count = headcountOf(set, offline);
  return (
    marginOf(count) < 0 &&
    `The ${which} set of ${count.size} needs ${quorumSize(count.size)} online, and has ${count.online}.`
  );
}
