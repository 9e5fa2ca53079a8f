import { StatsD } from "hot-shots";

import type { Logger } from "../../base/logging/logging";
import { type Endpoint, formatEndpoint } from "./endpoint";
import type { Metrics, Sample } from "./metrics";

export interface StatsdSettings {
  readonly network: "udp" | "tcp";
  readonly address: Endpoint;
  readonly writeIntervalSeconds: number;
  readonly prefix: string;
}

/** Fits an Ethernet frame. */
const MAX_PACKET_BYTES = 1400;

/** Writes the metrics once per interval. A server that is away costs a warning, and is tried again each time. */
export class StatsdWriter {
  readonly #metrics: Metrics;
  readonly #settings: StatsdSettings;
  readonly #log: Logger;
  readonly #timer: NodeJS.Timeout;
  #totals = new Map<string, number>();
  #client: StatsD | undefined;
  #writing: Promise<void> | undefined;
  #isFailing = false;

  constructor(metrics: Metrics, settings: StatsdSettings, log: Logger) {
    this.#metrics = metrics;
    this.#settings = settings;
    this.#log = log;
    this.#timer = setInterval(() => void this.#writeOnce(), settings.writeIntervalSeconds * 1000).unref();
  }

  /** Writes what is left. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#writing;
    await this.#writeOnce();
    this.#disconnect();
  }

  #writeOnce(): Promise<void> {
    return (this.#writing ??= this.#write()
      .catch((error: unknown) => this.#fail(error))
      .finally(() => (this.#writing = undefined)));
  }

  async #write(): Promise<void> {
    const samples = await this.#metrics.takeSamples();
    const client = (this.#client ??= this.#connect());
    const totals = new Map<string, number>();
    for (const { kind, path, value } of samples) {
      const name = nameOf(path);
      if (kind === "timing") client.timing(name, Number(value.toFixed(3)));
      else if (kind === "gauge") {
        // StatsD takes a signed gauge for a change to the last value.
        if (value < 0) client.gauge(name, 0);
        client.gauge(name, value);
      } else {
        const before = this.#totals.get(name) ?? 0;
        if (value !== before) client.increment(name, value > before ? value - before : value);
        totals.set(name, value);
      }
    }
    await flush(client);
    if (client !== this.#client) return;
    // Only now, so that counts which did not get through go with the next write.
    this.#totals = totals;
    if (this.#isFailing) this.#log.info("StatsD takes metrics again");
    this.#isFailing = false;
  }

  #connect(): StatsD {
    const { network, address, prefix, writeIntervalSeconds } = this.#settings;
    const client: StatsD = new StatsD({
      protocol: network,
      host: address.host || "127.0.0.1",
      port: address.port,
      prefix: prefix === "" || prefix.endsWith(".") ? prefix : `${prefix}.`,
      maxBufferSize: MAX_PACKET_BYTES,
      bufferFlushInterval: writeIntervalSeconds * 1000,
      // Plain StatsD, whatever Datadog's variables in the environment say.
      datadog: false,
      includeDataDogTags: false,
      tcpGracefulErrorHandling: false,
      errorHandler: (error) => {
        if (client === this.#client) this.#fail(error);
      },
    });
    return client;
  }

  #fail(error: unknown): void {
    const address = formatEndpoint(this.#settings.address);
    if (!this.#isFailing) this.#log.warn("Cannot write to StatsD; will keep trying", { address, error });
    this.#isFailing = true;
    this.#disconnect();
  }

  #disconnect(): void {
    const client = this.#client;
    this.#client = undefined;
    client?.close(() => undefined);
  }
}

const FLUSH_TIMEOUT_MILLISECONDS = 2000;

function flush(client: StatsD): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error("the write timed out")), FLUSH_TIMEOUT_MILLISECONDS);
    client.flush((error) => {
      clearTimeout(timer);
      if (error) reject(error);
      else resolve();
    });
  });
}

function nameOf(path: Sample["path"]): string {
  return path.map((part) => part.replace(/[.|:\s]/g, "_")).join(".");
}
