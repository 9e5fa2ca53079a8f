import { spawnSync } from "node:child_process";

import { Logging } from "../../server/logging/logging";
import { type Operations, type OperationsOptions, startOperations } from "../../server/operations/service";

const running: Operations[] = [];

/** For `afterEach`. */
export async function stopOperations() {
  await Promise.all(running.splice(0).map((operations) => operations.close()));
}

/** The service on a free loopback port, with its log in `entries`. */
export async function startService(options: Partial<OperationsOptions> = {}) {
  const entries: any[] = [];
  const logging = new Logging({ write: (line) => entries.push(JSON.parse(line)), format: "json" });
  const operations = await startOperations({
    listenAddress: { host: "127.0.0.1", port: 0 },
    metrics: { provider: "prometheus" },
    logging,
    ...options,
  });
  running.push(operations);
  const url = operations.url as string;
  const scrapeText = async () => (await fetch(`${url}/metrics`)).text();

  /** Each series with its labels, as Prometheus's text writes it. */
  async function scrape(): Promise<Record<string, number>> {
    const lines = (await scrapeText()).split("\n").filter((line) => /^\w/.test(line));
    return Object.fromEntries(
      lines.map((line) => line.split(/ (?=\S+$)/)).map(([name, value]) => [name, Number(value)]),
    );
  }

  /** The reason of each check that fails. */
  async function failures(): Promise<Record<string, string>> {
    const { failed_checks: failed = [] }: any = await (await fetch(`${url}/healthz`)).json();
    return Object.fromEntries(failed.map(({ component, reason }: any) => [component, reason]));
  }
  return { operations, logging, entries, url, scrapeText, scrape, failures };
}

/** A suite that needs another program, and is reported as skipped without it. */
export function describeWith(program: string, title: string, suite: () => void) {
  const isMissing = spawnSync(program, ["--help"], { stdio: "ignore" }).error !== undefined;
  return isMissing ? describe.skip(`${title} (needs ${program})`, suite) : describe(title, suite);
}

export async function until(isDone: () => unknown) {
  while (!(await isDone())) await new Promise((resolve) => setTimeout(resolve, 10).unref());
}
