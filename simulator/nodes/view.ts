/** The one chain that the simulator keeps, as a single node sees it. */
import type { Hex } from "../../base/hex";
import type { Block } from "../block";
import type { Chain, MinedTransaction } from "../chain";
import { readVanity } from "../vanity";
import { feeRulesOf, type NodeSetup } from "./setup";

/** An object that reads as `base` does, now and later, but for the members of `own`. Nothing may write through it. */
export function overlay<Base extends object>(base: Base, own: Partial<Base>): Base {
  return Object.create(base, Object.getOwnPropertyDescriptors(own)) as Base;
}

const views = new WeakMap<NodeSetup, Chain>();

/** The chain under a node's own genesis and options. */
export function chainUnder(chain: Chain, setup: NodeSetup): Chain {
  let view = views.get(setup);
  if (view === undefined) {
    const { source, rules, strayChain } = setup.genesis;
    const vanity = setup.vanity === undefined ? chain.vanity : readVanity(setup.vanity, rules.release);
    view = overlay(strayChain ?? chain, { source, rules, vanity, config: feeRulesOf(setup, chain) });
    views.set(setup, view);
  }
  return view;
}

/** The chain as far as a node has it. */
export function chainUpTo(chain: Chain, headNumber: () => number): Chain {
  const ifHeld = (block: Block | undefined): Block | undefined =>
    block && block.number <= headNumber() ? block : undefined;
  return overlay(chain, {
    get head(): Block {
      return chain.blockAt(headNumber()) ?? chain.head;
    },
    blockAt: (number) => ifHeld(chain.blockAt(number)),
    blocksBetween: (first, last) => chain.blocksBetween(first, Math.min(last, headNumber())),
    blockWithHash: (hash) => ifHeld(chain.blockWithHash(hash)),
    transaction(hash: Hex): MinedTransaction | undefined {
      const mined = chain.transaction(hash);
      return ifHeld(mined?.block) && mined;
    },
  });
}
