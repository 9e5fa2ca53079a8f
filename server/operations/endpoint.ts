import { isIPv4, isIPv6 } from "node:net";

export interface Endpoint {
  /** Empty for every interface. */
  readonly host: string;
  readonly port: number;
}

/** `host:port`, `[::1]:port`, `:port` for every interface, or a bare port on loopback. */
export function parseEndpoint(text: string): Endpoint | undefined {
  const [, bracketed, host = bracketed ?? "127.0.0.1", port] =
    /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})$/i.exec(text.trim()) ?? [];
  if (bracketed !== undefined && !isIPv6(bracketed)) return undefined;
  return Number(port) <= 65535 ? { host, port: Number(port) } : undefined;
}

export function formatEndpoint({ host, port }: Endpoint): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

/** @param address As a socket reports it, not a name. */
export function isLoopback(address: string): boolean {
  const plain = address.replace(/^::ffff:/, "");
  return plain === "::1" || (isIPv4(plain) && plain.startsWith("127."));
}
