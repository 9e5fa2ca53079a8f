/** The forms in which a caller may give a node. Whatever takes one gets its client here. */
import { InputError } from "../base/errors";
import { RpcClient, type RpcClientOptions } from "./rpc-client";

/** A node's URL, a client of it, or what `startNode` returned. */
export type NodeSource = string | URL | RpcClient | { readonly url: string };

/** @param options For a new client. One that is given keeps its own. */
export function clientFor(node: NodeSource, options?: RpcClientOptions): RpcClient {
  if (typeof node === "string" || node instanceof URL) return new RpcClient(node, options);
  // By its shape, because a program may hold two copies of this package.
  const { call, url } = Object(node) as { readonly call?: unknown; readonly url?: unknown };
  if (typeof call === "function" && typeof node === "object") return node as RpcClient;
  if (typeof url === "string") return new RpcClient(url, options);
  throw new InputError("RPC_URL_INVALID", {
    problem: "What was given for a node is neither a URL nor a client",
    fix: 'Give one like "http://127.0.0.1:8545", or an RpcClient',
  });
}
