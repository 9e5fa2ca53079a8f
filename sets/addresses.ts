/** Where `genesis create` puts its contracts unless it is told otherwise. This loads nothing, so flags may use it. */
import type { Address } from "../base/address";

export const DEFAULT_ALLOWLIST_ADDRESS: Address = "0x0000000000000000000000000000000000007777";
export const DEFAULT_REGISTRY_ADDRESS: Address = "0x0000000000000000000000000000000000007778";
export const DEFAULT_POLICY_OWNER_ADDRESS: Address = "0x0000000000000000000000000000000000007779";
