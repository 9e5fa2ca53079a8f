import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { type Hex, hexToBytes } from "../../base/hex";
import { checkLeaderSelection, DEFAULT_LEADER_SELECTION } from "../../consensus/committee";
import { contractAddressOf, ownerOf } from "../../input/option-checks";
import { storageToJson } from "../../storage/encode";
import { DEFAULT_REGISTRY_ADDRESS } from "../addresses";
import type { ExpectedAnswer } from "../contract";
import type { Predeploy } from "../predeploy";
import { REGISTRY_CONTRACT } from "./layout";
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

export function resolveRegistry(options: RegistryOptions): {
  settings: RegistrySettings;
  predeploy: Predeploy;
} {
  const { leaderSelection = DEFAULT_LEADER_SELECTION, activationDelay = 0 } = options;
  const address = contractAddressOf("registry's address", options.address ?? DEFAULT_REGISTRY_ADDRESS);
  const owner = ownerOf("the registry", options.owner);
  const storage = storageToJson(registryStorage({ ...options, owner }));
  const validators = options.validators.map(normalize);
  const code = compiledContract(REGISTRY_CONTRACT).deployedBytecode;
  return {
    settings: { address, owner, leaderSelection, activationDelay, validators },
    predeploy: {
      name: "the registry",
      accounts: new Map([[address, { comment: REGISTRY_CONTRACT, balance: "0x0", code, storage }]]),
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

/** What the views of a registry that was placed with these settings answer. */
export function registryAnswers({
  owner,
  validators,
  leaderSelection,
  activationDelay,
}: RegistrySettings): ExpectedAnswer[] {
  const members = committeeOf(validators).map(({ leader, weight, publicKey, proofOfPossession }) => [
    leader,
    weight,
    wordsOf(publicKey),
    wordsOf(proofOfPossession),
  ]);
  return [
    ["owner", [owner]],
    ["getValidatorCommittee", [members, [leaderSelection.frequency, leaderSelection.weighted]]],
    ["committeeActivationDelay", [activationDelay]],
    ["numValidators", [validators.length]],
    ...validators.map((validator, index): ExpectedAnswer => ["validatorOwners", [validator.owner], [index]]),
  ];
}

/** The ABI's form of a key or a proof: 32 bytes at a time. */
function wordsOf(hex: Hex): Uint8Array[] {
  const bytes = hexToBytes(hex);
  return Array.from({ length: Math.ceil(bytes.length / 32) }, (_, at) =>
    bytes.subarray(32 * at, 32 * at + 32),
  );
}
