import type { Address } from "../../base/address";
import type { Provider, SubscriptionMessage } from "../../simulator/provider";
import { asRpcError, invalidParams, limitExceeded, RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import type { Logger } from "../logging/logging";
import type { NodeLimits } from "../node/limits";
import type { RecordRequest } from "../operations/rpc-metrics";
import type { Permit } from "./authentication";
import type { Dialect } from "./dialect";
import { assertShortLists, type Call, type Id, idOf, parseMessage, readCall } from "./envelope";
import type { Reply } from "./pages";
import { Subscriptions } from "./subscriptions";
import { asNodeOf } from "./validator-node";

export interface Client {
  /** Absent if the node asks for no token. */
  readonly permit: Permit | undefined;
  /** Present exactly on a WebSocket. */
  readonly subscriptions?: Subscriptions;
  /** Whose own node the client has asked for, if any one's. */
  readonly validator?: Address | undefined;
  isGone(): boolean;
}

interface DispatcherParts {
  readonly provider: Provider;
  readonly dialect: Dialect;
  readonly limits: NodeLimits;
  /** Those that need no token. */
  readonly openMethods: readonly string[];
  readonly log: Logger;
  readonly record: RecordRequest | undefined;
}

const STATUSES = new Map<number, number>([
  [RPC_CODES.parse, 400],
  [RPC_CODES.invalidRequest, 400],
  [RPC_CODES.unauthorized, 401],
]);

/** Turns the text of a request or a batch into the text of its reply, for either transport. */
export class Dispatcher {
  private readonly routes = new Map<string, (text: string) => void>();
  private readonly route = ({ type, data }: SubscriptionMessage): void =>
    this.routes.get(data.subscription)?.(JSON.stringify({ jsonrpc: "2.0", method: type, params: data }));

  constructor(private readonly parts: DispatcherParts) {
    parts.provider.on("message", this.route);
  }

  /** For one that ends before its provider does. */
  detach(): void {
    this.parts.provider.off("message", this.route);
  }

  subscriptionsFor(send: (text: string) => void): Subscriptions {
    return new Subscriptions(this.parts.dialect, this.routes, send, this.parts.limits.subscriptions);
  }

  async answer(text: string, client: Client): Promise<Reply> {
    const { limits, openMethods, dialect } = this.parts;
    if (client.permit?.hasToken === false && openMethods.length === 0 && !client.subscriptions)
      return this.refusal(unauthorized());
    let message: unknown;
    try {
      message = parseMessage(text, limits, dialect.isBesu);
    } catch (cause) {
      const error = asRpcError(cause);
      // Besu's WebSocket service has no parse error.
      const isFault = dialect.isBesu && client.subscriptions && error.code === RPC_CODES.parse;
      return this.refusal(isFault ? new RpcError(RPC_CODES.internal, "Internal error") : error);
    }
    const silence = { status: dialect.isBesu ? 200 : 204, text: "" };
    if (!Array.isArray(message)) return (await this.answerOne(message, client)) ?? silence;

    // One at a time, so that other clients' requests come in between.
    const replies: string[] = [];
    let bytes = 0;
    for (const request of message) {
      if (client.isGone()) break;
      const reply = await this.answerOne(request, client, bytes > limits.replyBytes);
      if (reply) replies.push(reply.text);
      bytes += reply?.text.length ?? 0;
    }
    return replies.length === 0 && !dialect.isBesu
      ? silence
      : { status: 200, text: `[${replies.join(",")}]` };
  }

  refusal(error: RpcError, id: Id = null, method?: string): Reply {
    const described = this.parts.dialect.describe(error, method);
    const text = JSON.stringify({ jsonrpc: "2.0", id, error: described });
    return { status: STATUSES.get(described.code) ?? 200, text };
  }

  private async answerOne(request: unknown, client: Client, isBatchFull = false): Promise<Reply | undefined> {
    const { limits } = this.parts;
    const dialect = this.dialectFor(client);
    let call: Call;
    try {
      call = readCall(request, dialect.isBesu);
    } catch (error) {
      return this.refusal(asRpcError(error), idOf(request));
    }
    const { id, method } = call;
    if (id === undefined && dialect.isBesu) return undefined;

    const start = performance.now();
    // A name that the client made up is neither logged nor counted: it could be anything.
    let knownName = "unknown";
    try {
      dialect.assertServed(method, client.subscriptions ? "ws" : "http");
      knownName = method;
      if (isBatchFull)
        throw limitExceeded(`Not run: the batch's replies are above ${limits.replyBytes} bytes. Split it.`);
      const result = (await this.run(call, client, dialect)) ?? null;
      this.note(knownName, start);
      return id === undefined
        ? undefined
        : { status: 200, text: JSON.stringify({ jsonrpc: "2.0", id, result }) };
    } catch (cause) {
      const error = asRpcError(cause);
      this.note(knownName, start, error);
      return id === undefined ? undefined : this.refusal(error, id, method);
    }
  }

  private dialectFor({ validator }: Client): Dialect {
    const { dialect, provider } = this.parts;
    return validator ? asNodeOf(validator, dialect, provider) : dialect;
  }

  private run(call: Call, { permit, subscriptions }: Client, dialect: Dialect): unknown {
    const { limits, openMethods } = this.parts;
    const { method } = call;
    if (permit && !permit.allows(method) && !openMethods.includes(method)) throw unauthorized();
    const params = call.params ?? [];
    if (!Array.isArray(params)) throw invalidParams(`The params of ${method} must be an array.`, "params");
    assertShortLists(call, limits);

    if (subscriptions === undefined) return dialect.call(method, params, "http");
    if (method === "eth_subscribe") return subscriptions.open(() => dialect.call(method, params, "ws"));
    if (method !== "eth_unsubscribe") return dialect.call(method, params, "ws");
    if (dialect.isBesu && !/^(0x)?[\da-f]+$/i.test(String(params[0])))
      throw new RpcError(RPC_CODES.invalidRequest, "Invalid Request");
    const wasOpen = subscriptions.end(params[0]);
    if (!wasOpen && dialect.isBesu) throw new RpcError(RPC_CODES.refused, "Subscription not found");
    return wasOpen;
  }

  /** Parameters are never logged, nor the messages that repeat them. */
  private note(method: string, start: number, error?: RpcError): void {
    const { log, record } = this.parts;
    const milliseconds = performance.now() - start;
    record?.(method, milliseconds / 1000, error !== undefined);
    const fields = {
      method,
      milliseconds: Math.round(milliseconds),
      code: error?.code,
      reason: error?.reason,
    };
    if (error?.reason === "FAULT") log.error("A method failed", { ...fields, error });
    else if (error?.reason === "TIMEOUT") log.warn("A method took too long", fields);
    else log.debug("Answered", fields);
  }
}

function unauthorized(): RpcError {
  return new RpcError(RPC_CODES.unauthorized, "Unauthorized");
}
