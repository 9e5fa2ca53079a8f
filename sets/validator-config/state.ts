import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import { activeKeysV1, activeKeysV2, type EpochReading } from "../../consensus/epochs";
import type { ContractView } from "../view";

export interface ConfigEntry {
  readonly address: Address;
  readonly publicKey: Hex;
  readonly active: boolean;
}

export interface ConfigState extends EpochReading {
  readonly entries: readonly ConfigEntry[];
}

interface EntryTuple {
  readonly validatorAddress: string;
  readonly publicKey: Hex;
}

/** What nodes would read now: from V2 once it is initialised, and until then from V1. */
export async function readValidatorConfig(
  v1: ContractView | undefined,
  v2: ContractView | undefined,
): Promise<ConfigState> {
  const [listed = []] = (await v1?.ask<[(EntryTuple & { active: boolean })[]]>("getValidators")) ?? [];
  if (v2 && (await v2.ask<[boolean]>("isInitialized"))[0]) {
    const [records] = await v2.ask<[(EntryTuple & { deactivatedAtHeight: bigint })[]]>("getActiveValidators");
    const [fullCeremonyEpoch] = await v2.ask<[bigint]>("getNextNetworkIdentityRotationEpoch");
    const entries = Array.from(records, (record) => entryOf(record, true));
    return { version: "v2", entries, activeKeys: activeKeysV2([...records]), fullCeremonyEpoch };
  }
  const [fullCeremonyEpoch = 0n] = (await v1?.ask<[bigint]>("getNextFullDkgCeremony")) ?? [];
  const entries = Array.from(listed, (entry) => entryOf(entry, entry.active));
  return { version: "v1", entries, activeKeys: activeKeysV1(entries), fullCeremonyEpoch };
}

function entryOf({ validatorAddress, publicKey }: EntryTuple, active: boolean): ConfigEntry {
  return { address: validatorAddress.toLowerCase() as Address, publicKey, active };
}
