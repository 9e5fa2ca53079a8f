import { EventEmitter } from "node:events";
import { setImmediate } from "node:timers/promises";

import type { Address } from "../base/address";
import type { Prospects } from "../genesis/check/prospects";
import { formatConsoleCall } from "./console-log";
import type { CustomErrors } from "./custom-errors";
import { type Host, NO_LIMITS } from "./hosting";
import type { SimulatorNode } from "./node";
import type { NodeName } from "./node-names";
import { assertPlugin, type Plugin, type PluginMethod, registerPlugins, runPluginMethod } from "./plugins";
import { RequestQueue } from "./queue";
import type { RequestArguments, RpcContext } from "./rpc/context";
import { asRpcError, invalidParams, methodNotFound, RPC_CODES, RpcError } from "./rpc/errors";
import { faultPlugin } from "./rpc/faults";
import { createMethods, isRead } from "./rpc/methods";

/** The payload of EIP-1193's "message" event. */
export interface SubscriptionMessage {
  readonly type: "eth_subscription";
  readonly data: { readonly subscription: string; readonly result: unknown };
}

/** An EIP-1193 provider with a whole chain behind it. */
export interface Simulator {
  /** Requests are served one at a time, in the order made. A failure rejects with an `RpcError`. */
  // ethers and viem both expect `any` here, and would refuse a provider that answered `unknown`.
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  readonly request: (request: RequestArguments) => Promise<any>;
  /** "message" carries `eth_subscribe` notifications. */
  on(event: string, listener: (message: SubscriptionMessage) => void): this;
  removeListener(event: string, listener: (message: SubscriptionMessage) => void): this;
}

export interface ProviderParts {
  readonly node: SimulatorNode;
  readonly accounts: ReadonlyMap<Address, Uint8Array>;
  readonly customErrors: CustomErrors;
  readonly onConsoleLog: (line: string) => void;
  readonly plugins: readonly Plugin[];
  /** From a network folder. */
  readonly nodeNames?: readonly NodeName[] | undefined;
  /** What the checker makes of the genesis, unless that was only inferred. */
  readonly prospects?: Prospects | undefined;
}

/** Plugin methods may call each other this deep. */
const MAX_PLUGIN_DEPTH = 16;
/** Notifications are made for this long at a stretch, and then sockets get to write them or let go of them. */
const NOTIFYING_MILLISECONDS = 5;

