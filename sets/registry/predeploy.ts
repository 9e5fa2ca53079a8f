import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import type { Hex } from "../../base/hex";
import { checkLeaderSelection, DEFAULT_LEADER_SELECTION } from "../../consensus/committee";
import type { Predeploy } from "../../genesis/build/predeploys";
import { storageToJson } from "../../storage/encode";
import { DEFAULT_REGISTRY_ADDRESS } from "../addresses";
import { contractAddressOf, ownerOf } from "../option-checks";
import { committeeOf, type RegistrySetup, type RegistryValidator } from "./setup";
import { registryStorage } from "./storage";

export interface RegistryOptions extends Omit<RegistrySetup, "owner"> {
  /** Needed. The type lets a list that may name none be spread here. */
  readonly owner: string | undefined;
  /** Default 0x…7778. */
  readonly address?: string;
}

export interface RegistrySettings extends Required<RegistrySetup> {
  readonly address: Address;
  readonly validators: readonly Required<RegistryValidator>[];
}

const CONTRACT = "ConsensusRegistry";

export function resolveRegistry(options: RegistryOptions): {
  settings: RegistrySettings;
  predeploy: Predeploy;
} {
  const { leaderSelection = DEFAULT_LEADER_SELECTION, activationDelay = 0 } = options;
  const address = contractAddressOf("registry's address", options.address ?? DEFAULT_REGISTRY_ADDRESS);
  const owner = ownerOf("the registry", options.owner);
  const storage = storageToJson(registryStorage({ ...options, owner }));
  const validators = options.validators.map(normalize);
  const code = compiledContract(CONTRACT).deployedBytecode;
  return {
    settings: { address, owner, leaderSelection, activationDelay, validators },
    predeploy: {
      name: "the registry",
      accounts: new Map([[address, { comment: CONTRACT, balance: "0x0", code, storage }]]),
      owner,
      validators: validators.map((validator) => validator.owner),
      gasNeeded: 400_000 + 16_000 * committeeOf(validators).length,
      findings: checkLeaderSelection(leaderSelection),
    },
  };
}

function normalize({
  weight,
  leader,
  active = true,
  ...hex
}: RegistryValidator): Required<RegistryValidator> {
  const lower = (field: keyof typeof hex): Hex => hex[field].toLowerCase() as Hex;
  const identity = { publicKey: lower("publicKey"), proofOfPossession: lower("proofOfPossession") };
  return { owner: lower("owner"), weight, leader, active, ...identity };
}
