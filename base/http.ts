/**
 * Every request that quorate makes. It does without `fetch`, whose parser is WebAssembly: under a limit on address
 * space, such as `ulimit -v` or systemd's `LimitAS`, that cannot start, and takes the process with it.
 */
import { type IncomingHttpHeaders, type IncomingMessage, request as plainRequest } from "node:http";
import { request as tlsRequest } from "node:https";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";

export interface HttpRequest {
  /** With one the request is a POST, and otherwise a GET. */
  readonly body?: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Ends the request, and also the reading of its reply. */
  readonly signal: AbortSignal;
  /** Reading more than this of the reply's body, once uncompressed, fails with a {@link ReplyTooLong}. */
  readonly maxBytes: number;
}

export class ReplyTooLong extends Error {
  constructor(readonly maxBytes: number) {
    super(`its reply is longer than ${maxBytes / 2 ** 20} MiB`);
  }
}

export interface HttpReply {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Uncompressed. Read it to its end or break off, so that the connection is freed. */
  readonly body: AsyncIterable<Buffer>;
}

/** Follows no redirect. A fault of the connection has Node's own `code`, such as ECONNREFUSED. */
export async function sendRequest(url: URL, sent: HttpRequest): Promise<HttpReply> {
  const { body, headers, signal, maxBytes } = sent;
  const request = url.protocol === "https:" ? tlsRequest : plainRequest;
  const method = body === undefined ? "GET" : "POST";
  const reply = await new Promise<IncomingMessage>((resolve, reject) => {
    const all = { accept: "*/*", "accept-encoding": "gzip", "user-agent": "quorate", ...headers };
    request(url, { method, headers: all, signal }, resolve).on("error", reject).end(body);
  });
  const isCompressed = /^(x-)?gzip$/i.test(reply.headers["content-encoding"] ?? "");
  return {
    status: reply.statusCode ?? 0,
    headers: reply.headers,
    // A fault of either stream reaches whoever reads the last.
    body: upTo(maxBytes, isCompressed ? pipeline(reply, createGunzip(), () => undefined) : reply),
  };
}

async function* upTo(maxBytes: number, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const chunk of chunks) {
    if ((bytes += chunk.length) > maxBytes) throw new ReplyTooLong(maxBytes);
    yield chunk;
  }
}
