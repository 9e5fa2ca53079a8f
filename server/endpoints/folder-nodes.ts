/** Runs the nodes of a network folder on the simulator, each from its own files. */
import type { Address } from "../../base/address";
import { gasTargetOf } from "../../network/read/chain";
import { type NetworkFolder, readNetworkFolder } from "../../network/read/folder";
import { knownNodesOf, SetupReader } from "../../network/read/setups";
import { genesisOfChain, type NodeSetup } from "../../simulator/nodes/setup";
import type { BootedChain } from "../node/chain";
import type { NodeOptions } from "../node/options";
import type { EndpointParts } from "./endpoint";
import { Endpoints } from "./endpoints";

/** Resolves to nothing unless the chain is Besu's, and comes from a folder whose nodes are known. */
export async function startFolderNodes(
  { node, folderChain }: BootedChain,
  parts: Omit<EndpointParts, "identityOf" | "fleet">,
  options: NodeOptions,
): Promise<Endpoints | undefined> {
  const { chain } = node;
  if (folderChain === undefined || !chain.makesBlocks || chain.goQuorum) return undefined;
  const { folder, place, genesis } = folderChain;
  if (knownNodesOf(folder).length === 0) return undefined;

  const usual = genesisOfChain(chain);
  const reader = await SetupReader.of(genesis, usual);
  /** What was asked of the whole simulator beats each node's own option. */
  async function setupsIn(files: NetworkFolder): Promise<Map<Address, NodeSetup>> {
    const withOptions = (own: NodeSetup): NodeSetup => ({
      ...own,
      vanity: options.vanity ?? own.vanity,
      minGasPriceWei: options.minGasPriceWei ?? own.minGasPriceWei,
    });
    return new Map([...(await reader.setupsIn(files))].map(([address, own]) => [address, withOptions(own)]));
  }

  const fleet = await node.tellNodesApart({ usual, setups: await setupsIn(folder) });
  const endpoints = new Endpoints({ ...parts, fleet }, knownNodesOf(folder), options.port !== 0);
  node.readSetups = async (starting) => {
    const files = await readNetworkFolder(place, process.env);
    const setups = [...(await setupsIn(files))].filter(([address]) => starting.includes(address));
    const targets = new Map(chain.gasTargets);
    for (const one of knownNodesOf(files).filter(({ identity }) => starting.includes(identity.address))) {
      endpoints.describe(one);
      const target = gasTargetOf(one);
      if (target === undefined) targets.delete(one.identity.address);
      else targets.set(one.identity.address, target);
    }
    if (options.targetGasLimits === undefined) chain.gasTargets = targets;
    return new Map(setups);
  };
  return endpoints;
}
