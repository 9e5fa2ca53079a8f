/** A node's config.toml, made fit for this machine: it keeps what the node does, and loses where it listens and whom it calls. */
import { OPTIONS } from "../../consensus/rules/releases/options";
import { DEFAULTS } from "../../network/read/options";
import { LOOPBACK } from "../ports";
import type { Ports } from "./record";

/** Values as TOML has them, by each option's first name. */
export type Options = ReadonlyMap<string, unknown>;

export const P2P_PORT = "p2p-port";
export const RPC_PORT = "rpc-http-port";
export const WS_PORT = "rpc-ws-port";

/** The services that listen only if they are enabled. Their hosts are left out, and default to loopback. */
const SERVICES = ["rpc-ws", "graphql-http", "metrics", "engine-rpc"];
const ENGINE_PORT = 8551;

/** What every folder's files say of addresses, so that leaving it out is no news. */
const ADDRESS_OPTIONS =
  /-(host|interface|port)$|host-allowlist$|^(bootnodes|discovery-enabled|nat-method|static-nodes-file|color-enabled)$|^Xdns-/;
/** These name another machine, or make the node call one. */
const REMOTE_HOST_OPTIONS =
  /discovery|bootnode|dns|ipv6|ethstats|metrics-(push|protocol)|^era1-|-ur[il]$|^X?nat-|^(net-restrict|network|config-file|security-module)$/;
/** Certificates are for the real hosts, and quorate must be able to ask for the head and to read the log. */
const BLOCKING_OPTIONS = /-(m?tls|ssl|authentication)-|-no-auth$|^logging-format$/;
/** A trial must touch no file of the real node's, and has other block hashes. */
const REAL_CHAIN_OPTIONS = /-(file|path|secret)$|^(required-blocks|checkpoint)$/;
/** For a plugin's options and a later release's, which no list here knows: a URL, an IP address, or a host and port. */
const ADDRESS = /:\/\/|\b\d+(\.\d+){3}\b|\w:\d+\b|::|^[\w-]+(\.[\w-]+)*\.[a-z]{2,}$/i;
/** Any other profile is a file of options in Besu's own folder. */
const BUILT_IN_PROFILE = /^(enterprise|private|(minimalist_)?staker|performance(_rpc)?)$/i;

export function optionsFrom(entries: Iterable<readonly [name: string, value: unknown]>): Options {
  return new Map([...entries].map(([name, value]) => [OPTIONS.get(name)?.name ?? name, value]));
}

export function isOn(options: Options, name: string): boolean {
  return String(options.get(name)).toLowerCase() === "true";
}

export function textOf(options: Options, name: string): string | undefined {
  const value = options.get(name);
  return typeof value === "string" ? value : undefined;
}

/** The ports that the node would listen on. One that it leaves to chance is 0. */
export function wantedPorts(options: Options): Ports {
  const enabled = SERVICES.filter((service) => isOn(options, `${service}-enabled`));
  const names = [P2P_PORT, RPC_PORT, ...enabled.map((service) => `${service}-port`)];
  return Object.fromEntries(
    names.map((name) => [name, Number(options.get(name) ?? DEFAULTS.get(name) ?? ENGINE_PORT)]),
  );
}

export interface LocalOptions {
  readonly kept: Readonly<Record<string, unknown>>;
  /** The names of those that the user would miss. */
  readonly leftOut: readonly string[];
}

/** @param own The ports and files that the node is to use. */
export function localOptions(
  options: Options,
  own: Readonly<Record<string, unknown>>,
  isTrial: boolean,
): LocalOptions {
  const isUnfit = (name: string, value: unknown): boolean => {
    if (
      REMOTE_HOST_OPTIONS.test(name) ||
      BLOCKING_OPTIONS.test(name) ||
      (isTrial && REAL_CHAIN_OPTIONS.test(name))
    )
      return true;
    if (ADDRESS_OPTIONS.test(name)) return true;
    if (name === "profile") return !BUILT_IN_PROFILE.test(String(value));
    return (
      !OPTIONS.has(name) && [value].flat().some((item) => typeof item === "string" && ADDRESS.test(item))
    );
  };
  const given = [...options].filter(
    ([name]) => !(ADDRESS_OPTIONS.test(name) && OPTIONS.has(name)) && !(name in own),
  );
  const apis = [options.get("rpc-http-api") ?? DEFAULTS.get("rpc-http-api")]
    .flat()
    .map(String)
    .join()
    .split(",");
  return {
    leftOut: given.filter(([name, value]) => isUnfit(name, value)).map(([name]) => name),
    kept: {
      ...Object.fromEntries(given.filter(([name, value]) => !isUnfit(name, value))),
      ...own,
      "rpc-http-enabled": true,
      "rpc-http-api": [...new Set([...apis.map((api) => api.trim()).filter(Boolean), "ETH", "NET", "WEB3"])],
      "host-allowlist": ["localhost", LOOPBACK],
      // Besu would otherwise wait for five peers before it catches up.
      "sync-min-peers": 1,
      // Two nodes that dial each other at once may drop both calls, and would look again only after a minute.
      "Xp2p-check-maintained-connections-frequency": 2,
    },
  };
}
