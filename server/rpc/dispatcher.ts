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
import { type Need, type ReplyShare } from "./reply-memory";
import { Subscriptions } from "./subscriptions";
import { asNodeOf } from "./validator-node";

export interface Client {
  /** Absent if the node asks for no token. */
  readonly permit: Permit | undefined;
  /** Present exactly on a WebSocket. */
  readonly subscriptions?: Subscriptions;
  /** Whose own node the client has asked for, if any one's. */
  readonly validator?: Address | undefined;
  readonly share: ReplyShare;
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

/** What changes nothing, and so can be answered anew once there is room for its reply. */
const REPEATABLE =
  /^(eth_(get(?!FilterChanges)|call$|createAccessList$|feeHistory$|simulate)|debug_(trace|get|storage|account)|trace_|txpool_|(qbft|ibft|istanbul)_get)/;
/** How much of the replies' memory may be in use for a repeatable answer to be kept, and for other work to start. */
const CEILINGS = { repeatable: 0.5, other: 0.75 };

/** Turns the text of a request or a batch into the text of its reply, for either transport. */
export class Dispatcher {
  private readonly routes = new Map<string, (text: string) => void>();
  private readonly route = ({ type, data }: SubscriptionMessage): void =>
    this.routes.get(data.subscription)?.(JSON.stringify({ jsonrpc: "2.0", method: type, params: data }));

  private lastPoll: Promise<unknown> = Promise.resolve();

  constructor(private readonly parts: DispatcherParts) {
    parts.provider.on("message", this.route);
  }

  /** For one that ends before its provider does. */
  detach(): void {
    this.parts.provider.off("message", this.route);
  }

  /** Asked again for each notification, since a subscription outlives its token. */
  allows(permit: Permit | undefined, method: string): boolean {
    return permit === undefined || permit.allows(method) || this.parts.openMethods.includes(method);
  }

  subscriptionsFor(send: (text: string) => void): Subscriptions {
    const { dialect, limits, provider } = this.parts;
    const unsubscribe = (id: string): void => {
      provider.unheard.add(id);
      const forget = (): void => void provider.unheard.delete(id);
      // It fails only once the node is stopping.
      dialect.call("eth_unsubscribe", [id], "ws").then(forget, forget);
    };
    return new Subscriptions(unsubscribe, this.routes, send, limits.subscriptions);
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
    let [bytes, heldBytes] = [0, 0];
    let refusal: RpcError | undefined;
    for (const request of message) {
      if (client.isGone()) break;
      if (bytes > limits.replyBytes)
        refusal ??= limitExceeded(
          `Not run: the batch's replies are above ${limits.replyBytes} bytes. Split it.`,
        );
      const reply = await this.answerOne(request, client, refusal);
      if (reply?.hadNoRoom) refusal = noRoom();
      heldBytes += reply?.heldBytes ?? 0;
      if (reply) replies.push(reply.text);
      bytes += reply?.text.length ?? 0;
    }
    return replies.length === 0 && !dialect.isBesu
      ? silence
      : { status: 200, text: `[${replies.join(",")}]`, heldBytes };
  }

  refusal(error: RpcError, id: Id = null, method?: string): Reply {
    const described = this.parts.dialect.describe(error, method);
    const text = JSON.stringify({ jsonrpc: "2.0", id, error: described });
    return { status: STATUSES.get(described.code) ?? 200, text };
  }

  /** @param refusal Why it is not to be run. */
  private async answerOne(
    request: unknown,
    client: Client,
    refusal?: RpcError,
  ): Promise<(Reply & { readonly hadNoRoom?: boolean }) | undefined> {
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
      if (refusal) throw refusal;
      const text = await this.withinMemory(method, client.share, async () => {
        const result = (await this.run(call, client, dialect)) ?? null;
        return id === undefined ? "" : JSON.stringify({ jsonrpc: "2.0", id, result });
      });
      this.note(knownName, start, text === undefined ? noRoom() : undefined);
      if (id === undefined) return undefined;
      if (text === undefined) return { ...this.refusal(noRoom(), id, method), hadNoRoom: true };
      return { status: 200, text, heldBytes: text.length };
    } catch (cause) {
      const error = asRpcError(cause);
      this.note(knownName, start, error);
      if (id === undefined) return undefined;
      // What a call reverts with can be as long as any result.
      const reply = this.refusal(error, id, method);
      client.share.take(reply.text.length);
      return { ...reply, heldBytes: reply.text.length };
    }
  }

  /** The reply's text, taken from the client's share. Nothing if no room came, and then nothing has been changed. */
  private async withinMemory(
    method: string,
    share: ReplyShare,
    answer: () => Promise<string>,
  ): Promise<string | undefined> {
    const answerAndTake = async (): Promise<string> => {
      const text = await answer();
      share.take(text.length);
      return text;
    };
    if (REPEATABLE.test(method)) {
      // Only the size of an answer that does not fit is kept while it waits.
      const need = (bytes: number): Need => ({ bytes, ceiling: CEILINGS.repeatable });
      const first = await answer().then((text) => (share.tryTake(need(text.length)) ? text : text.length));
      if (typeof first === "string") return first;
      if (!(await share.takeInTurn(need(first)))) return undefined;
      return answerAndTake().finally(() => share.giveBack(first));
    }
    const whenRoom = async (): Promise<string | undefined> =>
      (await share.takeInTurn({ bytes: 0, ceiling: CEILINGS.other })) ? answerAndTake() : undefined;
    if (method !== "eth_getFilterChanges") return share.isLarge ? whenRoom() : answerAndTake();
    // One at a time, so that each sees what the last has taken: changes that are dropped would be lost.
    const poll = this.lastPoll.then(whenRoom);
    this.lastPoll = poll.then(
      () => undefined,
      () => undefined,
    );
    return poll;
  }

  private dialectFor({ validator }: Client): Dialect {
    const { dialect, provider } = this.parts;
    return validator ? asNodeOf(validator, dialect, provider) : dialect;
  }

  private run(call: Call, { permit, subscriptions }: Client, dialect: Dialect): unknown {
    const { limits } = this.parts;
    const { method } = call;
    if (!this.allows(permit, method)) throw unauthorized();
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

function noRoom(): RpcError {
  const problem = "Not answered: the node's memory for replies is full of those that clients have not read.";
  return limitExceeded(`${problem} Ask for less, or try again.`);
}

function unauthorized(): RpcError {
  return new RpcError(RPC_CODES.unauthorized, "Unauthorized");
}
