import { countOf } from "../../base/count";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../addresses";
import type { OwnContract } from "../contract";
import type { PolicyOwnerDescription } from "./describe";
import { POLICY_OWNER_CONTRACT } from "./layout";

export const POLICY_OWNER: OwnContract<"policy-owner", PolicyOwnerDescription> = {
  kind: "policy-owner",
  title: POLICY_OWNER_CONTRACT,
  name: "the policy owner",
  role: "owner",
  usualAddress: DEFAULT_POLICY_OWNER_ADDRESS,
  abiName: POLICY_OWNER_CONTRACT,
  builds: [POLICY_OWNER_CONTRACT],
  signatures: ["policyVersion()", "ruleFor(uint8)", "withdrawApproval(bytes32)"],
  loadDecoder: async () => (await import("./describe")).POLICY_OWNER_DECODER,
  summarise({ organisations, rules }) {
    const members = organisations.flatMap(({ name, members }) =>
      members.map(({ account, roles }) => `${account}  ${name} ${roles.join(", ") || "member"}`),
    );
    return [
      `${countOf(organisations.length, "organisation")} with ${countOf(members.length, "member")}`,
      members,
      ...Object.entries(rules).map(([kind, rule]) => `Rule for ${kind}: ${rule}`),
    ];
  },
};
