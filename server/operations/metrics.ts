/** Metrics, defined once. prom-client keeps their values, and StatsD is sent what it holds. */
import { Counter, Gauge, Histogram, Registry } from "prom-client";

import type { Name } from "../../base/names";

const NAMESPACE = "quorate";
const LATENCY_BUCKETS_SECONDS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10];
/** Between two writes to StatsD. More are dropped, which leaves a sample. */
const MAX_PENDING_TIMINGS = 10_000;

export interface MetricDefinition<Label extends string = string> {
  readonly subsystem?: string;
  /** With its unit, and for a counter `_total`. */
  readonly name: string;
  readonly help: string;
  /** Their values must come from a small set: never from what a client sent. */
  readonly labels?: readonly Label[];
}

/** What people call a validator or a node. StatsD goes without, since its paths would change with them. */
export const NAME_LABELS = ["name", "organisation"] as const;

export function nameLabels(known: Name | undefined): Partial<Record<(typeof NAME_LABELS)[number], string>> {
  const { name, organisation } = known ?? {};
  return { ...(name && { name }), ...(organisation && { organisation }) };
}

export interface Timer<Label extends string> {
  observe(labels: Readonly<Record<Label, string>>, seconds: number): void;
}

export interface Sample {
  readonly kind: "counter" | "gauge" | "timing";
  /** The namespace, the subsystem, the name, then the value of each label. */
  readonly path: readonly string[];
  readonly value: number;
}

export class Metrics {
  readonly #registry = new Registry();
  readonly #scalars: (readonly [Sample["kind"], MetricDefinition, Counter | Gauge])[] = [];
  readonly #refreshers: (() => void | Promise<void>)[] = [];
  #timings: Sample[] = [];

  counter<Label extends string = never>(definition: MetricDefinition<Label>): Counter<Label> {
    const counter = new Counter(this.#configure(definition));
    this.#scalars.push(["counter", definition, counter]);
    return counter;
  }

  gauge<Label extends string = never>(definition: MetricDefinition<Label>): Gauge<Label> {
    const gauge = new Gauge(this.#configure(definition));
    this.#scalars.push(["gauge", definition, gauge]);
    return gauge;
  }

  /** A histogram of seconds for Prometheus, and a timer in milliseconds for StatsD. */
  timer<Label extends string = never>(definition: MetricDefinition<Label>): Timer<Label> {
    const histogram = new Histogram({ ...this.#configure(definition), buckets: LATENCY_BUCKETS_SECONDS });
    const unitless = { ...definition, name: definition.name.replace(/_seconds$/, "") };
    return {
      observe: (labels, seconds) => {
        histogram.observe(labels, seconds);
        if (this.#timings.length < MAX_PENDING_TIMINGS)
          this.#timings.push({ kind: "timing", path: pathOf(unitless, labels), value: seconds * 1000 });
      },
    };
  }

  /** `refresh` runs before each scrape and each write to StatsD. */
  beforeReading(refresh: () => void | Promise<void>): void {
    this.#refreshers.push(refresh);
  }

  async toPrometheus(): Promise<{ contentType: string; text: string }> {
    await this.#refresh();
    return { contentType: this.#registry.contentType, text: await this.#registry.metrics() };
  }

  /** Every counter's total and every gauge, and the timings since the last call. */
  async takeSamples(): Promise<Sample[]> {
    await this.#refresh();
    const samples = this.#timings;
    this.#timings = [];
    for (const [kind, definition, metric] of this.#scalars) {
      for (const { labels, value } of (await metric.get()).values)
        samples.push({ kind, path: pathOf(definition, labels), value });
    }
    return samples;
  }

  async #refresh(): Promise<void> {
    await Promise.all(this.#refreshers.map(async (refresh) => refresh()));
  }

  #configure<Label extends string>(
    definition: MetricDefinition<Label>,
  ): { name: string; help: string; labelNames: readonly Label[]; registers: Registry[] } {
    const { help, labels = [] } = definition;
    return { name: nameParts(definition).join("_"), help, labelNames: labels, registers: [this.#registry] };
  }
}

function nameParts({ subsystem, name }: MetricDefinition): string[] {
  return subsystem === undefined ? [NAMESPACE, name] : [NAMESPACE, subsystem, name];
}

function pathOf(definition: MetricDefinition, values: Partial<Record<string, string | number>>): string[] {
  const labels = (definition.labels ?? []).filter((label) => !NAME_LABELS.some((name) => name === label));
  return [...nameParts(definition), ...labels.map((label) => String(values[label] ?? ""))];
}
