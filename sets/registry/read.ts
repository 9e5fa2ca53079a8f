import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { DEFAULT_LEADER_SELECTION, type LeaderSelection } from "../../consensus/committee";
import { BLS_BYTES, parseBls } from "../../input/bls-text";
import {
  ACTIVE_FIELD,
  ADDRESS_HEADING,
  addressField,
  type Fields,
  flagField,
  type ListField,
  numberField,
} from "../../input/list/fields";
import { type ListOptions, readRecords } from "../../input/list/read";
import { checkRegistryCommittee, checkRegistryValidators, type RegistryValidator } from "./setup";

/** A file's validators, and whichever settings it has. It can be spread into `createGenesis`'s `registry`. */
export interface RegistryList {
  readonly owner: Address | undefined;
  readonly validators: readonly RegistryValidator[];
  readonly leaderSelection: LeaderSelection;
  readonly activationDelay: number | undefined;
  /** Warnings. Errors are thrown. */
  readonly findings: readonly Finding[];
}

interface ListedValidator {
  proofOfPossession: Hex;
  publicKey: Hex;
  weight?: bigint;
  leader?: boolean;
  active?: boolean;
  owner: Address;
}

// The proof comes before the key, and the owner last, for headings such as "key proof" and "validator weight".
const FIELDS: Fields<ListedValidator> = {
  proofOfPossession: blsField("pop", "proof", /proof|\b(?:pop|sig|signature)s?\b/),
  publicKey: blsField("public", "public key", /keys?\b|\b(?:pk|bls)\b/),
  weight: numberField("weight", /\b(?:weight|stake|power|vote)s?\b/),
  leader: flagField("leader", /\b(?:is)?(?:leader|proposer|lead)s?\b/, {
    yes: /^leader$/i,
    no: /^follower$/i,
  }),
  active: ACTIVE_FIELD,
  owner: addressField("owner", ADDRESS_HEADING),
};

const SETTINGS: Fields<{ activationDelay: bigint; frequency: bigint; weighted: boolean; owner: Address }> = {
  activationDelay: numberField("activationDelay", /delay/),
  frequency: numberField("frequency", /frequency/),
  weighted: flagField("weighted", /weighted|selection$/, { yes: /^weighted$/i, no: /^round.?robin$/i }),
  owner: addressField("owner", /owner|admin/),
};

/**
 * Reads a ConsensusRegistry's first validators from CSV, JSON or YAML, and verifies every proof of possession. Throws a
 * `FindingsError` that names every bad line.
 */
export async function readRegistryList(
  file: string,
  options: ListOptions & { readonly onProgress?: OnProgress } = {},
): Promise<RegistryList> {
  const { entries, settings, findings } = await readRecords(
    file,
    {
      fields: FIELDS,
      settings: SETTINGS,
      checkEntries: (read, placeOf) =>
        checkRegistryValidators(read.map(validatorFrom), placeOf, options.onProgress),
      checkWhole: (read, path) => checkRegistryCommittee(read.map(validatorFrom), path),
    },
    options,
  );
  const { owner, activationDelay, ...selection } = settings;
  return {
    owner,
    validators: entries.map(validatorFrom),
    leaderSelection: { ...DEFAULT_LEADER_SELECTION, ...selection },
    activationDelay: activationDelay === undefined ? undefined : Number(activationDelay),
    findings,
  };
}

function validatorFrom(entry: ListedValidator): RegistryValidator {
  const { owner, publicKey, proofOfPossession, weight = 1n, leader = true, active = true } = entry;
  return { owner, weight: Number(weight), leader, active, publicKey, proofOfPossession };
}

function blsField(kind: "public" | "pop", name: string, heading: RegExp): ListField<Hex> {
  const form = new RegExp(`(?:^|:)(?:0x)?[0-9a-f]{${2 * BLS_BYTES[kind]}}$`, "i");
  return { name, heading, form, read: (cell) => parseBls(kind, cell) };
}
