import { limitExceeded } from "../../simulator/rpc/errors";

/** The subscriptions of one connection. Nobody else hears them or can end them, and they end with it. */
export class Subscriptions {
  private readonly ids = new Set<string>();
  private opening = 0;
  private isClosed = false;

  /** @param routes Shared by all connections: where each subscription's notifications go. */
  constructor(
    private readonly unsubscribe: (id: string) => void,
    private readonly routes: Map<string, (text: string) => void>,
    private readonly send: (text: string) => void,
    private readonly limit: number,
  ) {}

  async open(subscribe: () => Promise<unknown>): Promise<string> {
    if (this.ids.size + this.opening >= this.limit) {
      const message = `This connection has its limit of ${this.limit} subscriptions. End some first.`;
      throw limitExceeded(message, "SUBSCRIPTION_LIMIT");
    }
    this.opening++;
    const id = (await subscribe().finally(() => this.opening--)) as string;
    this.ids.add(id);
    this.routes.set(id, this.send);
    if (this.isClosed) this.end(id);
    return id;
  }

  /** Whether it was this connection's. */
  end(id: unknown): boolean {
    if (typeof id !== "string" || !this.ids.delete(id)) return false;
    this.routes.delete(id);
    this.unsubscribe(id);
    return true;
  }

  close(): void {
    this.isClosed = true;
    for (const id of this.ids) this.end(id);
  }
}
