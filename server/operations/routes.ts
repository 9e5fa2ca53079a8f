/** The four paths, with the bodies and status codes of Hyperledger Fabric's operations service. */
import { randomUUID } from "node:crypto";
import type { IncomingMessage, RequestListener } from "node:http";

import { InputError } from "../../base/errors";
import { packageCommit, packageVersion } from "../../base/package";
import { isJsonObject, parseJson } from "../../input/json";
import type { Logging } from "../logging/logging";
import { redact } from "../logging/redact";
import type { HealthChecks } from "./health";
import type { Metrics } from "./metrics";
import { isTrusted } from "./tls";

export interface RouteParts {
  readonly logging: Logging;
  readonly health: HealthChecks;
  /** Absent unless Prometheus is the provider. */
  readonly metrics: Metrics | undefined;
  readonly clock: () => number;
  readonly healthTimeoutSeconds: number;
}

interface Reply {
  readonly status: number;
  readonly body?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

const MAX_BODY_BYTES = 64 * 1024;
const GET_ONLY: Reply = { status: 405, headers: { Allow: "GET" } };

export function createRoutes(parts: RouteParts): RequestListener {
  const log = parts.logging.logger("operations.http");
  const version = { CommitSHA: packageCommit(), Version: packageVersion() };

  async function answer(request: IncomingMessage): Promise<Reply> {
    const { method = "", url = "", socket } = request;
    switch (url.split("?")[0] ?? "") {
      case "/version":
        return method === "GET" ? json(200, version) : json(400, { Error: badMethod(method) });
      case "/healthz":
        return method === "GET" ? checkHealth(parts) : GET_ONLY;
      case "/logspec":
        return isTrusted(socket) ? logSpec(request, parts.logging) : { status: 401 };
      case "/metrics": {
        if (parts.metrics === undefined) return { status: 404 };
        if (!isTrusted(socket)) return { status: 401 };
        const { contentType, text } = await parts.metrics.toPrometheus();
        return { status: 200, body: text, headers: { "Content-Type": contentType } };
      }
      default:
        return { status: 404 };
    }
  }

  return (request, response) => {
    const id = request.headers["x-request-id"] || randomUUID();
    void answer(request)
      .catch((error: unknown): Reply => {
        if (request.complete) log.error("A request failed", { id, error });
        return { status: 500 };
      })
      .then(({ status, body, headers }) => {
        log.debug("Request", { id, method: request.method, path: request.url?.split("?")[0], status });
        response.writeHead(status, { ...headers, "X-Request-Id": id }).end(body);
      });
  };
}

async function checkHealth({ health, clock, healthTimeoutSeconds }: RouteParts): Promise<Reply> {
  let timer: NodeJS.Timeout | undefined;
  const tooLate = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), healthTimeoutSeconds * 1000).unref();
  });
  const failed = await Promise.race([health.run(), tooLate]);
  clearTimeout(timer);
  if (failed === undefined) return { status: 408 };
  const time = new Date(clock()).toISOString();
  return failed.length === 0
    ? json(200, { status: "OK", time })
    : json(503, { status: "Service Unavailable", time, failed_checks: failed });
}

async function logSpec(request: IncomingMessage, logging: Logging): Promise<Reply> {
  if (request.method === "GET") return json(200, { spec: logging.spec });
  if (request.method !== "PUT") return json(400, { error: badMethod(request.method) });
  const text = await readBody(request);
  if (text === undefined) {
    const { body, headers } = json(413, { error: `the body is larger than ${MAX_BODY_BYTES} bytes` });
    return { status: 413, body, headers: { ...headers, Connection: "close" } };
  }
  const spec = specIn(text);
  if (typeof spec !== "string") return json(400, { error: 'the body must be JSON like {"spec":"info"}' });
  try {
    logging.spec = spec;
  } catch (error) {
    if (error instanceof InputError) return json(400, { error: redact(error.problem) });
    throw error;
  }
  logging.logger("operations").info("The logging specification changed", { spec: logging.spec });
  return { status: 204 };
}

/** Nothing, if it is too large. */
function specIn(text: string): unknown {
  try {
    const body = parseJson(text);
    return isJsonObject(body) ? (body.spec ?? "") : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function readBody(request: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > MAX_BODY_BYTES) resolve(undefined);
      else chunks.push(chunk);
    });
    request.on("end", () => resolve(new TextDecoder().decode(Buffer.concat(chunks)))).on("error", reject);
  });
}

function badMethod(method = ""): string {
  return `invalid request method: ${method}`;
}

function json(status: number, value: unknown): Required<Reply> {
  return { status, body: `${JSON.stringify(value)}\n`, headers: { "Content-Type": "application/json" } };
}
