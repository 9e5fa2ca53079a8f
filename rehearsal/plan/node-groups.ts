/** A host or an organisation of a network folder, where a step takes nodes. */
import type { Address } from "../../base/address";
import { quote } from "../../base/errors";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import type { Cursor } from "../../input/document/cursor";
import { oneOrMoreOf, sectionOf, TEXT } from "../../input/document/schema";
import { isJsonObject } from "../../input/json";
import { groupMembers, groupNames, groupsCalled, type NodeName } from "../../simulator/node-names";

const KINDS_BY_KEY = {
  host: "host",
  organisation: "organisation",
  organization: "organisation",
  org: "organisation",
} as const;
const NAMES = oneOrMoreOf(TEXT);
export const GROUP = sectionOf({ host: NAMES, organisation: NAMES, organization: NAMES, org: NAMES });
const KEYS = GROUP.keys;

/** The nodes of `{ host: NAME }`, of `{ organisation: NAME }` or of a bare name. Nothing, if it is none of these. */
export function readNodeGroup(cursor: Cursor, nodes: readonly NodeName[]): Address[] | undefined {
  if (!isJsonObject(cursor.value)) {
    // Without a space after its colon, YAML leaves `host:NAME` as one word.
    const [, key, name = ""] = /^(\w+):(.+)$/.exec(cursor.scalar ?? "") ?? [];
    const prefix = KEYS.find((each) => each === key?.toLowerCase());
    const prefixed = prefix ? groupMembers(nodes, KINDS_BY_KEY[prefix], name) : [];
    if (prefixed.length > 0) return prefixed;
    const [group, other] = groupsCalled(nodes, cursor.scalar ?? "");
    const choices = `{ host: ${cursor.shown} } or { organisation: ${cursor.shown} }`;
    if (other)
      cursor.refuse("LABEL_AMBIGUOUS", {
        problem: `${cursor.shown} is both a host and an organisation`,
        fix: `Write ${choices}`,
      });
    return group;
  }

  const members = cursor.keys(KEYS);
  const [key, second] = KEYS.filter((each) => members[each].isPresent);
  if (second !== undefined || Object.keys(cursor.value).length === 0)
    cursor.expected("one host or one organisation");
  if (key === undefined) return [];
  const kind = KINDS_BY_KEY[key];
  const names = groupNames(nodes, kind).map((name) => quote(name));
  return members[key].oneOrMore(`the name of the ${kind}`).flatMap((item) => {
    const group = groupMembers(nodes, kind, item.text(`the name of the ${kind}`) ?? "");
    const wayOut =
      names.length > 0
        ? `Choose from ${formatList(names)}.`
        : `Give ${option("genesis")} a network folder that names its ${kind}s.`;
    if (group.length === 0)
      item.refuse("LABEL_UNKNOWN", { problem: `No node has the ${kind} ${item.shown}`, fix: wayOut });
    return group;
  });
}
