import type { Logger } from "../logging/logging";
import { type Endpoint, formatEndpoint } from "./endpoint";
import type { Metrics, Sample } from "./metrics";
import { StatsdConnection } from "./statsd-connection";

export interface StatsdSettings {
  readonly network: "udp" | "tcp";
  readonly address: Endpoint;
  readonly writeIntervalSeconds: number;
  readonly prefix: string;
}

/** Writes the metrics once per interval. A server that is away costs a warning, and is tried again each time. */
export class StatsdWriter {
  readonly #metrics: Metrics;
  readonly #settings: StatsdSettings;
  readonly #log: Logger;
  readonly #timer: NodeJS.Timeout;
  #totals = new Map<string, number>();
  #connection: StatsdConnection | undefined;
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
    const { network, address, prefix } = this.#settings;
    const lines: string[] = [];
    const totals = new Map<string, number>();
    for (const { kind, path, value } of samples) {
      const name = nameOf(prefix, path);
      if (!Number.isFinite(value)) continue;
      if (kind === "timing") lines.push(`${name}:${Number(value.toFixed(3))}|ms`);
      else if (kind === "gauge") {
        // StatsD takes a signed gauge for a change to the last value.
        if (value < 0) lines.push(`${name}:0|g`);
        lines.push(`${name}:${value}|g`);
      } else {
        const before = this.#totals.get(name) ?? 0;
        if (value !== before) lines.push(`${name}:${value > before ? value - before : value}|c`);
        totals.set(name, value);
      }
    }
    await (this.#connection ??= new StatsdConnection(network, address)).send(lines);
    // Only now, so that counts which did not get through go with the next write.
    this.#totals = totals;
    if (this.#isFailing) this.#log.info("StatsD takes metrics again");
    this.#isFailing = false;
  }

  #fail(error: unknown): void {
    const address = formatEndpoint(this.#settings.address);
    if (!this.#isFailing) this.#log.warn("Cannot write to StatsD; will keep trying", { address, error });
    this.#isFailing = true;
    this.#disconnect();
  }

  #disconnect(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }
}

function nameOf(prefix: string, path: Sample["path"]): string {
  const name = path.map((part) => part.replace(/[.|:\s]/g, "_")).join(".");
  return prefix === "" || prefix.endsWith(".") ? prefix + name : `${prefix}.${name}`;
}
