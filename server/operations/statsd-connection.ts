/**
 * Carries lines to a StatsD server. Not hot-shots: it brings unix-dgram, which has no prebuilt binary, so every
 * install of ours would fetch Node's headers and compile C++ for a kind of socket that we never use.
 */
import { createSocket, type Socket as UdpSocket } from "node:dgram";
import { connect, isIPv6, type Socket as TcpSocket } from "node:net";

import type { Endpoint } from "./endpoint";

/** Fits an Ethernet frame. */
const MAX_PACKET_BYTES = 1400;
const TIMEOUT_MILLISECONDS = 2000;

/** Once `send` has failed, close it and make another. It keeps no process alive between writes. */
export class StatsdConnection {
  readonly #host: string;
  readonly #port: number;
  readonly #socket: UdpSocket | TcpSocket;
  #failure: Error | undefined;

  constructor(network: "udp" | "tcp", { host, port }: Endpoint) {
    this.#host = host || "127.0.0.1";
    this.#port = port;
    // Read, and dropped, since a socket that nobody reads may never learn that the server has left.
    this.#socket =
      network === "tcp" ? connect(port, this.#host).resume() : createSocket(isIPv6(host) ? "udp6" : "udp4");
    this.#socket.on("error", (error: Error) => (this.#failure ??= error));
    this.#socket.unref();
  }

  async send(lines: readonly string[]): Promise<void> {
    for (const packet of packetsOf(lines)) await this.#sendPacket(packet);
  }

  close(): void {
    if ("destroy" in this.#socket) this.#socket.destroy();
    else this.#socket.close();
  }

  #sendPacket(packet: string): Promise<void> {
    return new Promise((resolve, reject) => {
      const settle = (error?: Error | null): void => {
        clearTimeout(timer);
        if (error) reject(this.#failure ?? error);
        else resolve();
      };
      const timer = setTimeout(() => settle(new Error("the write timed out")), TIMEOUT_MILLISECONDS);
      if ("write" in this.#socket) this.#socket.write(`${packet}\n`, settle);
      else this.#socket.send(packet, this.#port, this.#host, settle);
    });
  }
}

function packetsOf(lines: readonly string[]): string[] {
  const packets: string[] = [];
  for (const line of lines) {
    const last = packets.at(-1);
    if (last !== undefined && Buffer.byteLength(`${last}\n${line}`) <= MAX_PACKET_BYTES)
      packets[packets.length - 1] = `${last}\n${line}`;
    else packets.push(line);
  }
  return packets;
}
