/** HTTP and WebSocket on one port. */
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import type { Duplex } from "node:stream";
import { setTimeout } from "node:timers/promises";

import { WebSocketServer } from "ws";

import { InputError, messageOf, printable } from "../../base/errors";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import { limitExceeded } from "../../simulator/rpc/errors";
import { redact } from "../logging/redact";
import { type Endpoint, formatEndpoint, isLoopback } from "../operations/endpoint";
import { httpHandler } from "./http";
import type { Service } from "./service";
import { serveWebSocket } from "./websocket";

export interface Listener {
  /** The host and port of a URL that reaches it. */
  readonly authority: string;
  readonly port: number;
  /** @param breakOff Called once requests in progress have had a moment to finish. */
  close(breakOff: () => void): Promise<void>;
}

const GRACE_MILLISECONDS = 500;
const GOING_AWAY = 1001;
const TIMEOUTS = {
  headersTimeout: 10_000,
  requestTimeout: 30_000,
  keepAliveTimeout: 30_000,
  connectionsCheckingInterval: 2000,
};

export async function listen(endpoint: Endpoint, service: Service): Promise<Listener> {
  const { access, authenticator, dispatcher, limits, log } = service;
  const sockets = new Set<Duplex>();
  const admitted = new Set<Duplex>();
  const working = new Set<Promise<void>>();
  const track = (work: Promise<void>, socket: Duplex): void => {
    const watched = work
      .catch((error: unknown) => {
        log.debug("A connection failed", { error });
        socket.destroy();
      })
      .finally(() => working.delete(watched));
    working.add(watched);
  };
  const tooMany = dispatcher.refusal(
    limitExceeded(`The node has its limit of ${limits.connections} connections. Close some, or try again.`),
  ).text;

  const handle = httpHandler(service);
  const server = createServer(TIMEOUTS, (request, response) => {
    if (admitted.has(request.socket)) {
      track(handle(request, response), request.socket);
      return;
    }
    response.writeHead(503, { "Content-Type": "application/json", Connection: "close" }).end(tooMany);
  });
  // Those past the limit stay only to be told so, and there is a limit to them too.
  if (limits.connections < Infinity) server.maxConnections = 2 * limits.connections + 64;
  server.on("connection", (socket: Socket) => {
    // One whose upgrade was declined comes by again.
    if (sockets.has(socket)) return;
    sockets.add(socket);
    if (admitted.size < limits.connections) admitted.add(socket);
    socket.on("close", () => [sockets, admitted].forEach((set) => set.delete(socket)));
  });

  const maxPayload = Math.min(limits.requestBytes, 2 ** 31 - 1);
  const webSockets = new WebSocketServer({ noServer: true, maxPayload });
  async function upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): Promise<void> {
    socket.on("error", () => socket.destroy());
    if (!admitted.has(socket)) {
      turnAway(socket, 503, tooMany);
      return;
    }
    const { host, origin, authorization } = request.headers;
    const message = access.objection(request.headers)?.message;
    if (message !== undefined) {
      log.warn(message, { host, origin });
      turnAway(socket, 403, JSON.stringify({ message }));
      return;
    }
    const permit = await authenticator?.permitFor(authorization);
    webSockets.handleUpgrade(request, socket, head, (webSocket) =>
      serveWebSocket(webSocket, socket, permit, service, (work) => track(work, socket)),
    );
  }
  server.on("upgrade", (request: IncomingMessage, socket: Duplex, head: Buffer) => {
    if (request.headers.upgrade?.toLowerCase() === "websocket") track(upgrade(request, socket, head), socket);
    else declineUpgrade(server, request, socket, head);
  });

  const { address, port } = await bind(server, endpoint);
  server.on("error", (error) => log.error("Cannot accept a connection", { error }));
  if (!isLoopback(address) && authenticator === undefined) {
    const danger = "whoever reaches it can use its accounts and change its chain";
    log.warn(`The node listens beyond loopback without authentication: ${danger}`, { address });
  } else if (!isLoopback(address)) {
    log.warn("The node listens beyond loopback without TLS: passwords and tokens travel in the clear", {
      address,
    });
  }

  const briefly = (work: Iterable<Promise<unknown>>): Promise<unknown> =>
    Promise.race([Promise.allSettled(work), setTimeout(GRACE_MILLISECONDS, undefined, { ref: false })]);
  return {
    authority: formatEndpoint({ host: ["0.0.0.0", "::"].includes(address) ? "127.0.0.1" : address, port }),
    port,
    async close(breakOff) {
      const closed = once(server.close(), "close");
      await briefly(working);
      breakOff();
      await briefly(working);
      for (const client of webSockets.clients) client.close(GOING_AWAY);
      server.closeIdleConnections();
      await briefly([closed]);
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}

async function bind(server: Server, endpoint: Endpoint): Promise<AddressInfo> {
  // Node would read an empty host as every interface.
  if (endpoint.host.trim() === "")
    throw new InputError("BAD_OPTION", { problem: "The host is empty", fix: "Give one, like 127.0.0.1" });
  try {
    await once(server.listen(endpoint.port, endpoint.host), "listening");
    return server.address() as AddressInfo;
  } catch (cause) {
    const { problem, fix } = listenFault(cause);
    const hidden = printable(redact(`The node cannot listen on ${formatEndpoint(endpoint)}: ${problem}`));
    throw new InputError("CANNOT_LISTEN", { problem: hidden, fix }, { cause });
  }
}

function listenFault(cause: unknown): Words {
  const checkHost = `Check ${option("host")}`;
  switch ((cause as NodeJS.ErrnoException).code) {
    case "EADDRINUSE":
      return {
        problem: "another program, perhaps another node, has that port",
        fix: `Stop it, or give ${option("port", 0)} for a free one`,
      };
    case "EACCES":
      return {
        problem: "only an administrator may use that port",
        fix: `Give a ${option("port")} above 1023`,
      };
    case "EADDRNOTAVAIL":
      return { problem: "that address is not this machine's", fix: checkHost };
    case "ENOTFOUND":
      return { problem: "that name is not known", fix: checkHost };
    default:
      return { problem: messageOf(cause) };
  }
}

/** Java's client and `curl --http2` offer HTTP/2 with every request. It is served again without the offer. */
function declineUpgrade(server: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  const fields = Object.entries(request.headersDistinct)
    .filter(([name]) => name !== "upgrade")
    .flatMap(([name, values = []]) => values.map((value) => `${name}: ${value}\r\n`));
  const start = `${request.method ?? ""} ${request.url ?? ""} HTTP/${request.httpVersion}\r\n`;
  socket.unshift(Buffer.concat([Buffer.from(`${start}${fields.join("")}\r\n`, "latin1"), head]));
  server.emit("connection", socket);
}

function turnAway(socket: Duplex, status: number, body: string): void {
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ""}\r\nConnection: close\r\nContent-Type: application/json`;
  socket.end(`${head}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`, () => socket.destroy());
}
