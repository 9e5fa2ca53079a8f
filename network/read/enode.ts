import { splitEnode } from "../../base/enode";
import { hexToBytes } from "../../base/hex";
import type { Curve } from "../../consensus/curves";
import { CURVES } from "../blockchain-config/curves";
import { type Identity, identityOf } from "./keys";

export interface Enode extends Identity {
  /** IPv6 is without brackets. */
  readonly host: string;
  readonly port: number;
}

const identities = new Map<string, Identity | undefined>();
const MAX_REMEMBERED = 10_000;

/** Each node lists all the others, so the same keys come over and over. */
function identityFor(digits: string, curve: Curve): Identity | undefined {
  if (identities.size > MAX_REMEMBERED) identities.clear();
  if (!identities.has(curve + digits)) {
    const bytes = hexToBytes(`0x${digits}`);
    identities.set(curve + digits, CURVES[curve].isPublicKey(bytes) ? identityOf(bytes) : undefined);
  }
  return identities.get(curve + digits);
}

/** The enode, or what is wrong with it, to follow "This enode". */
export function parseEnode(text: string, curve: Curve = "secp256k1"): Enode | string {
  const parts = splitEnode(text);
  if (typeof parts === "string") return parts;
  const identity = identityFor(parts.id, curve);
  if (identity === undefined) return "has an id that is no public key, so a digit is wrong";
  return { ...identity, host: parts.host, port: parts.port };
}

export function isLoopback(host: string): boolean {
  return /^(127(\.\d+){3}|localhost|::1|(0+:){7}0*1)$/i.test(host);
}

/** The address that stands for every interface. */
export function isAnyAddress(host: string): boolean {
  return host === "0.0.0.0" || host === "::";
}
