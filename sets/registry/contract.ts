import { ZERO_ADDRESS } from "../../base/address";
import { countOf } from "../../base/count";
import { DEFAULT_REGISTRY_ADDRESS } from "../addresses";
import { abridgeKey, type OwnContract } from "../contract";
import type { RegistryDescription } from "./describe";
import { REGISTRY_CONTRACT } from "./layout";

export const REGISTRY: OwnContract<"registry", RegistryDescription> = {
  kind: "registry",
  title: REGISTRY_CONTRACT,
  name: "the registry",
  role: "committee",
  planKey: "registry",
  usualAddress: DEFAULT_REGISTRY_ADDRESS,
  abiName: REGISTRY_CONTRACT,
  builds: [REGISTRY_CONTRACT],
  signatures: ["getValidatorCommittee()", "commitValidatorCommittee()", "validatorsCommit()"],
  loadDecoder: async () => (await import("./describe")).REGISTRY_DECODER,
  loadEditReader: async () => (await import("./edits")).registryEdits,
  summarise(registry) {
    const { initialized, owner, pendingOwner, members, records, commit, leaderSelection, pending } = registry;
    if (!initialized) return ["Not initialised: whoever calls initialize() first owns it."];
    const { weighted, frequency } = leaderSelection;
    return [
      `Owner ${owner}${pendingOwner === ZERO_ADDRESS ? "" : `, on offer to ${pendingOwner}`}`,
      `Leaders ${weighted ? "by weight" : "in turn"}, frequency ${frequency}; a commit takes effect after ${countOf(registry.activationDelay, "block")}`,
      `${countOf(records.length, "record")} and ${countOf(commit, "commit")}; the committee has ${countOf(members.length, "member")}`,
      members.map(
        (one) =>
          `${one.owner}  key ${abridgeKey(one.publicKey)}  weight ${one.weight}${one.leader ? ", leader" : ""}`,
      ),
      pending ? `From block ${registry.commitBlock} it has ${countOf(pending.members.length, "member")}` : [],
    ];
  },
};
