import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { note, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { OnProgress } from "../../base/progress";
import { option } from "../../base/terms";
import type { PlacedWords } from "../../base/words";
import type { Client } from "../../consensus/rules/rulebook";
import type { GenesisSource } from "../../genesis/source";
import { haltIn } from "../../input/besu-log/halt";
import { readNodeLogs } from "../../input/besu-log/node-log";
import { readFolderChain } from "../../network/read/chain";
import type { Member } from "../../sets/allowlist/members";
import { currentConditions } from "../../simulator/consensus/network";
import { healthOf, applyFault } from "../../simulator/faults";
import { ChainHaltedError, halt } from "../../simulator/halt";
import type { SimulatorNode } from "../../simulator/node";
import { assertClientRuns } from "../../simulator/runnable";
import type { PlanDocument } from "../plan/document";
import { addressesOf } from "../planning/changes";
import { labelling } from "../planning/labelling";
import { type ChainCopy, withOptionAdvice } from "../planning/start";
import { chainToRehearse, rehearseOn } from "../rehearse";
import { Names } from "../words";
import { type HeadDescription, moveToHead, stall } from "./described";
import {
  describedByLogs,
  estimateWarning,
  tooEarlyToTell,
  withoutVerdict,
  type Observed,
  observedInLogs,
} from "./observed";
import type { Recovery } from "./recovery";
import { remedyFor } from "./remedies";

/** The halt is the one that `plan` ends in, or else the one that the logs and the other options describe. */
export interface RecoverOptions extends HeadDescription {
  /** The release of Besu whose rules apply, such as "26.8.0", unless the nodes show their own. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  /** Whose rules apply, if neither the genesis nor a node should decide it. */
  readonly client?: Client | undefined;
  /** The nodes' genesis, or the path of its file or of their network's folder. */
  readonly genesis?: GenesisSource | undefined;
  /** A plan, or the path of its file. */
  readonly plan?: string | PlanDocument | undefined;
  /** The paths of Besu's log files, which give the last block, its time and the cause. */
  readonly logs?: readonly string[] | undefined;
  /** Validators that are down and can come back. */
  readonly offline?: readonly string[] | undefined;
  /** Validators that are gone for good, keys and all. */
  readonly lost?: readonly string[] | undefined;
  /** How long ago the last block was made. */
  readonly stalledSeconds?: number | undefined;
  /** The set to impose. Default: those that are not lost, and only if nothing milder works. */
  readonly newValidators?: readonly string[] | undefined;
  /** A validator contract that is already deployed, to move to. */
  readonly newContract?: string | undefined;
  /** From `readAllowlist`. Their names are used. */
  readonly members?: readonly Member[] | undefined;
  readonly onProgress?: OnProgress | undefined;
}

type HaltedCopy = ChainCopy & {
  readonly isStalled: boolean;
  readonly presence: readonly { readonly address: Address; readonly status: string }[];
  readonly observed?: Observed | undefined;
  /** The validators of the head. */
  readonly fetchLastSet: () => Promise<readonly Address[]>;
};

const LONGEST_STALL_SECONDS = 10 * 365 * 86_400;

/**
 * Says why a chain has halted and what restarts it, and rehearses that. It writes nothing.
 * @example const { remedy, steps, genesis } = await recoverChain({ genesis: "genesis.json", head: { number: 1204 }, lost });
 */
export function recoverChain(options: RecoverOptions): Promise<Recovery> {
  return recoverChainOn(undefined, options);
}

export async function recoverChainOn(
  copy: HaltedCopy | undefined,
  options: RecoverOptions,
): Promise<Recovery> {
  const { genesis, plan, logs = [], members = [], onProgress } = options;
  assertConsistent(copy, options);
  const logged = !copy && logs.length > 0 ? haltIn(await readNodeLogs(logs, onProgress)) : undefined;
  const described = describedByLogs(logged, options);
  const { stalledSeconds, window, isHeadTimeExact } = described;
  const lost = addressesOf(options.lost ?? [], "lost");
  const down = [...addressesOf(options.offline ?? [], "offline"), ...lost];
  const newValidators = options.newValidators && addressesOf(options.newValidators, "new validators'");
  const [newContract] = addressesOf(
    options.newContract === undefined ? [] : [options.newContract],
    "new contract's",
  );

  const folder = await readFolderChain(genesis);
  const parts = copy ?? (await startFrom(genesis ?? {}, options));
  await assertClientRuns(parts);
  const { node } = parts;
  const findings = withOptionAdvice(parts.findings, `${option("offline")} and ${option("lost")}`).filter(
    ({ code }) =>
      !(code === "OFFLINE_GUESSED" && down.length > 0) &&
      !(isInformed(copy?.observed) && ["OFFLINE_GUESSED", "VALIDATOR_OFFLINE"].includes(code)),
  );
  // Every remedy gives all nodes one genesis, and takes them to be linked.
  node.takeNodesAsAlike();
  const rehearsal = plan === undefined ? undefined : await rehearseOn(parts, plan, { members, onProgress });
  if (
    rehearsal?.findings.some(({ code }) => ["FORKS_DIFFER", "GENESIS_DIFFERS", "NODE_BEHIND"].includes(code))
  ) {
    throw new InputError("GENESIS_DIFFERS", {
      problem: `The plan leaves nodes whose genesis or data differ, and a recovery starts from nodes that agree. ${rehearsal.reason}`,
      fix: "Mend that first: quorate rehearse says how",
    });
  }
  node.takeNodesAsAlike();
  const isDescribed = (copy ?? rehearsal) === undefined;
  if (logged?.cause === "contract") assertHasContract(node, described);
  if (isDescribed) await moveToHead(node, described, findings);
  await assertValidators(node, down, newValidators ?? []);

  const { isLive: wasLive, validators } = await healthOf(node);
  const observed = logged ? observedInLogs(logged, validators) : copy?.observed;
  // The operator's word comes first.
  const missing = down.length > 0 ? down : (observed?.missing ?? []);
  let isStalled = copy?.isStalled ?? false;
  if (isDescribed) isStalled = await stall(node, missing, stalledSeconds);
  else await takeDown(node, down, copy);
  findings.push(...(observed?.findings ?? []));
  if (down.length === 0 && missing.length > 0 && isInformed(observed)) {
    const problem = `These are taken to be missing, by what the nodes show: ${formatList(missing)}`;
    const fix = `If you know better, give ${option("offline")} and ${option("lost")}`;
    findings.push(note("OFFLINE_GUESSED", { problem, fix }));
  }

  const { members: lastSet } = node.chain.head.validators;
  const planLabels = Object.entries(rehearsal?.labels ?? {}) as [Address, string][];
  const recovery = await remedyFor({
    ...{ node, isStalled, lost, newValidators, newContract, genesisFile: folder?.genesis ?? genesis },
    ...{ isHeadTimeExact, window, isDescribed, cause: observed?.cause },
    isContractFailing: node.chain.rules.client === "besu" && (await isContractFailing(node)),
    fetchLastSet: copy && lastSet.length === 0 ? copy.fetchLastSet : () => Promise.resolve(lastSet),
    names: new Names(new Map([...labelling(members).labels, ...planLabels])),
  });

  if (copy && recovery.genesis) await assertClientRuns(copy, true);

  const isHalted = recovery.remedy !== "not-halted";
  if (isDescribed && recovery.remedy === "bring-back" && stalledSeconds === undefined) {
    const problem = "The chain is taken to have only just stopped";
    findings.push(
      note("STALL_ASSUMED", { problem, fix: `Give ${option("stalledSeconds")} to see what a restart saves` }),
    );
  }
  if (rehearsal && isHalted) {
    const fix = `For a real one, run this again with ${option("rpc")}: its block and time will differ`;
    findings.push(note("HALT_REHEARSED", { problem: "This is the halt that the plan leads to", fix }));
  }
  if (rehearsal?.verdict === "halts" && !isHalted) {
    const problem = "The plan halts the registry's or the Validator Config's set, which is not judged here";
    findings.push(warning("HALT_ELSEWHERE", { problem, fix: 'See "quorate rehearse"' }));
  }
  if (copy && !isHalted) {
    const fix = "If the chain has only just stopped, ask again in a minute";
    findings.push(note("STALL_TOO_YOUNG", { problem: "A halt shows only once a block is overdue", fix }));
  }
  if (copy && isHalted && wasLive && !isStalled) {
    const problem = `The node's next block is not yet overdue, so the halt rests on ${option("offline")} and ${option("lost")} alone`;
    findings.push(warning("HALT_UNCONFIRMED", { problem, fix: "Check that no block has come since" }));
  }
  const isDated = recovery.genesis?.added.some(({ block }) => window && block >= window.earliest);
  if (isDated) findings.push(estimateWarning(recovery.head.number));
  const result = { ...recovery, findings: [...findings, ...recovery.findings] };
  if (isHalted || down.length > 0) return result;
  return logged ? withoutVerdict(result) : observed?.mayHaveStopped ? tooEarlyToTell(result) : result;
}

async function startFrom(
  genesis: GenesisSource,
  { besuVersion, client }: RecoverOptions,
): Promise<ChainCopy> {
  const { assumptions = [], ...parts } = await chainToRehearse({ genesis, besuVersion, client });
  return { ...parts, findings: assumptions };
}

function assertHasContract({ chain }: SimulatorNode, { head }: HeadDescription): void {
  const { number = 0, timestamp = chain.genesisTime } = head ?? {};
  if (chain.rules.toBuild({ number, timestamp }).validatorContract !== undefined) return;
  throw new InputError("GENESIS_MISMATCH", {
    problem: `The logs show a validator contract that fails, and the genesis names none after block ${number}`,
    fix: "Give the file that the node was started with",
  });
}

/** Whether the nodes have shown more than the blocks do. */
function isInformed(observed: Observed | undefined): boolean {
  return observed !== undefined && (observed.up.length > 0 || observed.cause !== undefined);
}

async function isContractFailing({ chain: { rules, head }, planner }: SimulatorNode): Promise<boolean> {
  const contract = rules.toBuild(head).validatorContract;
  if (contract === undefined) return false;
  const ask = async (): Promise<unknown> => planner.validators.contractSet(contract, head);
  return (await ask().catch(halt)) instanceof ChainHaltedError;
}

/** Adds what the operator knows to what a plan or a node has shown. */
async function takeDown(
  node: SimulatorNode,
  down: readonly Address[],
  copy: HaltedCopy | undefined,
): Promise<void> {
  if (copy?.isStalled && (down.length > 0 || isInformed(copy.observed))) {
    // It replaces the copy's guess at who has failed since the last block.
    const { up = [], missing = [] } = copy.observed ?? {};
    const seenDown = copy.presence.flatMap(({ address, status }) =>
      status === "offline" && !up.includes(address) ? address : [],
    );
    const { number, timestamp } = node.chain.head;
    // The time of block 0 says nothing about when the nodes were started.
    await stall(
      node,
      [...(down.length > 0 ? down : missing), ...seenDown],
      number === 0 ? 0 : node.clock.nowSeconds - timestamp,
      seenDown,
    );
    return;
  }
  const { offline } = currentConditions(node.network, []);
  const validators = down.filter((one) => !offline.has(one));
  if (validators.length > 0) await applyFault(node, { kind: "offline", validators });
}

function assertConsistent(copy: HaltedCopy | undefined, options: RecoverOptions): void {
  const { genesis, plan, head, stalledSeconds, current, isContractBroken, newValidators, newContract } =
    options;
  const refuse = (words: PlacedWords): never => {
    throw new InputError("BAD_USAGE", words);
  };
  if ((genesis ?? copy) === undefined)
    refuse(
      options.logs?.length
        ? { problem: "A log does not show the chain's settings", fix: `Give ${option("genesis")} too` }
        : { problem: `Say which chain has halted, with ${option("rpc")} or ${option("genesis")}` },
    );
  if (plan !== undefined && options.logs?.length)
    refuse({
      problem: `The halt is either that of ${option("logs")} or that of ${option("plan")}`,
      fix: "Give one",
    });
  if (copy && plan !== undefined)
    refuse({
      problem: `The halt is either that of ${option("rpc")} or that of ${option("plan")}`,
      fix: "Give one",
    });
  if ((copy ?? plan) !== undefined && (head ?? stalledSeconds ?? current ?? isContractBroken) !== undefined)
    refuse({
      problem: `${option("head")}, ${option("stalledSeconds")}, ${option("current")} and ${option("isContractBroken")} describe a halt by hand`,
      fix: `Leave them out with ${option("rpc")} or ${option("plan")}`,
    });
  if (stalledSeconds !== undefined && !(stalledSeconds >= 0 && stalledSeconds <= LONGEST_STALL_SECONDS))
    refuse({
      problem: `${option("stalledSeconds")} must be from nothing to ten years`,
      fix: "Give it like 90s, 20m or 3h",
    });
  if (newValidators && newContract !== undefined)
    refuse({ problem: `Give ${option("newValidators")} or ${option("newContract")}, not both` });
  if (newValidators?.length === 0)
    refuse({ problem: `${option("newValidators")} names nobody`, fix: "Give the whole new set" });
}

/** A mistyped address would leave the real one counted as online. */
async function assertValidators(
  node: SimulatorNode,
  down: readonly Address[],
  newcomers: readonly Address[],
): Promise<void> {
  const { validators } = await healthOf(node);
  const known = [...validators, ...node.chain.head.validators.members, ...newcomers];
  const stranger = validators.length > 0 && down.find((one) => !known.includes(one));
  if (!stranger) return;
  const words = {
    problem: `${stranger} is not a validator after block ${node.chain.head.number}`,
    fix: `Check it; if the set has changed since the genesis, give ${option("current")} or ${option("rpc")}`,
  };
  throw new InputError("NOT_A_VALIDATOR", words);
}
