/** What each node of a folder is started with, in the simulator's terms. */
import { type Address, parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import { isHex } from "../../base/hex";
import type { Release } from "../../consensus/rules/releases/release";
import { bootGenesis } from "../../genesis/boot";
import { loadAnyGenesis } from "../../genesis/load";
import { readText } from "../../input/read-text";
import { Chain } from "../../simulator/chain";
import { mayConnect, type NodeGenesis, type NodeSetup, withRelease } from "../../simulator/nodes/setup";
import type { NetworkFolder } from "./folder";
import { type KnownNode, linksAmong } from "./links";

/** Those whose key or record is in the folder, each once, though there may be several ways to start one. */
export function knownNodesOf({ nodes }: Pick<NetworkFolder, "nodes">): KnownNode[] {
  const known = nodes.filter((node): node is KnownNode => node.identity !== undefined);
  return known.filter(
    (node) => known.find(({ identity }) => identity.address === node.identity.address) === node,
  );
}

/** Equal for two files that differ only in white space. */
export async function genesisText(file: string): Promise<string> {
  return (await readText(file)).text.replace(/\s/g, "");
}

/** Reads the genesis files of one chain's nodes. Nodes that have the same text and release get the same object. */
export class SetupReader {
  private readonly byText = new Map<string, Map<Release, NodeGenesis>>();
  private firstHash: string | undefined;

  private constructor(
    private readonly file: string,
    private readonly usual: NodeGenesis,
    private readonly text: string,
  ) {
    this.byText.set(text, new Map([[usual.rules.release, usual]]));
  }

  /** @param usual The genesis that the chain was started with, from `file`. */
  static async of(file: string, usual: NodeGenesis): Promise<SetupReader> {
    return new SetupReader(file, usual, await genesisText(file));
  }

  async setupsIn(folder: NetworkFolder): Promise<Map<Address, NodeSetup>> {
    const nodes = knownNodesOf(folder);
    const links = linksAmong(nodes, folder.reading, {
      chainId: this.usual.config.chainId,
      hasGenesisBootnodes: /"bootnodes":\["/i.test(this.text),
    });
    const setups = new Map<Address, NodeSetup>();
    for (const node of nodes) {
      const { identity, settings, genesis, release = this.usual.rules.release } = node;
      const file = genesis.file === undefined ? this.file : folder.reading.shown(genesis.file);
      const extraData = settings.get("miner-extra-data")?.text;
      setups.set(identity.address, {
        genesis: await this.genesisIn(file, release),
        vanity: isHex(extraData) && extraData.length <= 66 ? extraData : "besu",
        minGasPriceWei: node.isBare ? undefined : settings.number("min-gas-price"),
        allowedSenders: allowedSendersOf(node),
        ...links.get(identity.address),
      });
    }
    return setups;
  }

  async genesisIn(file: string, release: Release): Promise<NodeGenesis> {
    const text = await genesisText(file);
    const releases = this.byText.get(text) ?? new Map<Release, NodeGenesis>();
    this.byText.set(text, releases);
    const [other] = releases.values();
    const genesis =
      releases.get(release) ?? (other ? withRelease(other, release) : await this.load(file, release));
    releases.set(release, genesis);
    return genesis;
  }

  private async load(file: string, release: Release): Promise<NodeGenesis> {
    const options = { client: "besu", release } as const;
    const source = await loadAnyGenesis(file, undefined, options);
    const { genesis, rules } = source;
    if (rules === undefined) {
      const words = { problem: "Its nodes would run no BFT engine", fix: "Give them the network's genesis" };
      throw new InputError("GENESIS_DIFFERS", { place: file, ...words });
    }
    const first = await bootGenesis(genesis);
    this.firstHash ??= (
      await bootGenesis((await loadAnyGenesis(this.file, undefined, options)).genesis)
    ).hash;
    const strayChain = first.hash === this.firstHash ? undefined : new Chain(source, first, new Map());
    return { source, config: genesis.config, rules, strayChain };
  }
}

export function allowedSendersOf({ permissions }: Pick<KnownNode, "permissions">): Set<Address> | undefined {
  const file = permissions.find(({ kind }) => kind === "accounts");
  const list = file?.settings.find(({ name }) => name === "accounts-allowlist");
  return list && new Set(list.items.flatMap(({ text }) => parseAddress(text) ?? []));
}

/** Whether the nodes have one genesis and one release, and are all each other's peers. */
export function areAlike(setups: ReadonlyMap<Address, NodeSetup>, usual: NodeGenesis): boolean {
  const all = [...setups];
  return all.every(
    (one) => one[1].genesis === usual && all.every((other) => other === one || mayConnect(one, other)),
  );
}
