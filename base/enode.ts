import { isIP, isIPv6 } from "node:net";

import { quote } from "./errors";

export interface EnodeParts {
  /** 128 hex digits, in lower case. */
  readonly id: string;
  /** In lower case. IPv6 is without brackets. */
  readonly host: string;
  readonly port: number;
  readonly discoveryPort: number;
}

/** The parts of an enode, or what is wrong with it, to follow "This enode". The id is never shown: it may be a private key. */
export function splitEnode(text: string): EnodeParts | string {
  if (!text.startsWith("enode://")) return "does not start with enode://";
  const [, id, endpoint = "", query] = /^enode:\/\/([^@]*)@([^?]*)(?:\?(.*))?$/s.exec(text) ?? [];
  if (id === undefined) return "has no @ and address";
  if (/^0x/i.test(id)) return "has 0x before its id";
  if (/[^0-9a-f]/i.test(id)) return "has an id that is not hex digits";
  if (id.length === 64) return "has an id of 64 digits, which may be a private key";
  if (id.length === 130 && id.startsWith("04")) return "has 04 before its id";
  if (id.length !== 128) return `has an id of ${id.length} digits`;

  const [, bracketed, plain, port] = /^(?:\[([^\]]*)\]|([^:]*)):(\d+)$/.exec(endpoint) ?? [];
  if (port === undefined)
    return endpoint.split(":").length > 2 ? "has an IPv6 address without brackets" : "has no port";
  const host = bracketed ?? plain ?? "";
  if (bracketed === undefined ? !isHost(host) : !isIPv6(host))
    return `has the host ${quote(host)}, which is no IP address or DNS name`;
  const discoveryPort = /(?:^|&)discport=([^&]*)/.exec(query ?? "")?.[1] ?? port;
  if (![port, discoveryPort].every((each) => /^\d+$/.test(each) && Number(each) <= 65_535))
    return "has a port that is not from 0 to 65535";
  return {
    id: id.toLowerCase(),
    host: host.toLowerCase(),
    port: Number(port),
    discoveryPort: Number(discoveryPort),
  };
}

/** Java's URI class takes no underscore in a host. */
function isHost(host: string): boolean {
  return isIP(host) !== 0 || (/^[a-z0-9][a-z0-9.-]*$/i.test(host) && /[a-z]/i.test(host));
}
