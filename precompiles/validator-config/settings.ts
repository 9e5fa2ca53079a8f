import { type Address, addressAdvice, checksumDoubt, parseAddress } from "../../base/address";
import { InputError, quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import type { PlacedWords } from "../../base/words";
import { INBOUND_POLICIES, type InboundPolicy } from "./endpoints";
import { VALIDATOR_CONFIG_HARDFORKS, type ValidatorConfigHardfork } from "./hardforks";

export interface ValidatorConfigOptions {
  /** Owns V1 and V2, unless the genesis has storage of its own for them. Default: the first account. */
  readonly owner?: string;
  /** Default "T3", the newest that was recorded from Tempo's own precompile. */
  readonly hardfork?: ValidatorConfigHardfork;
  /** Whether V1 takes a hostname as an inbound address. Default "ip-or-hostname"; Tempo itself is "ip-only". */
  readonly inboundPolicy?: InboundPolicy;
}

export interface ValidatorConfigSettings {
  readonly owner: Address;
  readonly hardfork: ValidatorConfigHardfork;
  readonly inboundPolicy: InboundPolicy;
}

const FIELDS = ["owner", "hardfork", "inboundPolicy"];

export function readValidatorConfig(given: unknown, defaultOwner: Address): ValidatorConfigSettings {
  const options = given === undefined ? {} : given;
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw refusal({
      problem: `validatorConfig must be an object, which may be empty or have ${FIELDS.join(", ")}`,
    });
  }
  const stray = Object.keys(options).find((key) => !FIELDS.includes(key));
  if (stray !== undefined) {
    const meant = closestName(stray, FIELDS);
    const wayOut = meant ? `Did you mean ${meant}?` : `It has ${FIELDS.join(", ")}.`;
    throw refusal({ problem: `validatorConfig has no setting ${quote(stray)}`, fix: wayOut });
  }
  const {
    owner = defaultOwner,
    hardfork = "T3",
    inboundPolicy = "ip-or-hostname",
  } = options as Record<string, unknown>;
  return {
    owner: readOwner(owner),
    hardfork: readChoice(hardfork, VALIDATOR_CONFIG_HARDFORKS, "hardfork"),
    inboundPolicy: readChoice(inboundPolicy, INBOUND_POLICIES, "inboundPolicy"),
  };
}

function readOwner(value: unknown): Address {
  const text = typeof value === "string" ? value.trim() : "";
  const owner = parseAddress(text);
  // The value is not repeated, because it could be the owner's private key.
  if (owner === undefined)
    throw refusal({ problem: "validatorConfig.owner must be an address", fix: addressAdvice(value) });
  const doubt = checksumDoubt(text);
  if (doubt)
    throw refusal({ ...doubt, problem: `validatorConfig.owner fails its checksum. ${doubt.problem}` });
  return owner;
}

function readChoice<Choice extends string>(
  value: unknown,
  choices: readonly Choice[],
  field: string,
): Choice {
  const choice = choices.find((each) => each.toLowerCase() === String(value).toLowerCase());
  if (choice !== undefined) return choice;
  throw refusal({
    problem: `validatorConfig.${field} cannot be ${quote(String(value), 24)}`,
    fix: `Choose from ${choices.join(", ")}`,
  });
}

function refusal(words: PlacedWords): InputError {
  return new InputError("BAD_VALIDATOR_CONFIG", words);
}
