/** The flags that `node` and `monitor` share: logging, the operations service and metrics. */
import { type Command, Option } from "commander";

/** By the setting's name in the file. Its variable is that name in capitals, after `QUORATE_`. */
export const SETTINGS = {
  "logging.logSpec": ["--log-spec <spec>", "levels, such as monitor.poll=debug:warn (default: info)"],
  "logging.format": ["--log-format <format>", "text, json, logfmt, or a pattern (default: text)"],
  "operations.listenAddress": [
    "--operations-listen-address <host:port>",
    "where to serve /healthz, /metrics, /logspec and /version; port 0 picks a free one",
  ],
  "operations.tls.enabled": ["--operations-tls-enabled [boolean]", "serve them over TLS"],
  "operations.tls.cert.file": ["--operations-tls-cert-file <file>", "the service's certificate, in PEM form"],
  "operations.tls.key.file": ["--operations-tls-key-file <file>", "its private key"],
  "operations.tls.clientRootCAs.files": [
    "--operations-tls-client-root-cas <files>",
    "the authorities whose clients may use /metrics and /logspec, with commas between",
  ],
  "operations.tls.clientAuthRequired": [
    "--operations-tls-client-auth-required [boolean]",
    "demand a client certificate on every path",
  ],
  "metrics.provider": ["--metrics-provider <name>", "prometheus, statsd or disabled (default: prometheus)"],
  "metrics.statsd.network": ["--statsd-network <name>", "udp or tcp (default: udp)"],
  "metrics.statsd.address": ["--statsd-address <host:port>", "the StatsD server (default: 127.0.0.1:8125)"],
  "metrics.statsd.writeInterval": ["--statsd-write-interval <time>", "how often to write (default: 10s)"],
  "metrics.statsd.prefix": ["--statsd-prefix <text>", "put before each metric's name"],
} as const;

export type SettingName = keyof typeof SETTINGS;

export interface OperationsFlags {
  readonly config?: string;
}

export function addOperationsFlags(command: Command): void {
  const add = (flags: string, description: string): Command =>
    command.addOption(new Option(flags, description).helpGroup("Logging, health and metrics:"));
  add("--config <file>", "a YAML file of these settings; variables beat it, and flags beat both");
  for (const [flags, description] of Object.values(SETTINGS)) add(flags, description);
}
