/** One node of a network folder, answering at a port of its own as its Besu would. */
import type { Address } from "../../base/address";
import { hasCode } from "../../base/errors";
import type { KnownNode } from "../../network/read/links";
import type { Fleet } from "../../simulator/nodes/fleet";
import { type OwnNode, ownNode } from "../../simulator/nodes/own-node";
import { overlay } from "../../simulator/nodes/view";
import type { Provider } from "../../simulator/provider";
import { createMethods, isRead } from "../../simulator/rpc/methods";
import type { PeerIdentity } from "../as-besu/context";
import { besuDialect } from "../as-besu/dialect";
import { BESU_APIS, DEFAULT_APIS } from "../as-besu/methods";
import { Access } from "../rpc/access";
import type { Authenticator } from "../rpc/authentication";
import { namespaceOf } from "../rpc/dialect";
import { Dispatcher } from "../rpc/dispatcher";
import { listen, type Listener } from "../rpc/listener";
import type { Service } from "../rpc/service";
import { withVoter } from "../rpc/validator-node";

export interface EndpointParts extends Pick<Service, "limits" | "replyMemory" | "requestMemory" | "log"> {
  readonly provider: Provider;
  readonly fleet: Fleet;
  /** For how many blocks before the head pruning leaves the state. */
  readonly earlierStates: number;
  /** The main endpoint's, so that these are no way around it. */
  readonly authenticator: Authenticator | undefined;
  readonly openMethods: readonly string[];
  readonly identityOf: (address: Address) => PeerIdentity;
}

export interface Endpoint {
  readonly own: OwnNode;
  readonly port: number;
  /** Whether anybody has asked it anything. Until then nobody can be waiting for its announcements. */
  readonly isInUse: () => boolean;
  close(): Promise<void>;
}

export const LOOPBACK = "127.0.0.1";

export function servesRpc({ settings, isBare }: KnownNode): boolean {
  return isBare === true || !settings.isComplete || settings.isOn("rpc-http-enabled");
}

/** @param ports Those to try, in order. */
export async function openEndpoint(
  parts: EndpointParts,
  node: KnownNode,
  ports: readonly number[],
): Promise<Endpoint> {
  const { fleet, limits, log, authenticator, openMethods, identityOf } = parts;
  const { settings } = node;
  const { address } = node.identity;
  const own = ownNode(parts.provider.context.node, fleet, address);
  const provider = providerOf(parts.provider, own, address);
  const { genesis, allowedSenders } = fleet.setupOf(address);
  const dialect = await besuDialect(
    {
      provider,
      apis: { http: apisOf(node, "http", provider), ws: apisOf(node, "ws", provider) },
      release: genesis.rules.release,
      keepsAllStates: /^forest$/i.test(settings.text("data-storage-format") ?? ""),
      earlierStates: parts.earlierStates,
      place: {
        fleet,
        address,
        identityOf,
        isP2pEnabled: settings.text("p2p-enabled")?.toLowerCase() !== "false",
      },
      allowedSenders,
      log,
    },
    { revertReasonEnabled: settings.isOn("revert-reason-enabled") },
  );
  let isInUse = false;
  const dispatcher = new Dispatcher({
    provider,
    dialect: {
      ...dialect,
      call(...request) {
        if (!isInUse) own.announceBlocks();
        isInUse = true;
        return dialect.call(...request);
      },
    },
    limits,
    openMethods,
    log,
    record: undefined,
  });
  const access = new Access({ host: LOOPBACK, isBesu: true });
  const listener = await listenAtAny(ports, {
    dispatcher,
    pages: dialect.pages,
    access,
    authenticator,
    limits,
    replyMemory: parts.replyMemory,
    requestMemory: parts.requestMemory,
    log,
  });
  return {
    own,
    port: listener.port,
    isInUse: () => isInUse,
    async close() {
      await listener.close(() => undefined);
      dispatcher.detach();
    },
  };
}

async function listenAtAny([port = 0, ...others]: readonly number[], service: Service): Promise<Listener> {
  try {
    return await listen({ host: LOOPBACK, port }, service);
  } catch (error) {
    if (others.length === 0 || !hasCode(error, "CANNOT_LISTEN")) throw error;
    return listenAtAny(others, service);
  }
}

/** The shared provider, with the methods of one node. Requests still take their turn with everybody's. */
function providerOf(shared: Provider, { node }: OwnNode, address: Address): Provider {
  const context = { ...shared.context, node };
  const methods = new Map(
    [...createMethods(context)].map(([name, run]) => [
      name,
      (...params: unknown[]) => run(...(withVoter(name, params, address) ?? params)),
    ]),
  );
  return overlay(shared, {
    context,
    methods,
    on: shared.on.bind(shared),
    off: shared.off.bind(shared),
    exclusively: shared.exclusively.bind(shared),
    request({ method, params }) {
      const [run, values] = [methods.get(method), (params ?? []) as unknown[]];
      if (run === undefined) return shared.request({ method, params });
      return shared.exclusively(() => run(...values), isRead(method, values));
    },
  });
}

/** An API that neither Besu nor a loaded plugin has is passed over. A key with no config gets its engine's too. */
function apisOf({ settings, isBare }: KnownNode, transport: "http" | "ws", provider: Provider): string[] {
  if (transport === "ws" && !settings.isOn("rpc-ws-enabled")) return [];
  const option = `rpc-${transport}-api`;
  if (!settings.get(option)) return isBare ? [...DEFAULT_APIS, "QBFT", "IBFT"] : DEFAULT_APIS;
  const plugins = provider.methodNames.filter((name) => provider.isPluginMethod(name)).map(namespaceOf);
  const names = settings.items(option).map(({ text }) => text.toLowerCase());
  return names.filter((name) => BESU_APIS.includes(name) || plugins.includes(name));
}
