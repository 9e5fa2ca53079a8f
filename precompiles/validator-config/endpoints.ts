/** The network addresses that validators register. Nothing is trimmed or looked up: the whole text must fit. */
import { isIPv4, isIPv6 } from "node:net";

import { hexToBytes } from "../../base/hex";

/** What V1 takes as an inbound address. Tempo's own nodes are "ip-only". */
export const INBOUND_POLICIES = ["ip-or-hostname", "ip-only"] as const;
export type InboundPolicy = (typeof INBOUND_POLICIES)[number];

export interface IpPort {
  /** 4 or 16 bytes. */
  readonly ip: Uint8Array;
  /** The number after `%` in an IPv6 address, else 0. */
  readonly scope: number;
  readonly port: number;
}

const MAX_PORT = 0xffff;
const MAX_SCOPE = 0xffff_ffff;
const MAX_HOSTNAME_LENGTH = 253;
const IPV6_BYTES = 16;
const IPV4_MAPPED_PREFIX = Buffer.from("00000000000000000000ffff", "hex");

export function isInboundAddress(text: string, policy: InboundPolicy): boolean {
  return parseIpPort(text) !== undefined || (policy === "ip-or-hostname" && isHostnamePort(text));
}

/** `1.2.3.4:80`, `[::1]:80` or `[fe80::1%2]:80`. A port or scope may have any number of leading zeros. */
export function parseIpPort(text: string): IpPort | undefined {
  const match = /^(?:([\d.]+)|\[([^%\]]+)(?:%(\d+))?\]):(\d+)$/.exec(text);
  if (match === null) return undefined;
  const [, ipv4, ipv6 = "", scopeDigits = "0", portDigits] = match;
  const ip = ipv4 === undefined ? parseIpv6(ipv6) : parseIpv4(ipv4);
  const [scope, port] = [Number(scopeDigits), Number(portDigits)];
  return ip && scope <= MAX_SCOPE && port <= MAX_PORT ? { ip, scope, port } : undefined;
}

/** The 4 or 16 bytes of an address that has no brackets, scope or port. */
export function parseIp(text: string): Uint8Array | undefined {
  return parseIpv4(text) ?? parseIpv6(text);
}

/** The one spelling that RFC 5952 recommends. */
export function formatIp(ip: Uint8Array): string {
  if (ip.length < IPV6_BYTES) return ip.join(".");
  const bytes = Buffer.from(ip);
  if (bytes.subarray(0, 12).equals(IPV4_MAPPED_PREFIX)) return `::ffff:${formatIp(ip.subarray(12))}`;
  return shortestIpv6(bytes.toString("hex").replace(/.{4}(?=.)/g, "$&:"));
}

function isHostnamePort(text: string): boolean {
  const [, host, port] = /^([^:]*?)\.?:(\d+)$/.exec(text) ?? [];
  if (host === undefined || host.length > MAX_HOSTNAME_LENGTH || Number(port) > MAX_PORT) return false;
  // A last label of digits would let a mistyped IPv4 address pass for a name.
  if (/(?:^|\.)\d+$/.test(host)) return false;
  return host.split(".").every((label) => /^(?!-)[a-zA-Z\d-]{1,63}(?<!-)$/.test(label));
}

function parseIpv4(text: string): Uint8Array | undefined {
  return isIPv4(text) ? Uint8Array.from(text.split("."), Number) : undefined;
}

function parseIpv6(text: string): Uint8Array | undefined {
  if (!isIPv6(text) || text.includes("%")) return undefined;
  const [head = "", tail = ""] = shortestIpv6(text)
    .split("::")
    .map((half) => half.replace(/(\w+):?/g, (_, group: string) => group.padStart(4, "0")));
  return hexToBytes(`0x${head.padEnd(2 * IPV6_BYTES - tail.length, "0")}${tail}`);
}

/** In hex groups alone, with the longest run of zeros left out. */
function shortestIpv6(text: string): string {
  return new URL(`http://[${text}]`).hostname.slice(1, -1);
}
