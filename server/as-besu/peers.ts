/** What a node of a network says about itself and its peers. */
import type { Address } from "../../base/address";
import { toQuantity } from "../../base/hex";
import { FORK_KEYS, forkAt, formatFork } from "../../consensus/forks";
import type { Block } from "../../simulator/block";
import type { Chain } from "../../simulator/chain";
import type { Fleet } from "../../simulator/nodes/fleet";
import type { Methods } from "../../simulator/rpc/context";
import { RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import { formatEndpoint } from "../operations/endpoint";
import { clientVersionOf } from "./about";
import type { BesuContext, NetworkPlace, PeerIdentity } from "./context";

const DEVP2P_VERSION = 5;
const ETH_VERSIONS = [68, 69, 70, 71];
/** Stands for the port from which a connection was dialled. */
const DIALLING_PORT = 40_000;
/** The keys of an engine's section that Besu shows, as it spells them. */
const ENGINE_KEYS = [
  "epochLength",
  "blockPeriodSeconds",
  "xBlockPeriodMilliSeconds",
  "requestTimeoutSeconds",
  "validatorcontractaddress",
  "startblock",
];

export function peerMethods(context: BesuContext): Methods {
  const { place, node } = context;
  if (place === undefined) return {};
  const { fleet, address } = place;
  const { chain } = node;
  const own = place.identityOf(address);
  const whileP2pIsOn = (answer: () => unknown) => (): unknown => {
    if (place.isP2pEnabled) return answer();
    throw new RpcError(RPC_CODES.refused, "P2P has been disabled. This functionality is not available");
  };

  return {
    net_listening: () => place.isP2pEnabled,
    net_enode: whileP2pIsOn(() => enodeOf(own)),
    net_peerCount: whileP2pIsOn(() => toQuantity(fleet.nodeAt(address).peers.size)),
    admin_peers: whileP2pIsOn(() =>
      [...fleet.nodeAt(address).peers].map((peer) => describePeer(place, chain, peer)),
    ),
    admin_nodeInfo: whileP2pIsOn(() => ({
      enode: enodeOf(own),
      listenAddr: formatEndpoint(own),
      activeFork: formatFork(forkAt(chain.rules.forks, chain.head)),
      ip: own.host,
      name: clientVersionOf(context.release),
      id: own.publicKey.slice(2),
      ports: { ...(own.hasDiscovery && { discovery: own.port }), listener: own.port },
      protocols: {
        eth: {
          config: configOf(chain),
          difficulty: totalDifficultyAt(chain, chain.head),
          genesis: chain.headers.hash(chain.genesis),
          head: chain.headers.hash(chain.head),
          network: Number(chain.config.chainId),
        },
      },
    })),
    eth_syncing() {
      const progress = syncProgressOf(fleet, address);
      if (progress === undefined) return false;
      const current = toQuantity(progress.current);
      return { startingBlock: current, currentBlock: current, highestBlock: toQuantity(progress.highest) };
    },
  };
}

/** A node syncs only while a peer is ahead of it. One that is cut off says that it does not, however far behind. */
export function syncProgressOf(
  fleet: Fleet,
  address: Address,
): { current: number; highest: number } | undefined {
  const current = fleet.headOf(address).number;
  const highest = Math.max(...[...fleet.nodeAt(address).peers].map((peer) => fleet.headOf(peer).number));
  return highest > current ? { current, highest } : undefined;
}

function enodeOf(identity: PeerIdentity): string {
  return `enode://${identity.publicKey.slice(2)}@${formatEndpoint(identity)}${identity.hasDiscovery ? "" : "?discport=0"}`;
}

function describePeer(place: NetworkPlace, chain: Chain, peer: Address): object {
  const { fleet, address } = place;
  const [own, theirs] = [place.identityOf(address), place.identityOf(peer)];
  const seeks = (one: Address, other: Address): boolean => fleet.setupOf(one).dials?.has(other) ?? true;
  const inbound = seeks(peer, address) && (!seeks(address, peer) || peer < address);
  const head = fleet.headOf(peer);
  return {
    version: toQuantity(DEVP2P_VERSION),
    name: clientVersionOf(fleet.setupOf(peer).genesis.rules.release),
    caps: ETH_VERSIONS.map((version) => `eth/${version}`),
    network: {
      localAddress: formatEndpoint(inbound ? own : { ...own, port: DIALLING_PORT }),
      remoteAddress: formatEndpoint(inbound ? { ...theirs, port: DIALLING_PORT } : theirs),
      inbound,
    },
    port: toQuantity(theirs.port),
    id: theirs.publicKey,
    protocols: {
      eth: {
        difficulty: toQuantity(totalDifficultyAt(chain, head)),
        head: chain.headers.hash(head),
        latestBlock: head.number,
        version: ETH_VERSIONS.at(-1),
      },
    },
    enode: enodeOf({ ...theirs, hasDiscovery: false }),
  };
}

function totalDifficultyAt({ headers, genesis }: Chain, { number }: Block): number {
  return Number(headers.header(genesis).difficulty) + number;
}

/** The forks, and a few of the engine's settings. It shows no transition. */
function configOf({ config, rules, source }: Chain): object {
  const written = (object: unknown, key: string): unknown =>
    Object.entries(object ?? {}).find(([name]) => name.toLowerCase() === key.toLowerCase())?.[1];
  const engines = ["ibft2", "qbft"].flatMap((engine) => {
    const section = source.config.raw(engine);
    const keys = ENGINE_KEYS.map((key) => [key, written(section, key)] as const);
    const values = keys.map(([key, value]) => [
      key,
      value === undefined || key.endsWith("address") ? value : Number(value),
    ]);
    return section ? [[engine, Object.fromEntries(values) as object] as const] : [];
  });
  return {
    chainId: Number(config.chainId),
    ...Object.fromEntries(
      rules.forks.flatMap(({ fork, at }) => (fork === "frontier" ? [] : [[FORK_KEYS[fork], at] as const])),
    ),
    ...Object.fromEntries(engines),
    ...(config.baseFee === "zero" && { zeroBaseFee: true }),
    ...(config.baseFee === "fixed" && { fixedBaseFee: true }),
  };
}
