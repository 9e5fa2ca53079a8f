/** A host or an organisation of a network folder, where a step takes nodes. */
import type { Address } from "../../base/address";
import { quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { isJsonObject } from "../../input/json";
import { groupMembers, groupNames, groupsCalled, type NodeName } from "../../simulator/node-names";
import type { Field } from "./field";

const KINDS_BY_KEY = {
  host: "host",
  organisation: "organisation",
  organization: "organisation",
  org: "organisation",
} as const;
const KEYS = Object.keys(KINDS_BY_KEY) as (keyof typeof KINDS_BY_KEY)[];

/** The nodes of `{ host: NAME }`, of `{ organisation: NAME }` or of a bare name. Nothing, if it is none of these. */
export function readNodeGroup(field: Field, nodes: readonly NodeName[]): Address[] | undefined {
  if (!isJsonObject(field.value)) {
    // Without a space after its colon, YAML leaves `host:NAME` as one word.
    const [, key, name = ""] = /^(\w+):(.+)$/.exec(field.scalar ?? "") ?? [];
    const prefix = KEYS.find((each) => each === key);
    const prefixed = prefix ? groupMembers(nodes, KINDS_BY_KEY[prefix], name) : [];
    if (prefixed.length > 0) return prefixed;
    const [group, other] = groupsCalled(nodes, field.scalar ?? "");
    const choices = `{ host: ${field.shown} } or { organisation: ${field.shown} }`;
    if (other)
      field.refuse("LABEL_AMBIGUOUS", {
        problem: `${field.shown} is both a host and an organisation`,
        fix: `Write ${choices}`,
      });
    return group;
  }

  const members = field.members(KEYS);
  const [key, second] = KEYS.filter((each) => members[each].isGiven);
  if (second !== undefined || Object.keys(field.value).length === 0)
    field.expected("one host or one organisation");
  if (key === undefined) return [];
  const kind = KINDS_BY_KEY[key];
  const names = groupNames(nodes, kind).map((name) => quote(name));
  return members[key].oneOrMore(`the name of the ${kind}`).flatMap((item) => {
    const group = groupMembers(nodes, kind, item.text(`the name of the ${kind}`));
    const wayOut =
      names.length > 0
        ? `Choose from ${formatList(names)}.`
        : `Give --genesis a network folder that names its ${kind}s.`;
    if (group.length === 0)
      item.refuse("LABEL_UNKNOWN", { problem: `No node has the ${kind} ${item.shown}`, fix: wayOut });
    return group;
  });
}
