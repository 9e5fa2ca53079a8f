/** Keeps a port open for each running node of a network folder, and closed for each that has stopped. */
import type { Address } from "../../base/address";
import { hexToBytes } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import type { KnownNode } from "../../network/read/links";
import { halt } from "../../simulator/halt";
import type { FleetState } from "../../simulator/nodes/fleet";
import type { PeerIdentity } from "../as-besu/context";
import { type Endpoint, type EndpointParts, LOOPBACK, openEndpoint, servesRpc } from "./endpoint";

const DEFAULT_P2P_PORT = 30_303;

interface Slot {
  /** As its files were when it last started. */
  node: KnownNode;
  /** It keeps the one that it first got. */
  port: number | undefined;
  open: Endpoint | undefined;
  /** Which of the node's starts has been acted on, or `undefined` once it has stopped. */
  start: number | undefined;
  closing: Promise<void>;
}

export class Endpoints {
  private readonly slots = new Map<Address, Slot>();
  private readonly parts: EndpointParts;
  private seen: FleetState | undefined;
  private isClosed = false;

  /** @param usesOwnPorts Whether a node gets the port in its config, where that is free, and not just any. */
  constructor(
    parts: Omit<EndpointParts, "identityOf">,
    nodes: readonly KnownNode[],
    private readonly usesOwnPorts: boolean,
  ) {
    this.parts = { ...parts, identityOf: (address) => this.identityOf(address) };
    for (const node of nodes) this.describe(node);
    // Each endpoint listens for its subscriptions' messages.
    parts.provider.setMaxListeners(0);
    const { events } = parts.provider.context.node;
    events.on("block", ({ executions }) => this.forEachInUse((own) => own.announceBlocks(executions)));
    events.on("transaction", (...arrival) => this.forEachInUse((own) => own.announceTransaction(...arrival)));
  }

  urlOf(address: Address): string | undefined {
    const port = this.slots.get(address)?.port;
    return port === undefined ? undefined : `http://${LOOPBACK}:${port}`;
  }

  /** Takes a node's files as they now are, for its next start. */
  describe(node: KnownNode): void {
    const { address } = node.identity;
    const unopened = { port: undefined, open: undefined, start: undefined, closing: Promise.resolve() };
    this.slots.set(address, Object.assign(this.slots.get(address) ?? unopened, { node }));
  }

  /** Brings the ports into line with the nodes. Call it in the simulator's turn. */
  async update(): Promise<void> {
    const { fleet } = this.parts;
    if (this.seen === fleet.state || this.isClosed) return;
    this.seen = fleet.state;
    for (const [address, slot] of this.slots) {
      const { isRunning, starts } = fleet.nodeAt(address);
      const start = isRunning ? starts : undefined;
      if (start === slot.start) continue;
      slot.start = start;
      // The port is free at once. Requests in progress wait for the simulator's turn, so nothing here waits for them.
      slot.closing = Promise.all([slot.closing, slot.open?.close()]).then(() => undefined);
      slot.open = undefined;
      if (isRunning && servesRpc(slot.node) && (slot.port === undefined || (await this.canStart(address))))
        await this.open(slot);
    }
    this.forEachInUse((own) => own.announceBlocks());
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all(
      [...this.slots.values()].flatMap(({ closing, open }) => (open ? [closing, open.close()] : [closing])),
    );
  }

  private async open(slot: Slot): Promise<void> {
    const own = this.usesOwnPorts ? slot.node.settings.number("rpc-http-port") : undefined;
    const wanted = slot.port ?? (own !== undefined && own < 2 ** 16 ? Number(own) : undefined);
    slot.open = await openEndpoint(this.parts, slot.node, wanted === undefined ? [0] : [wanted, 0]);
    slot.port = slot.open.port;
  }

  /** Besu exits as it starts while the call of its validator contract fails. */
  private async canStart(address: Address): Promise<boolean> {
    const { fleet, provider } = this.parts;
    const head = fleet.headOf(address);
    const { rules, strayChain } = fleet.setupOf(address).genesis;
    const { validatorContract } = rules.toBuild(head);
    if (validatorContract === undefined || strayChain) return true;
    try {
      await provider.context.node.planner.validators.contractSet(validatorContract, head);
      return true;
    } catch (error) {
      halt(error);
      return false;
    }
  }

  private forEachInUse(work: (own: Endpoint["own"]) => void): void {
    for (const { open } of this.slots.values()) if (open?.isInUse()) work(open.own);
  }

  private identityOf(address: Address): PeerIdentity {
    const node = this.slots.get(address)?.node;
    if (node === undefined) {
      // A validator that is run elsewhere. Its public key is not known, so this stands in for it.
      const half = keccak256Hex(hexToBytes(address));
      return {
        publicKey: `${half}${half.slice(2)}`,
        host: LOOPBACK,
        port: DEFAULT_P2P_PORT,
        hasDiscovery: false,
      };
    }
    const { identity, settings, recorded } = node;
    return {
      publicKey: identity.publicKey,
      host: settings.get("p2p-host")?.text ?? recorded?.p2pHost ?? LOOPBACK,
      port: Number(settings.number("p2p-port") ?? DEFAULT_P2P_PORT),
      hasDiscovery: settings.isOn("discovery-enabled"),
    };
  }
}
