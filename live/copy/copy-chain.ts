import { type Address, ZERO_ADDRESS } from "../../base/address";
import { type Finding, note } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { accelerateKeccak } from "../../base/keccak";
import { named, namedNodes } from "../../base/names";
import type { OnProgress } from "../../base/progress";
import { nextMarketBaseFee } from "../../consensus/base-fee";
import { forkAt } from "../../consensus/forks";
import { chooseRelease } from "../../consensus/rules/releases/choose";
import type { Release } from "../../consensus/rules/releases/release";
import type { BuildRules, Client, Rulebook } from "../../consensus/rules/rulebook";
import type { BftHeader } from "../../consensus/seals";
import { WorldState } from "../../evm/world-state";
import { Prospects } from "../../genesis/check/prospects";
import type { ChainConfig } from "../../genesis/model";
import type { GenesisSource } from "../../genesis/source";
import type { StateAfter } from "../../rehearsal/followers/past-epochs";
import type { BlockPlan, BlockValidators } from "../../simulator/block";
import { Chain } from "../../simulator/chain";
import { healthOf, nextSet } from "../../simulator/faults";
import { readGasTargets } from "../../simulator/gas-targets";
import type { SimulatorNode } from "../../simulator/node";
import { installPrecompiles } from "../../simulator/precompiles";
import type { ProviderParts } from "../../simulator/provider";
import { assembleParts, type SimulatorOptions } from "../../simulator/simulator";
import { ContractSets } from "../contract-sets";
import { assertSameChain, knownTo, knownUnder, loadGivenChain } from "../known-chain";
import { assertReached, fetchCurrentHead, releaseNamedBy } from "../node-reads";
import { fetchSimulatorLiveness } from "../own-node";
import { fetchReplay } from "../restart-replay";
import type { RpcClient } from "../rpc-client";
import { fetchVoteCount } from "../vote-count";
import { imposeConditions } from "./conditions";
import { CopiedNode } from "./copied-node";
import { describeGuessedTargets, gasTargetsIn } from "./gas-targets";
import { finalTimeOf, isInRestartedOrder, withOrderSeenIn } from "./goquorum";
import { usualPauseOf } from "./infer-genesis";
import { contractsToList, pastStates, stateAt } from "./node-state";
import { judgePresence, type Presence } from "./presence";
import { fetchRecentBlocks, type RecentBlocks } from "./recent-blocks";
import type { BlockWithValidators } from "./rounds";
import { settingsFor } from "./settings";

export interface CopyOptions extends Pick<SimulatorOptions, "seed" | "onConsoleLog"> {
  /** The release of Besu whose rules apply, unless the nodes show their own. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  readonly client?: Client | undefined;
  /** The block to start from. Default: the newest. */
  readonly block?: number;
  /** The chain's genesis, or the path of its file. Without it, the findings say what was assumed. */
  readonly genesis?: GenesisSource;
  /** The validator contract, where there is no genesis to name it. Default: the usual addresses are tried. */
  readonly contractAddress?: Address;
  /** As for the simulator. The headers outrank it, and stand in for what it lacks. */
  readonly targetGasLimits?: SimulatorOptions["targetGasLimits"];
  /** The real time in milliseconds, by which a stall is told. Default: `Date.now`. */
  readonly now?: () => number;
  /** Runs to its end for the genesis, then again for the epoch's headers. */
  readonly onProgress?: OnProgress;
}

export interface LiveCopy extends ProviderParts {
  /** The block that the copy starts from. No hash or root after it is the real chain's. */
  readonly pinned: { readonly number: number; readonly hash: Hex; readonly timestamp: number };
  readonly isStalled: boolean;
  /** How long the chain goes without a block when it has nothing to do, if it holds back empty blocks. */
  readonly quietSeconds: number;
  /** What recent blocks show of each validator of the next. */
  readonly presence: readonly Presence[];
  readonly findings: readonly Finding[];
  readonly stateAfter: StateAfter;
}

