import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Command } from "commander";

import { addOperationsFlags } from "../../cli/flags/operations";
import { resolveOperations } from "../../cli/options/operations";
import { scratchFolder } from "../support/cli";
import { rejectionOf } from "../support/simulator";

describe("the settings of logging and operations", () => {
  const folder = scratchFolder();
  const file = path.join(folder, "monitor.yaml");

  async function resolve(words: string[], environment = {}, yaml?: string) {
    if (yaml !== undefined) writeFileSync(file, yaml);
    const command = new Command();
    addOperationsFlags(command);
    command.parse(yaml === undefined ? words : [...words, "--config", file], { from: "user" });
    const lines: string[] = [];
    return {
      lines,
      ...(await resolveOperations(command.opts(), environment, { write: (line) => lines.push(line) })),
    };
  }

  it("takes a flag before a variable before the file", async () => {
    const yaml = "logging:\n  logSpec: error\n";
    const variable = { QUORATE_LOGGING_LOGSPEC: "warn" };
    const specs = [
      await resolve(["--log-spec", "debug"], variable, yaml),
      await resolve([], variable, yaml),
      await resolve([], { QUORATE_LOGGING_LOGSPEC: "" }, yaml),
      await resolve([]),
    ];
    expect(specs.map(({ logging }) => logging.spec)).to.deep.equal(["debug", "warn", "error", "info"]);
  });

  it("reads Fabric's names, with paths that start from the file", async () => {
    const yaml = `
operations:
  listenAddress: 127.0.0.1:8443
  tls:
    enabled: true
    cert: { file: server.pem }
    key: { file: /keys/server.key }
    clientAuthRequired: true
    clientRootCAs:
      files: [a.pem, b.pem]
Metrics:
  Provider: statsd
  Statsd: { Network: tcp, Address: "127.0.0.1:9125", WriteInterval: 1m30s, Prefix: }
`;
    const here = (name: string) => path.join(folder, name);
    expect(await resolve([], {}, yaml)).to.deep.include({
      listenAddress: { host: "127.0.0.1", port: 8443 },
      tls: {
        certFile: here("server.pem"),
        keyFile: "/keys/server.key",
        clientAuthRequired: true,
        clientRootCaFiles: [here("a.pem"), here("b.pem")],
      },
      metrics: {
        provider: "statsd",
        statsd: {
          network: "tcp",
          address: { host: "127.0.0.1", port: 9125 },
          writeIntervalSeconds: 90,
          prefix: "",
        },
      },
    });
    expect((await resolve(["--operations-tls-enabled", "false"], {}, yaml)).tls).to.equal(undefined);
  });

  it("turns TLS on for whoever names a certificate", async () => {
    const words = "--operations-listen-address 0 --operations-tls-cert-file c --operations-tls-key-file k";
    const { tls } = await resolve(words.split(" "), { QUORATE_OPERATIONS_TLS_CLIENTROOTCAS_FILES: "a, b" });
    expect(tls).to.deep.include({ certFile: "c", clientRootCaFiles: ["a", "b"] });
  });

  it("warns of an unknown provider, and goes on without metrics", async () => {
    const { metrics, lines } = await resolve(["--metrics-provider", "graphite"]);
    expect(metrics.provider).to.equal("disabled");
    expect(lines[0]).to.include("WARN").and.include("provider=graphite");
  });

  it("names the place of each fault", async () => {
    const statsd = ["--metrics-provider", "statsd"];
    const cases: [Parameters<typeof resolve>, string][] = [
      [
        [[], {}, "operations:\n  listenAdress: 1\n"],
        'line 2: there is no setting "operations.listenAdress". Write operations.listenAddress',
      ],
      [[[], {}, "logging: debug\n"], "line 1: logging must hold settings"],
      [[[], {}, "logging:\n  logSpec: loud\n"], "line 2, logging.logSpec: invalid logging specification"],
      [[[], { QUORATE_OPERATIONS_TLS_ENABLED: "maybe" }], 'QUORATE_OPERATIONS_TLS_ENABLED cannot be "maybe"'],
      [[["--operations-tls-enabled"]], "Add --operations-tls-cert-file"],
      [[["--operations-listen-address", "http://u:hunter2@h:1"]], 'cannot be "http://h:1"'],
      [[["--operations-tls-key-file=-----BEGIN PRIVATE KEY-----hunter2"]], "Give its file's path"],
      [[[...statsd, "--statsd-write-interval", "0"]], "--statsd-write-interval cannot be"],
      [[[...statsd, "--statsd-network", "sctp"]], "udp or tcp"],
    ];
    for (const [given, words] of cases) {
      const { name, message } = await rejectionOf(resolve(...given));
      expect(name).to.equal("InputError");
      expect(message).to.include(words).and.not.include("hunter2");
    }
  });
});
