import { EventEmitter } from "node:events";

import type { Address } from "../base/address";
import { messageOf, QuorateError, quote } from "../base/errors";
import { closestName } from "../base/suggest";
import { formatConsoleCall } from "./console-log";
import type { CustomErrors } from "./custom-errors";
import type { SimulatorNode } from "./node";
import type { RpcContext } from "./rpc/context";
import { RPC_CODES, RpcError } from "./rpc/errors";
import { createMethods } from "./rpc/methods";

export interface RequestArguments {
  readonly method: string;
  readonly params?: unknown;
}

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
}

export class Provider extends EventEmitter implements Simulator {
  private readonly methods: ReturnType<typeof createMethods>;
  private queue: Promise<unknown> = Promise.resolve();
  private consoleCalls: Uint8Array[] = [];
  private miningTimer: NodeJS.Timeout | undefined;

  constructor(private readonly parts: ProviderParts) {
    super();
    const context: RpcContext = {
      ...parts,
      printConsole: ({ consoleCalls }) => {
        for (const call of consoleCalls) this.consoleCalls.push(call);
      },
      // Later, so that a listener that throws cannot break off the block that it was told of.
      notify: (subscription, result) =>
        queueMicrotask(() =>
          this.emit("message", { type: "eth_subscription", data: { subscription, result } }),
        ),
      mineEvery: (milliseconds) => this.mineEvery(milliseconds),
    };
    parts.node.events.on("block", ({ executions }) => executions.forEach((run) => context.printConsole(run)));
    this.methods = createMethods(context);
  }

  // A property, because viem takes it off the provider.
  readonly request = (request: RequestArguments): Promise<unknown> => {
    const answer = this.queue.then(() => this.serve(request));
    this.queue = answer.catch(() => undefined);
    return answer;
  };

  private async serve(request: unknown): Promise<unknown> {
    const { method: name, params } = (request ?? {}) as Partial<RequestArguments>;
    if (typeof name !== "string") {
      throw new RpcError(
        RPC_CODES.invalidRequest,
        'A request needs a method, as in { method: "eth_blockNumber" }.',
      );
    }
    const method = this.methods.get(name);
    if (method === undefined) {
      const meant = closestName(name, this.methods.keys());
      throw new RpcError(
        RPC_CODES.methodNotFound,
        `Method not found: ${quote(name)}.${meant ? ` Did you mean ${meant}?` : ""}`,
      );
    }
    const values = params ?? [];
    if (!Array.isArray(values))
      throw new RpcError(RPC_CODES.invalidParams, `The params of ${name} must be an array.`);

    try {
      return await method(...(values as unknown[]));
    } catch (cause) {
      if (cause instanceof RpcError) throw cause;
      throw new RpcError(
        cause instanceof QuorateError ? RPC_CODES.refused : RPC_CODES.internal,
        messageOf(cause),
        { cause },
      );
    } finally {
      if (this.consoleCalls.length > 0) await this.flushConsole();
    }
  }

  private async flushConsole(): Promise<void> {
    for (const call of this.consoleCalls.splice(0)) {
      const line = await formatConsoleCall(call);
      if (line !== undefined) this.parts.onConsoleLog(line);
    }
  }

  private mineEvery(milliseconds: number): void {
    clearInterval(this.miningTimer);
    if (milliseconds === 0) return;
    // Nobody waits for these blocks. A halted chain makes none, and says why to the next transaction.
    const mine = (): void => void this.request({ method: "evm_mine" }).catch(() => undefined);
    this.miningTimer = setInterval(mine, Math.min(milliseconds, 2 ** 31 - 1)).unref();
  }
}
