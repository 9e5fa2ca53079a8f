import type { Address } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { parseIpPort } from "../../precompiles/validator-config/endpoints";

/** A warning if some of V1's validators cannot be migrated to the V2 at `v2Address`. */
export function checkHostnames(
  validators: readonly { readonly inboundAddress: string }[],
  v2Address: Address,
): Finding[] {
  const named = validators.filter(({ inboundAddress }) => parseIpPort(inboundAddress) === undefined);
  if (named.length === 0) return [];
  const words = {
    problem: `V2 takes no hostnames, so the migration waits for the validators that have one (${named.length})`,
    fix: "Give them IP addresses",
  };
  return [warning("HOSTNAME_BLOCKS_MIGRATION", words, `alloc.${v2Address}`)];
}
