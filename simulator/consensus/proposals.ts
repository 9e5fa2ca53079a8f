/** The votes that operators have asked their nodes to cast. They live in a node's memory, so a restart loses them. */
import type { Address } from "../../base/address";
import { isWorthCasting, type Tally, type Vote } from "../../consensus/voting";

interface NodeProposals {
  /** Subject to whether it should be added. */
  readonly wishes: ReadonlyMap<Address, boolean>;
  /** How many votes the node has put in blocks, which drives its rotation among them. */
  readonly castCount: number;
}

/** A value, so a snapshot just keeps it. */
export class Proposals {
  /** @param restarted After a migration, the nodes that have been restarted since. */
  constructor(
    private readonly byNode: ReadonlyMap<Address, NodeProposals> = new Map(),
    private readonly restarted?: ReadonlySet<Address>,
  ) {}

  /** Besu hands proposals to the engine that it was started with, so until a restart they no longer reach a block. */
  afterMigration(): Proposals {
    return new Proposals(this.byNode, new Set());
  }

  isHeard(node: Address): boolean {
    return this.restarted?.has(node) ?? true;
  }

  of(node: Address): ReadonlyMap<Address, boolean> {
    return this.byNode.get(node)?.wishes ?? new Map();
  }

  /** The nodes that have any. */
  get nodes(): Address[] {
    return [...this.byNode].filter(([, { wishes }]) => wishes.size > 0).map(([node]) => node);
  }

  /** @param add With `undefined`, the nodes discard their proposal about `subject`. */
  with(nodes: readonly Address[], subject: Address, add: boolean | undefined): Proposals {
    const byNode = new Map(this.byNode);
    for (const node of nodes) {
      const wishes = new Map(this.of(node));
      if (add === undefined) wishes.delete(subject);
      else wishes.set(subject, add);
      byNode.set(node, { wishes, castCount: byNode.get(node)?.castCount ?? 0 });
    }
    return new Proposals(byNode, this.restarted);
  }

  forgottenBy(nodes: readonly Address[]): Proposals {
    const kept = new Map([...this.byNode].filter(([node]) => !nodes.includes(node)));
    return new Proposals(kept, this.restarted && new Set([...this.restarted, ...nodes]));
  }

  /** The vote that `node` would put in a block now. */
  voteOf(node: Address, tally: Tally): Vote | undefined {
    const own = this.byNode.get(node);
    if (own === undefined || !this.isHeard(node)) return undefined;
    const votes = [...own.wishes].map(([address, add]) => ({ address, add }));
    const useful = votes.filter((vote) => isWorthCasting(tally, node, vote));
    return useful[own.castCount % useful.length];
  }

  afterVoteBy(node: Address): Proposals {
    const castCount = (this.byNode.get(node)?.castCount ?? 0) + 1;
    return new Proposals(
      new Map(this.byNode).set(node, { wishes: this.of(node), castCount }),
      this.restarted,
    );
  }
}
