/**
 * Finds our own contracts in `alloc`. The selectors in an account's code make it a candidate. Its storage is
 * then decoded, and believed only if the contract's own getters say the same.
 */
import { isDeepStrictEqual } from "node:util";

import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { toWord } from "../../base/hex";
import { scanCode } from "../../evm/bytecode";
import { isPrecompileMarker } from "../../evm/precompile/marker";
import {
  VALIDATOR_CONFIG_ADDRESS,
  VALIDATOR_CONFIG_V2_ADDRESS,
} from "../../precompiles/validator-config/layout";
import { allowlistContradictions, hasAllowlistInterface } from "../../sets/allowlist/contradictions";
import { type AllowlistDescription, describeAllowlist } from "../../sets/allowlist/describe";
import { describePolicyOwner, type PolicyOwnerDescription } from "../../sets/policy-owner/describe";
import { describeRegistry, type RegistryDescription } from "../../sets/registry/describe";
import {
  describeV1,
  describeV2,
  type ValidatorConfigV1Description,
  type ValidatorConfigV2Description,
} from "../../sets/validator-config/describe";
import type { Genesis, GenesisAccount } from "../model";
import { type Caller, selectorOf } from "./caller";

interface Descriptions {
  readonly allowlist: AllowlistDescription;
  readonly registry: RegistryDescription;
  readonly "validator-config": ValidatorConfigV1Description;
  readonly "validator-config-v2": ValidatorConfigV2Description;
  readonly "policy-owner": PolicyOwnerDescription;
}

type Kind = keyof Descriptions;

type Decoded = {
  [Each in Kind]: {
    readonly kind: Each;
    /** `null` if it cannot be decoded, and then `problems` says why. */
    readonly storage: Descriptions[Each] | null;
    readonly problems: readonly string[];
  };
}[Kind];

export type KnownContract = Decoded & {
  readonly address: Address;
  /** Whose code runs, if the account is an ERC-1967 proxy. */
  readonly implementation: Address | null;
  /** Whether it is built into the node, and the account holds only a marker. */
  readonly isPrecompile: boolean;
};

export const IMPLEMENTATION_SLOT = 0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbcn;

const PRECOMPILES = new Map<Address, Kind>([
  [VALIDATOR_CONFIG_ADDRESS, "validator-config"],
  [VALIDATOR_CONFIG_V2_ADDRESS, "validator-config-v2"],
]);

const SIGNATURES = [
  ["registry", ["getValidatorCommittee()", "commitValidatorCommittee()", "validatorsCommit()"]],
  ["validator-config", ["validatorsArray(uint256)", "validatorCount()", "changeOwner(address)"]],
  ["policy-owner", ["policyVersion()", "ruleFor(uint8)", "withdrawApproval(bytes32)"]],
] as const;

/** One selector of each kind. */
const GIVEAWAYS = ["numAllowedAccounts()", ...SIGNATURES.map(([, [first]]) => first)].map(selectorOf);

const OTHER_LAYOUT =
  "It has this interface, but its getters contradict the storage layout that quorate knows.";
const NO_ANSWER = "Its getters fail in block 0, so nothing confirms this reading of its storage.";

/**
 * Ascending by address. An implementation is not listed apart from its proxy.
 * @param likelyMembers Addresses to look for in an allowlist, besides those that the genesis shows.
 */
export async function findContracts(
  { alloc }: Genesis,
  caller: Caller,
  likelyMembers: readonly Address[],
): Promise<KnownContract[]> {
  const candidates = [...alloc].flatMap(([address, { code, storage }]) => {
    if (code.length === 0) return [];
    const target = storage.get(IMPLEMENTATION_SLOT);
    const implementation: Address | null = target === undefined ? null : `0x${toWord(target).slice(-40)}`;
    const isPrecompile = isPrecompileMarker(code);
    const kind = isPrecompile
      ? PRECOMPILES.get(address)
      : kindOf((implementation && alloc.get(implementation)?.code) ?? code);
    return kind ? { kind, slots: storage, address, implementation, isPrecompile } : [];
  });

  const implementations = new Set(candidates.map(({ implementation }) => implementation));
  const contracts: KnownContract[] = [];
  for (const { kind, slots, ...place } of candidates.sort((a, b) => (a.address < b.address ? -1 : 1))) {
    if (implementations.has(place.address)) continue;
    const decoded =
      kind === "allowlist"
        ? await decodeAllowlist(describeAllowlist(slots, likelyMembers, alloc.keys()), slots, place, caller)
        : await decode(kind, slots, place, caller);
    contracts.push({ ...place, ...decoded });
  }
  return contracts;
}

function kindOf(code: Uint8Array): Kind | undefined {
  const bytes = Buffer.from(code.buffer, code.byteOffset, code.byteLength);
  // A search of the bytes spares nearly every account the far slower scan.
  if (!GIVEAWAYS.some((selector) => bytes.includes(selector))) return undefined;
  const scan = scanCode(code);
  if (hasAllowlistInterface(scan)) return "allowlist";
  const has = (signature: string): boolean => scan.constants.has(selectorOf(signature).readUInt32BE());
  return SIGNATURES.find(([, signatures]) => signatures.every(has))?.[0];
}

type Place = Pick<KnownContract, "address" | "isPrecompile">;

async function decodeAllowlist(
  storage: AllowlistDescription,
  slots: GenesisAccount["storage"],
  { address }: Place,
  caller: Caller,
): Promise<Decoded> {
  const kind = "allowlist";
  const { validators, problem } = await caller.validators(address);
  if (validators === undefined) return { kind, storage, problems: [problem] };
  if (!isDeepStrictEqual(validators, storage.validators))
    return { kind, storage: null, problems: [OTHER_LAYOUT] };
  return { kind, storage, problems: allowlistContradictions(slots, validators).map((text) => `${text}.`) };
}

async function decode(
  kind: Exclude<Kind, "allowlist">,
  slots: GenesisAccount["storage"],
  { address, isPrecompile }: Place,
  caller: Caller,
): Promise<Decoded> {
  const confirm = async <Storage>(
    storage: Storage,
    getters: Record<string, string | number>,
  ): Promise<{ storage: Storage | null; problems: string[] }> => {
    for (const [signature, expected] of isPrecompile ? [] : Object.entries(getters)) {
      const answer = await caller.word(address, signature);
      if (answer === undefined) return { storage, problems: [NO_ANSWER] };
      if (answer !== BigInt(expected)) return { storage: null, problems: [OTHER_LAYOUT] };
    }
    return { storage, problems: [] };
  };

  try {
    if (kind === "validator-config-v2") return { kind, storage: describeV2(slots), problems: [] };
    if (kind === "validator-config") {
      const v1 = describeV1(slots);
      return {
        kind,
        ...(await confirm(v1, { "owner()": v1.owner, "validatorCount()": v1.validators.length })),
      };
    }
    if (kind === "policy-owner") {
      const owner = describePolicyOwner(slots);
      return { kind, ...(await confirm(owner, { "policyVersion()": owner.policyVersion })) };
    }
    const registry = describeRegistry(slots);
    const { owner, commit, records } = registry;
    const getters = { "owner()": owner, "validatorsCommit()": commit, "numValidators()": records.length };
    return { kind, ...(await confirm(registry, getters)) };
  } catch (error) {
    if (error instanceof InputError) return { kind, storage: null, problems: [error.message] };
    throw error;
  }
}
