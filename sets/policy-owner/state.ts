import {
  decodeMember,
  decodeOrganisation,
  decodeRule,
  type FlatMember,
  type FlatNode,
  type FlatOrganisation,
} from "../../consensus/policy/flat";
import { ACTION_KINDS, byKind, type Consortium } from "../../consensus/policy/policy";
import type { ContractView } from "../view";

export async function readPolicyOwner(view: ContractView): Promise<Consortium> {
  const [[organisations], [members], ...rules] = await Promise.all([
    view.ask<[FlatOrganisation[]]>("organisations"),
    view.ask<[FlatMember[]]>("members"),
    ...ACTION_KINDS.map((_, kind) => view.ask<[FlatNode[]]>("ruleFor", kind)),
  ]);
  return {
    organisations: Array.from(organisations, decodeOrganisation),
    members: Array.from(members, decodeMember),
    rules: byKind((_, kind) => decodeRule(rules[kind]?.[0] ?? [])),
  };
}
