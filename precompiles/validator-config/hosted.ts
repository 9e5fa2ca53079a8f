import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { HostedCode } from "../../evm/precompile/frame";
import { v1GenesisStorage, v2GenesisStorage } from "./genesis-storage";
import { rulesAt } from "./hardforks";
import { VALIDATOR_CONFIG_ADDRESS, VALIDATOR_CONFIG_V2_ADDRESS } from "./layout";
import type { ValidatorConfigSettings } from "./settings";

export interface ValidatorConfigCode extends HostedCode {
  /** What it holds on a new chain. */
  readonly genesisStorage: Readonly<Record<Hex, Hex>>;
}

/** V1 and V2. Each is loaded by its first call, because most chains never make one. */
export function validatorConfigPrecompiles({
  owner,
  hardfork,
  inboundPolicy,
}: ValidatorConfigSettings): ValidatorConfigCode[] {
  const rules = rulesAt(hardfork);
  return [
    {
      ...onDemand(VALIDATOR_CONFIG_ADDRESS, async () =>
        (await import("./v1")).defineV1(rules, inboundPolicy),
      ),
      genesisStorage: v1GenesisStorage(owner),
    },
    {
      ...onDemand(VALIDATOR_CONFIG_V2_ADDRESS, async () => (await import("./v2")).defineV2(rules)),
      genesisStorage: rules.hasV2 ? v2GenesisStorage(owner) : {},
    },
  ];
}

function onDemand(address: Address, load: () => Promise<HostedCode>): HostedCode {
  let loading: Promise<HostedCode> | undefined;
  return { address, run: async (frame) => (await (loading ??= load())).run(frame) };
}
