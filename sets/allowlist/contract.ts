import { countOf } from "../../base/count";
import { option } from "../../base/terms";
import { DEFAULT_ALLOWLIST_ADDRESS } from "../addresses";
import type { OwnContract } from "../contract";
import { allowlistContradictions } from "./contradictions";
import type { AllowlistDescription } from "./describe";
import { ALLOWLIST_CONTRACT } from "./layout";

export const ALLOWLIST: OwnContract<"allowlist", AllowlistDescription> = {
  kind: "allowlist",
  title: "Allowlist",
  name: "the allowlist",
  role: "validators",
  usualAddress: DEFAULT_ALLOWLIST_ADDRESS,
  abiName: ALLOWLIST_CONTRACT,
  builds: [ALLOWLIST_CONTRACT],
  // The original interface, which ConsenSys's contract and ours share.
  signatures: [
    "numAllowedAccounts()",
    "getValidators()",
    "activate(address)",
    "deactivate()",
    "voteToAddAccountToAllowList(address)",
    "voteToRemoveAccountFromAllowList(address)",
    "removeVoteForAccount(address)",
    "countVotes(address)",
  ],
  loadDecoder: async () => (await import("./describe")).ALLOWLIST_DECODER,
  loadEditReader: async () => (await import("./edits")).allowlistEdits,
  contradictions: allowlistContradictions,
  summarise({ members, memberCount }) {
    const unnamed = memberCount - BigInt(members.length);
    return [
      `${countOf(memberCount, "member")}; a change takes ${countOf(memberCount / 2n + 1n, "vote")}`,
      members.map(({ account, validator }) => `${account}  runs ${validator ?? "no validator"}`),
      unnamed > 0n
        ? [`and ${unnamed} that storage holds only as a hash; ${option("list")} can name them`]
        : [],
    ];
  },
};
