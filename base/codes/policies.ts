export const POLICIES_CODES = {
  ACTION_UNDECODED:
    "A proposal's calldata cannot be decoded, so you cannot see what you would approve. Give `--function`.",
  ACTION_UNREADABLE:
    "A proposal calls the policy owner itself, but is no well-formed change. Do not approve it.",
  APPROVALS_MISSING: "The approvals do not meet the rule. The message names who could still approve.",
  APPROVAL_WITHDRAWN:
    "A member has withdrawn, so their signature no longer counts. They can approve with `--on-chain`.",
  COMMIT_UNBOUND:
    "The proposal commits whatever the registry's draft holds when it runs. Propose the edits and `commitDraft` as one batch.",
  CONSORTIUM_TOO_LARGE: "There are more organisations, members or named policies than the contract holds.",
  DUPLICATE_MEMBER: "An account is named as a member twice.",
  DUPLICATE_ORGANISATION: "Two organisations have one name.",
  DUPLICATE_POLICY: "An organisation defines one policy twice.",
  HANDS_OVER:
    "The proposal hands over or upgrades a contract, which the consortium may then no longer govern.",
  NAMED_POLICY_MISSING: "A rule counts an organisation that lacks the named policy, and so can never agree.",
  NAMED_POLICY_UNREACHABLE: "An organisation's members cannot meet its own named policy.",
  NOT_A_MEMBER: "The account is not a member of the consortium.",
  NOT_A_PROPOSAL: "The file is not one that `proposal create` wrote.",
  NO_ORGANISATIONS: "The file lists no organisation.",
  ORGANISATION_UNKNOWN: "An organisation is named that the consortium does not have.",
  OWNER_MISMATCH: "The proposal is for another policy owner, or for one on another network.",
  POLICY_MALFORMED: "A rule, or a policy owner's storage, is not as the contract would have it.",
  POLICY_NAMES_OTHER_ORGANISATION: "An organisation's policy names another, so one key can count for both.",
  POLICY_NAME_INVALID:
    "A name in a rule is too long, or has other characters than letters, digits, dots and hyphens.",
  POLICY_NAME_UNKNOWN: "No organisation has a policy of that name.",
  POLICY_NESTED: "An organisation's own policy refers to other policies. It must name principals.",
  POLICY_OWNER_UNBOUND:
    "The policy owner has no salt, so an approval also counts on another network with the same chain id.",
  POLICY_SYNTAX: "A policy cannot be parsed. The message points at the first mistake.",
  POLICY_TOO_LARGE: "A rule has more gates and principals than the contract holds.",
  POLICY_WOULD_LOCK: "Even all members together could not meet the rule.",
  POLICY_WOULD_OPEN: "The rule holds with no approval at all.",
  PROPOSALS_DIFFER: "The files are not copies of one proposal, or an approval is for another.",
  PROPOSAL_EXECUTED: "The proposal has been executed, and runs only once.",
  PROPOSAL_EXPIRED: "The proposal has expired. Create it again.",
  PROPOSAL_VOID: "The rules have changed since the proposal was made. Create it again.",
  PROXY_ADMIN_KEPT: "Somebody other than the registry's owner can replace its code.",
  RULE_DEFEATED: "Members who meet the rule for membership or policies can get round a stronger rule.",
  SIGNATURE_INVALID: "A signature is not that member's for this proposal, or for this node's report.",
  TARGET_HAS_NO_CODE: "There is no contract for the proposal to call.",
  TARGET_UNKNOWN:
    "The proposal's target is not one of quorate's contracts, so a function's name proves nothing.",
};
