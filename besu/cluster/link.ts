/** The connection between two nodes. Neither knows the other's own port, so all that they say passes our relays. */
import { bytesToHex } from "../../base/hex";
import type { ScratchNode } from "./node";
import { Relay } from "./relay";

const DIAL_EVERY_MILLISECONDS = 1000;

/** One node dialling the other. */
interface Direction {
  readonly from: ScratchNode;
  readonly to: ScratchNode;
  readonly relay: Relay;
}

export class Link {
  private isConnected = false;
  private isOpen = false;
  private delaySeconds = 0;
  private dials = 0;
  private dialledAt = -Infinity;

  private constructor(private readonly ways: readonly [Direction, Direction]) {}

  static async between(a: ScratchNode, b: ScratchNode): Promise<Link> {
    return new Link([
      { from: a, to: b, relay: await Relay.open() },
      { from: b, to: a, relay: await Relay.open() },
    ]);
  }

  get ends(): readonly [ScratchNode, ScratchNode] {
    return [this.ways[0].from, this.ways[0].to];
  }

  /** Whether Besu counts the two as peers. */
  get isUp(): boolean {
    return this.isConnected && this.ways.some(({ relay }) => relay.isInUse);
  }

  slow(seconds: number): void {
    this.delaySeconds = seconds;
    // Besu gives a handshake a few seconds, and a plan's delays are meant for what follows it.
    for (const { relay } of this.ways) relay.delaySeconds = this.isConnected ? seconds : 0;
  }

  /** Takes a step towards a connection, if there is none. Call it until {@link isUp}, and now and then afterwards. */
  async tend(): Promise<void> {
    if (this.isUp) return;
    this.isOpen = true;
    for (const { to, relay } of this.ways) relay.passTo(to.p2pPort);
    const isInUse = this.ways.some(({ relay }) => relay.isInUse);
    this.isConnected = isInUse && (await Promise.all(this.ways.map(hasPeer))).every(Boolean);
    this.slow(this.delaySeconds);
    if (isInUse || performance.now() < this.dialledAt + DIAL_EVERY_MILLISECONDS) return;
    // A node dials a peer at most once in 30 s, so the two take turns.
    this.dialledAt = performance.now();
    await ask(this.ways[this.dials++ % 2] as Direction, "admin_addPeer");
  }

  async cut(): Promise<void> {
    if (!this.isOpen) return;
    this.isOpen = this.isConnected = false;
    for (const { relay } of this.ways) relay.cut();
    // Otherwise each would dial in vain, and then not again for 30 s.
    await Promise.all(this.ways.map((way) => ask(way, "admin_removePeer")));
  }

  async close(): Promise<void> {
    await Promise.all(this.ways.map(({ relay }) => relay.close()));
  }
}

/** A node that has just ended gives no answer, and its cluster notices that. */
async function ask({ from, to, relay }: Direction, method: string): Promise<void> {
  await from.rpc?.call(method, to.enodeAt(relay.port)).catch(() => undefined);
}

async function hasPeer({ from, to }: Direction): Promise<boolean> {
  const peers = await from.rpc?.call("admin_peers").catch(() => undefined);
  return Array.isArray(peers) && peers.some(({ id }: { id: string }) => id === bytesToHex(to.key.publicKey));
}
