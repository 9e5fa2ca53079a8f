import { ACTION_KINDS, byKind, type Consortium } from "../../consensus/policy/policy";
import { formatPolicy } from "../../consensus/policy/text";

/** In the form of a consortium file. */
export function consortiumJson({ organisations, members, rules }: Consortium): object {
  return {
    organisations: organisations.map(({ name, policies }) => ({
      name,
      members: members
        .filter(({ organisation }) => organisation === name)
        .map(({ account, roles }) => ({ account, roles })),
      policies: Object.fromEntries(policies.map((policy) => [policy.name, formatPolicy(policy.rule)])),
    })),
    rules: byKind((kind) => formatPolicy(rules[kind])),
  };
}

export function describeRules({ rules }: Consortium): string[] {
  return ACTION_KINDS.map((kind) => `${kind}: ${formatPolicy(rules[kind])}`);
}
