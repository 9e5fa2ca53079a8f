import { ACTION_KINDS, type Consortium } from "../../consensus/policy/policy";
import { formatPolicy } from "../../consensus/policy/text";

export function describeRules({ rules }: Consortium): string[] {
  return ACTION_KINDS.map((kind) => `${kind}: ${formatPolicy(rules[kind])}`);
}
