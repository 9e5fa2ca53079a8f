/** A proposal's calls as sentences, for a reader who does not know the contracts. */
import type { ParamType } from "ethers/abi";

import type { Address } from "../../../base/address";
import { type Hex, hexToBytes } from "../../../base/hex";
import { formatName, nameOf } from "../../../base/names";
import type { MembershipChange } from "../../../consensus/policy/change";
import { formatPolicy } from "../../../consensus/policy/text";
import { formatWei } from "../../../input/units";
import type { ContractKind } from "../../../sets/contracts";
import { describeRoles } from "../meaning";
import type { ProposalReview, ReviewedCall } from "../review";
import { decodeCall, formatValue } from "./exact";

/** By function. `{0}` is its first argument, `{0:name}` the name in it, and `{0?this|that}` goes by whether it is true. */
type Sentences = Readonly<Record<string, string>>;

const OWNERSHIP: Sentences = {
  transferOwnership: "hand {contract} over to {0}",
  changeOwner: "hand {contract} over to {0}",
  acceptOwnership: "take over {contract}",
  renounceOwnership: "give up {contract} for good, so that nobody can change it again",
};

const SENTENCES: Partial<Record<ContractKind, Sentences>> = {
  allowlist: {
    activate:
      "make {0} a validator, in the consortium's seat on the allowlist and in place of any that has it now",
    deactivate: "take the validator in the consortium's seat on the allowlist out of the set",
    voteToAddAccountToAllowList: "vote to admit {0} to the allowlist",
    voteToRemoveAccountFromAllowList: "vote to expel {0} from the allowlist, with its validator",
    removeVoteForAccount: "take back the consortium's vote on {0}",
    countVotes: "count the allowlist's votes on {0}, and admit or expel it if they are a majority",
  },
  consortium: {
    addOrganisation: "let the organisation {0:name} have nodes, with {1} as the admin of their keys",
    setAdmin: "make {1} the admin of the node keys of {0:name}",
    removeOrganisation:
      "take the organisation {0:name} out of the validator contract, and retire all its nodes",
    addNode: "add {0} as {2?a validator|a standby node} of {1:name}",
    activateNode: "make the standby node {0} a validator",
    deactivateNode: "take {0} out of the validators, and keep it on standby",
    retireNode: "retire the validator {0}",
    retireStandby: "retire the standby node {0}",
    setLimits: "set the validator contract's limits to {0}",
    discardDraft: "discard the edits of the validator set that have not been committed",
    commit: "commit the edits of the validator set, which take effect after the contract's delay",
    cancelCommit: "cancel the committed change of the validator set before it takes effect",
    cancelRotation: "cancel the replacement of {0}",
  },
  registry: {
    add: "add {0} to the registry's draft, with a weight of {2}, as a validator that {1?may|may not} lead",
    remove: "remove {0} from the registry's draft",
    changeValidatorActive: "make {0} {1?active|inactive} in the registry's draft",
    changeValidatorKey: "give {0} another key in the registry's draft",
    changeValidatorLeader: "{1?allow|forbid} {0} to lead, in the registry's draft",
    changeValidatorWeight: "give {0} a weight of {1} in the registry's draft",
    commitDraft: "make the registry's draft the next committee, provided that it is still as proposed",
    commitValidatorCommittee: "make whatever the registry's draft then holds the next committee",
    setCommitteeActivationDelay: "have the registry's commits take effect after {0} blocks",
  },
  "validator-config": {
    addValidator: "add {0} to Validator Config as an {2?active|inactive} validator, at {3} and {4}",
    changeValidatorStatus: "make {0} {1?active|inactive} in Validator Config",
    changeValidatorStatusByIndex: "make validator number {0} {1?active|inactive} in Validator Config",
    setNextFullDkgCeremony: "hold the next full key ceremony in epoch {0}",
  },
  "validator-config-v2": {
    addValidator: "add {0} to Validator Config as a validator, at {2} and {3}, with its fees going to {4}",
    deactivateValidator: "deactivate validator number {0} in Validator Config for good",
    rotateValidator: "give validator number {0} another key, at {2} and {3}",
    setFeeRecipient: "send the fees of validator number {0} to {1}",
    setIpAddresses: "move validator number {0} to {1} and {2}",
    transferValidatorOwnership: "hand validator number {0} over to {1}",
  },
};

/** From the network's folder, or else from the consortium as it is now: a proposal cannot give itself a name. */
export function nameIn({ consortium }: ProposalReview, address: Address): string | undefined {
  const name = nameOf(address);
  const member = consortium.members.find(({ account }) => account === address);
  return name ? formatName(name) : member && describeRoles(member);
}

export function inPlainWords(review: ProposalReview): string[] {
  // Not in a quoted string, which is somebody's own text.
  const withNames = (line: string): string =>
    line.replace(/"(?:[^"\\]|\\.)*"|\b0x[\da-f]{40}\b/g, (address) => {
      const name = nameIn(review, address as Address);
      return name === undefined ? address : `${name} (${address})`;
    });
  return review.calls
    .flatMap(linesOf)
    .map((line) => `${line.charAt(0).toUpperCase()}${withNames(line.slice(1))}.`);
}

function linesOf(call: ReviewedCall): readonly string[] {
  const { target, value, data, meaning } = call;
  if (meaning.change?.kind === "membership" && value === 0n) return membershipLines(meaning.change);
  if (meaning.change) return meaning.lines;
  const payment = value > 0n || data === "0x" ? [`pay ${formatWei(value)} to ${target}`] : [];
  return data === "0x" ? payment : [sentenceFor(call), ...payment];
}

function membershipLines(change: MembershipChange): string[] {
  return [
    ...change.addedOrganisations.flatMap(({ name, policies }) => [
      `admit the organisation ${name} to the consortium`,
      ...policies.map((policy) => `give ${name} the policy ${policy.name}: ${formatPolicy(policy.rule)}`),
    ]),
    ...change.removedMembers.map((account) => `take the right to approve from ${account}`),
    ...change.changedMembers.map(
      ({ account, organisation, roles }) =>
        `let ${account} approve for ${organisation}, as ${roles.join(" and ") || "a plain member"}`,
    ),
    ...change.removedOrganisations.map((name) => `remove the organisation ${name} from the consortium`),
  ];
}

function sentenceFor(call: ReviewedCall): string {
  const { target, meaning } = call;
  const decoded = decodeCall(call);
  if (decoded === undefined) return `make a call to ${target} that cannot be decoded`;
  const { fragment, args } = decoded;
  const contract = `the ${meaning.contract ?? "unknown"} contract at ${target}`;
  // Only our own code is known to do what its functions' names say.
  const sentences = Object.entries(meaning.contract ? { ...OWNERSHIP, ...SENTENCES[meaning.contract] } : {});
  const [, sentence] = sentences.find(([name]) => name === fragment.name) ?? [];
  if (sentence === undefined) return `call ${meaning.lines[0] ?? fragment.name} on ${contract}`;
  return sentence
    .replace("{contract}", contract)
    .replace(/\{(\d)\?(.*?)\|(.*?)\}/g, (_, index: string, yes: string, no: string) =>
      args[Number(index)] ? yes : no,
    )
    .replace(/\{(\d)(:name)?\}/g, (_, index: string, isName: string | undefined) => {
      const value = args[Number(index)];
      return isName
        ? nameInWord(value as Hex)
        : formatValue(fragment.inputs[Number(index)] as ParamType, value);
    });
}

function nameInWord(word: Hex): string {
  const text = new TextDecoder().decode(hexToBytes(word)).replace(/\0+$/, "");
  return /^[\w.-]+$/.test(text) ? text : word;
}
