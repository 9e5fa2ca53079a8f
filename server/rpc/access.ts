/**
 * Keeps web pages away from the node. Loopback alone does not: any page can post to it or open a WebSocket, and a
 * page whose name is then pointed at 127.0.0.1 (DNS rebinding) can read the answers too.
 */
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";

import { InputError, quote } from "../../base/errors";
import { option } from "../../base/terms";
import { redact } from "../logging/redact";
import { isLoopback } from "../operations/endpoint";

interface AccessOptions {
  /** The one that the node listens on. */
  readonly host: string;
  readonly isBesu: boolean;
  readonly hostAllowlist?: readonly string[];
  readonly corsOrigins?: readonly string[];
}

interface Objection {
  readonly header: "host" | "origin";
  readonly message: string;
}

const REMIX = "https://remix.ethereum.org";
/** Wallets. The user has installed them, and a page cannot claim such an origin. */
const EXTENSION = /^(chrome|moz|safari-web)-extension:\/\//;
const ANY = ["*", "all"];

export class Access {
  private readonly hosts: readonly string[] | undefined;
  private readonly origins: readonly string[] | undefined;

  constructor(private readonly options: AccessOptions) {
    const { host, isBesu, hostAllowlist, corsOrigins } = options;
    const hosts = hostAllowlist ?? (isBesu ? ["localhost", "127.0.0.1", host] : undefined);
    this.hosts = hosts?.map((name) => (isIP(name) || ANY.includes(name) ? name : readHost(name)));
    this.origins = (corsOrigins ?? (isBesu ? [] : undefined))?.map(readOrigin);
  }

  /** Why the request is turned away, if it is. */
  objection({ host, origin }: IncomingHttpHeaders): Objection | undefined {
    const { isBesu } = this.options;
    if (!this.allowsHost(hostName(host ?? "")))
      return {
        header: "host",
        message: `Host not authorized.${isBesu ? "" : ` Add its name to ${option("hostAllowlist")}.`}`,
      };
    // Some WebSocket libraries give the node's own address as their origin.
    if (origin === undefined || origin === `http://${host ?? ""}` || this.allowsOrigin(origin.toLowerCase()))
      return undefined;
    const flag = isBesu ? "--rpc-http-cors-origins" : option("corsOrigins");
    return { header: "origin", message: `Origin not authorized. Add it to ${flag}.` };
  }

  private allowsHost(name: string | undefined): boolean {
    if (this.hosts) return this.hosts.some((allowed) => allowed === name || ANY.includes(allowed));
    // Rebinding needs a name, so any plain address will do.
    return (
      name !== undefined && (isIP(name) !== 0 || isLocal(name) || name === this.options.host.toLowerCase())
    );
  }

  private allowsOrigin(origin: string): boolean {
    if (this.origins) return this.origins.some((allowed) => allowed === origin || ANY.includes(allowed));
    if (origin === REMIX || EXTENSION.test(origin)) return true;
    return /^https?:\/\//.test(origin) && isLocal(hostName(origin.replace(/^\w+:\/\//, "")) ?? "");
  }
}

function hostName(authority: string): string | undefined {
  const [, bracketed, name = bracketed] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(authority.toLowerCase()) ?? [];
  return name;
}

function isLocal(name: string): boolean {
  return name === "localhost" || name.endsWith(".localhost") || isLoopback(name);
}

function readHost(text: string): string {
  const name = hostName(text);
  if (name !== undefined) return name;
  const words = {
    problem: `${quote(redact(text))} cannot be on the host allowlist`,
    fix: "Give a name like node.example.com, or *",
  };
  throw new InputError("BAD_OPTION", words);
}

function readOrigin(text: string): string {
  const origin = text.toLowerCase().replace(/\/$/, "");
  if ([...ANY, "none"].includes(origin) || /^[a-z-]+:\/\/[\w.:[\]-]+$/.test(origin)) return origin;
  const words = {
    problem: `${quote(redact(text))} is not an origin`,
    fix: "Write it like https://app.example.com, with no path",
  };
  throw new InputError("BAD_OPTION", words);
}
