/** The changes of the validator set that take no proposal: header votes, the allowlist, and single accounts' calls. */
import type { Address } from "../../base/address";
import { countOf, formatNumber } from "../../base/count";
import { QuorateError } from "../../base/errors";
import { named } from "../../base/names";
import type { Wishes } from "../../rehearsal/planning/changes";
import type { ChangePlan } from "../../rehearsal/planning/plan-changes";
import { type DraftCall } from "../../sets/consortium/draft";
import { type Applied, applyPlan } from "../apply/apply";
import { planLiveChanges } from "../changes";
import { castVote } from "../header-vote";
import { clientFor } from "../node-source";
import type { RpcClient } from "../rpc-client";
import { BlockWatch } from "../write/block-watch";
import { probeNode } from "../write/candidate";
import { DEFAULT_WAIT_SECONDS } from "../write/deliver";
import { nodesOf, validatorsAmong } from "./goal";
import { withScratchFile } from "./scratch";
import type { AllowlistKeeper } from "./standing";
import { inAdvance, type MemberOptions, type MemberPause, report, type Situation, type Step } from "./step";

export async function headerStep(situation: Situation): Promise<Step | undefined> {
  const { rpc, options, goal, standing } = situation;
  const { validators } = standing;
  const add = validatorsAmong(goal.joining)
    .filter(({ address }) => !validators.includes(address))
    .map(({ name, address }) => ({ name, validator: address }));
  const remove = goal.leaving.map(({ address }) => address).filter((one) => validators.includes(one));
  return plannedStep(situation, { add, remove }, async ({ changes: [first] }) => {
    const subject = first?.add ?? first?.remove;
    if (subject === undefined) return undefined;
    const isAdded = subject === first?.add;
    const own = await votersAtHand(situation);
    const [node, ...voters] = own.values();
    const outcome = node && (await castVote(node, subject, isAdded, { ...options, voters }));
    report(options, outcome?.findings ?? []);
    if (outcome?.status === "carried") return undefined;
    if (outcome?.status === "not-carried")
      return {
        needs: "blocks",
        who: [],
        message: `Enough nodes vote on ${named(subject)}, but no block of ${rpc.name} has carried it yet.`,
        commands: [],
      };
    const cast = outcome?.motions.find((one) => one.subject === subject && one.add === isAdded)?.voters ?? [];
    const who = validators.filter((one) => !own.has(one) && !cast.includes(one));
    const needed = countOf(first?.votesNeeded ?? 0, "validator");
    const message = `It takes the votes of ${needed} to ${isAdded ? "add" : "drop"} ${named(subject)}. Each votes through its own node.`;
    return { needs: "votes", who, message, commands: [] };
  });
}

export async function allowlistStep(
  situation: Situation,
  keeper: AllowlistKeeper,
): Promise<Step | undefined> {
  const { goal, standing, folder } = situation;
  const isIn = (node: { readonly address: Address }): boolean => standing.validators.includes(node.address);
  const joining = validatorsAmong(goal.joining).filter((node) => !isIn(node));
  const leaving = goal.leaving.filter(isIn).map(({ address }) => address);
  const runners = leaving.flatMap((node) => keeper.accountOf.get(node) ?? []);
  // A new key stays with the account of the old one, which needs no vote for it.
  const add = joining.map(({ name, address, account = address }) => ({
    name,
    validator: address,
    account: runners[0] ?? account,
  }));
  const own = goal.action === "retire" ? await keeper.view.membersAmong(accountsOf(situation, keeper)) : [];
  const members = nodesOf(undefined, folder, standing).flatMap(({ account }) => account ?? []);
  const idle = (await keeper.view.membersAmong([...new Set(members)])).filter(
    (one) => ![...keeper.accountOf.values()].includes(one),
  );
  const remove = goal.action === "rotate" ? leaving : [...new Set([...runners, ...own])];
  return plannedStep(
    situation,
    { add, remove, members: idle.map((account) => ({ account })) },
    async ({ text = "" }) => pauseOf(await apply(situation.rpc, text, situation.options)),
  );
}

/** Every account by which those who leave could still vote, but none that runs a validator which stays. */
function accountsOf({ goal, standing }: Situation, { accountOf }: AllowlistKeeper): Address[] {
  const members = standing.policyOwner?.members.filter(
    ({ organisation }) => goal.isWhole && organisation === goal.name,
  );
  const staying = [...accountOf].filter(([node]) => !goal.leaving.some(({ address }) => address === node));
  const accounts = [...goal.leaving, ...(members ?? [])].flatMap(({ account }) => account ?? []);
  return [...new Set(accounts)].filter((one) => !staying.some(([, account]) => account === one));
}

