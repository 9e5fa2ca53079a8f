import { createPrivateKey, X509Certificate } from "node:crypto";
import type { RequestListener } from "node:http";
import { createServer, type Server } from "node:https";
import type { Socket } from "node:net";
import { TLSSocket } from "node:tls";

import { InputError, messageOf } from "../../base/errors";
import { INPUT_LIMITS } from "../../base/limits";
import { readText } from "../../input/read-text";
import type { Logger } from "../logging/logging";

export interface TlsSettings {
  readonly certFile: string;
  readonly keyFile: string;
  /** Whether every path needs a client certificate, `/healthz` and `/version` too. */
  readonly clientAuthRequired: boolean;
  readonly clientRootCaFiles: readonly string[];
}

const HANDSHAKE_TIMEOUT_MILLISECONDS = 10_000;

export async function createTlsServer(
  { certFile, keyFile, clientAuthRequired, clientRootCaFiles }: TlsSettings,
  listener: RequestListener,
  log: Logger,
): Promise<Server> {
  const chain = await readCertificates(certFile);
  const key = await readPem(keyFile, "a private key in PEM form without a passphrase", (pem) =>
    createPrivateKey({ key: pem, passphrase: "" }),
  );
  if (!chain[0]?.checkPrivateKey(key))
    throw new InputError("TLS_INVALID", {
      problem: `${keyFile} is not the key of ${certFile}`,
      fix: "Give a matching pair",
    });
  if (chain.some(({ validTo }) => Date.parse(validTo) < Date.now()))
    log.warn("The certificate has expired, so clients will refuse it", { file: certFile });
  const authorities = (await Promise.all(clientRootCaFiles.map(readCertificates))).flat();
  if (authorities.length === 0)
    log.warn("No client root CA is given, so nobody can use /metrics or /logspec");

  let server: Server;
  try {
    const options = {
      cert: chain.join(""),
      key: key.export({ type: "pkcs8", format: "pem" }),
      // Even if empty: without a list, Node would trust every public authority.
      ca: authorities.map(String),
      minVersion: "TLSv1.2",
      requestCert: true,
      rejectUnauthorized: clientAuthRequired,
      handshakeTimeout: HANDSHAKE_TIMEOUT_MILLISECONDS,
    } as const;
    server = createServer(options, listener);
  } catch (cause) {
    const words = {
      problem: `${certFile} cannot serve TLS (${messageOf(cause)})`,
      fix: "Make a new certificate and key",
    };
    throw new InputError("TLS_INVALID", words, { cause });
  }
  server.prependListener("secureConnection", (socket: TLSSocket) => {
    const isShown = socket.getPeerX509Certificate() !== undefined;
    if (isShown && socket.authorized) trusted.add(socket);
    else if (isShown || clientAuthRequired) {
      log.debug("Refused a client certificate", { reason: socket.authorizationError });
      socket.destroy();
    }
  });
  return server;
}

/** Not `authorized` alone: Node sets that on a resumed session that never had a certificate. */
const trusted = new WeakSet<Socket>();

/** Without TLS there is no access control. */
export function isTrusted(socket: Socket): boolean {
  return !(socket instanceof TLSSocket) || trusted.has(socket);
}

function readCertificates(file: string): Promise<X509Certificate[]> {
  return readPem(file, "a certificate in PEM form", (pem) =>
    (pem.match(/-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g) ?? [""]).map(
      (block) => new X509Certificate(block),
    ),
  );
}

async function readPem<T>(file: string, expected: string, parse: (pem: string) => T): Promise<T> {
  const { text } = await readText(file, INPUT_LIMITS.smallFileBytes);
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  try {
    return parse(lines.filter(Boolean).join("\n"));
  } catch (cause) {
    const words = {
      problem: `${file} does not hold ${expected}`,
      fix: "Check the path, or convert the file with openssl",
    };
    throw new InputError("TLS_INVALID", words, { cause });
  }
}
