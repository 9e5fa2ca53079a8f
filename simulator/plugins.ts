/** JSON-RPC methods that are added from outside, as Besu's plugins add them. */
import { InputError, messageOf, quote } from "../base/errors";
import type { RequestArguments } from "./rpc/context";
import { RPC_CODES, RpcError } from "./rpc/errors";

export interface PluginContext {
  /** Calls any other method, in the same process. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- As for `Simulator.request`.
  readonly request: (request: RequestArguments) => Promise<any>;
}

/** What it returns is the result. An error with a whole number as its `code` is passed on, with its `data`. */
export type PluginHandler = (params: readonly unknown[], context: PluginContext) => unknown;

export interface Plugin {
  /** ASCII letters and digits. Each method is served as `namespace_name`. */
  readonly namespace: string;
  readonly methods: Readonly<Record<string, PluginHandler>>;
  /** How long a handler may take. Default: 30. */
  readonly timeoutSeconds?: number;
}

export interface PluginMethod {
  readonly name: string;
  readonly handler: PluginHandler;
  readonly timeoutSeconds: number;
}

const ALPHANUMERIC = /^[A-Za-z0-9]+$/;
const DEFAULT_TIMEOUT_SECONDS = 30;
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

/** Throws BAD_PLUGIN unless `value` is a plugin. `source` says where it came from. */
export function assertPlugin(value: unknown, source: string): asserts value is Plugin {
  const refuse = (problem: string, fix?: string): InputError =>
    new InputError("BAD_PLUGIN", { problem: `${source} ${problem}`, fix });
  const { namespace, methods, timeoutSeconds } = (value ?? {}) as Record<keyof Plugin, unknown>;
  if (typeof namespace !== "string" || typeof methods !== "object" || methods === null)
    throw refuse("is not a plugin", 'One looks like { namespace: "demo", methods: { hello: () => "hi" } }');
  const misnamed = [namespace, ...Object.keys(methods)].find((name) => !ALPHANUMERIC.test(name));
  if (misnamed !== undefined)
    throw refuse(`uses the name ${quote(misnamed)}`, "Keep to ASCII letters and digits, as Besu requires");
  if (Object.keys(methods).length === 0) throw refuse("has no methods", "Give it at least one");
  for (const [name, handler] of Object.entries(methods))
    if (typeof handler !== "function") throw refuse(`has no function for methods.${name}`, "Give it one");
  if (timeoutSeconds !== undefined && !(typeof timeoutSeconds === "number" && timeoutSeconds > 0))
    throw refuse("needs a number above 0 as its timeoutSeconds");
}

/** @param builtIn The names that are taken already. */
export function registerPlugins(
  plugins: readonly Plugin[],
  builtIn: Iterable<string>,
): ReadonlyMap<string, PluginMethod> {
  const taken = new Set(builtIn);
  const registered = new Map<string, PluginMethod>();
  for (const { namespace, methods, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } of plugins) {
    for (const [own, handler] of Object.entries(methods)) {
      const name = `${namespace}_${own}`;
      if (taken.has(name) || registered.has(name))
        throw new InputError("BAD_PLUGIN", {
          problem: `A plugin registers ${name}, which exists already`,
          fix: "Rename it",
        });
      registered.set(name, { name, handler: handler.bind(methods), timeoutSeconds });
    }
  }
  return registered;
}

/** Runs a handler outside the request queue, so that it can make requests of its own and holds nobody up. */
export async function runPluginMethod(
  { name, handler, timeoutSeconds }: PluginMethod,
  params: readonly unknown[],
  { request }: PluginContext,
): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  let lateness: RpcError | undefined;
  const tooLate = new Promise<never>((_, reject) => {
    const giveUp = (): void => {
      const message = `${name} gave no answer in ${timeoutSeconds} s.`;
      reject((lateness = new RpcError(RPC_CODES.internal, message, { reason: "TIMEOUT" })));
    };
    timer = setTimeout(giveUp, Math.min(timeoutSeconds * 1000, LONGEST_TIMER_MILLISECONDS));
  });
  const context: PluginContext = {
    request(inner) {
      const answer = lateness ? Promise.reject(lateness) : request(inner);
      // A request that the handler does not wait for must not end the process by failing.
      answer.catch(() => undefined);
      return answer;
    },
  };
  try {
    return asJson(await Promise.race([handler(params, context), tooLate]), `The result of ${name}`);
  } catch (error) {
    throw asPluginError(error, name);
  } finally {
    clearTimeout(timer);
  }
}

function asPluginError(cause: unknown, name: string): RpcError {
  const { code, message, data } = (cause ?? {}) as Record<string, unknown>;
  if (typeof code !== "number" || !Number.isInteger(code)) {
    const detail = typeof message === "string" ? message : typeof cause === "string" ? cause : "no message";
    return new RpcError(RPC_CODES.internal, `${name} failed: ${detail}`, { cause, reason: "FAULT" });
  }
  const copy = data === undefined ? undefined : asJson(data, `The error data of ${name}`);
  if (cause instanceof RpcError) return cause;
  return new RpcError(code, typeof message === "string" ? message : `${name} failed.`, { cause, data: copy });
}

/** A copy as a client would get it, so that a plugin behaves the same in process and over a socket. */
function asJson(value: unknown, subject: string): unknown {
  try {
    const text = JSON.stringify(value ?? null) as string | undefined;
    if (text === undefined) throw new TypeError(`It is a ${typeof value}`);
    return JSON.parse(text);
  } catch (cause) {
    const message = `${subject} cannot be written as JSON: ${messageOf(cause).split("\n")[0] ?? ""}`;
    throw new RpcError(RPC_CODES.internal, message, { cause, reason: "FAULT" });
  }
}
