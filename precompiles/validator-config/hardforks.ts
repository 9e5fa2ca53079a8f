import type { GasSchedule } from "../../evm/precompile/gas";

/** Tempo's hardforks, oldest first. They are independent of the Ethereum fork that the chain runs. */
export const VALIDATOR_CONFIG_HARDFORKS = [
  ...(["T0", "T1", "T1A", "T1B", "T1C"] as const),
  ...(["T2", "T3", "T4", "T5", "T6", "T7", "T8", "T9", "T10", "T11", "T12"] as const),
] as const;
export type ValidatorConfigHardfork = (typeof VALIDATOR_CONFIG_HARDFORKS)[number];

/** All that a hardfork decides about the two precompiles. */
export interface HardforkRules {
  readonly hasStatusByIndex: boolean;
  readonly haltsOnShortCalldata: boolean;
  readonly hasV2: boolean;
  /** The `backtrace` of an error about an `ip:port`. */
  readonly ipPortBacktrace: string;
  /** Whether writing a whole record reads its shared slots first, and so keeps their unused bytes. */
  readonly readsPackedSlots: boolean;
  /** Whether writing a string reads the old head and zeroes the data slots that the new one does not reach. */
  readonly clearsStringTails: boolean;
  readonly gas: Partial<GasSchedule>;
}

export function rulesAt(hardfork: ValidatorConfigHardfork): HardforkRules {
  const from = (first: ValidatorConfigHardfork): boolean =>
    VALIDATOR_CONFIG_HARDFORKS.indexOf(hardfork) >= VALIDATOR_CONFIG_HARDFORKS.indexOf(first);
  return {
    hasStatusByIndex: from("T1"),
    haltsOnShortCalldata: !from("T1"),
    hasV2: from("T2"),
    ipPortBacktrace: from("T2") ? "input was not of the form `<ip>:<port>`" : "Parse(AddrParseError(Socket))",
    readsPackedSlots: !from("T4"),
    clearsStringTails: from("T5"),
    gas: {
      calldataWord: 6,
      ...(from("T1") && { newSlot: 250_000 }),
      ...(!from("T4") && { clearRefund: 0, undoNewSlotRefund: 0, undoChangeRefund: 0 }),
      // Clearing a slot earns a storage credit instead, which another precompile keeps. That one is not modelled.
      ...(from("T7") && { clearRefund: 0 }),
    },
  };
}
