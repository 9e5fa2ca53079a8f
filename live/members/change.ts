/** Admits, retires or rotates a member in every place where a membership is kept. */
import type { Address } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { encodeDraftCall, withCommit } from "../../sets/consortium/draft";
import { discardVotes } from "../header-vote";
import { clientFor, type NodeSource } from "../node-source";
import { blocksToPropose } from "../write/block-watch";
import { draftEdits, editsLeftInDraft, ownRotation, policyEdit } from "./contract-edits";
import { type Former, readMemberFolder } from "./folder";
import { closingStep, openingStep } from "./folder-step";
import { goalOf, type MemberRequest, validatorsAmong } from "./goal";
import { proposalStep } from "./proposal-step";
import { type ConsortiumKeeper, isSeated, readStanding } from "./standing";
import { type MemberOptions, type MemberPause, report, type Situation, type Step } from "./step";
import { allowlistStep, callsStep, headerStep, waitingStep, watchOf } from "./validator-steps";

export interface StepOutline extends Pick<Step, "place" | "changes"> {
  readonly rehearsal?: string | undefined;
}

export interface MemberChange {
  readonly status: "done" | "paused" | "dry-run";
  readonly member: string;
  /** In this run. */
  readonly done: readonly StepOutline[];
  readonly remaining: readonly StepOutline[];
  readonly pause: MemberPause | undefined;
  readonly validators: readonly Address[];
}

/** More than any organisation has validators, so only a chain that undoes each step comes this far. */
const MOST_STEPS = 600;

/**
 * Goes as far as the given keys and nodes allow. Each step is worked out from the chain and the folder as they are
 * then, so any member can run it again, whatever the others have done meanwhile and with whichever tool.
 */
export async function changeMember(
  node: NodeSource,
  request: MemberRequest,
  options: MemberOptions,
): Promise<MemberChange> {
  const rpc = clientFor(node);
  const done: StepOutline[] = [];
  let gone: Former[] = [];
  while (done.length < MOST_STEPS) {
    const folder = await readMemberFolder(options.network);
    const standing = await readStanding(rpc, folder.network, options);
    // One that the folder never had is known only to this run once the chain has let it go.
    const goal = await goalOf(request, { ...folder, former: [...folder.former, ...gone] }, standing);
    if (goal.action === "retire" && goal.gone) gone = [goal.gone];
    const situation = { rpc, options, folder, standing, goal };
    if (done.length === 0) report(options, goal.findings);
    const steps = await stepsOf(situation);
    // All are tried before the first is made, so that none is begun that cannot be finished.
    const remaining: StepOutline[] = [];
    for (const step of steps) {
      const rehearsal = done.length === 0 ? await step.rehearse() : undefined;
      remaining.push({ place: step.place, changes: step.changes, rehearsal });
    }

    const result = {
      member: goal.name,
      done,
      remaining,
      pause: undefined,
      validators: standing.validators,
    };
    const [[step], [outline]] = [steps, remaining];
    if (options.dryRun) return { ...result, status: step ? "dry-run" : "done" };
    if (!steps.some(({ place }) => place !== "folder")) await settle(situation);
    if (step === undefined || outline === undefined) {
      noteOtherSets(situation);
      return { ...result, status: "done" };
    }
    const pause = await step.perform();
    if (pause?.needs === "operator" && step.place === "folder")
      return { ...result, status: "paused", pause, done: [...done, outline], remaining: remaining.slice(1) };
    if (pause) return { ...result, status: "paused", pause };
    done.push(outline);
  }
  throw new QuorateError("PLAN_WOULD_FAIL", {
    problem: "Each step is undone as soon as it is made",
    fix: 'See "quorate member list", and agree on the change with the other members',
  });
}

/** A member gets its peers, then its say, and then its validator. It loses them in the opposite order. */
async function stepsOf(situation: Situation): Promise<Step[]> {
  const { keeper } = situation.standing;
  const onChain =
    keeper.kind === "consortium"
      ? consortiumSteps(situation, keeper)
      : inOrder(
          situation,
          await (keeper.kind === "header" ? headerStep(situation) : allowlistStep(situation, keeper)),
        );
  return [openingStep(situation), ...onChain, closingStep(situation)].filter((step) => step !== undefined);
}

function inOrder(situation: Situation, ofValidators: Step | undefined): (Step | undefined)[] {
  const { goal, standing } = situation;
  const edit = policyEdit(goal, standing);
  const ofOwner =
    edit &&
    standing.policyOwner &&
    proposalStep(situation, standing.policyOwner.address, [edit.change], {
      place: "policy owner",
      changes: [edit.description],
    });
  return goal.action === "retire" ? [ofValidators, ofOwner] : [ofOwner, ofValidators];
}

