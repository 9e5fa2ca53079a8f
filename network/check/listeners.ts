/** The sockets that a node opens. */
import { isAnyAddress } from "../read/enode";
import type { FolderNode } from "../read/hosts";

const SERVICES = [
  { service: "p2p", label: "P2P", hostOption: "p2p-interface" },
  { service: "rpc-http", label: "HTTP RPC", hostOption: "rpc-http-host" },
  { service: "rpc-ws", label: "WebSocket RPC", hostOption: "rpc-ws-host" },
  { service: "graphql-http", label: "GraphQL", hostOption: "graphql-http-host" },
  { service: "metrics", label: "metrics", hostOption: "metrics-host" },
] as const;

export interface Listener {
  readonly node: FolderNode;
  /** What its options begin with. */
  readonly service: (typeof SERVICES)[number]["service"];
  readonly label: string;
  /** Absent, like `port`, if it cannot be told. */
  readonly address: string | undefined;
  readonly port: number | undefined;
}

export function listenersOf(node: FolderNode): Listener[] {
  const { settings } = node;
  const isOn = (service: string): boolean =>
    settings.isOn(`${service}-enabled`) || (service === "p2p" && !settings.get("p2p-enabled"));
  return SERVICES.filter(({ service }) => isOn(service)).map(({ service, label, hostOption }) => {
    const port = settings.number(`${service}-port`);
    return {
      node,
      service,
      label,
      address: settings.text(hostOption),
      port: port === undefined ? undefined : Number(port),
    };
  });
}

/** Whether two sockets with one port cannot both be bound. */
export function overlap(a: string | undefined, b: string | undefined): boolean {
  const plain = (address: string): string => (address === "localhost" ? "127.0.0.1" : address);
  if (a === undefined || b === undefined) return isAnyAddress(a ?? b ?? "0.0.0.0");
  if (a.includes(":") !== b.includes(":")) return false;
  return plain(a) === plain(b) || isAnyAddress(a) || isAnyAddress(b);
}
