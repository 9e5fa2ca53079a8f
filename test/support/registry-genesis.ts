import type { Hex } from "../../base/hex";
import type { RegistryValidator } from "../../sets/registry/setup";
import { account } from "./allowlist";
import { blsIdentity } from "./bls";
import { hardhatNetworkAt } from "./hardhat-fork";
import { Registry } from "./registry";
import type { Provider } from "./transactions";

/** Validators with real keys. Every other one is a leader. */
export function registryValidators(count: number): RegistryValidator[] {
  return Array.from({ length: count }, (_, index) => ({
    owner: account(index) as Hex,
    weight: index + 1,
    leader: index % 2 === 0,
    ...blsIdentity(index),
  }));
}

/** A new registry on Hardhat Network, and its non-zero slots, kept up to date from a trace of every transaction. */
export async function tracedRegistry(): Promise<{ registry: Registry; slots: Map<bigint, bigint> }> {
  const network = await hardhatNetworkAt("berlin");
  const slots = new Map<bigint, bigint>();
  const provider: Provider = {
    async request(request) {
      const result = await network.request(request);
      if (request.method !== "eth_sendTransaction") return result;
      const params = [result, { disableMemory: true, disableStorage: true }];
      for (const { op, stack } of (await network.request({ method: "debug_traceTransaction", params }))
        .structLogs) {
        if (op !== "SSTORE") continue;
        const [word, slot] = stack.slice(-2).map((item: string) => BigInt(`0x${item}`));
        if (word === 0n) slots.delete(slot);
        else slots.set(slot, word);
      }
      return result;
    },
  };
  return { registry: await Registry.create(provider), slots };
}
