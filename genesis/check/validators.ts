import { type Address, ZERO_ADDRESS } from "../../base/address";
import { publicKeyOrigin } from "../../base/public-keys";
import { quorumSize } from "../../consensus/quorum";
import type { JsonPath } from "../../input/json";
import type { Fault } from "../read/faults";

const FEWEST_TO_TOLERATE_A_FAULT = 4;

/**
 * What is wrong with one validator set.
 * @param source A header's list loses its repeats. A contract's answer and GoQuorum's "list" keep them, and they count towards the quorum.
 */
export function validatorSetFaults(
  listed: readonly Address[],
  source: "header" | "list" | "contract",
  path: JsonPath,
): Fault[] {
  const faults: Fault[] = [];
  const report = (code: Fault["code"], problem: string, fix: string): void =>
    void faults.push({ code, path, problem, fix });
  const holder = source === "contract" ? "The answer of getValidators()" : "The list";
  if (listed.length === 0) {
    const fix =
      source !== "contract"
        ? "List at least one"
        : "No constructor runs in a genesis: put the list in the contract's storage";
    report("VALIDATORS_NONE", `${holder} holds no validator`, fix);
    return faults;
  }

  const distinct = new Set<Address>();
  const repeated = new Set<Address>();
  for (const validator of listed) (distinct.has(validator) ? repeated : distinct).add(validator);
  const quorum = quorumSize(source === "header" ? distinct.size : listed.length);
  for (const validator of repeated)
    report("VALIDATOR_REPEATED", `${holder} holds ${validator} more than once`, "Keep one");
  if (distinct.delete(ZERO_ADDRESS))
    report("VALIDATOR_ZERO", `${holder} holds the zero address`, "Remove it");

  if (distinct.size < quorum) {
    report(
      "VALIDATORS_NO_QUORUM",
      `A block needs ${quorum} seals, and only ${distinct.size} of the entries can give one`,
      "Remove the others",
    );
  } else if (distinct.size < FEWEST_TO_TOLERATE_A_FAULT) {
    report(
      "VALIDATORS_FEW",
      `${holder} holds only ${distinct.size === 1 ? "one validator" : `${distinct.size} validators`}`,
      "Use at least four",
    );
  }
  for (const validator of distinct) {
    const origin = publicKeyOrigin(validator);
    if (origin)
      report("VALIDATOR_KEY_PUBLIC", `Validator ${validator} is ${origin}`, "Use a new key outside tests");
  }
  return faults;
}
