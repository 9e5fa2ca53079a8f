import type { Address } from "../../base/address";
import { hasCode } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { hexToBytes } from "../../base/hex";
import { validatorContractsOf } from "../../consensus/rules/rulebook";
import type { Log } from "../../evm/execution";
import { unsignedTransaction } from "../../evm/transaction";
import type { WorldState } from "../../evm/world-state";
import { findContracts } from "../../rehearsal/contracts";
import type { PlanDocument } from "../../rehearsal/plan/document";
import type { Plan } from "../../rehearsal/plan/plan";
import { loadPlan, type PlanSource, readPlan } from "../../rehearsal/plan/read";
import { rehearseOn, type RunOptions } from "../../rehearsal/rehearse";
import type { Rehearsal } from "../../rehearsal/result";
import type { PlanWording } from "../../rehearsal/words";
import type { Block } from "../../simulator/block";
import { healthOf, applyFault } from "../../simulator/faults";
import { copyLiveChain, type CopyOptions, type LiveCopy } from "../copy/copy-chain";
import { accountsNamedIn } from "../rehearse-live";
import type { RpcClient } from "../rpc-client";
import type { Message } from "./prepare";
import { fetchValidators } from "./validators";

export type SandboxOptions = Pick<CopyOptions, "genesis" | "contractAddress" | "onProgress">;

/** How one try differs from the copy. */
export interface Assumptions extends Pick<RunOptions, "members"> {
  readonly wording?: PlanWording;
  readonly offline?: readonly Address[];
  readonly online?: readonly Address[];
  readonly edit?: (state: WorldState) => WorldState | Promise<WorldState>;
}

export interface Trial extends Rehearsal {
  readonly logs: readonly Log[];
  /** The validators that are at work when it ends. */
  readonly available: readonly Address[];
}

/** One copy of a running chain, on which any number of plans are tried, each from the same block. */
export class Sandbox {
  private constructor(
    private readonly rpc: RpcClient,
    readonly copy: LiveCopy,
    /** The set for the next block. */
    readonly validators: readonly Address[],
  ) {}

  /**
   * Resolves to nothing if the chain is not QBFT or IBFT.
   * @param likelyContract Tried as the validator contract if nothing else names one.
   */
  static async open(
    rpc: RpcClient,
    options: SandboxOptions & Pick<CopyOptions, "block" | "besuVersion" | "client">,
    likelyContract?: Address,
  ): Promise<Sandbox | undefined> {
    const { genesis, block, besuVersion, client, onProgress } = options;
    const copyWith = (contractAddress: Address | undefined): Promise<LiveCopy> =>
      copyLiveChain(rpc, {
        genesis,
        block,
        contractAddress,
        besuVersion,
        client,
        onProgress,
        onConsoleLog: () => undefined,
      });
    let copy: LiveCopy;
    try {
      copy = await copyWith(options.contractAddress);
    } catch (error) {
      if (hasCode(error, "ENGINE_UNSUPPORTED")) return undefined;
      if (!hasCode(error, "CONTRACT_UNKNOWN") || likelyContract === undefined) throw error;
      copy = await copyWith(likelyContract).catch((other: unknown) => {
        throw hasCode(other, "CONTRACT_MISMATCH") ? error : other;
      });
    }
    const { rules, head } = copy.node.chain;
    await head.state.remote?.load(...validatorContractsOf(rules));
    return new Sandbox(rpc, copy, (await healthOf(copy.node)).validators);
  }

  get validatorContract(): Address | undefined {
    const { rules, head } = this.copy.node.chain;
    return rules.toBuild(head).validatorContract;
  }

  /** What the copy had to assume. */
  get findings(): readonly Finding[] {
    return this.copy.findings;
  }

  /** Validators that joined so lately that no block shows whether their nodes run. */
  async unproven(): Promise<Address[]> {
    const { presence, pinned } = this.copy;
    const unknown = presence.filter(({ status }) => status === "unknown").map(({ address }) => address);
    if (unknown.length === 0) return [];
    const roundAgo = Math.max(0, pinned.number - 2 * this.validators.length);
    const earlier = await fetchValidators(this.rpc, roundAgo, this.validatorContract);
    // No change takes effect without a quorum, so as many as that needs are taken to be up.
    const { margin } = await healthOf(this.copy.node);
    return unknown.filter((address) => earlier?.includes(address) === false).slice(0, Math.max(0, margin));
  }

  /** The fewest validators that would get a stalled chain going again, the likeliest to be back first. */
  async neededBack(): Promise<Address[]> {
    const { available, margin } = await healthOf(this.copy.node);
    return this.copy.presence
      .filter(({ address }) => !available.includes(address))
      .sort((a, b) => Number(a.status === "offline") - Number(b.status === "offline"))
      .slice(0, Math.max(0, -margin))
      .map(({ address }) => address);
  }

  async try(
    plan: PlanDocument,
    { offline = [], online = [], edit, members, wording }: Assumptions = {},
  ): Promise<Trial> {
    const { node } = this.copy;
    const start = node.chain.head;
    const snapshot = node.snapshot();
    try {
      if (offline.length > 0) await applyFault(node, { kind: "offline", validators: offline });
      if (online.length > 0) await applyFault(node, { kind: "online", validators: online });
      await this.fetchAccountsOf(this.read(await loadPlan(plan), members));
      const state = await edit?.(start.state);
      if (state) node.editState(() => state);
      const rehearsal = await rehearseOn({ ...this.copy, wording }, plan, { members });
      const logs: Log[] = [];
      for (let block: Block | undefined = node.chain.head; block && block !== start; block = block.parent)
        logs.unshift(...block.receipts.flatMap((receipt) => receipt.logs));
      return { ...rehearsal, logs, available: (await healthOf(node)).available };
    } finally {
      node.revert(snapshot);
    }
  }

  /** Throws a `FindingsError` with every fault of the plan. */
  read(source: PlanSource, members: RunOptions["members"] = []): Plan {
    const { rules, head, genesisTime } = this.copy.node.chain;
    return readPlan(source, {
      rules,
      head,
      genesisTime,
      contracts: findContracts(head, validatorContractsOf(rules)),
      members,
      nodeNames: this.copy.nodeNames,
    });
  }

  /** The state after a contract's creation, for which plans have no step. */
  async afterCreating(state: WorldState, { from, data, valueWei = 0n }: Message): Promise<WorldState> {
    const { chain, machine } = this.copy.node;
    await state.remote?.load(from);
    const block = chain.contextOf(chain.head);
    const free = { maxFeePerGas: 0n, maxPriorityFeePerGas: 0n };
    const fields = { from, to: undefined, nonce: state.account(from).nonce, data: hexToBytes(data), ...free };
    const transaction = unsignedTransaction(
      { ...fields, type: 0, value: valueWei, gasLimit: chain.transactionGasCap(chain.head) },
      machine.common(block.fork),
    );
    return (await machine.run(state, { ...block, baseFeePerGas: block.baseFeePerGas && 0n }, transaction))
      .state;
  }

  private async fetchAccountsOf(plan: Plan): Promise<void> {
    await this.copy.node.chain.head.state.remote?.load(...accountsNamedIn(plan));
  }
}
