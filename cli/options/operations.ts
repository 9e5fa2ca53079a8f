/** Checks the shared settings, and turns them into what the operations service starts with. */
import path from "node:path";

import { InputError, printable, quote } from "../../base/errors";
import { sentenceOf } from "../../base/words";
import { tryParseYesNo } from "../../input/units";
import { parseFormat } from "../../server/logging/format";
import { Logging, type LoggingOptions } from "../../server/logging/logging";
import { redact } from "../../server/logging/redact";
import { parseLogSpec } from "../../server/logging/spec";
import { type Endpoint, parseEndpoint } from "../../server/operations/endpoint";
import {
  type Operations,
  type OperationsOptions,
  type OperationsSettings,
  startOperations,
} from "../../server/operations/service";
import type { TlsSettings } from "../../server/operations/tls";
import type { OperationsFlags, SettingName } from "../flags/operations";
import { flagOf, gatherSettings, type GivenSetting } from "./operations-sources";
import { PERIOD, tryParsePeriod } from "./period";

type Settings = ReadonlyMap<SettingName, GivenSetting>;

interface ProcessDefaults extends Pick<LoggingOptions, "write" | "hasColours"> {
  readonly defaultListenAddress?: string | undefined;
}

export async function resolveOperations(
  flags: OperationsFlags,
  environment: NodeJS.ProcessEnv,
  { defaultListenAddress = "", ...output }: ProcessDefaults,
): Promise<OperationsOptions> {
  const settings = await gatherSettings(flags, environment);
  const logging = new Logging({
    ...output,
    spec: checked(settings.get("logging.logSpec"), parseLogSpec, "Write it like monitor=debug:warn"),
    format: checked(settings.get("logging.format"), (text) => parseFormat(text, false), "Correct it"),
  });
  const listenAddress =
    read(
      settings.get("operations.listenAddress"),
      parseEndpoint,
      "a host and port, such as 127.0.0.1:9443",
    ) ?? parseEndpoint(defaultListenAddress);
  const tls = tlsFrom(settings);
  if (tls && !listenAddress) throw missing("operations.listenAddress", "TLS is on");
  return { logging, listenAddress, tls, metrics: metricsFrom(settings, logging) };
}

function tlsFrom(settings: Settings): TlsSettings | undefined {
  const isOn = (name: SettingName): boolean | undefined =>
    read(settings.get(name), tryParseYesNo, "true or false");
  const [certFile] = filesOf(settings.get("operations.tls.cert.file"));
  const [keyFile] = filesOf(settings.get("operations.tls.key.file"));
  const clientRootCaFiles = filesOf(settings.get("operations.tls.clientRootCAs.files"));
  const clientAuthRequired = isOn("operations.tls.clientAuthRequired") ?? false;
  // Whoever names a certificate and forgets the switch must not get an open port.
  const isImplied = clientAuthRequired || (certFile ?? keyFile ?? clientRootCaFiles[0]) !== undefined;
  if (!(isOn("operations.tls.enabled") ?? isImplied)) return undefined;

  if (certFile === undefined) throw missing("operations.tls.cert.file", "TLS is on");
  if (keyFile === undefined) throw missing("operations.tls.key.file", "TLS is on");
  if (clientAuthRequired && clientRootCaFiles.length === 0)
    throw missing("operations.tls.clientRootCAs.files", "Client certificates are required");
  return { certFile, keyFile, clientAuthRequired, clientRootCaFiles };
}

function metricsFrom(settings: Settings, logging: Logging): OperationsSettings["metrics"] {
  const provider = settings.get("metrics.provider")?.values[0]?.trim().toLowerCase() ?? "prometheus";
  if (provider === "prometheus" || provider === "disabled") return { provider };
  if (provider !== "statsd") {
    const message = "Metrics are off: the provider is not prometheus, statsd or disabled";
    logging.logger("operations").warn(message, { provider });
    return { provider: "disabled" };
  }
  const parseNetwork = (text: string): "udp" | "tcp" | undefined =>
    (["udp", "tcp"] as const).find((name) => name === text.toLowerCase());
  const parseServer = (text: string): Endpoint | undefined => {
    const endpoint = parseEndpoint(text);
    return endpoint?.port === 0 ? undefined : endpoint;
  };
  const parsePrefix = (text: string): string | undefined => (/^[\w.-]*$/.test(text) ? text : undefined);
  const address = read(
    settings.get("metrics.statsd.address"),
    parseServer,
    "a host and port, such as statsd:8125",
  );
  return {
    provider,
    statsd: {
      network: read(settings.get("metrics.statsd.network"), parseNetwork, "udp or tcp") ?? "udp",
      address: address ?? { host: "127.0.0.1", port: 8125 },
      writeIntervalSeconds: read(settings.get("metrics.statsd.writeInterval"), tryParsePeriod, PERIOD) ?? 10,
      prefix:
        read(settings.get("metrics.statsd.prefix"), parsePrefix, "letters, digits, dots, - and _") ?? "",
    },
  };
}

function read<T>(
  given: GivenSetting | undefined,
  parse: (text: string) => T | undefined,
  expected: string,
): T | undefined {
  if (given === undefined) return undefined;
  const [text = ""] = given.values;
  const value = parse(text.trim());
  if (value !== undefined) return value;
  throw new InputError("SETTING_INVALID", {
    problem: `${given.place} cannot be ${quote(redact(text), 40)}`,
    fix: `Give ${expected}`,
  });
}

/** The text as given, once `parse` has accepted it. */
function checked(
  given: GivenSetting | undefined,
  parse: (text: string) => unknown,
  advice: string,
): string | undefined {
  if (given === undefined) return undefined;
  const [text = ""] = given.values;
  try {
    parse(text);
    return text;
  } catch (cause) {
    if (!(cause instanceof InputError)) throw cause;
    throw new InputError(cause.code, {
      place: given.place,
      problem: printable(redact(sentenceOf(cause))),
      fix: advice,
    });
  }
}

function filesOf(given: GivenSetting | undefined): string[] {
  if (given === undefined) return [];
  const names = given.values.map((name) => name.trim()).filter((name) => name !== "");
  if (names.some((name) => /-----BEGIN|^(0x)?[\da-f]{64}$/i.test(name)))
    throw new InputError("SETTING_INVALID", {
      problem: `${given.place} holds a key or a certificate`,
      fix: "Give its file's path",
    });
  return names.map((name) => (path.isAbsolute(name) ? name : path.join(given.folder, name)));
}

function missing(name: SettingName, reason: string): InputError {
  return new InputError("SETTING_MISSING", {
    problem: `${reason}, but ${name} is not set`,
    fix: `Add ${flagOf(name)}`,
  });
}

/**
 * Starts logging to standard error, and the operations service. Close `operations` when the command ends.
 * @param defaultListenAddress Without one, the service listens only if it is told where.
 */
export async function startOperationsFrom(
  flags: OperationsFlags,
  defaultListenAddress?: string,
): Promise<{ logging: Logging; operations: Operations }> {
  const { stderr, env } = process;
  // A log collector that goes away must not take the process with it.
  stderr.on("error", () => undefined);
  const options = await resolveOperations(flags, env, {
    write: (line) => stderr.write(`${line}\n`),
    hasColours: stderr.isTTY && stderr.hasColors(),
    defaultListenAddress,
  });
  return { logging: options.logging, operations: await startOperations(options) };
}
