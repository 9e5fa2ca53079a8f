import type { WebSocket } from "ws";

import type { Permit } from "./authentication";
import { type Reply } from "./pages";
import { offHeap } from "./reply-memory";
import type { Service } from "./service";

const PING_MILLISECONDS = 60_000;
const POLICY_VIOLATION = 1008;

/** @param track Told of each request, so that a shutdown can wait for it. */
export function serveWebSocket(
  socket: WebSocket,
  permit: Permit | undefined,
  { dispatcher, limits, replyMemory, log }: Service,
  track: (work: Promise<void>) => void,
): void {
  const isGone = (): boolean => socket.readyState !== socket.OPEN;

  function drop(why: string): void {
    log.warn(`Dropped a WebSocket client that ${why}`);
    socket.terminate();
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
  const backlog: string[] = [];
  let pending = 0;

  async function work(first: string): Promise<void> {
    pending++;
    for (let text: string | undefined = first; text !== undefined && !isGone(); text = backlog.shift())
      send(await dispatcher.answer(text, { permit, subscriptions, share, isGone }));
    pending--;
    socket.resume();
  }

  socket.on("message", (data: Buffer) => {
    if (pending < limits.pendingRequests) {
      track(work(data.toString()));
      return;
    }
    backlog.push(data.toString());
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
    share.close();
    subscriptions.close();
  });
}
