import { once } from "node:events";
import { chmodSync, chownSync, existsSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";

import { expect } from "chai";
import { parse as parseToml } from "smol-toml";
import { parse } from "yaml";

import { ROOT, scratchFolder } from "../../support/cli";
import { createFrom } from "../../support/created-network";
import { AWKWARD, HOSTS, run } from "../../support/hosting";
import { describeWith } from "../../support/operations";

/** As Compose understood it. Version 1 prints mounts and ports as text, and later ones as fields. */
async function composeConfig(folder: string) {
  const { status, stdout, stderr } = await run("docker-compose", ["--profile", "monitoring", "config"], {
    cwd: folder,
    // It needs no engine, and must find none.
    env: { DOCKER_HOST: `unix://${folder}/no-engine`, DOCKER_CONFIG: folder },
  });
  expect({ status, stderr }).to.deep.equal({ status: 0, stderr: "" });
  return parse(stdout, { schema: "failsafe" });
}

function mountsOf({ volumes }: any): { source: string; target: string; isReadOnly: boolean }[] {
  return volumes.map((mount: any) => {
    if (typeof mount !== "string") return { ...mount, isReadOnly: mount.read_only === "true" };
    const [source, target, mode] = mount.split(":");
    return { source, target, isReadOnly: mode === "ro" };
  });
}

function publishedBy({ ports }: any): string[] {
  return ports.map((port: any) =>
    typeof port === "string" ? port.replace("/tcp", "") : `${port.host_ip}:${port.published}:${port.target}`,
  );
}

describeWith("docker-compose", "a network's Compose file", () => {
  let created: Awaited<ReturnType<typeof createFrom>>;
  let services: Record<string, any>;
  before(async () => {
    created = await createFrom(AWKWARD);
    ({ services } = await composeConfig(created.out));
  });

  it("has a service for each node under its own name, and monitoring only as a profile", () => {
    const names = (isOptional: boolean) =>
      Object.keys(services).filter((name) => "profiles" in services[name] === isOptional);
    expect(names(false)).to.have.members(["no", "007", "1e3", "monitor", "all", "null"]);
    expect(names(true)).to.have.members(["monitor-service", "prometheus", "grafana"]);
    expect(services["007"].container_name).to.equal("No.-1-007");
    expect(created.read(".env")).to.match(/^COMPOSE_PROJECT_NAME=no_1$/m);
    expect(services.no.image).to.match(/^hyperledger\/besu:[\d.]+@sha256:[\da-f]{64}$/);
  });

  it("puts each node at the address that its peers dial, and nothing else there", () => {
    const addressOf = (name: string) => services[name].networks.chain.ipv4_address;
    const dialled = JSON.parse(created.read("nodes/no/data/static-nodes.json")).map(
      (enode: string) => new URL(enode).hostname,
    );
    expect(dialled).to.deep.equal(["007", "1e3", "monitor", "all", "null"].map(addressOf));
    expect(new Set(Object.keys(services).map(addressOf)).size).to.equal(9);
  });

  it("publishes each port once, on loopback, and no P2P port", () => {
    const published = Object.values(services).flatMap(publishedBy);
    for (const port of published) expect(port).to.match(/^127\.0\.0\.1:(\d+):\1$/);
    expect(new Set(published).size).to.equal(published.length);
    const config = parseToml(created.read("nodes/all/config.toml"));
    const served = ["rpc-http-port", "rpc-ws-port", "metrics-port"].map((key) => Number(config[key]));
    expect(publishedBy(services.all)).to.deep.equal(served.map((port) => `127.0.0.1:${port}:${port}`));
  });

  it("mounts a node's own files where its configuration looks for them, and no other key", () => {
    const config = parseToml(created.read("nodes/007/config.toml"));
    const inContainer = (file: unknown) => path.posix.join(services["007"].working_dir, String(file));
    const data = (name: string) => inContainer(`${config["data-path"]}/${name}`);
    const binds = mountsOf(services["007"]).filter(({ source }) => path.isAbsolute(source));
    expect(
      binds.map(({ source, target, isReadOnly }) => [path.relative(created.out, source), target, isReadOnly]),
    ).to.have.deep.members([
      ["start-node.sh", services["007"].entrypoint[1], true],
      ["nodes/007/config.toml", inContainer("config.toml"), true],
      ["genesis.json", inContainer(config["genesis-file"]), true],
      ["nodes/007/data/key", data("key"), true],
      ["nodes/007/data/static-nodes.json", data("static-nodes.json"), true],
      // Besu's AccountLocalConfigPermissioningController saves the list as it loads it, and throws if that fails.
      ["nodes/007/data/permissions_config.toml", data("permissions_config.toml"), false],
    ]);
  });

  it("mounts only files that exist, on one machine and beside an inventory", async () => {
    const { out } = await createFrom({ hosts: HOSTS, validators: 2 });
    const apart = (await composeConfig(path.join(out, "monitoring"))).services;
    const mounts = [...Object.values(services), ...Object.values(apart)].flatMap(mountsOf);
    expect(mounts.filter(({ source }) => path.isAbsolute(source) && !existsSync(source))).to.deep.equal([]);
    // These share the machine's own network, so they must choose loopback themselves.
    expect(JSON.stringify(apart)).not.to.include("0.0.0.0");
    expect(Object.values<any>(apart).map((service) => service.network_mode)).to.deep.equal(
      Array(3).fill("host"),
    );
  });

  it("is healthy only while the node says that it is ready", async () => {
    const asked: unknown[] = [];
    const answers = [200, 503];
    const server = createServer((request, response) => {
      asked.push([request.headers.host, request.url]);
      response.writeHead(answers.shift()!).end();
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    const [, shell, flag, probe] = services.no.healthcheck.test;
    const ownPort = String(parseToml(created.read("nodes/no/config.toml"))["rpc-http-port"]);
    expect(probe).to.include(`/127.0.0.1/${ownPort} `);
    const words = [flag, probe.replace(ownPort, (server.address() as AddressInfo).port)];
    const check = async () => (await run(shell, words)).status;
    const statuses = [await check(), await check()];
    await once(server.close(), "close");
    expect([...statuses, await check()]).to.deep.equal([0, 1, 1]);
    expect(asked[0]).to.deep.equal(["localhost", "/readiness?minPeers=1"]);
  });
});

describeWith("setpriv", "a container's start script", () => {
  const SCRIPT = path.join(ROOT, "network/hosting/files/start-node.sh");
  const BESU =
    '#!/bin/sh\necho "$(id -u) $(cat data/key) $*"; touch data/database; grep ^Cap /proc/self/status\n';

  function container(key: string) {
    const folder = scratchFolder();
    chmodSync(folder, 0o755);
    mkdirSync(path.join(folder, "data"));
    writeFileSync(path.join(folder, "data/key"), key, { mode: 0o600 });
    writeFileSync(path.join(folder, "besu"), BESU, { mode: 0o755 });
    return { cwd: folder, env: { PATH: `${folder}:${process.env.PATH}` } };
  }

  it("runs Besu as the owner of a 0600 key, with only the capabilities that Compose grants", async function () {
    if (process.getuid?.() !== 0) this.skip();
    const { cap_add } = parse((await createFrom({ validators: 1 })).read("compose.yaml")).services.validator1;
    const granted = ["-all", ...cap_add.map((name: string) => `+${name.toLowerCase()}`)].join();
    const options = container("the-key");
    chownSync(path.join(options.cwd, "data/key"), 4321, 4321);
    const words = ["--no-new-privs", `--bounding-set=${granted}`, "sh", SCRIPT, "--config-file=config.toml"];
    const { stdout, stderr } = await run("setpriv", words, options);
    const [first, ...capabilities] = stdout.trim().split("\n");
    expect(first, stderr).to.equal("4321 the-key --config-file=config.toml");
    expect(new Set(capabilities.map((line) => BigInt(`0x${line.split("\t")[1]}`)))).to.deep.equal(
      new Set([0n]),
    );
    expect(statSync(path.join(options.cwd, "data/database")).uid).to.equal(4321);
    expect(statSync(path.join(options.cwd, "data/key")).mode & 0o777).to.equal(0o600);
  });

  it("does not let Besu make up a key", async () => {
    const { status, stdout, stderr } = await run("sh", [SCRIPT], container(""));
    expect({ status, stdout }).to.deep.equal({ status: 1, stdout: "" });
    expect(stderr).to.include("data/key holds no key");
  });
});
