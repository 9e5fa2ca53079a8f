/** The forms of users' text that goes into paths, configuration and commands. None of them needs escaping there. */
import { isIP, isIPv6 } from "node:net";

const MAX_NAME_LENGTH = 63;

export const NAME_RULE = `up to ${MAX_NAME_LENGTH} letters, digits, ".", "_" and "-", with a letter or a digit at each end`;

export const NAME = new RegExp(`^[A-Za-z0-9]([A-Za-z0-9._-]{0,${MAX_NAME_LENGTH - 2}}[A-Za-z0-9])?$`);
export const USER_NAME = /^\w[\w.@-]{0,63}$/;

export function isName(text: string): boolean {
  return NAME.test(text);
}

/** An IP address, or a DNS name. A name's last label is not all digits, so a mistyped address is not taken for one. */
export function isHostAddress(text: string): boolean {
  if (isIP(text) !== 0) return !text.includes("%");
  const labels = text.split(".");
  const isLabel = (label: string): boolean => /^[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?$/i.test(label);
  return text.length <= 253 && labels.every(isLabel) && !/^\d+$/.test(labels.at(-1) ?? "");
}

export function isUserName(text: string): boolean {
  return USER_NAME.test(text);
}

export function isLoopback(host: string): boolean {
  return /^(?:127(?:\.\d+){3}|::1|localhost)$/i.test(host);
}

/** Hosts with one address are one machine, however it is spelt, and so are all that are on loopback. */
export function machineAt(address: string): string {
  const plain = isIPv6(address)
    ? new URL(`http://[${address}]`).hostname.slice(1, -1)
    : address.toLowerCase();
  return isLoopback(plain) ? "localhost" : plain;
}
