import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { ownerOf } from "../../input/option-checks";
import { storageToJson } from "../../storage/encode";
import type { Predeploy } from "../predeploy";
import { CONSORTIUM } from "./contract";
import { CONSORTIUM_CONTRACT } from "./layout";
import { type Founders, resolveFounders, type ValidatorMembership, validatorsIn } from "./membership";
import { consortiumStorage } from "./setup";

export interface ConsortiumValidatorsOptions extends Founders {
  /** The policy owner's address, or any account. */
  readonly owner: string;
}

export interface ConsortiumValidatorsSettings extends ValidatorMembership {
  readonly address: Address;
  readonly owner: Address;
}

/** @param address That of the genesis's validator contract. */
export function resolveConsortiumValidators(
  options: ConsortiumValidatorsOptions,
  address: Address,
): { settings: ConsortiumValidatorsSettings; predeploy: Predeploy } {
  const owner = ownerOf(CONSORTIUM.name, options.owner);
  const membership = resolveFounders(options);
  const storage = storageToJson(consortiumStorage(owner, membership));
  const code = compiledContract(CONSORTIUM_CONTRACT).deployedBytecode;
  return {
    settings: { address, owner, ...membership },
    predeploy: {
      name: CONSORTIUM.name,
      accounts: new Map([[address, { comment: CONSORTIUM_CONTRACT, balance: "0x0", code, storage }]]),
      owner,
      validators: validatorsIn(membership),
      // The dearest calls are `getMembership()`, and the removal of an organisation that has every node.
      gasNeeded: 600_000 + 12_000 * (membership.nodes.length + membership.organisations.length),
      findings: [],
    },
  };
}
