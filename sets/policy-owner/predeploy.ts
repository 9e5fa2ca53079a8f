import type { Address } from "../../base/address";
import { compiledContract } from "../../base/compiled";
import { type Consortium, namedPolicyOf, type Policy, termsOf } from "../../consensus/policy/policy";
import { contractAddressOf } from "../../input/option-checks";
import { storageToJson } from "../../storage/encode";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../addresses";
import type { ExpectedAnswer } from "../contract";
import type { Predeploy } from "../predeploy";
import { POLICY_OWNER_CONTRACT } from "./layout";
import { policyOwnerArguments, policyOwnerStorage } from "./setup";

export interface PolicyOwnerOptions {
  readonly consortium: Consortium;
  /** Default 0x…7779. */
  readonly address?: string | undefined;
}

export interface PolicyOwnerSettings extends PolicyOwnerOptions {
  readonly address: Address;
}

export function resolvePolicyOwner(options: PolicyOwnerOptions): {
  settings: PolicyOwnerSettings;
  predeploy: Predeploy;
} {
  const { consortium } = options;
  const address = contractAddressOf(
    "policy owner's address",
    options.address ?? DEFAULT_POLICY_OWNER_ADDRESS,
  );
  const storage = storageToJson(policyOwnerStorage(consortium));
  const code = compiledContract(POLICY_OWNER_CONTRACT).deployedBytecode;
  const longestWalk = Math.max(
    ...Object.values(consortium.rules).map((rule) => nodesWalked(rule, consortium)),
  );
  return {
    settings: { address, consortium },
    predeploy: {
      name: "the policy owner",
      accounts: new Map([[address, { comment: POLICY_OWNER_CONTRACT, balance: "0x0", code, storage }]]),
      validators: [],
      // A change walks its own rule, and then all three to show that they can still be met.
      gasNeeded: 600_000 + 15_000 * consortium.members.length + 4 * 6_000 * longestWalk,
      findings: [],
    },
  };
}

function nodesWalked(rule: Policy, { organisations }: Consortium): number {
  const gates =
    rule.type === "gate" ? [rule] : organisations.flatMap((each) => namedPolicyOf(each, rule.name) ?? []);
  return gates.flatMap(termsOf).length;
}

/** What the views of a policy owner that was placed with these settings answer. */
export function policyOwnerAnswers({ consortium }: PolicyOwnerSettings): ExpectedAnswer[] {
  const [organisations, members, rules] = policyOwnerArguments(consortium);
  return [
    ["organisations", [organisations]],
    ["members", [members]],
    ...rules.map((rule, kind): ExpectedAnswer => ["ruleFor", [rule], [kind]]),
  ];
}
