import { type Address, addressAdvice, parseAddress, ZERO_ADDRESS } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { errorFinding, type Finding, FindingsError, isError, warning } from "../../base/findings";
import type { Words } from "../../base/words";
import { byzantineTolerance, offlineTolerance } from "../../consensus/quorum";
import { MAX_VALIDATORS } from "./layout";

/** An account that votes on who belongs, and the validator that it runs, if any. */
export interface Member {
  readonly account: Address;
  readonly validator?: Address;
  /** For people only. It is not written to the genesis. */
  readonly name?: string;
}

/** A list that cannot be used. It has the code of its first error, and a line of its message for each. */
export class AllowlistError extends FindingsError {
  override readonly name = "AllowlistError";
}

export function validatorsOf(members: readonly Member[]): Address[] {
  return members.flatMap(({ validator }) => validator ?? []);
}

/** Members from a caller's code, with their addresses in lower case. Throws unless they can start a chain. */
export function normalizeMembers(members: readonly Member[]): Member[] {
  const pathOf = (index: number): string => `members[${index}]`;
  const normalized = members.map((member, index) => {
    const addressOf = (role: "account" | "validator"): Address => {
      const text: unknown = member[role];
      const address = typeof text === "string" ? parseAddress(text) : undefined;
      if (address !== undefined) return address;
      const words = { problem: `${pathOf(index)}.${role} is not an address`, fix: addressAdvice(text) };
      throw new InputError("BAD_ADDRESS", words);
    };
    const account = addressOf("account");
    return {
      ...member,
      account,
      ...(member.validator !== undefined && { validator: addressOf("validator") }),
    };
  });
  const findings = [...checkEntries(normalized, pathOf), ...checkValidatorCount(normalized, "members")];
  if (findings.some(isError)) throw new AllowlistError(findings);
  return normalized;
}

/** Zero addresses, repeats, and the first validator that does not fit. */
export function checkEntries(members: readonly Member[], pathOf: (index: number) => string): Finding[] {
  const findings: Finding[] = [];
  const seen = { account: new Map<Address, number>(), validator: new Map<Address, number>() };
  members.forEach((member, index) => {
    const refuse = (code: Code, words: Words): void => {
      findings.push(errorFinding(code, words, pathOf(index)));
    };
    for (const role of ["account", "validator"] as const) {
      const address = member[role];
      if (address === undefined) continue;
      const first = seen[role].get(address);
      if (address === ZERO_ADDRESS) {
        const wayOut = role === "account" ? "Give the real one" : "Give the real one, or leave it out";
        refuse("ZERO_ADDRESS", {
          problem: `The ${role} is the zero address, whose key nobody has`,
          fix: wayOut,
        });
      } else if (first !== undefined) {
        const words = {
          problem: `The ${role} ${address} is a repeat of ${pathOf(first)}`,
          fix: `List each ${role} once`,
        };
        refuse(role === "account" ? "REPEATED_ACCOUNT" : "REPEATED_VALIDATOR", words);
      } else if (seen[role].set(address, index).size === MAX_VALIDATORS + 1 && role === "validator") {
        const excess = validatorsOf(members).length - MAX_VALIDATORS;
        const words = {
          problem: `This is validator ${MAX_VALIDATORS + 1}, and the limit is ${MAX_VALIDATORS}`,
          fix: `Leave out ${excess}`,
        };
        refuse("TOO_MANY_VALIDATORS", words);
      }
    }
  });
  return findings;
}

/** An error if nobody would make blocks, and a warning if too few would to tolerate a fault. */
export function checkValidatorCount(members: readonly Member[], path: string): Finding[] {
  const count = validatorsOf(members).length;
  if (count === 0) {
    const words = {
      problem: "No member has a validator, so no block could be made",
      fix: "Give at least one a validator",
    };
    return [errorFinding("NO_VALIDATORS", words, path)];
  }
  if (byzantineTolerance(count) > 0) return [];
  const risk =
    offlineTolerance(count) === 0
      ? `the chain stops whenever ${count === 1 ? "it" : "either"} is offline`
      : "one may be offline, but none may misbehave";
  const subject = count === 1 ? "1 validator" : `${count} validators`;
  const words = {
    problem: `With only ${subject}, ${risk}. It takes four to tolerate one that is faulty in any way`,
  };
  return [warning("FEW_VALIDATORS", words, path)];
}