/** Calls to a ConsortiumValidators contract by one account: an organisation's admin, or an owner such as a Safe. */
export function callsStep(
  { rpc, options }: Situation,
  { from, to }: { readonly from: Address; readonly to: Address },
  calls: readonly DraftCall[],
  changes: readonly string[],
): Step {
  const text = JSON.stringify({
    steps: calls.map(({ name, args }) => ({
      call: { from, to, function: name, ...(args.length > 0 && { args }) },
    })),
  });
  return {
    ...{ place: "validators", changes },
    rehearse: async () => (await apply(rpc, text, inAdvance(options))).rehearsal?.reason,
    perform: async () => pauseOf(await apply(rpc, text, options)),
  };
}

/** Lets a pending commit or rotation take effect, if that is soon enough to wait for. */
export function waitingStep(situation: Situation, kind: string, fromBlock: number): Step {
  const { options, standing } = situation;
  const fact = `pending ${kind}, which counts from block ${formatNumber(fromBlock)}`;
  return {
    ...{ place: "validators", changes: [`Wait for the ${fact}`] },
    rehearse: () => Promise.resolve(undefined),
    async perform() {
      const total = fromBlock - standing.block;
      const seconds = total * Math.max(standing.blockPeriodSeconds, standing.emptyPeriodSeconds);
      if (seconds > (options.waitSeconds ?? DEFAULT_WAIT_SECONDS))
        return {
          needs: "blocks",
          who: [],
          message: `The contract has a ${fact}, in about ${formatNumber(seconds)} s.`,
          commands: [],
        };
      const watch = watchOf(situation);
      for (let head = standing.block; head < fromBlock;) {
        head = await watch.past(head);
        options.onWaitProgress?.(head - standing.block, total);
      }
      return undefined;
    },
  };
}

export function watchOf({ rpc, options, standing }: Situation): BlockWatch {
  const patience = (options.waitSeconds ?? DEFAULT_WAIT_SECONDS) + standing.emptyPeriodSeconds;
  return new BlockWatch(rpc, patience, (block) => {
    const problem = `No block has followed block ${block} in ${patience} s, so the change goes no further`;
    return new QuorateError("CHAIN_NOT_ADVANCING", {
      problem,
      fix: 'Find out why with "quorate status", then run this again',
    });
  });
}

async function plannedStep(
  { rpc, options }: Situation,
  wishes: Required<Pick<Wishes, "add" | "remove">> & { readonly members?: readonly { account: Address }[] },
  perform: (plan: ChangePlan) => Promise<MemberPause | undefined>,
): Promise<Step | undefined> {
  if (wishes.add.length + wishes.remove.length === 0) return undefined;
  const { genesis, contractAddress, besuVersion, client, onProgress, signers = [] } = options;
  const plan = await planLiveChanges(
    rpc,
    { genesis, contractAddress, besuVersion, client, onProgress },
    { ...wishes, genesis, besuVersion, client, firstVoters: signers.map(({ address }) => address) },
  );
  if (!plan.found)
    throw new QuorateError(plan.bringOnline.length > 0 ? "WOULD_HALT" : "PLAN_WOULD_FAIL", {
      problem: plan.reason,
    });
  return {
    place: "validators",
    changes: plan.changes.map(({ description }) => description),
    rehearse: () => Promise.resolve(plan.reason),
    perform: () => perform(plan),
  };
}

/** The chain itself shows how far a change has come, so neither the plan nor its journal outlives the run. */
function apply(rpc: RpcClient, plan: string, options: MemberOptions): Promise<Applied> {
  return withScratchFile("plan.yaml", plan, (file) =>
    applyPlan(rpc, file, { ...options, overwrite: options.force }),
  );
}

function pauseOf({ pause }: Applied): MemberPause | undefined {
  return pause && { ...pause, commands: [] };
}

/** By their validators. */
async function votersAtHand({ rpc, options, standing }: Situation): Promise<Map<Address, RpcClient>> {
  const voters = new Map<Address, RpcClient>();
  for (const node of [rpc, ...(options.voters ?? []).map((voter) => clientFor(voter))]) {
    const probe = await probeNode(rpc, node);
    if ("validator" in probe && standing.validators.includes(probe.validator))
      voters.set(probe.validator, node);
  }
  return voters;
}
