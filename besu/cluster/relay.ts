/** A loopback port that passes connections on to another, and can cut them or hold their bytes back. */
import { connect, createServer, type Server, type Socket } from "node:net";

import { LOOPBACK } from "../ports";

export class Relay {
  /** How long each byte takes, in either direction. */
  delaySeconds = 0;
  private target: number | undefined;
  private readonly sockets = new Set<Socket>();

  private constructor(private readonly server: Server) {
    server.on("connection", (socket) => this.accept(socket));
  }

  /** It passes nothing on until it is given a target. */
  static async open(): Promise<Relay> {
    const server = createServer({ noDelay: true });
    await new Promise<void>((resolve, reject) => server.once("error", reject).listen(0, LOOPBACK, resolve));
    return new Relay(server);
  }

  get port(): number {
    return (this.server.address() as { port: number }).port;
  }

  get isInUse(): boolean {
    return this.sockets.size > 0;
  }

  passTo(port: number): void {
    this.target = port;
  }

  /** Drops its connections with whatever is on its way, and takes no more. */
  cut(): void {
    this.target = undefined;
    for (const socket of this.sockets) socket.destroy();
    this.sockets.clear();
  }

  close(): Promise<void> {
    this.cut();
    return new Promise((resolve) => this.server.close(() => resolve()));
  }

  private accept(near: Socket): void {
    if (this.target === undefined) return void near.destroy();
    const far = connect({ host: LOOPBACK, port: this.target, noDelay: true });
    this.forward(near, far);
    this.forward(far, near);
  }

  private forward(from: Socket, to: Socket): void {
    // In the order of arrival, even when the delay shrinks.
    const held: { readonly due: number; readonly bytes: Buffer }[] = [];
    let timer: NodeJS.Timeout | undefined;
    const release = (): void => {
      timer = undefined;
      for (let [first] = held; first !== undefined; [first] = held) {
        const wait = first.due - performance.now();
        if (wait > 0) return void (timer = setTimeout(release, wait));
        to.write(first.bytes);
        held.shift();
      }
    };
    this.sockets.add(from);
    from.on("data", (bytes: Buffer) => {
      held.push({ due: performance.now() + this.delaySeconds * 1000, bytes });
      if (timer === undefined) release();
    });
    from.on("error", () => undefined);
    from.on("close", () => {
      clearTimeout(timer);
      this.sockets.delete(from);
      to.destroy();
    });
  }
}
