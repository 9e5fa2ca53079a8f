import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { spreadsheetDamage } from "../../base/spreadsheet";
import { ACTIVE_FIELD, ADDRESS_HEADING, addressField, type Fields } from "../../input/list/fields";
import { type ListOptions, readRecords } from "../../input/list/read";
import type { InboundPolicy } from "../../precompiles/validator-config/endpoints";
import {
  checkSomeAreActive,
  checkValidatorConfigValidators,
  resolveInboundPolicy,
  type ValidatorConfigValidator,
  withDefaults,
} from "./validators";

/** A file's validators, and its owner if it has one. It can be spread into `createGenesis`'s `validatorConfig`. */
export interface ValidatorConfigList {
  readonly owner: Address | undefined;
  readonly validators: readonly ValidatorConfigValidator[];
  /** The policy that the inbound addresses were checked against. */
  readonly inboundPolicy: InboundPolicy;
  /** Warnings. Errors are thrown. */
  readonly findings: readonly Finding[];
}

const KEY = /^(?:0x)?([0-9a-f]{64})$/i;
const ENDPOINT = /^\S+:\d+$/;

// The address comes last, for headings such as "inbound address" and "validator key".
const FIELDS: Fields<ValidatorConfigValidator> = {
  publicKey: { name: "public key", heading: /keys?\b|\b(?:pk|ed|identity)\b/, form: KEY, read: readKey },
  inboundAddress: {
    name: "inbound",
    heading: /^(?!.*\b(?:out|egress)).*\b(?:in ?bound|ingress|incoming|listen|endpoint|host|socket|ip\b|in$)/,
    form: ENDPOINT,
    read: (cell) => cell,
  },
  outboundAddress: {
    name: "outbound",
    heading: /\b(?:out|egress)/,
    form: ENDPOINT,
    read: (cell) => cell,
    mayBeLeftOut: () => true,
  },
  active: ACTIVE_FIELD,
  validatorAddress: addressField("address", ADDRESS_HEADING),
};

/** Reads Validator Config's first validators from CSV, JSON or YAML. Throws a `FindingsError` that names every bad line. */
export async function readValidatorConfigList(
  file: string,
  options: ListOptions & { readonly inboundPolicy?: InboundPolicy } = {},
): Promise<ValidatorConfigList> {
  const inboundPolicy = resolveInboundPolicy(options.inboundPolicy);
  const { entries, settings, findings } = await readRecords<ValidatorConfigValidator, { owner: Address }>(
    file,
    {
      fields: FIELDS,
      settings: { owner: addressField("owner", /owner|admin/) },
      checkEntries: (read, placeOf) => checkValidatorConfigValidators(read, inboundPolicy, placeOf),
      checkWhole: checkSomeAreActive,
    },
    options,
  );
  return { owner: settings.owner, validators: entries.map(withDefaults), inboundPolicy, findings };
}

function readKey(cell: string): Hex {
  const digits = KEY.exec(cell)?.[1];
  if (digits !== undefined) return `0x${digits.toLowerCase()}`;
  const wayOut = spreadsheetDamage(cell, "key") ?? "Write its 64 hex digits, with or without 0x";
  const words = { problem: `A value of ${cell.length} characters is not an Ed25519 public key`, fix: wayOut };
  throw new InputError("BAD_PUBLIC_KEY", words);
}