function consortiumSteps(situation: Situation, keeper: ConsortiumKeeper): (Step | undefined)[] {
  const { goal, standing } = situation;
  const { address: to, owner, pending } = keeper;
  // What is left to do shows only once it counts.
  if (pending?.kind === "commit") return [waitingStep(situation, pending.kind, pending.fromBlock)];
  const rotation = ownRotation(goal, standing, keeper);
  const edits = rotation ? [] : draftEdits(goal, standing, keeper);
  if (!rotation && edits.length === 0) return inOrder(situation, undefined);

  // An edit would cancel a rotation. Only that of a node which is being retired is not worth waiting for.
  const isOvertaken =
    goal.action === "retire" &&
    pending?.kind === "rotation" &&
    goal.leaving.some(({ address }) => address === pending.node);
  if (pending?.kind === "rotation" && !isOvertaken)
    return [waitingStep(situation, pending.kind, pending.fromBlock)];
  if (rotation)
    return [callsStep(situation, { from: rotation.admin, to }, [rotation.change], [rotation.description])];

  // An owner such as a Safe makes its calls one by one, so the open draft may be this very change, half made.
  const rest = editsLeftInDraft(goal, standing, keeper);
  const { calls } = withCommit(
    rest ? { draftHash: keeper.draftHash } : keeper,
    (rest ?? edits).map(({ change }) => change),
  );
  const isDiscarded = pending?.kind === "draft" && rest === undefined;
  const changes = [
    ...(isDiscarded ? ["Discard the open draft"] : []),
    ...edits.map(({ description }) => description),
  ];
  if (owner !== standing.policyOwner?.address)
    return inOrder(situation, callsStep(situation, { from: owner, to }, calls, changes));
  // As one action, so that no member has a validator without a say, or a say without a validator, for want of a second vote.
  const ofOwner = [policyEdit(goal, standing) ?? []].flat();
  const batch = [
    ...calls.map((call) => ({ to, data: encodeDraftCall(call) })),
    ...ofOwner.map(({ change }) => change),
  ];
  const all = [...changes, ...ofOwner.map(({ description }) => description)];
  return [proposalStep(situation, owner, batch, { place: "policy owner", changes: all })];
}

/** The chain is as wanted. Before an old node is shut out, or anybody is told that it is done, it must also work. */
async function settle(situation: Situation): Promise<void> {
  const { goal, standing, options, rpc } = situation;
  const { validators, presence, block, keeper } = standing;
  const left = validatorsAmong(goal.joining).find(({ address }) => !isSeated(standing, address));
  if (left) {
    throw new QuorateError("NOT_A_VALIDATOR", {
      problem: `The contract has no place for ${left.name} to take`,
      fix: 'Use "quorate member admit" and "quorate member retire"',
    });
  }
  if (keeper.kind === "header") {
    // A node keeps its proposal after the vote has carried, and would undo a later vote the other way.
    const voters = options.voters?.length ? options.voters : [rpc];
    for (const { address, role } of [...goal.joining, ...goal.leaving])
      if (role === "validator") report(options, (await discardVotes(voters, address)).findings);
  }
  const unseen = goal.joining.filter(
    ({ address }) =>
      validators.includes(address) && presence.find((one) => one.address === address)?.status !== "online",
  );
  const span = blocksToPropose(validators.length);
  const addresses = unseen.map(({ address }) => address);
  const silent = await watchOf(situation).silentAmong(
    addresses,
    block + 1,
    block + span,
    options.onWaitProgress,
  );
  if (silent.length === 0) return;
  const names = formatList(unseen.filter(({ address }) => silent.includes(address)).map(({ name }) => name));
  throw new QuorateError("VALIDATOR_SILENT", {
    problem: `${names} joined the validators, but proposed none of ${span} blocks, so the change goes no further`,
    fix: 'Start the node, or find with "quorate doctor" what keeps it out. Then run this again',
  });
}

function noteOtherSets({ folder, goal, options }: Situation): void {
  if (!folder.hasOtherSets) return;
  const words = {
    problem: `The genesis also has a registry or Validator Config. They hold other keys than a public file has, and were not changed for ${goal.name}`,
    fix: 'Use "quorate registry" or "quorate validator-config"',
  };
  report(options, [warning("MEMBERSHIP_DRIFT", words)]);
}
