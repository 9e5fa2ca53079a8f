/** Who controls a registry: its owner, and whoever can replace the code behind its proxy. */
import { type Address, ZERO_ADDRESS } from "../base/address";
import { type Finding, warning } from "../base/findings";
import { hexToBytes } from "../base/hex";
import { named } from "../base/names";
import { ADMIN_SLOT, hasFunction } from "../sets/recognise";
import { ContractView } from "../sets/view";
import { addressIn } from "../storage/slots";
import type { LiveContract } from "./contract";
import { fetchCode } from "./node-reads";

export interface RegistryControl {
  readonly registry: Address;
  readonly owner: Address;
  /** Absent if the registry has no proxy with an admin, as in a genesis. */
  readonly proxyAdmin?: ProxyAdmin;
}

interface ProxyAdmin {
  readonly address: Address;
  /** Who can replace the registry's code: the admin's owner, or an admin that has none. Zero if it was renounced. */
  readonly upgrader: Address;
  /** Whether whoever accepts the registry's ownership gets the admin with it. */
  readonly followsOwner: boolean;
}

export async function fetchControl(registry: LiveContract): Promise<RegistryControl> {
  const { reader, rpc, blockNumber } = registry;
  const owner = addressIn(BigInt((await registry.ask<[string]>("owner"))[0]));
  const [word] = await reader.storageAt(registry.address, [ADMIN_SLOT]);
  if (!word) return { registry: registry.address, owner };

  const address = addressIn(word);
  // A ProxyAdmin has the same `owner()` as the registry.
  const [holder = address] = (await new ContractView(reader, "registry", address).tryAsk("owner")) ?? [];
  const upgrader = addressIn(BigInt(holder as string));
  const code = hexToBytes(await fetchCode(rpc, address, blockNumber));
  const followsOwner = upgrader === owner && hasFunction(code, "followRegistry(address,address)");
  return { registry: registry.address, owner, proxyAdmin: { address, upgrader, followsOwner } };
}

/** A warning if somebody other than `heir` can replace the code while the registry is `heir`'s. */
export function checkProxyAdmin({ registry, proxyAdmin }: RegistryControl, heir: Address): Finding[] {
  if (proxyAdmin === undefined || proxyAdmin.followsOwner || heir === ZERO_ADDRESS) return [];
  const { address, upgrader } = proxyAdmin;
  if (upgrader === heir || upgrader === ZERO_ADDRESS) return [];
  const words = {
    problem: `${named(upgrader)} keeps the proxy's admin, ${address}, and so can replace the registry's code without ${named(heir)}`,
    fix: `Once ${named(heir)} owns the registry, have ${named(upgrader)} run "quorate registry transferOwnership ${heir} --address ${registry}", which then hands over the admin. A policy owner proposes that call to ${address}`,
  };
  return [warning("PROXY_ADMIN_KEPT", words)];
}

/** For people: who can replace the code. */
export function describeUpgrader({ proxyAdmin }: RegistryControl): string {
  if (proxyAdmin === undefined) return "no proxy admin";
  const { address, upgrader, followsOwner } = proxyAdmin;
  if (upgrader === ZERO_ADDRESS) return `nobody: the proxy's admin, ${address}, was renounced`;
  return `${named(upgrader)}, through the proxy's admin, ${address}${followsOwner ? ", which changes hands with the registry" : ""}`;
}
