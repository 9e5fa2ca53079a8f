import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo, Socket } from "node:net";

import { InputError, messageOf } from "../../base/errors";
import { packageVersion } from "../../base/package";
import type { Words } from "../../base/words";
import type { Logger, Logging } from "../logging/logging";
import { type Endpoint, formatEndpoint, isLoopback } from "./endpoint";
import { HealthChecks } from "./health";
import { Metrics } from "./metrics";
import { createRoutes } from "./routes";
import { type StatsdSettings, StatsdWriter } from "./statsd";
import { createTlsServer, type TlsSettings } from "./tls";

export interface OperationsSettings {
  /** Without one nothing is served, though StatsD is still written to. Port 0 picks a free port. */
  readonly listenAddress: Endpoint | undefined;
  readonly tls?: TlsSettings | undefined;
  readonly metrics:
    | { readonly provider: "prometheus" | "disabled" }
    | { readonly provider: "statsd"; readonly statsd: StatsdSettings };
}

export interface OperationsOptions extends OperationsSettings {
  readonly logging: Logging;
  /** Milliseconds since the Unix epoch. */
  readonly clock?: () => number;
  readonly healthTimeoutSeconds?: number;
}

export interface Operations {
  /** With the port that was picked. */
  readonly url: string | undefined;
  readonly health: HealthChecks;
  readonly metrics: Metrics;
  close(): Promise<void>;
}

const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT_MILLISECONDS = 10_000;
const LISTEN_FAULTS: Readonly<Record<string, Words>> = {
  EADDRINUSE: { problem: "the port is in use", fix: "Choose another, or 0 for a free one" },
  EACCES: { problem: "permission was denied", fix: "Choose a port above 1023" },
  EADDRNOTAVAIL: { problem: "this machine has no such address", fix: "Check the host" },
  ENOTFOUND: { problem: "the host is unknown", fix: "Check its name" },
};

/** Serves `/healthz`, `/logspec`, `/metrics` and `/version`. Checks and metrics can be added once it runs. */
export async function startOperations(options: OperationsOptions): Promise<Operations> {
  const { listenAddress, tls, logging, clock = Date.now, healthTimeoutSeconds = 30 } = options;
  const log = logging.logger("operations");
  const health = new HealthChecks();
  const metrics = new Metrics();
  addOwnMetrics(metrics, logging);

  let listener: Listener | undefined;
  if (listenAddress !== undefined) {
    const scraped = options.metrics.provider === "prometheus" ? metrics : undefined;
    const routes = createRoutes({ logging, health, metrics: scraped, clock, healthTimeoutSeconds });
    const server = tls ? await createTlsServer(tls, routes, log) : createServer(routes);
    listener = await listen(server, listenAddress, tls !== undefined, log);
  }
  const statsd =
    options.metrics.provider === "statsd"
      ? new StatsdWriter(metrics, options.metrics.statsd, logging.logger("operations.statsd"))
      : undefined;
  return {
    url: listener?.url,
    health,
    metrics,
    async close() {
      await Promise.all([listener?.close(), statsd?.close()]);
    },
  };
}

interface Listener {
  readonly url: string;
  close(): Promise<void>;
}

async function listen(server: Server, endpoint: Endpoint, hasTls: boolean, log: Logger): Promise<Listener> {
  server.maxConnections = MAX_CONNECTIONS;
  server.headersTimeout = server.requestTimeout = REQUEST_TIMEOUT_MILLISECONDS;
  // Kept here because closeAllConnections misses those that are still in their handshake.
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  try {
    await once(server.listen(endpoint.port, endpoint.host || undefined), "listening");
  } catch (cause) {
    const { problem, fix }: Words = LISTEN_FAULTS[(cause as NodeJS.ErrnoException).code ?? ""] ?? {
      problem: messageOf(cause),
    };
    const words = {
      problem: `The operations service cannot listen on ${formatEndpoint(endpoint)}: ${problem}`,
      fix,
    };
    throw new InputError("CANNOT_LISTEN", words, { cause });
  }
  server.on("error", (error) => log.error("Cannot accept a connection", { error }));

  const { address, port } = server.address() as AddressInfo;
  const url = `${hasTls ? "https" : "http"}://${formatEndpoint({ host: address, port })}`;
  log.info("The operations service is listening", { url });
  if (!hasTls && !isLoopback(address))
    log.warn("It listens beyond loopback without TLS: whoever reaches it can change the logging", { url });
  return {
    url,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
  };
}

function addOwnMetrics(metrics: Metrics, logging: Logging): void {
  metrics
    .gauge({ name: "version", help: "Always 1; the label is quorate's version.", labels: ["version"] })
    .set({ version: packageVersion() }, 1);
  const byLevel = { subsystem: "logging", labels: ["level"] } as const;
  const checked = metrics.counter({
    ...byLevel,
    name: "entries_checked_total",
    help: "Log entries checked against the logging specification.",
  });
  const written = metrics.counter({
    ...byLevel,
    name: "entries_written_total",
    help: "Log entries written.",
  });
  logging.onEntry = (level, isWritten) => {
    checked.inc({ level });
    if (isWritten) written.inc({ level });
  };
}
