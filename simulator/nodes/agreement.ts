/** Plans a block among validators that may refuse each other's proposals. */
import type { Address } from "../../base/address";
import { forkAt, formatFork } from "../../consensus/forks";
import type { BlockPlan, BlockValidators } from "../block";
import type { BuiltBlock } from "../builder";
import type { Candidate } from "../consensus/height";
import { ChainHaltedError, halt } from "../halt";
import type { Circumstances, NextBlock, Planner } from "../planner";
import type { Fleet } from "./fleet";
import { type Bench, expectsOtherSet, haveSameTerms, type Refusal, refusalOf, type Rejection } from "./judge";
import type { NodeGenesis } from "./setup";

export interface Assembly extends Bench {
  readonly fleet: Fleet;
  readonly planner: Planner;
  build(plan: BlockPlan): Promise<BuiltBlock>;
}

/** Besu takes a header whose timestamp is this far ahead of its clock. */
const CLOCK_DRIFT_SECONDS = 1;

/**
 * Rounds are played out at once, but only the EVM can tell whether a proposal is taken. So each proposal is presumed
 * good, those that came up are then tried, and the rounds are played again until none is left untried.
 */
export async function planAmongUnlike(
  assembly: Assembly,
  validators: BlockValidators,
  circumstances: Circumstances,
): Promise<NextBlock> {
  const { chain, fleet, planner } = assembly;
  const { head } = chain;
  const genesisOf = (address: Address): NodeGenesis => fleet.setupOf(address).genesis;
  const offsetOf = (address: Address): number => fleet.setupOf(address).clockOffsetSeconds ?? 0;
  const geneses = [...new Set(validators.members.map(genesisOf))];
  const astray = new Set<NodeGenesis>();
  for (const genesis of geneses)
    if (genesis !== fleet.usualGenesis && (await expectsOtherSet(assembly, genesis, head, validators)))
      astray.add(genesis);

  const verdicts = new Map<string, Refusal | undefined>();
  const untried = new Map<string, readonly [Address, Candidate]>();
  const rejections = new Map<string, Rejection>();

  function accepts(judge: Address, candidate: Candidate): boolean {
    const { builder, timestamp } = candidate;
    const position = { number: head.number + 1, timestamp };
    const [theirs, own] = [genesisOf(builder), genesisOf(judge)];
    const forks = [forkAt(theirs.rules.forks, position), forkAt(own.rules.forks, position)] as const;
    let refusal: Refusal | undefined;
    if (astray.has(theirs) || astray.has(own)) refusal = "validators";
    else if (offsetOf(builder) - offsetOf(judge) > CLOCK_DRIFT_SECONDS) refusal = "clock";
    else if (!haveSameTerms(theirs, own, position)) {
      const key = [builder, geneses.indexOf(own), timestamp].join();
      if (!verdicts.has(key)) untried.set(key, [judge, candidate]);
      refusal = verdicts.get(key);
    }
    if (refusal) rejections.set(builder + judge, { builder, judge, refusal, forks });
    return refusal === undefined;
  }

  async function tryOut(judge: Address, candidate: Candidate): Promise<Refusal | undefined> {
    const decision = { ...candidate, round: 0, finalAt: candidate.timestamp, signers: [] };
    try {
      const { block } = await assembly.build(planner.termsOf(head, validators, decision, circumstances));
      return await refusalOf(assembly, fleet.chainOf(judge), block);
    } catch (error) {
      halt(error);
      return "execution";
    }
  }

  function play(): NextBlock | ChainHaltedError {
    untried.clear();
    rejections.clear();
    try {
      return planner.plan(head, validators, { ...circumstances, accepts });
    } catch (error) {
      return halt(error);
    }
  }

  let outcome = play();
  for (; untried.size > 0; outcome = play())
    for (const [key, [judge, candidate]] of untried) verdicts.set(key, await tryOut(judge, candidate));
  const rejected = [...rejections.values()];
  if (!(outcome instanceof ChainHaltedError)) return { ...outcome, rejections: rejected };
  const isSplit = rejected.length > 0 && outcome.hasQuorum;
  throw isSplit ? new ChainHaltedError(head.number, explainSplit(rejected), { isSplit }) : outcome;
}

function explainSplit(rejections: readonly Rejection[]): string {
  const reasons = [...new Set(rejections.map(describeRejection))].join(", and ");
  return `The validators refuse each other's blocks, so none gets enough seals: ${reasons}.`;
}

/** As a clause. */
export function describeRejection({ refusal, forks }: Rejection): string {
  const [built, judged] = forks.map(formatFork);
  if (refusal === "validators") return "their genesis files name different validators";
  if (refusal === "clock") return `their clocks are more than ${CLOCK_DRIFT_SECONDS} s apart`;
  if (built === judged) return "their genesis files set different rules for the block";
  if (refusal === "header") return `a header built under ${built ?? ""} is not valid under ${judged ?? ""}`;
  return `the block runs differently under ${forks.map(formatFork).sort().join(" and ")}`;
}
