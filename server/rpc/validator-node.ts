/** One validator's own node, at a path of its own, for tools that ask whose node it is or vote through it. */
import { type Address, parseAddress } from "../../base/address";
import type { Provider } from "../../simulator/provider";
import type { Dialect } from "./dialect";

const IDENTITY_METHODS = ["eth_coinbase", "istanbul_nodeAddress"];
/** How many parameters come before the one in which the simulator takes a voter. */
const VOTE_METHODS: readonly (readonly [RegExp, number])[] = [
  [/^([qi]bft_proposeValidatorVote|istanbul_propose)$/, 2],
  [/^([qi]bft_discardValidatorVote|istanbul_discard)$/, 1],
  [/^([qi]bft_getPendingVotes|istanbul_candidates)$/, 0],
];

export function validatorAt(path: string | undefined): Address | undefined {
  return parseAddress(/^\/validators\/(\w+)$/.exec(path ?? "")?.[1] ?? "");
}

/** The parameters that make a method about votes speak for one node. Nothing for any other method. */
export function withVoter(method: string, params: readonly unknown[], voter: Address): unknown[] | undefined {
  const count = VOTE_METHODS.find(([pattern]) => pattern.test(method))?.[1];
  return count === undefined
    ? undefined
    : [...Array.from({ length: count }, (_, index) => params[index]), voter];
}

export function asNodeOf(validator: Address, dialect: Dialect, provider: Provider): Dialect {
  return {
    ...dialect,
    assertServed(method, transport) {
      // It stands in for net_enode, which needs a public key that the chain does not have.
      if (method !== "eth_coinbase") dialect.assertServed(method, transport);
    },
    call(method, params, transport) {
      if (IDENTITY_METHODS.includes(method)) return Promise.resolve(validator);
      const voted = withVoter(method, params, validator);
      return voted ? provider.request({ method, params: voted }) : dialect.call(method, params, transport);
    },
  };
}
