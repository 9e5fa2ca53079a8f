/** The contracts whose functions are commands. */
import { DEFAULT_REGISTRY_ADDRESS } from "../../sets/addresses";
import type { ContractKind } from "../../sets/contracts";
import type { Group } from "../command";
import type { WriteFlags } from "../flags/write";

export interface ContractFlags extends WriteFlags {
  readonly address?: string;
}

export interface ContractTarget {
  readonly group: Group;
  readonly kind: ContractKind;
  readonly defaultAddress: string;
}

export const REGISTRY: ContractTarget = {
  group: "registry",
  kind: "registry",
  defaultAddress: DEFAULT_REGISTRY_ADDRESS,
};
