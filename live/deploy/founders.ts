/** The founders of a ConsortiumValidators contract that is deployed to a running chain. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Finding } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import { adminsOf } from "../../consensus/policy/policy";
import { readAllowlist } from "../../sets/allowlist/read";
import {
  type Founders,
  resolveFounders,
  type ValidatorMembership,
  validatorsIn,
} from "../../sets/consortium/membership";
import { readConsortium } from "../../sets/policy-owner/read";
import { Sandbox } from "../write/sandbox";
import type { Writer } from "../write/writer";

export interface FoundersRequest extends Pick<Founders, "limits"> {
  /** The chain's validators, each with its member's account or its organisation's name. */
  readonly list: string;
  /** A consortium file, for the organisations and their admins. Without it, each name in the list is an organisation. */
  readonly consortium?: string | undefined;
}

export async function readFounders(
  request: FoundersRequest,
): Promise<{ membership: ValidatorMembership; findings: Finding[] }> {
  const list = await readAllowlist(request.list);
  const file = request.consortium === undefined ? undefined : await readConsortium(request.consortium);
  const named = list.members.filter(
    ({ name }, at) => list.members.findIndex((one) => one.name === name) === at,
  );
  const organisations = file
    ? adminsOf(file.consortium)
    : named.flatMap(({ name, account }) => (name === undefined ? [] : { name, admin: account }));

  const nodes = list.members.flatMap(({ account, validator, name }) => {
    if (validator === undefined) return [];
    const organisation =
      file?.consortium.members.find((member) => member.account === account)?.organisation ??
      organisations.find((one) => one.name === name)?.name;
    if (organisation !== undefined) return { address: validator, organisation };
    throw new InputError("ORGANISATION_UNKNOWN", {
      place: request.list,
      problem: `Nothing says which organisation ${validator} belongs to`,
      fix: `Give its line the organisation's name, or the account of a member in the file of ${option("consortium")}`,
    });
  });
  const membership = resolveFounders({ organisations, nodes, limits: request.limits });
  return { membership, findings: [...list.findings, ...(file?.findings ?? [])] };
}

/** Founders give no proofs. So only those can be founders whom the chain has already accepted as validators. */
export async function assertFoundersValidate(
  { rpc, options }: Writer,
  founders: ValidatorMembership,
): Promise<void> {
  const present = (await Sandbox.open(rpc, options))?.validators;
  const strangers: Address[] = validatorsIn(founders).filter((one) => present?.includes(one) === false);
  if (strangers.length === 0) return;
  throw new InputError("NOT_A_VALIDATOR", {
    problem: `A founder gives no proof of its key, so it must be a validator already, and the chain does not have ${formatList(strangers)}`,
    fix: "Correct the list, and add new nodes later with their proofs",
  });
}
