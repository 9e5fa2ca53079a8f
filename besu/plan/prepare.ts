/** A plan made ready for real nodes: tried in the simulator, given stand-in keys, and shown to do the same with those. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { errorFinding, FindingsError } from "../../base/findings";
import type { Words } from "../../base/words";
import type { BlockPosition } from "../../consensus/forks";
import type { Rulebook } from "../../consensus/rules/rulebook";
import type { Genesis } from "../../genesis/model";
import { readText } from "../../input/read-text";
import { readFolderChain } from "../../network/read/chain";
import { gasForCall } from "../../rehearsal/calls";
import type { PlanDocument } from "../../rehearsal/plan/document";
import { validatorContractFrom } from "../../rehearsal/plan/modes";
import { isNodeChange, nodesNamedIn, type Plan, type PlanStep } from "../../rehearsal/plan/plan";
import { chainToRehearse, planFor, type RehearseOptions, runPlan } from "../../rehearsal/rehearse";
import type { Rehearsal, StepOutcome } from "../../rehearsal/result";
import type { AfterStep } from "../../rehearsal/run";
import type { Stage } from "../../rehearsal/stage";
import { Names } from "../../rehearsal/words";
import { nowSeconds } from "../clock";
import { type Prices, pricesOn, withFunds } from "../cluster/transaction";
import { assertRoomFor } from "../memory";
import { readSourceGenesis, standInChain } from "../stand-in/chain";
import { withStandInProofs } from "../stand-in/consortium";
import type { StandInKey, StandIns } from "../stand-in/keys";
import { planWithStandIns } from "../stand-in/plan";
import { SlotOrigins } from "../stand-in/slots";
import type { ChainAtStart } from "./moved-schedule";
import { startAsUnlike, unlikeStartOf } from "./unlike-start";

/** Addresses are the stand-ins', but for those of `rehearsal`. */
export interface PreparedPlan extends ChainAtStart {
  /** What the simulator made of the user's own genesis and plan. */
  readonly rehearsal: Rehearsal;
  readonly standIns: StandIns;
  /** Calls a stand-in by the user's name or address for it. */
  readonly names: Names;
  readonly nodes: readonly StandInKey[];
  /** The key of each node's member. */
  readonly members: ReadonlyMap<Address, StandInKey>;
  readonly prices: Prices;
  /** The `target-gas-limit` of each node that has one in the user's folder. */
  readonly gasTargets: Readonly<Record<Address, bigint>>;
  readonly firstRules: ReadonlyMap<Address, Rulebook>;
  /** Whether two nodes are not each other's peers in the user's folder. */
  readonly areApart: (one: Address, other: Address) => boolean;
  readonly steps: readonly PreparedStep[];
}

/** A step, and the simulated chain as it left it. */
export interface PreparedStep {
  readonly step: PlanStep;
  readonly outcome: StepOutcome;
  readonly offline: ReadonlySet<Address>;
  /** Those of the set that are not offline: whom a step means by "all". */
  readonly running: readonly Address[];
  readonly rules: Rulebook;
  /** Of the nodes whose genesis may be another. */
  readonly ownRules: ReadonlyMap<Address, Rulebook>;
  readonly gasTargets: ReadonlyMap<Address, bigint>;
  readonly head: BlockPosition;
  /** Where a call goes, and with how much gas. */
  readonly to: Address | undefined;
  readonly gasLimit: bigint;
}

export interface PrepareOptions extends RehearseOptions {
  readonly genesis: string;
  /** Nodes that the plan does not need, and what follows it may. */
  readonly spareNodes?: readonly Address[] | undefined;
  /** Nodes to take offline after the plan's own steps. */
  readonly offlineAtEnd?: readonly Address[];
}

