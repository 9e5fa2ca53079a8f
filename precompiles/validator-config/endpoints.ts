/** The network addresses that validators register. Nothing is trimmed or looked up: the whole text must fit. */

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

  const groups = Array.from({ length: 8 }, (_, index) => bytes.readUInt16BE(2 * index).toString(16));
  for (let length = groups.length; length >= 2; length--) {
    for (let start = 0; start + length <= groups.length; start++) {
      if (groups.slice(start, start + length).some((group) => group !== "0")) continue;
      return `${groups.slice(0, start).join(":")}::${groups.slice(start + length).join(":")}`;
    }
  }
  return groups.join(":");
}

function isHostnamePort(text: string): boolean {
  const [, host, port] = /^([^:]*?)\.?:(\d+)$/.exec(text) ?? [];
  if (host === undefined || host.length > MAX_HOSTNAME_LENGTH || Number(port) > MAX_PORT) return false;
  // A last label of digits would let a mistyped IPv4 address pass for a name.
  if (/(?:^|\.)\d+$/.test(host)) return false;
  return host.split(".").every((label) => /^(?!-)[a-zA-Z\d-]{1,63}(?<!-)$/.test(label));
}

function parseIpv4(text: string): Uint8Array | undefined {
  const parts = text.split(".");
  const isOctet = (part: string): boolean => /^(?:0|[1-9]\d{0,2})$/.test(part) && Number(part) <= 0xff;
  return parts.length === 4 && parts.every(isOctet) ? Uint8Array.from(parts, Number) : undefined;
}

function parseIpv6(text: string): Uint8Array | undefined {
  const [before = "", after, ...surplus] = text.split("::");
  const head = parseGroups(before, { mayEndInIpv4: after === undefined });
  const tail = parseGroups(after ?? "", { mayEndInIpv4: true });
  if (head === undefined || tail === undefined || surplus.length > 0) return undefined;
  const gap = IPV6_BYTES - head.length - tail.length;
  const fits = after === undefined ? gap === 0 : gap > 0;
  return fits ? Uint8Array.from([...head, ...new Uint8Array(gap), ...tail]) : undefined;
}

function parseGroups(text: string, { mayEndInIpv4 }: { mayEndInIpv4: boolean }): number[] | undefined {
  const groups = text === "" ? [] : text.split(":");
  const ipv4 = mayEndInIpv4 ? parseIpv4(groups.at(-1) ?? "") : undefined;
  if (ipv4) groups.pop();
  if (!groups.every((group) => /^[\da-fA-F]{1,4}$/.test(group))) return undefined;
  return [...groups.flatMap((group) => [...Buffer.from(group.padStart(4, "0"), "hex")]), ...(ipv4 ?? [])];
}
