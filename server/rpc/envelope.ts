/** JSON-RPC 2.0's framing, checked once, at the edge. */
import { limitExceeded, RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import type { NodeLimits } from "../node/limits";

export type Id = string | number | null;

export interface Call {
  /** A notification has none. */
  readonly id: Id | undefined;
  readonly method: string;
  readonly params: unknown;
}

/** The work of these grows with the product of their lists and the chain. */
const TAKES_LISTS = /^(eth_(getLogs|newFilter|subscribe|getProof|feeHistory)|quorate_.*)$/;

/** One request, or a batch of them. */
export function parseMessage(
  text: string,
  { jsonDepth, batchRequests }: NodeLimits,
  isBesu: boolean,
): unknown {
  if (isDeeperThan(jsonDepth, text)) throw invalidRequest(`it is nested over ${jsonDepth} deep`);
  let message: unknown;
  try {
    message = JSON.parse(text.replace(/^\ufeff/, ""));
  } catch {
    // The parser's own complaint quotes the text, which may hold a secret.
    throw new RpcError(RPC_CODES.parse, "Parse error: the request is not JSON.");
  }
  if (isBesu && (typeof message !== "object" || message === null))
    throw new RpcError(RPC_CODES.parse, "Parse error: the request is not an object or a list.");
  if (!Array.isArray(message)) return message;
  if (message.length === 0) throw invalidRequest("the batch is empty");
  if (message.length <= batchRequests) return message;
  throw limitExceeded(`The batch is above the limit of ${batchRequests} requests. Split it.`, "BATCH_LIMIT");
}

export function idOf(request: unknown): Id {
  const { id } = (request ?? {}) as { id?: unknown };
  return typeof id === "string" || typeof id === "number" ? id : null;
}

export function readCall(request: unknown, isBesu: boolean): Call {
  const { id, method, params } = (request ?? {}) as Record<string, unknown>;
  if (typeof method !== "string") throw invalidRequest('it needs a method, as in {"method":"eth_chainId"}');
  if (id !== undefined && id !== idOf(request)) throw invalidRequest("its id must be a string or a number");
  if (isBesu && !Array.isArray(params ?? [])) throw invalidRequest("its params must be an array");
  return { id: id as Id | undefined, method, params };
}

export function assertShortLists({ method, params }: Call, { listItems }: NodeLimits): void {
  if (TAKES_LISTS.test(method) && hasListOver(listItems, params))
    throw limitExceeded(`A list in the params is above the limit of ${listItems} items. Ask in parts.`);
}

function hasListOver(limit: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (Array.isArray(value) && value.length > limit) return true;
  return Object.values(value).some((item) => hasListOver(limit, item));
}

function isDeeperThan(limit: number, json: string): boolean {
  let depth = 0;
  let isInString = false;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') isInString = !isInString;
    else if (isInString) at += Number(character === "\\");
    else if (character === "]" || character === "}") depth--;
    else if ((character === "[" || character === "{") && ++depth > limit) return true;
  }
  return false;
}

function invalidRequest(problem: string): RpcError {
  return new RpcError(RPC_CODES.invalidRequest, `Invalid Request: ${problem}.`);
}
