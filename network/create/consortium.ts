/** Organisations and their policies, as the PolicyOwner of a genesis. */
import { parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { checkConsortium } from "../../consensus/policy/check";
import {
  byKind,
  type Consortium,
  type ConsortiumMember,
  defaultPolicies,
  type Organisation,
} from "../../consensus/policy/policy";
import { parsePolicy } from "../../consensus/policy/text";
import type { JsonPath } from "../../input/json";
import { assertNoErrors } from "../../input/list/entry-checker";
import type { CheckedDescription } from "../describe/read";
import type { OrganisationDescription } from "../description";
import type { Keyring } from "./keyring";
import { adminOf, type RosterOrganisation } from "./participants";

export async function resolveConsortium(
  { description, placeOf }: CheckedDescription,
  listed: readonly RosterOrganisation[],
  founders: readonly OrganisationDescription[],
  keyring: Keyring,
): Promise<{ consortium: Consortium; findings: Finding[] }> {
  const members: ConsortiumMember[] = [];
  for (const { name, members: given } of founders) {
    for (const { account, roles = [] } of given ?? [{ account: adminOf(name), roles: ["admin"] as const }])
      members.push({
        account: parseAddress(account) ?? (await keyring.account(account)),
        organisation: name,
        roles,
      });
  }
  const placeOfOrganisation = (name: string | undefined): string =>
    listed.find((each) => each.name === name)?.place() ?? placeOf(["organisations"]);
  const consortium: Consortium = {
    organisations: founders.map((founder) => organisationOf(founder, placeOfOrganisation)),
    members,
    rules: byKind((kind) => parsePolicy(description.rules?.[kind] ?? "MAJORITY Admins")),
  };
  const findings = checkConsortium(consortium, (path: JsonPath) => {
    const [part, index] = path;
    if (typeof index !== "number") return placeOf(path);
    return placeOfOrganisation(part === "members" ? members[index]?.organisation : founders[index]?.name);
  });
  assertNoErrors(findings);
  return { consortium, findings };
}

function organisationOf(
  { name, policies }: OrganisationDescription,
  placeOf: (name: string) => string,
): Organisation {
  if (policies === undefined) return { name, policies: defaultPolicies(name) };
  return {
    name,
    policies: Object.entries(policies).map(([key, text]) => {
      const rule = parsePolicy(text);
      if (rule.type === "gate") return { name: key, rule };
      const problem = `An organisation's own policy must name principals: OR('${name}.admin').`;
      throw new InputError("POLICY_NESTED", { place: placeOf(name), problem });
    }),
  };
}
