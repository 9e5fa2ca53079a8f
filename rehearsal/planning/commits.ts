/** Changes of a ConsortiumValidators contract's set, each as one draft and its commit. */
import type { Address } from "../../base/address";
import { formatNumber } from "../../base/count";
import { InputError } from "../../base/errors";
import { type Hex, isHex } from "../../base/hex";
import { named } from "../../base/names";
import { type DraftCall, withCommit } from "../../sets/consortium/draft";
import { encodeOrganisationName } from "../../sets/consortium/layout";
import { type ConsortiumValidatorsState, validatorsIn } from "../../sets/consortium/membership";
import { isProofOf, type NodeProofOptions } from "../../sets/consortium/proof";
import type { ConsortiumView } from "../../sets/consortium/view";
import type { Goal } from "./changes";
import type { Labelling } from "./labelling";
import type { Move } from "./moves";
import type { SetChange } from "./order";

export class Commits {
  private constructor(
    private readonly state: ConsortiumValidatorsState,
    private readonly chain: Omit<NodeProofOptions, "organisation">,
    private readonly goal: Goal,
  ) {}

  /** Throws while a commit or a rotation is pending, since the set to start from is about to change. */
  static async open(view: ConsortiumView, chainId: bigint, goal: Goal): Promise<Commits> {
    const state = await view.state();
    const { pending } = state;
    if (pending && pending.kind !== "draft") {
      throw new InputError("CHANGE_PENDING", {
        problem: `A ${pending.kind} is pending, and counts from block ${formatNumber(pending.fromBlock)}`,
        fix: "Plan again after that block, or cancel it first",
      });
    }
    return new Commits(state, { chainId, contract: view.address }, goal);
  }

  assertLargeEnough(size: number): void {
    const { minimumSize } = this.state.limits;
    if (size >= minimumSize) return;
    throw new InputError("FEW_VALIDATORS", {
      problem: `That leaves ${size} of the validators, and the contract keeps at least ${minimumSize}`,
      fix: "Add another in the same plan, or have the owner lower the minimum with setLimits",
    });
  }

  /**
   * Lets a node join in the same commit as another leaves, so that the size never dips below the minimum on the way.
   * One that runs takes the place of one that does not, as far as there are such.
   */
  paired(changes: readonly SetChange[], offline: ReadonlySet<Address>): SetChange[] {
    const sorted = (addresses: Address[], sign: number): Address[] =>
      addresses.sort((a, b) => sign * (Number(offline.has(a)) - Number(offline.has(b))));
    const joining = sorted(
      changes.flatMap(({ add }) => add ?? []),
      1,
    );
    const leaving = sorted(
      changes.flatMap(({ remove }) => remove ?? []),
      -1,
    );
    const length = Math.max(joining.length, leaving.length);
    return Array.from({ length }, (_, index) => ({ add: joining[index], remove: leaving[index] }));
  }

  moves(order: readonly SetChange[], { refer }: Labelling): Move[] {
    const { owner, organisations, limits } = this.state;
    let start: Parameters<typeof withCommit>[0] = this.state;
    // A name such as 0xA would not be read back as one.
    const words = new Map(
      organisations.flatMap(({ name }) => (/^0x/i.test(name) ? [] : [[encodeOrganisationName(name), name]])),
    );
    const spell = (value: unknown): unknown =>
      isHex(value, 20) ? refer(value) : (words.get(value as Hex) ?? value);
    return order.map(({ add, remove }): Move => {
      const edits = [
        ...(add ? [this.entryOf(add)] : []),
        ...(remove ? [{ name: "retireNode", args: [remove] }] : []),
      ];
      const { calls, draftHash } = withCommit(start, edits);
      start = { draftHash };
      const steps = calls.map(({ name, args }) => ({
        call: {
          from: refer(owner),
          function: name,
          ...(args.length > 0 && { args: args.map(spell) }),
        },
      }));
      const { commitDelay } = limits;
      // The block after the delay is the first under the new set, and shows that it works.
      return {
        add,
        remove,
        account: owner,
        commitDelay,
        votesNeeded: 0,
        voters: [],
        steps: [...steps, { mine: commitDelay + 1 }],
      };
    });
  }

  /** A proof is bound to an organisation, so it also tells whose the node is. */
  private entryOf(node: Address): DraftCall {
    const { state, goal, chain } = this;
    const isStandby =
      state.nodes.some(({ address }) => address === node) && !validatorsIn(state).includes(node);
    if (isStandby) return { name: "activateNode", args: [node] };

    const proof = (goal.wanted ?? goal.add).find(({ validator }) => validator === node)?.proof;
    const command = `quorate org create NAME --chain-id ${chain.chainId} --contract-address ${chain.contract}`;
    if (proof === undefined) {
      throw new InputError("NODE_PROOF_INVALID", {
        problem: `${named(node)} enters only with a proof that its node key has signed, and none is given`,
        fix: `Its organisation gets one with "${command}". Then write VALIDATOR:PROOF`,
      });
    }
    const owner = state.organisations.find(({ name }) =>
      isProofOf(node, proof, { ...chain, organisation: name }),
    );
    if (owner) return { name: "addNode", args: [node, encodeOrganisationName(owner.name), true, proof] };
    throw new InputError("NODE_PROOF_INVALID", {
      problem: `The proof of ${named(node)} is not for this chain and contract, or is for an organisation that is no member`,
      fix: `Admit the organisation first, or have it make the proof again with "${command}"`,
    });
  }
}
