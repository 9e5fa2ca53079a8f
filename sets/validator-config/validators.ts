/** The first validators of Validator Config V1. The checks are those of nodes, which are stricter than its own. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { quote } from "../../base/errors";
import { errorFinding, type Finding } from "../../base/findings";
import { type Hex, isHex, ZERO_WORD } from "../../base/hex";
import { isEd25519Key } from "../../consensus/epochs";
import { EntryChecker, type PlaceOf } from "../../input/list/entry-checker";
import { oneOf } from "../../input/option-checks";
import {
  formatIp,
  INBOUND_POLICIES,
  type InboundPolicy,
  isInboundAddress,
  parseIpPort,
} from "../../precompiles/validator-config/endpoints";

export interface ValidatorConfigValidator {
  readonly validatorAddress: Address;
  /** Ed25519, 32 bytes. */
  readonly publicKey: Hex;
  /** Where peers reach it. */
  readonly inboundAddress: string;
  /** Where its own connections come from. Default: the inbound address. */
  readonly outboundAddress?: string;
  /** Default true. */
  readonly active?: boolean;
}

const IP_PORT = "ip:port, such as 10.0.0.1:9000 or [2001:db8::1]:9000";

export function resolveInboundPolicy(policy = "ip-or-hostname"): InboundPolicy {
  return oneOf("inbound policy", policy, INBOUND_POLICIES);
}

export function withDefaults(validator: ValidatorConfigValidator): Required<ValidatorConfigValidator> {
  const { inboundAddress, outboundAddress = inboundAddress, active = true } = validator;
  return {
    validatorAddress: validator.validatorAddress.toLowerCase() as Address,
    publicKey: validator.publicKey.toLowerCase() as Hex,
    inboundAddress,
    outboundAddress,
    active,
  };
}

export function checkValidatorConfigValidators(
  validators: readonly ValidatorConfigValidator[],
  policy: InboundPolicy,
  placeOf: PlaceOf<keyof ValidatorConfigValidator>,
): Finding[] {
  const checker = new EntryChecker(placeOf);
  for (const [index, validator] of validators.entries()) {
    const {
      validatorAddress: address,
      publicKey,
      inboundAddress,
      outboundAddress,
      active = true,
    } = validator;
    if (isHex(address, 20) && address !== ZERO_ADDRESS) {
      checker.refuseRepeat(index, "validatorAddress", address, "REPEATED_VALIDATOR", "address");
    } else {
      const words = { problem: "The address must be 0x and 40 hex digits, and not zero" };
      checker.refuse(index, "validatorAddress", "BAD_ADDRESS", words);
    }

    if (isEd25519Key(publicKey) && publicKey !== ZERO_WORD) {
      checker.refuseRepeat(index, "publicKey", publicKey, "REPEATED_KEY", "public key");
    } else {
      const words = {
        problem: "This is not an Ed25519 public key, so nodes would ignore the validator",
        fix: "Copy it again, and check that it is not the secret one",
      };
      checker.refuse(index, "publicKey", "BAD_PUBLIC_KEY", words);
    }

    if (!isInboundAddress(inboundAddress, policy)) {
      const forms =
        policy === "ip-only" ? `${IP_PORT}: the policy is ip-only` : `hostname:port or ${IP_PORT}`;
      const words = {
        problem: `The inbound address${shown(inboundAddress)} is not valid`,
        fix: `Write it as ${forms}`,
      };
      checker.refuse(index, "inboundAddress", "BAD_ENDPOINT", words);
    } else if (outboundAddress === undefined && parseIpPort(inboundAddress) === undefined) {
      const words = {
        problem: "A hostname cannot serve as the outbound address too",
        fix: `Add one, as ${IP_PORT}`,
      };
      checker.refuse(index, "inboundAddress", "BAD_ENDPOINT", words);
    } else if (active) {
      // Outbound addresses may repeat, as they do behind one NAT.
      checker.refuseRepeat(
        index,
        "inboundAddress",
        identify(inboundAddress),
        "REPEATED_ENDPOINT",
        "inbound address",
      );
    }
    if (outboundAddress !== undefined && parseIpPort(outboundAddress) === undefined) {
      const words = {
        problem: `The outbound address${shown(outboundAddress)} is not valid`,
        fix: `Write it as ${IP_PORT}`,
      };
      checker.refuse(index, "outboundAddress", "BAD_ENDPOINT", words);
    }
  }
  return checker.findings;
}

export function checkSomeAreActive(validators: readonly ValidatorConfigValidator[], path: string): Finding[] {
  if (validators.some(({ active = true }) => active)) return [];
  const words = {
    problem: "There is no active validator, so nodes would have no committee",
    fix: "List at least one, with its address, public key and inbound address",
  };
  return [errorFinding("NO_VALIDATORS", words, path)];
}

/** The same text for every spelling of an endpoint. */
function identify(endpoint: string): string {
  const socket = parseIpPort(endpoint);
  return socket ? `${formatIp(socket.ip)} ${socket.scope} ${socket.port}` : endpoint.replace(/\.?:0*/, ":");
}

/** Not what may be a key, or a URL with a password. */
function shown(endpoint: unknown): string {
  return typeof endpoint !== "string" || /[0-9a-z+/]{24}|@/i.test(endpoint) ? "" : ` ${quote(endpoint)}`;
}
