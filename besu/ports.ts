/** Free ports on loopback. */
import { randomInt } from "node:crypto";
import { createServer } from "node:net";

import { InputError } from "../base/errors";

export const LOOPBACK = "127.0.0.1";

/** Below the range that systems hand to outgoing connections, any of which could take a port before Besu binds it. */
const FIRST_PORT = 20_000;
const LAST_PORT = 29_999;
const TRIES = 200;

/** A port that is handed out stays free for some seconds, until its node has started. */
const handedOut = new Set<number>();

export function isPortFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer();
    server.once("error", () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}

export async function freePort(): Promise<number> {
  for (let tries = 0; tries < TRIES; tries++) {
    const port = randomInt(FIRST_PORT, LAST_PORT + 1);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await isPortFree(port)) return port;
  }
  const words = {
    problem: `No port from ${FIRST_PORT} to ${LAST_PORT} can be opened on ${LOOPBACK}`,
    fix: "Stop some servers, or allow this program to listen",
  };
  throw new InputError("PORT_IN_USE", words);
}
