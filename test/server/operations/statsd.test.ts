import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";

import { expect } from "chai";

import { Metrics, NAME_LABELS, nameLabels } from "../../../server/operations/metrics";
import { startService, stopOperations, until } from "../../support/operations";

const host = "127.0.0.1";

async function start(network: "udp" | "tcp", port: number) {
  const statsd = { network, address: { host, port }, writeIntervalSeconds: 0.02, prefix: "site" };
  const service = await startService({ metrics: { provider: "statsd", statsd } });
  const { metrics } = service.operations;
  const counter = metrics.counter({
    subsystem: "test",
    name: "events_total",
    help: "Events.",
    labels: ["node"],
  });
  return { ...service, metrics, counter };
}

describe("metrics for StatsD", () => {
  const closers: (() => void)[] = [];
  afterEach(async () => {
    await stopOperations();
    for (const close of closers.splice(0)) close();
  });

  it("keeps names out of its paths, while Prometheus gets them as text", async () => {
    const metrics = new Metrics();
    const gauge = metrics.gauge({ name: "up", help: "Up.", labels: ["validator", ...NAME_LABELS] });
    gauge.set({ validator: "0xa", ...nameLabels({ name: 'N"} 0\nx{' }) }, 1);
    expect((await metrics.takeSamples()).map(({ path }) => path)).to.deep.equal([["quorate", "up", "0xa"]]);
    expect((await metrics.toPrometheus()).text).to.include(
      'quorate_up{validator="0xa",name="N\\"} 0\\nx{"} 1',
    );
  });

  it("sends counts once, gauges each time and timings in milliseconds, over UDP", async () => {
    const lines: string[] = [];
    const socket = createSocket("udp4").on("message", (data) => lines.push(...String(data).split("\n")));
    closers.push(() => socket.close());
    await once(socket.bind(0, host), "listening");
    const { url, metrics, counter } = await start("udp", socket.address().port);
    const named = (name: string) => lines.filter((line) => line.includes(name));

    counter.inc({ node: "a.b:1|c d" }, 2);
    metrics.gauge({ name: "margin", help: "Margin." }).set(-1);
    metrics.timer({ name: "wait_seconds", help: "Wait." }).observe({}, 0.25);
    await until(() => named("margin").length >= 4);
    counter.inc({ node: "a.b:1|c d" }, 3);
    await until(() => named("events").length >= 2);

    expect(named("events")).to.deep.equal(
      [2, 3].map((count) => `site.quorate.test.events_total.a_b_1_c_d:${count}|c`),
    );
    expect(named("margin").slice(0, 2)).to.deep.equal([
      "site.quorate.margin:0|g",
      "site.quorate.margin:-1|g",
    ]);
    expect(named("wait")).to.deep.equal(["site.quorate.wait:250|ms"]);
    expect((await fetch(`${url}/metrics`)).status).to.equal(404);
  });

  it("splits a long write between lines, into datagrams that fit an Ethernet frame", async () => {
    const packets: Buffer[] = [];
    const socket = createSocket("udp4").on("message", (data) => packets.push(data));
    closers.push(() => socket.close());
    await once(socket.bind(0, host), "listening");
    const { counter } = await start("udp", socket.address().port);
    const nodes = Array.from({ length: 100 }, (_, index) => `nœud${index}`);
    const counts = () =>
      packets.flatMap((data) => String(data).split("\n")).filter((line) => /events/.test(line));

    for (const node of nodes) counter.inc({ node });
    await until(() => counts().length >= nodes.length);

    expect(counts()).to.have.members(nodes.map((node) => `site.quorate.test.events_total.${node}:1|c`));
    expect(Math.max(...packets.map(({ length }) => length))).to.be.within(1300, 1400);
  });

  it("warns once while a TCP server is away, and sends what was counted meanwhile", async () => {
    const lines: string[] = [];
    const sockets: Socket[] = [];
    const server = createServer((socket) => {
      sockets.push(socket);
      createInterface(socket).on("line", (line) => lines.push(line));
    });
    const stop = () => {
      server.close();
      for (const socket of sockets.splice(0)) socket.destroy();
    };
    closers.push(stop);
    await once(server.listen(0, host), "listening");
    const { port } = server.address() as AddressInfo;
    const { metrics, counter, entries } = await start("tcp", port);
    const warnings = () => entries.filter(({ level }) => level === "warn");
    await until(() => lines.some((line) => line.startsWith("site.quorate.version.")));

    stop();
    await until(() => warnings().length > 0);
    counter.inc({ node: "a" }, 7);
    let attempts = 0;
    metrics.beforeReading(() => void attempts++);
    await until(() => attempts > 3);
    server.listen(port, host);
    await until(() => entries.some(({ msg }) => msg === "StatsD takes metrics again"));
    await until(() => lines.includes("site.quorate.test.events_total.a:7|c"));
    expect(warnings()).to.have.length(1);
  });
});
