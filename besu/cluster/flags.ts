import { defectsOf } from "../../consensus/rules/releases/table";
import type { Besu } from "../find";

/** The options of every node of a throwaway chain. */
export function clusterFlags({ version }: Besu, nodeCount: number, minGasPriceWei: bigint): string[] {
  const cures = defectsOf(version, new Set(["freeGas"])).flatMap(({ avoidedBy }) => avoidedBy?.[0] ?? []);
  return [
    `min-gas-price=${minGasPriceWei}`,
    // With the simulator's vanity, a block has the same hash on both.
    `miner-extra-data=0x${"00".repeat(32)}`,
    // By default a node that is behind waits for five peers, and takes only 15 that dial it.
    "sync-min-peers=1",
    "remote-connections-limit-enabled=false",
    `max-peers=${Math.max(25, nodeCount)}`,
    ...cures,
  ].map((option) => `--${option}`);
}

export function targetFlags(gas: bigint | undefined): string[] {
  return gas === undefined ? [] : [`--target-gas-limit=${gas}`];
}

export function valueIn(
  flags: readonly string[],
  option: "min-gas-price" | "target-gas-limit",
): bigint | undefined {
  const [, value] = flags.find((flag) => flag.startsWith(`--${option}=`))?.split("=") ?? [];
  return value === undefined ? undefined : BigInt(value);
}
