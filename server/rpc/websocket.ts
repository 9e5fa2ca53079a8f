import type { Duplex } from "node:stream";

import type { WebSocket } from "ws";

import type { Permit } from "./authentication";
import { type Reply } from "./pages";
import { offHeap } from "./reply-memory";
import type { Service } from "./service";

const PING_MILLISECONDS = 60_000;
const POLICY_VIOLATION = 1008;
/** Of a client's ping or pong. */
const CONTROL_HEADER_BYTES = 6;

/**
 * @param wire What the WebSocket runs over.
 * @param track Told of each request, so that a shutdown can wait for it.
 */
export function serveWebSocket(
  socket: WebSocket,
  wire: Duplex,
  permit: Permit | undefined,
  { dispatcher, limits, replyMemory, requestMemory, log }: Service,
  track: (work: Promise<void>) => void,
): void {
  const isGone = (): boolean => socket.readyState !== socket.OPEN;

  function drop(why: string): void {
    log.warn(`Dropped a WebSocket client that ${why}`);
    socket.terminate();
    subscriptions.close();
  }

  const share = replyMemory.shareFor(() => drop("left its replies unread while memory was short"));

  function send({ text, heldBytes = 0 }: Pick<Reply, "text" | "heldBytes">): void {
    if (isGone() || text === "") return;
    if (socket.bufferedAmount > limits.unreadBytes) drop(`left over ${limits.unreadBytes} bytes unread`);
    else socket.send(offHeap(text), { binary: false }, () => share.giveBack(heldBytes));
  }

  const subscriptions = dispatcher.subscriptionsFor((text) => {
    if (isGone()) return;
    if (dispatcher.allows(permit, "eth_subscribe")) {
      share.take(text.length);
      send({ text, heldBytes: text.length });
      return;
    }
    // Closed, and not just left silent, so that the client knows to come back with a new token.
    subscriptions.close();
    socket.close(POLICY_VIOLATION, "The token has expired");
  });
  // A client that runs far ahead is not refused: the node stops reading until it has caught up.
  const backlog: Buffer[] = [];
  let pending = 0;

  async function work(first: Buffer): Promise<void> {
    pending++;
    for (let data: Buffer | undefined = first; data !== undefined; data = backlog.shift()) {
      try {
        if (!isGone())
          send(await dispatcher.answer(data.toString(), { permit, subscriptions, share, isGone }));
      } finally {
        requestMemory.count(socket, -data.length);
      }
    }
    pending--;
    socket.resume();
  }

  // The library tells of a message only once it is whole, so its parts are counted on the wire.
  let arrivingBytes = 0;
  function setArriving(bytes: number): void {
    requestMemory.count(socket, bytes - arrivingBytes);
    arrivingBytes = bytes;
  }
  wire.prependListener("data", ({ length }: Buffer) => {
    setArriving(arrivingBytes + length);
    if (requestMemory.hasRoom(socket, arrivingBytes)) return;
    if (pending > 0) socket.pause();
    else drop("sent a long request while memory was short");
  });
  for (const control of ["ping", "pong"])
    socket.on(control, ({ length }: Buffer) =>
      setArriving(Math.max(0, arrivingBytes - length - CONTROL_HEADER_BYTES)),
    );

  socket.on("message", (data: Buffer) => {
    setArriving(0);
    requestMemory.count(socket, data.length);
    if (pending < limits.pendingRequests) {
      track(work(data));
      return;
    }
    backlog.push(data);
    socket.pause();
  });

  let hasAnswered = true;
  const heartbeat = setInterval(() => {
    if (!hasAnswered && !socket.isPaused) {
      drop("answers no ping");
      return;
    }
    hasAnswered = false;
    socket.ping();
  }, PING_MILLISECONDS);
  socket.on("pong", () => (hasAnswered = true));
  // The library has already closed it, with a code that says why.
  socket.on("error", (error) => log.debug("A WebSocket failed", { error }));
  socket.on("close", () => {
    clearInterval(heartbeat);
    setArriving(0);
    share.close();
    subscriptions.close();
  });
}
