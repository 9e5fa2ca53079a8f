import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";

import type { Address } from "../../base/address";
import { limitExceeded } from "../../simulator/rpc/errors";
import type { Authenticator } from "./authentication";
import { INCOMPLETE_LOGIN, jsonReply, type Reply } from "./pages";
import { offHeap, type ReplyShare } from "./reply-memory";
import type { Service } from "./service";
import { validatorAt } from "./validator-node";

const MAX_LOGIN_BYTES = 4096;
/** bcrypt is slow on purpose, and runs on the one thread. */
const MAX_LOGINS_AT_ONCE = 8;
const UNREAD_REPLY_MILLISECONDS = 60_000;
const TOO_LONG = Symbol("too long");
const NO_ROOM = Symbol("no room");

export function httpHandler(
  service: Service,
): (request: IncomingMessage, response: ServerResponse) => Promise<void> {
  const { dispatcher, pages, access, authenticator, limits, requestMemory } = service;
  const pending = new WeakMap<Socket, number>();
  const shares = new WeakMap<Socket, ReplyShare>();
  let waitingLogins = 0;
  let lastLogin: Promise<unknown> = Promise.resolve();

  function shareOf(socket: Socket): ReplyShare {
    const known = shares.get(socket);
    if (known) return known;
    const share = service.replyMemory.shareFor(() => {
      service.log.warn("Dropped an HTTP client that left its reply unread while memory was short");
      socket.destroy();
    });
    shares.set(socket, share);
    if (socket.destroyed) share.close();
    else socket.once("close", () => share.close());
    return share;
  }

  /** In turn, so that a crowd at the door slows the others no more than one does. */
  async function logIn(request: IncomingMessage, login: Authenticator["login"]): Promise<Reply> {
    if (login === undefined) return pages.noLogin;
    const text = await readBody(request, MAX_LOGIN_BYTES);
    const body = typeof text === "string" ? parseObject(text) : undefined;
    if (body === undefined) return pages.unreadableLogin;
    const { username, password } = body;
    if (typeof username !== "string" || typeof password !== "string")
      return pages.loginFailed(400, INCOMPLETE_LOGIN);
    if (waitingLogins >= MAX_LOGINS_AT_ONCE) return pages.loginFailed(429, "Too many logins. Try again.");
    waitingLogins++;
    const attempt = lastLogin.then(() => login(username, password)).finally(() => waitingLogins--);
    lastLogin = attempt.catch(() => undefined);
    const token = await attempt;
    if (token !== undefined) return jsonReply(200, { token });
    service.log.warn("Refused a login");
    return pages.loginFailed(401, "Authentication failed: the username or password is incorrect.");
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<Reply> {
    const { headers, method } = request;
    const objection = access.objection(headers);
    if (objection !== undefined) {
      const { header, message } = objection;
      service.log.warn(message, { host: headers.host, origin: headers.origin });
      return header === "origin" ? pages.wrongOrigin(message) : jsonReply(403, { message });
    }
    allowOrigin(request, response);
    const [path, query] = request.url?.split("?") ?? [];
    if (method === "OPTIONS") return headers.origin ? { status: 204, text: "" } : pages.plainOptions;
    if (method === "GET" || method === "HEAD") {
      if (path === "/liveness") return jsonReply(200, { status: "UP" });
      if (path === "/readiness") return pages.readiness(new URLSearchParams(query));
      if (path === "/") return pages.home;
    }
    const validator = validatorAt(path);
    if (path !== "/" && path !== "/login" && !validator) return pages.notFound;
    if (method !== "POST") {
      response.setHeader("Allow", "POST, OPTIONS");
      return pages.notPost;
    }
    if (path === "/login") return logIn(request, authenticator?.login);

    return answerPost(request, validator);
  }

  /** The body is counted from its first byte until it has been answered. */
  async function answerPost(request: IncomingMessage, validator: Address | undefined): Promise<Reply> {
    const { headers, socket } = request;
    let countedBytes = 0;
    const mayGrow = (bytes: number): boolean => {
      countedBytes += bytes;
      requestMemory.count(socket, bytes);
      return requestMemory.hasRoom(socket, countedBytes);
    };
    const refuse = (status: number, message: string): Reply => ({
      ...dispatcher.refusal(limitExceeded(message)),
      status,
    });
    try {
      const body = await readBody(request, limits.requestBytes, mayGrow);
      if (body === TOO_LONG)
        return refuse(413, `The request is above the limit of ${limits.requestBytes} bytes. Send less.`);
      if (body === NO_ROOM)
        return refuse(503, "Not run: the node's memory for requests is full. Send less, or try again.");
      const permit = await authenticator?.permitFor(headers.authorization);
      return await dispatcher.answer(body, {
        permit,
        validator,
        share: shareOf(socket),
        isGone: () => socket.destroyed,
      });
    } finally {
      requestMemory.count(socket, -countedBytes);
    }
  }

  return async (request, response) => {
    const { socket } = request;
    const count = (change: number): void => void pending.set(socket, (pending.get(socket) ?? 0) + change);
    // Only a client that pipelines has more than one.
    if ((pending.get(socket) ?? 0) >= limits.pendingRequests) return void socket.destroy();
    count(1);
    response.once("close", () => count(-1));
    const { status, text, type = "application/json", heldBytes } = await route(request, response);
    response.statusCode = status;
    if (text !== "") response.setHeader("Content-Type", type);
    if (heldBytes) response.once("close", () => shareOf(socket).giveBack(heldBytes));
    response.setTimeout(UNREAD_REPLY_MILLISECONDS).end(offHeap(text));
  };
}

function allowOrigin({ headers, method }: IncomingMessage, response: ServerResponse): void {
  response.setHeader("Vary", "Origin");
  if (headers.origin === undefined) return;
  response.setHeader("Access-Control-Allow-Origin", headers.origin);
  if (method !== "OPTIONS") return;
  response.setHeader("Access-Control-Allow-Methods", "GET, POST, OPTIONS");
  response.setHeader(
    "Access-Control-Allow-Headers",
    headers["access-control-request-headers"] ?? "Content-Type",
  );
  // Chrome asks for this before it lets a public page, such as Remix, reach loopback.
  response.setHeader("Access-Control-Allow-Private-Network", "true");
}

/** The rest of one that is refused is read and dropped, so that the client gets to see the refusal. */
function readBody(
  request: IncomingMessage,
  maxBytes: number,
  mayGrow: (bytes: number) => boolean = () => true,
): Promise<string | typeof TOO_LONG | typeof NO_ROOM> {
  if (Number(request.headers["content-length"]) > maxBytes) return Promise.resolve(TOO_LONG);
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on("data", function keep(chunk: Buffer) {
      bytes += chunk.length;
      if (bytes <= maxBytes && mayGrow(chunk.length)) return void chunks.push(chunk);
      request.off("data", keep).resume();
      chunks.length = 0;
      resolve(bytes > maxBytes ? TOO_LONG : NO_ROOM);
    });
    request.on("end", () => resolve(Buffer.concat(chunks.splice(0)).toString()));
    request.on("error", reject);
  });
}

function parseObject(text: string): Readonly<Record<string, unknown>> | undefined {
  try {
    return (JSON.parse(text) ?? {}) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}
