/** The chain, as the nodes that run on this machine show it. */
import { setTimeout as sleep } from "node:timers/promises";

import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import { formatList } from "../../base/format-list";
import type { ChainStatus, ChainSummary, NodeStatus } from "../../live/status/report";
import { ChainWatcher } from "../../live/status/watcher";
import { rpcUrlOf } from "./nodes";
import type { LocalPlan } from "./plan";
import { type HeldRecord, isUp, type RecordedNode, type Run } from "./record";

export interface SeenNode extends RecordedNode {
  readonly run: Run;
  /** Of its key, which in a trial is a stand-in. Absent for a node that the folder no longer has. */
  readonly address: Address | undefined;
  /** Absent while it does not answer. */
  readonly status: NodeStatus | undefined;
}

/** One look at the chain. */
export interface ChainSnapshot {
  readonly status: ChainStatus;
  /** Those that run. */
  readonly nodes: readonly SeenNode[];
  /** Those of them that are in the chain's present set. */
  readonly validators: readonly SeenNode[];
}

const POLL_MILLISECONDS = 400;

export class LocalWatch {
  private lookedAt = -Infinity;

  private constructor(
    readonly record: HeldRecord,
    readonly plan: LocalPlan,
    private readonly watcher: ChainWatcher,
  ) {}

  /** Throws for a genesis that cannot be read. @param coming Nodes to watch beside those that run now. */
  static async of(
    record: HeldRecord,
    plan: LocalPlan,
    coming: readonly Pick<RecordedNode, "ports">[],
  ): Promise<LocalWatch> {
    const urls = [...record.nodes.filter(isUp), ...coming].map(rpcUrlOf);
    return new LocalWatch(
      record,
      plan,
      await ChainWatcher.create(urls, { genesis: plan.genesisFile, mayNodesDiffer: true }),
    );
  }

  /** It first pauses if the last look has only just ended. */
  async nextLook(): Promise<ChainSnapshot> {
    await sleep(Math.max(0, this.lookedAt + POLL_MILLISECONDS - performance.now()));
    const status = await this.watcher.poll();
    this.lookedAt = performance.now();
    const nodes = this.record.nodes.filter(isUp).map((node): SeenNode => ({
      ...node,
      address: this.plan.nodes.find(({ name }) => name === node.name)?.address,
      status: status.nodes.find(({ name, head }) => name === rpcUrlOf(node) && head !== undefined),
    }));
    const validators = nodes.filter((node) =>
      status.validators.some(({ address }) => address === node.address),
    );
    return { status, nodes, validators };
  }

  /** The names of the set's members that are not among `present`. */
  others({ status }: ChainSnapshot, present: readonly SeenNode[]): string[] {
    const { nodes, standIns } = this.plan;
    return status.validators
      .filter((validator) => !present.some(({ address }) => address === validator.address))
      .map(
        ({ address }) => nodes.find((node) => node.address === address)?.name ?? standIns.originalOf(address),
      );
  }
}

export function nowSeconds(): number {
  return Date.now() / 1000;
}

/** How long the chain may leave between two blocks when nothing is wrong. */
export function restSeconds({ blockPeriodSeconds, emptyBlockPeriodSeconds }: ChainSummary): number {
  return Math.max(blockPeriodSeconds, emptyBlockPeriodSeconds);
}

/** How long the first `count` rounds last. Each is twice as long as the one before. */
export function roundsSeconds({ requestTimeoutSeconds }: ChainSummary, count: number): number {
  return requestTimeoutSeconds * (2 ** count - 1);
}

export function describeQuorum({ quorum, validatorCount }: ChainSummary): string {
  return `A block needs ${quorum} of the ${countOf(validatorCount, "validator")}`;
}

export function formatNames(nodes: readonly { readonly name: string }[]): string {
  return formatList(namesOf(nodes));
}

export function namesOf(nodes: readonly { readonly name: string }[]): string[] {
  return nodes.map(({ name }) => name);
}