/** Each validator has a turn in any run of blocks as long as the set. */
const LEAST_BLOCKS_WATCHED = 16;

/**
 * Starts a simulator at a block of a running chain, with a clock that stands still. It only ever reads from the node,
 * and goes on reading state from it for as long as the copy is used.
 * @param folderReleases Those of the network's folder, which count if the node does not tell its own.
 */
export async function copyLiveChain(
  rpc: RpcClient,
  options: CopyOptions = {},
  folderReleases: readonly (Release | undefined)[] = [],
): Promise<LiveCopy> {
  await accelerateKeccak();
  const given = await loadGivenChain(options);
  const [head, version] = await Promise.all([fetchCurrentHead(rpc), rpc.tryCall("web3_clientVersion")]);
  const ownRelease = releaseNamedBy(version);
  const { release, findings: aboutRelease } = chooseRelease(
    options,
    ownRelease ? [ownRelease] : folderReleases,
  );
  const known = given && knownUnder(await knownTo(version, given, options), release);
  const { block: number = head, now = Date.now } = options;
  // Taken now, since reading an epoch's headers can outlast the patience with a head block.
  const nowSeconds = Math.floor(now() / 1000);
  assertReached(rpc, head, number, "block");
  if (known) await assertSameChain(rpc, known);

  // Lost state is told at once, before it can look like a missing contract.
  const remote = stateAt(rpc, number);
  const listed = contractsToList(known);
  const [recent] = await Promise.all([fetchRecentBlocks(rpc, number), remote.load(...listed)]);
  const { pinned, hashes } = recent;
  const loaded = await settingsFor(rpc, recent, known, options, release);
  const { rules, findings } = loaded;

  const validators = await validatorsOf(rpc, pinned, rules, options.onProgress);
  const plan = planOf(pinned, validators, rules);
  const hash = hashes.get(number) ?? pinned.hash;
  const first = { header: pinned, hash, state: WorldState.over(remote, listed), plan, earlierHashes: hashes };
  const choice = { precompiles: [], validatorConfig: undefined, defaultOwner: ZERO_ADDRESS };
  const parts = assembleParts(
    new Chain(loaded, first, new Map()),
    { hosted: installPrecompiles(loaded.genesis, choice).hosted, accounts: new Map(), Node: CopiedNode },
    { seed: options.seed, onConsoleLog: options.onConsoleLog, clock: () => 0 },
  );
  const { node } = parts;
  node.chain.gasTargets = gasTargetsIn(recent.steps, rules, readGasTargets(options.targetGasLimits));
  node.overrideNextBlock({ baseFeePerGas: baseFeeAfter(pinned, loaded.genesis.config) });

  if (loaded.goQuorum) {
    const { members: nextMembers } = await nextSet(node);
    node.chain.earlierReplay = await fetchReplay({ rpc, recent, rules, nextMembers });
    const restarted = isInRestartedOrder(rules, recent) ? nextMembers : [];
    const stoppedAt = new Map(restarted.map((one) => [one, number]));
    const since = finalTimeOf(pinned, rules, nextMembers.length);
    node.assumeNetwork({ since, conditions: { ...node.network.conditions, stoppedAt } });
  }

  const presence = await findPresence(rpc, node, recent);
  const isLive = number === head ? await fetchSimulatorLiveness(rpc, version) : true;
  const conditions = await imposeConditions(
    node,
    presence,
    isLive === true ? undefined : Math.max(nowSeconds, pinned.timestamp),
    isLive === false ? undefined : known ? 0 : usualPauseOf(recent),
  );
  const aboutCopy = {
    problem: `This is a copy of ${rpc.name} at block ${number}. Nothing is sent to it. The copy holds only the state that it reads, so later blocks have no real roots or hashes: zeros stand in their place`,
  };
  return {
    ...parts,
    nodeNames: namedNodes(),
    pinned: { number, hash, timestamp: pinned.timestamp },
    isStalled: conditions.isStalled,
    quietSeconds: quietSecondsOf(rules.toBuild(pinned), known ? 0 : usualPauseOf(recent)),
    presence,
    prospects: known && new Prospects(known, known.block.state),
    stateAfter: pastStates(rpc, listed),
    findings: [
      note("LIVE_COPY", aboutCopy),
      ...aboutRelease,
      ...findings,
      ...describeGuessedTargets(node.chain.gasTargets),
      ...(await describeVotes(node)),
      ...conditions.findings,
    ],
  };
}

