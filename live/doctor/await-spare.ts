/** Gathers the signatures that {@link judgeSpare} asks for. An old one shows that a validator was up, not that it is. */
import type { Address } from "../../base/address";
import { recoverOnEitherCurve, tryBftHeader } from "../../consensus/seals";
import { fetchHeaderPages } from "../node-reads";
import { isSimulator } from "../own-node";
import type { RpcClient } from "../rpc-client";
import type { ChainStatus, ChainSummary } from "../status/report";
import { notChecked, type Outcome, wrong } from "./check";
import type { NodeFacts } from "./facts";
import { judgeSpare, type SpareEvidence } from "./spare";

/** A chain whose blocks are further apart than this allows is not waited for. */
const LONGEST_WAIT_SECONDS = 600;

export interface SpareLook extends Pick<SpareEvidence, "nodes" | "isWholeNetwork" | "nameOf"> {
  readonly status: ChainStatus;
  /** A node that has the head of `status`. */
  readonly rpc: RpcClient;
}

export interface SpareAnswer {
  readonly outcome: Outcome;
  /** Whether the signatures of the next blocks could make it right. */
  readonly lacksOnlySignatures: boolean;
}

/** One question, asked at one moment, and looked into until it is settled. */
export class SpareWatch {
  private readonly since: number;
  private readonly signedAt = new Map<Address, number>();
  private lastRead = 0;

  /** @param patienceSeconds How long to wait beyond one rotation. */
  constructor(
    private readonly patienceSeconds: number,
    private readonly now = (): number => Date.now() / 1000,
  ) {
    this.since = Math.floor(now());
  }

  async judge(node: NodeFacts, { status, rpc, ...surveyed }: SpareLook): Promise<SpareAnswer> {
    const { chain, verdict, nodesAgree, findings } = status;
    const settled = (outcome: Outcome): SpareAnswer => ({ outcome, lacksOnlySignatures: false });
    const unclear = (problem: string): SpareAnswer =>
      settled(
        notChecked({
          problem: `${problem}, so nothing shows what the chain can spare`,
          fix: "Ask quorate status",
        }),
      );
    if (chain === undefined) return unclear("No node answers");
    if (!nodesAgree) return unclear("The nodes disagree");
    if (findings.some(({ code }) => code === "VALIDATORS_GUESSED"))
      return unclear("The validators cannot be read");
    const validators = status.validators.map(({ address }) => address);
    if (verdict === "stalled" && node.address && validators.includes(node.address)) {
      const problem = `The chain has stopped at block ${chain.head.number}, so it can spare no validator`;
      return settled(wrong("WOULD_HALT", { problem }));
    }

    await this.readSignatures(rpc, chain, validators);
    const present = status.validators.flatMap(({ address, status: sign }) =>
      sign === "offline" || sign === "absent" ? [] : address,
    );
    const judgeBy = (timeOf: (address: Address) => number | undefined): Outcome => {
      const signedAt = new Map(present.map((address) => [address, timeOf(address) ?? -Infinity]));
      return judgeSpare(node, {
        ...surveyed,
        validators,
        signedAt,
        since: this.oldest(chain, surveyed.nodes),
      });
    };
    const outcome = judgeBy((address) => this.signedAt.get(address));
    return {
      outcome,
      lacksOnlySignatures: outcome.result !== "right" && judgeBy(() => Infinity).result === "right",
    };
  }

  /** How long it has waited and how long it may, unless no further block can come in that time. */
  waiting(chain: ChainSummary): [done: number, total: number] | undefined {
    const longest = Math.min(LONGEST_WAIT_SECONDS, rotationSeconds(chain) + this.patienceSeconds);
    const nextBlockAt =
      Math.min(chain.head.timestamp, this.now()) + rotationSeconds(chain) / chain.validatorCount;
    const isOver = Math.max(this.now(), nextBlockAt) > this.since + longest;
    return isOver ? undefined : [this.now() - this.since, longest + 1];
  }

  /** Where a rotation takes too long to wait for, the last one counts. quorate's own node keeps a time of its own. */
  private oldest(chain: ChainSummary, nodes: readonly NodeFacts[]): number {
    if (nodes.some(({ client }) => isSimulator(client))) return 0;
    const rotation = rotationSeconds(chain);
    return rotation > this.patienceSeconds ? this.since - rotation - this.patienceSeconds : this.since;
  }

  private async readSignatures(
    rpc: RpcClient,
    chain: ChainSummary,
    validators: readonly Address[],
  ): Promise<void> {
    const { head, validatorCount, engine } = chain;
    const first = Math.max(this.lastRead, head.number - 2 * validatorCount) + 1;
    for await (const page of fetchHeaderPages(rpc, first, head.number))
      for (const header of page.map((stated) => tryBftHeader(stated.header, engine))) {
        if (header instanceof Error) continue;
        for (const signer of [header.proposer, ...recoverOnEitherCurve(header, validators).signers])
          if (signer) this.signedAt.set(signer, header.timestamp);
      }
    this.lastRead = head.number;
  }
}

function rotationSeconds({
  blockPeriodSeconds,
  emptyBlockPeriodSeconds,
  validatorCount,
}: ChainSummary): number {
  return Math.max(blockPeriodSeconds, emptyBlockPeriodSeconds) * validatorCount;
}