/** Throws, before any node has been started, if the plan cannot be run for real. */
export async function preparePlan(
  written: string | PlanDocument,
  options: PrepareOptions,
): Promise<PreparedPlan> {
  const folder = await readFolderChain(options.genesis, true);
  const file = folder?.genesis ?? options.genesis;
  const parts = await chainToRehearse(options);
  const source = await readSourceGenesis((await readText(file)).text, file, options);
  const plan = withOutage(await planFor(parts, written, options.members), options.offlineAtEnd ?? []);
  // Real nodes go by today's date.
  const startTime =
    options.startTime ??
    plan.startTime ??
    Math.max(Math.floor(nowSeconds()), source.genesis.header.timestamp);
  const unlike = unlikeStartOf(parts.node);
  const gasAtStart = parts.node.chain.gasTargets;
  const besuVersion = parts.node.chain.rules.release;
  const origins = new SlotOrigins();
  origins.watch(parts.node.machine);
  let failures: Stage["calls"]["failures"] | undefined;
  const afterStep: AfterStep = (_, { calls }) => (failures = calls.failures);
  const rehearsal = await runPlan(parts, plan, { ...options, startTime, afterStep });
  assertRunnable(plan, rehearsal, source.genesis);

  const nodes = [
    ...new Set([
      ...nodesOf(plan, rehearsal),
      ...(unlike?.setups.keys() ?? []),
      ...(options.spareNodes ?? []),
    ]),
  ];
  assertRoomFor(nodes.length);
  const calls = plan.steps.filter((step) => step.kind === "call");
  const accounts = [
    ...calls.map(({ from }) => from),
    ...nodes.flatMap((node) => plan.accounts.get(node) ?? []),
  ];
  const isKeyed = (account: Address): boolean => !source.genesis.alloc.get(account)?.code.length;
  const { genesis, standIns } = await standInChain(source, {
    others: [...nodes, ...accounts.filter(isKeyed)],
    origins,
  });

  const gasTargets = Object.fromEntries([...gasAtStart].map(([node, gas]) => [standIns.of(node), gas]));
  const twinParts = await chainToRehearse({ ...options, genesis, besuVersion, targetGasLimits: gasTargets });
  const { rules } = twinParts.node.chain;
  const { firstRules, areApart } = await startAsUnlike(twinParts.node, unlike, standIns);
  const states: Omit<PreparedStep, "outcome">[] = [];
  const hasSucceeded = (step: number): boolean => failures?.has(step) === true && !failures.get(step);
  const signed = withStandInProofs(plan, source.genesis, standIns, hasSucceeded);
  const twin = await runPlan(twinParts, planWithStandIns(signed, standIns), {
    startTime,
    afterStep: (step, stage) => states.push(stateAfter(step, stage)),
  });
  assertSameRun(plan, rehearsal, twin, standIns);

  const prices = pricesOn(source.genesis, folder?.minGasPriceWei);
  // The simulator lends a sender its gas money.
  const funds = new Map<Address, bigint>();
  for (const { step, gasLimit } of states)
    if (step.kind === "call") funds.set(step.from, (funds.get(step.from) ?? 0n) + gasLimit * prices.gasPrice);
  const keyOf = (original: Address | undefined): StandInKey[] =>
    [(original && standIns.keys.get(original)) ?? []].flat();
  return {
    ...{
      rehearsal,
      standIns,
      rules,
      firstRules,
      areApart,
      prices,
      gasTargets,
      startTime,
      model: source.genesis,
    },
    names: new Names(
      new Map([...standIns.keys].map(([own, { address }]) => [address, plan.labels.get(own) ?? own])),
    ),
    genesis: withFunds(genesis, funds),
    nodes: nodes.flatMap(keyOf),
    members: new Map(
      nodes.flatMap((node) => keyOf(plan.accounts.get(node)).map((key) => [standIns.of(node), key])),
    ),
    steps: states.map((state, index) => ({ ...state, outcome: twin.steps[index] as StepOutcome })),
  };
}

function withOutage(plan: Plan, validators: readonly Address[]): Plan {
  const step = { kind: "offline", validators, number: plan.steps.length + 1, note: undefined } as const;
  return validators.length === 0 ? plan : { ...plan, steps: [...plan.steps, step] };
}