/** @param usualPause What the blocks show, where no genesis tells of an empty-block period. */
function quietSecondsOf({ periodSeconds, emptyPeriodSeconds }: BuildRules, usualPause: number): number {
  return Math.max(emptyPeriodSeconds, usualPause > 2 * periodSeconds ? usualPause : 0);
}

async function validatorsOf(
  rpc: RpcClient,
  pinned: BftHeader,
  rules: Rulebook,
  onProgress: OnProgress | undefined,
): Promise<BlockValidators> {
  const { isContractMode } = rules.toJudge(pinned);
  // A contract's set for the pinned block has no bearing on any later one.
  const count = isContractMode ? undefined : await fetchVoteCount(rpc, pinned.number, rules, onProgress);
  return { members: count?.members ?? [], openVotes: count?.openVotes ?? [], isFromContract: isContractMode };
}

function planOf(pinned: BftHeader, validators: BlockValidators, rules: Rulebook): BlockPlan {
  const { number, timestamp, proposer, round = 0, vote, gasLimit, baseFeePerGas, mixHash } = pinned;
  return {
    ...{ number, timestamp, validators, round, vote, gasLimit, baseFeePerGas },
    fork: forkAt(rules.forks, pinned),
    coinbase: proposer,
    signers: [],
    beneficiary: rules.toJudge(pinned).miningBeneficiary ?? proposer,
    prevRandao: mixHash,
  };
}

/** The copy has no receipts of the pinned block, so it cannot work this out from the gas that they used. */
function baseFeeAfter(pinned: BftHeader, { baseFee }: ChainConfig): bigint | undefined {
  const { baseFeePerGas, gasUsed, gasLimit } = pinned;
  if (baseFee !== "market" || baseFeePerGas === undefined || gasUsed === 0n) return undefined;
  return nextMarketBaseFee({ baseFeePerGas, gasUsed, gasLimit });
}

async function findPresence(rpc: RpcClient, node: SimulatorNode, recent: RecentBlocks): Promise<Presence[]> {
  const { pinned, steps } = recent;
  const rules = withOrderSeenIn(node.chain.rules, recent);
  const { validators: members } = await healthOf(node);
  const sources = { rpc, known: undefined, validators: undefined, contractAddress: undefined };
  const contractSets = new ContractSets(sources, pinned.number);
  const sealed = await Promise.all(
    steps
      .slice(0, Math.max(LEAST_BLOCKS_WATCHED, 2 * members.length))
      .map(async (step): Promise<BlockWithValidators> => {
        const { header, parent } = step;
        const { validatorContract } = rules.toBuild(parent);
        if (validatorContract === undefined) return { ...step, validators: header.validators.toSorted() };
        return {
          ...step,
          validators: (await contractSets.setFor(header, parent, validatorContract))?.members,
        };
      }),
  );
  return judgePresence(members, sealed, rules);
}

async function describeVotes({ chain, planner }: SimulatorNode): Promise<Finding[]> {
  if (chain.rules.toBuild(chain.head).validatorContract !== undefined) return [];
  const { openVotes } = await planner.validators.setAfter(chain.head);
  const motions = openVotes.map(({ address, add }) => `${add ? "add" : "drop"} ${named(address)}`);
  return [...new Set(motions)].map((motion) => {
    const count = motions.filter((other) => other === motion).length;
    const votes = count === 1 ? "1 vote" : `${count} votes`;
    return note("OPEN_VOTES", {
      problem: `The epoch's headers hold ${votes} to ${motion}, which the copy counts. It does not know of votes that nodes have yet to cast`,
    });
  });
}
