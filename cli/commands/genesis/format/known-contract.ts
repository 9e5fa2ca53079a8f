import { ZERO_ADDRESS } from "../../../../base/address";
import { countOf } from "../../../../base/count";
import { quote } from "../../../../base/errors";
import type { KnownContract } from "../../../../genesis/inspect/contracts";
import type { AllowlistDescription } from "../../../../sets/allowlist/describe";
import type { PolicyOwnerDescription } from "../../../../sets/policy-owner/describe";
import type { RegistryDescription } from "../../../../sets/registry/describe";
import { formatSome } from "../../../format/rules";

const NAMES = {
  allowlist: "Allowlist",
  registry: "ConsensusRegistry",
  "validator-config": "Validator Config V1",
  "validator-config-v2": "Validator Config V2",
  "policy-owner": "PolicyOwner",
};

export function formatKnownContract(contract: KnownContract): string[] {
  const { kind, address, implementation, isPrecompile, problems } = contract;
  const remarks = [
    ...(implementation ? [`, a proxy of ${implementation}`] : []),
    ...(isPrecompile ? [", a precompile, which stock Besu does not have"] : []),
  ];
  return [
    `${NAMES[kind]} at ${address}${remarks.join("")}:`,
    ...formatSome(problems, String, 5),
    ...formatStorage(contract).map((line) => `  ${line}`),
  ];
}

function formatStorage({ kind, storage }: KnownContract): string[] {
  if (storage === null) return [];
  if (kind === "allowlist") return formatAllowlist(storage);
  if (kind === "registry") return formatRegistry(storage);
  if (kind === "policy-owner") return formatPolicyOwner(storage);
  const uninitialised = "initialized" in storage && !storage.initialized ? ", not initialised" : "";
  return [
    `Owner ${storage.owner}${uninitialised}; ${countOf(storage.validators.length, "validator")}`,
    ...formatSome<(typeof storage.validators)[number]>(storage.validators, (record) => {
      const [inbound, outbound] =
        "ingress" in record
          ? [record.ingress, record.egress]
          : [record.inboundAddress, record.outboundAddress];
      const status = record.active ? "active  " : "inactive";
      return `${record.validatorAddress}  ${status}  key ${abridge(record.publicKey)}  in ${quote(inbound)}  out ${quote(outbound)}`;
    }),
  ];
}

function formatAllowlist({ members, memberCount }: AllowlistDescription): string[] {
  const unnamed = memberCount - BigInt(members.length);
  return [
    `${countOf(memberCount, "member")}; a change takes ${countOf(memberCount / 2n + 1n, "vote")}`,
    ...formatSome(members, ({ account, validator }) => `${account}  runs ${validator ?? "no validator"}`),
    ...(unnamed > 0n ? [`  and ${unnamed} that storage holds only as a hash; --list can name them`] : []),
  ];
}

function formatRegistry(registry: RegistryDescription): string[] {
  const { initialized, owner, pendingOwner, members, records, commit, leaderSelection, pending } = registry;
  if (!initialized) return ["Not initialised: whoever calls initialize() first owns it."];
  const { weighted, frequency } = leaderSelection;
  return [
    `Owner ${owner}${pendingOwner === ZERO_ADDRESS ? "" : `, on offer to ${pendingOwner}`}`,
    `Leaders ${weighted ? "by weight" : "in turn"}, frequency ${frequency}; a commit takes effect after ${countOf(registry.activationDelay, "block")}`,
    `${countOf(records.length, "record")} and ${countOf(commit, "commit")}; the committee has ${countOf(members.length, "member")}`,
    ...formatSome(
      members,
      (member) =>
        `${member.owner}  key ${abridge(member.publicKey)}  weight ${member.weight}${member.leader ? ", leader" : ""}`,
    ),
    ...(pending
      ? [`From block ${registry.commitBlock} it has ${countOf(pending.members.length, "member")}`]
      : []),
  ];
}

function formatPolicyOwner({ organisations, rules }: PolicyOwnerDescription): string[] {
  const members = organisations.flatMap(({ name, members }) =>
    members.map(({ account, roles }) => `${account}  ${name} ${roles.join(", ") || "member"}`),
  );
  return [
    `${countOf(organisations.length, "organisation")} with ${countOf(members.length, "member")}`,
    ...formatSome(members, String),
    ...Object.entries(rules).map(([kind, rule]) => `Rule for ${kind}: ${rule}`),
  ];
}

function abridge(key: string): string {
  return `${key.slice(0, 10)}…${key.slice(-4)}`;
}