function stateAfter(
  step: PlanStep,
  { conditions, running, node, head, next }: Stage,
): Omit<PreparedStep, "outcome"> {
  const { rules, gasTargets } = node.chain;
  const to = step.kind === "call" ? (step.to ?? validatorContractFrom(rules, head)) : undefined;
  const gasLimit = gasForCall(node, head.receipts.length > 0 ? head : (next ?? head));
  const ownRules = new Map(
    [...(node.fleet?.state ?? [])].map(([one, { setup }]) => [one, setup.genesis.rules]),
  );
  return { step, offline: conditions.offline, running, rules, ownRules, gasTargets, head, to, gasLimit };
}

/** All who validate at some time, or could if a vote were quicker on Besu, and all who are asked to vote or are changed. */
function nodesOf({ steps }: Plan, { history }: Rehearsal): Address[] {
  const voting = steps.flatMap((step) =>
    step.kind === "vote" ? [...(step.by === "all" ? [] : step.by), ...(step.add ? [step.subject] : [])] : [],
  );
  return [...history.validators, ...voting, ...steps.filter(isNodeChange).flatMap(nodesNamedIn)].filter(
    (node) => node !== ZERO_ADDRESS,
  );
}

function assertRunnable(plan: Plan, rehearsal: Rehearsal, { alloc }: Genesis): void {
  const refuse = (path: string, words: Words): never => refuseAt(path, "PLAN_NOT_FOR_BESU", words);
  if (rehearsal.registry ?? rehearsal.validatorConfig) {
    const set = rehearsal.registry ? "the registry's committee" : "Validator Config's signers";
    refuse("", {
      problem: `The plan has ${set} judged, and Besu is not run by that set`,
      fix: "Rehearse it in the simulator alone",
    });
  }
  if (rehearsal.findings.some(({ code }) => code === "CHANGE_PENDING")) {
    refuse("", {
      problem: "The plan ends before a commit or a rotation counts, so Besu would not show what it does",
      fix: `End it with a mine step that reaches block ${rehearsal.end.number}`,
    });
  }
  for (const step of plan.steps) {
    const place = plan.placeOf(step.number);
    if (step.kind === "call" && (step.from === ZERO_ADDRESS || alloc.get(step.from)?.code.length)) {
      const reason = `Step ${step.number} sends from ${step.from}, which no key can sign for.`;
      refuse(place, {
        problem: reason,
        fix: "Send it from an account, or rehearse it in the simulator alone",
      });
    }
    const { status, detail = "", blockCount } = rehearsal.steps[step.number - 1] as StepOutcome;
    // A call that reverts is mined all the same, and an expectation asks nothing of the nodes.
    const isMined = step.kind === "call" && (blockCount > 0 || !isRefused(rehearsal, place));
    if (status === "failed" && step.kind !== "expect" && !isMined)
      refuse(place, {
        problem: `Step ${step.number} fails in the simulator already, so Besu was not started. ${detail}`,
      });
  }
}

function isRefused({ findings }: Rehearsal, place: string): boolean {
  return findings.some(({ code, path }) => code === "CALL_REFUSED" && path === place);
}

/** A signature among a call's arguments, or an address that a contract keeps only as a hash, cannot be replaced. */
function assertSameRun(plan: Plan, own: Rehearsal, twin: Rehearsal, standIns: StandIns): void {
  const traceOf = ({ steps, history }: Rehearsal, rename: (address: Address) => Address): string[] =>
    steps.map(({ number, kind, status, firstBlock, blockCount, isHalted }) => {
      const sets = history.periods
        .filter(({ step }) => step === number)
        .map(({ validators }) => validators.map(rename));
      return JSON.stringify([kind === "expect" || status, firstBlock, blockCount, isHalted, sets]);
    });
  const expected = traceOf(own, standIns.of);
  const at = traceOf(twin, (address) => address).findIndex((trace, index) => trace !== expected[index]);
  if (at < 0) return;
  refuseAt(plan.placeOf(at + 1), "STAND_INS_IMPOSSIBLE", {
    problem: `Step ${at + 1} comes out otherwise under stand-in keys, and real keys are never used. It may rest on a signature, or on an address that a contract keeps in another form`,
    fix: "Rehearse it in the simulator alone, or leave it out",
  });
}

function refuseAt(path: string, code: Code, words: Words): never {
  throw new FindingsError([errorFinding(code, words, path)]);
}
