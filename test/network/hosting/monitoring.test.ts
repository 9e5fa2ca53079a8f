import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { parse as parseToml } from "smol-toml";
import { parse } from "yaml";

import { ROOT, scratchFolder } from "../../support/cli";
import { createFrom } from "../../support/created-network";
import { AWKWARD, HOSTS, run } from "../../support/hosting";
import { eventually, nodes } from "../../support/node";
import { describeWith } from "../../support/operations";

const targetsOf = (prometheus: string, job: string): any[] =>
  parse(prometheus).scrape_configs.find(({ job_name }: any) => job_name === job).static_configs;

describe("a network's monitoring", () => {
  const { start } = nodes();

  it("reaches each service where it listens, by a host that the nodes allow", async () => {
    const { read } = await createFrom({ validators: ["a"], rpcNodes: ["b"], subnet: "192.0.2.128/26" });
    const { services } = parse(read("compose.yaml"));
    const listening = (name: string) =>
      `${services[name].networks.chain.ipv4_address}:${/listen-address=\S+:(\d+)/.exec(services[name].command.join(" "))![1]}`;
    const prometheus = read("monitoring/prometheus.yml");
    expect(listening("monitor")).to.match(/^192\.0\.2\.130:/);
    expect(targetsOf(prometheus, "quorate")).to.deep.equal([{ targets: [listening("monitor")] }]);
    expect(parse(read("monitoring/grafana-datasource.yml")).datasources[0].url).to.equal(
      `http://${listening("prometheus")}`,
    );
    ["a", "b"].forEach((name, index) => {
      const config: any = parseToml(read(`nodes/${name}/config.toml`));
      const address = services[name].networks.chain.ipv4_address;
      expect(config["host-allowlist"]).to.include(address);
      expect(services.monitor.command).to.include(`http://${address}:${config["rpc-http-port"]}`);
      expect(targetsOf(prometheus, "besu")[index].targets).to.deep.equal([
        `${address}:${config["metrics-port"]}`,
      ]);
    });
  });

  it("gives the monitor a command that it runs, and a health check that it passes", async () => {
    const { out, read } = await createFrom({ hosts: HOSTS, validators: 1, rpcNodes: 0 });
    const { command, healthcheck, volumes } = parse(read("monitoring/compose.yaml")).services.monitor;
    const mounted = scratchFolder();
    for (const [source, target] of volumes.map((volume: string) => volume.split(":")))
      copyFileSync(path.join(out, "monitoring", source), target.replace("/network", mounted));
    const node = await start({ genesis: out, besu: true, httpApis: ["ETH", "NET", "WEB3", "QBFT"] });
    const words = command.map((word: string) =>
      word
        .replace("/network/", `${mounted}/`)
        .replace(/^http:.*/, node.url)
        .replace(/(?<=listen-address=127\.0\.0\.1:)\d+/, "0"),
    );
    const monitor = spawn(process.execPath, [path.join(ROOT, "dist/cli/main.js"), ...words]);
    try {
      let printed = "";
      for (const stream of [monitor.stdout, monitor.stderr]) stream.on("data", (data) => (printed += data));
      const url = await eventually(() =>
        printed.match(/http:\/\/[\d.:]+/g)?.find((each) => each !== node.url),
      );
      const [, , flag, probe] = healthcheck.test;
      const check = () => run(process.execPath, [flag, probe.replace(/http:\/\/[\d.:]+/, url)]);
      expect((await check()).status).to.equal(0);
      await eventually(() => printed.includes("Health and metrics"));
      expect(await (await fetch(`${url}/metrics`)).text()).to.match(/validator_up\{.*name="validator1"/);
      monitor.kill();
      await once(monitor, "close");
      expect((await check()).status).to.equal(1);
    } finally {
      monitor.kill();
    }
  });

  it("watches only the nodes of its own machine when there are several", async () => {
    const on = (name: string, host: string) => ({ name, host });
    const { read } = await createFrom({
      hosts: HOSTS,
      validators: [on("far", "0x10"), on("near", "south")],
      rpcNodes: [on("door", "south")],
    });
    const watched = targetsOf(read("monitoring/prometheus.yml"), "besu");
    expect(watched.map(({ labels }) => labels.node)).to.deep.equal(["near", "door"]);
    for (const { targets } of watched) expect(targets[0]).to.match(/^127\.0\.0\.1:/);
  });
});

describeWith("promtool", "a network's Prometheus configuration", () => {
  it("is valid, with its alert rules", async () => {
    const file = path.join((await createFrom(AWKWARD)).out, "monitoring/prometheus.yml");
    const { status, output } = await run("promtool", ["check", "config", file]);
    expect(status, output).to.equal(0);
    expect(output).to.include("1 rule files found");
  });
});
