/** The salt of a PolicyOwner's EIP-712 domain, which keeps an approval from counting on another network. */
import { type Finding, warning } from "../../base/findings";
import { type Hex } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { encodeStorage, storageToJson } from "../../storage/encode";
import { compiledLayout } from "../compiled-layout";
import type { AllocJson } from "../predeploy";
import { POLICY_OWNER_CONTRACT } from "./layout";

/**
 * A predeployed PolicyOwner's account, with a salt that follows from its own storage and from `network`.
 * @param network What tells this network from others. The same values give the same salt.
 */
export function withSalt(account: AllocJson, network: readonly (string | number | bigint)[]): AllocJson {
  const own = Object.entries(account.storage ?? {}).map((slot) => slot.join("="));
  const salt = keccak256Hex(Buffer.from([...network, ...own.sort()].join(" ")));
  const slot = storageToJson(encodeStorage(compiledLayout(POLICY_OWNER_CONTRACT), { _salt: salt }));
  return { ...account, storage: { ...account.storage, ...slot } };
}

export function checkSalt(salt: Hex | undefined): Finding[] {
  if (salt !== undefined) return [];
  const words = {
    problem:
      "The policy owner is not bound to its own network, so an approval also counts on any other that has the same chain id, address and members",
    fix: "Use these members' keys on no other network with this chain id, or hand over to a newly deployed policy owner",
  };
  return [warning("POLICY_OWNER_UNBOUND", words)];
}
