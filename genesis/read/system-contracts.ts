/** The contracts that Prague and Amsterdam ask for their requests. A BFT chain has them only if its genesis says so. */
import { type ForkSchedule, includesFork } from "../../consensus/forks";
import type { Release } from "../../consensus/rules/releases/release";
import { behaves } from "../../consensus/rules/releases/table";
import type { SystemContracts } from "../../evm/system-calls";
import { UNUSED_VALUE } from "./catalogue";
import * as forms from "./forms";
import type { Section } from "./section";

/** In the order in which Besu reads them. */
export const REQUEST_CONTRACT_KEYS = [
  "depositContractAddress",
  "withdrawalRequestContractAddress",
  "consolidationRequestContractAddress",
] as const;

export const BUILDER_CONTRACT_KEYS = [
  "builderDepositRequestContractAddress",
  "builderExitRequestContractAddress",
] as const;

export function readSystemContracts(
  config: Section,
  forks: ForkSchedule,
  release: Release,
): SystemContracts | undefined {
  // Besu looks at them only if Cancun is scheduled, and stops at the first that is absent.
  let isLookedAt =
    forks.some(({ fork }) => includesFork(fork, "cancun")) &&
    (behaves(release, "callsNamedSystemContracts") || behaves(release, "alwaysCallsSystemContracts"));
  const [deposit, withdrawalRequest, consolidationRequest] = REQUEST_CONTRACT_KEYS.map((key) => {
    isLookedAt &&= config.has(key);
    return config.read(key, forms.address, isLookedAt ? undefined : UNUSED_VALUE);
  });
  const callsPrague = isLookedAt && forks.some(({ fork }) => includesFork(fork, "prague"));
  for (const key of BUILDER_CONTRACT_KEYS)
    config.read(key, forms.address, callsPrague ? undefined : UNUSED_VALUE);
  return isLookedAt && deposit && withdrawalRequest && consolidationRequest
    ? { deposit, withdrawalRequest, consolidationRequest }
    : undefined;
}