export class Provider extends EventEmitter implements Simulator {
  /** For a server that words some methods otherwise. Use both only inside {@link exclusively}. */
  readonly context: RpcContext;
  readonly methods: ReturnType<typeof createMethods>;
  /** Subscriptions whose listener has left, and whose `eth_unsubscribe` has yet to get its turn. */
  readonly unheard = new Set<string>();
  private readonly pluginMethods: ReadonlyMap<string, PluginMethod>;
  private readonly queue = new RequestQueue(() => this.endTurn());
  private readonly notifications: Iterable<SubscriptionMessage>[] = [];
  private consoleCalls: Uint8Array[] = [];
  private miningTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly parts: ProviderParts,
    private readonly host?: Host,
  ) {
    super();
    const stepAside = (): Promise<void> => this.queue.stepAside();
    const context: RpcContext = {
      ...parts,
      limits: host?.limits ?? NO_LIMITS,
      printConsole: ({ consoleCalls }) => {
        for (const call of consoleCalls) this.consoleCalls.push(call);
      },
      notify: (subscriptions, resultsFor) => {
        if (subscriptions.size > 0) this.notifications.push(this.messagesFor(subscriptions, resultsFor));
      },
      mineEvery: (milliseconds) => this.mineEvery(milliseconds),
      share: host && (() => (host.isTurnOver() ? stepAside() : undefined)),
      runCall: (run, mayStepAside) =>
        host ? host.runCall(run, mayStepAside ? stepAside : undefined) : parts.node.machine.run(...run),
    };
    parts.node.events.on("block", ({ executions }) => executions.forEach((run) => context.printConsole(run)));
    this.context = context;
    this.methods = createMethods(context);

    parts.plugins.forEach((plugin, index) => assertPlugin(plugin, `plugins[${index}]`));
    const faults = faultPlugin(context, (work) => this.exclusively(work));
    this.pluginMethods = registerPlugins([faults, ...parts.plugins], this.methods.keys());
  }

  // A property, because viem takes it off the provider.
  readonly request = (request: RequestArguments): Promise<unknown> => this.serve(request, 0);

  get methodNames(): string[] {
    return [...this.methods.keys(), ...this.pluginMethods.keys()];
  }

  isPluginMethod(name: string): boolean {
    return this.pluginMethods.has(name);
  }

  /** Runs `work` on the node in its turn, as a request is run. It fails with an `RpcError`. */
  async exclusively<Result>(work: () => Result | Promise<Result>, onlyReads = false): Promise<Result> {
    try {
      return await this.queue.run(work, onlyReads);
    } catch (error) {
      throw asRpcError(error);
    }
  }

  /** For a host, while the node's EVM is paused in a long transaction: answers what needs only the chain so far. */
  serveReads(): Promise<void> {
    return this.queue.lendToReads();
  }

  private async serve(request: unknown, depth: number): Promise<unknown> {
    const { method: name, params } = (request ?? {}) as Partial<RequestArguments>;
    if (typeof name !== "string") {
      throw new RpcError(
        RPC_CODES.invalidRequest,
        'A request needs a method, as in { method: "eth_blockNumber" }.',
      );
    }
    const method = this.methods.get(name) ?? this.pluginMethods.get(name);
    if (method === undefined) throw methodNotFound(name, this.methodNames);
    if (!Array.isArray(params ?? [])) throw invalidParams(`The params of ${name} must be an array.`);
    const values = (params ?? []) as unknown[];

    if (typeof method === "function") return this.exclusively(() => method(...values), isRead(name, values));
    if (depth >= MAX_PLUGIN_DEPTH) {
      const message = `Plugin methods call each other more than ${MAX_PLUGIN_DEPTH} deep, at ${name}.`;
      throw new RpcError(RPC_CODES.internal, message, { reason: "FAULT" });
    }
    return runPluginMethod(method, values, { request: (inner) => this.serve(inner, depth + 1) });
  }

  private async endTurn(): Promise<void> {
    const notifications = this.notifications.splice(0);
    if (this.host) await this.host.endOfTurn();
    if (notifications.length > 0) await this.deliver(notifications);
    if (this.consoleCalls.length > 0) await this.flushConsole();
  }

  /** Subscriptions begin and end in turns of their own, so these are still the same when the turn ends. */
  private *messagesFor<Watch>(
    subscriptions: ReadonlyMap<string, Watch>,
    resultsFor: (watch: Watch) => readonly unknown[],
  ): Generator<SubscriptionMessage> {
    for (const [subscription, watch] of subscriptions) {
      if (this.unheard.has(subscription)) continue;
      for (const result of resultsFor(watch))
        yield { type: "eth_subscription", data: { subscription, result } };
    }
  }

  private async deliver(notifications: readonly Iterable<SubscriptionMessage>[]): Promise<void> {
    let pausedAt = performance.now();
    for (const messages of notifications) {
      for (const message of messages) {
        // Each apart, so that a listener that throws breaks off nothing else.
        queueMicrotask(() => this.emit("message", message));
        if (!this.host) continue;
        // A server counts each before the next is made.
        await Promise.resolve();
        if (performance.now() - pausedAt < NOTIFYING_MILLISECONDS) continue;
        await setImmediate();
        pausedAt = performance.now();
      }
    }
  }

  private async flushConsole(): Promise<void> {
    for (const call of this.consoleCalls.splice(0)) {
      const line = await formatConsoleCall(call);
      if (line !== undefined) this.parts.onConsoleLog(line);
    }
  }

  /** Mines a block every so many milliseconds. 0 stops. It is announced as an "interval" event. */
  mineEvery(milliseconds: number): void {
    clearInterval(this.miningTimer);
    this.emit("interval");
    if (milliseconds === 0) return;
    // Nobody waits for these blocks. A halted chain makes none, and says why to the next transaction.
    const mine = (): void => void this.request({ method: "evm_mine" }).catch(() => undefined);
    this.miningTimer = setInterval(mine, Math.min(milliseconds, 2 ** 31 - 1)).unref();
  }
}
