import { execFile } from "node:child_process";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { text } from "node:stream/consumers";

import { ROOT, withoutProgress } from "./cli";

export interface HttpAnswer {
  status?: number;
  headers?: Record<string, string>;
  body?: unknown;
}

export interface RpcCall {
  id?: unknown;
  method: string;
  params: any[];
}

export interface ServedChain {
  url: string;
  /** Resolves to the reply that a call gets if nothing intercepts it. */
  pass(call: RpcCall): Promise<any>;
  /** Every call that it was asked, in order. */
  calls: { method: string; params: any[] }[];
  /** How many calls each HTTP request held. */
  batchSizes: number[];
  /** Methods that match are answered as Besu answers those of an API that is off. */
  hidden?: RegExp;
  /** Answers a whole HTTP request in the chain's place, if it returns something. "cut" drops the connection. */
  intercept?: (
    request: IncomingMessage,
    body: any,
  ) => HttpAnswer | "cut" | undefined | Promise<HttpAnswer | "cut" | undefined>;
  /** Answers one call in the chain's place, if it returns something. */
  answer?: (method: string, params: any[]) => { result: unknown } | { error: object } | undefined;
}

const closers: (() => void)[] = [];

/** For `afterEach`. */
export function stopServing() {
  for (const close of closers.splice(0)) close();
}

/** Serves a provider over HTTP on a free loopback port. */
export async function serve(provider: { request(request: any): Promise<unknown> }): Promise<ServedChain> {
  const served: ServedChain = { url: "", calls: [], batchSizes: [], pass: answer };

  async function answer({ id, method, params }: any) {
    served.calls.push({ method, params });
    const hidden = served.hidden?.test(method)
      ? { error: { code: -32604, message: "Method not enabled" } }
      : undefined;
    const outcome =
      hidden ??
      served.answer?.(method, params) ??
      (await provider.request({ method, params }).then(
        (result) => ({ result }),
        ({ code, message, data }) => ({ error: { code, message, data } }),
      ));
    return { jsonrpc: "2.0", id, ...outcome };
  }

  const server = createServer(async (request, response) => {
    const body = JSON.parse(await text(request));
    served.batchSizes.push([body].flat().length);
    const reply = (await served.intercept?.(request, body)) ?? {
      // JSON-RPC lets a batch be answered in any order.
      body: Array.isArray(body) ? (await Promise.all(body.map(answer))).reverse() : await answer(body),
    };
    if (reply === "cut") return void response.destroy();
    response.writeHead(reply.status ?? 200, reply.headers);
    response.end(typeof reply.body === "string" ? reply.body : JSON.stringify(reply.body));
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  closers.push(() => server.close().closeAllConnections());
  served.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return served;
}

/** Runs the built command without blocking this process, which may be serving it. */
export function quorateAsync(words: string[], env: Record<string, string> = {}) {
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) => {
    const main = path.join(ROOT, "dist", "cli", "main.js");
    execFile(
      process.execPath,
      [main, ...words],
      { env: { ...process.env, QUORATE_JWT: "", ...env } },
      (error, stdout, stderr) =>
        resolve({ status: Number(error?.code ?? 0), stdout, stderr: withoutProgress(stderr) }),
    );
  });
}
