import { InputError, quote } from "../../base/errors";
import type { Provider } from "../../simulator/provider";
import { methodNotFound, RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import { DEVELOPMENT_PAGES, type Pages } from "./pages";

export type Transport = "http" | "ws";

/** The namespaces that the user has enabled on each transport, if they said. */
export type Apis = Readonly<Record<Transport, readonly string[] | undefined>>;

export interface ErrorJson {
  readonly code: number;
  readonly message: string;
  readonly data?: unknown;
  readonly transactionHash?: string | undefined;
}

/** Which methods a node has, and how it words its answers. */
export interface Dialect {
  readonly isBesu: boolean;
  readonly pages: Pages;
  /** Throws unless the method exists and is enabled. */
  assertServed(method: string, transport: Transport): void;
  call(method: string, params: readonly unknown[], transport: Transport): Promise<unknown>;
  describe(error: RpcError, method?: string): ErrorJson;
}

export const SUBSCRIPTION_METHODS: readonly string[] = ["eth_subscribe", "eth_unsubscribe"];

export function namespaceOf(method: string): string {
  return (method.split("_", 1)[0] ?? "").toLowerCase();
}

/** The names in lower case. Unlike Besu, which takes any prefix of a method, it matches whole namespaces. */
export function enabledNamespaces(names: readonly string[], known: ReadonlySet<string>): Set<string> {
  const unknown = names.find((name) => !known.has(name.toLowerCase()));
  if (unknown === undefined) return new Set(names.map((name) => name.toLowerCase()));
  const choices = [...known].sort().join(", ").toUpperCase();
  throw new InputError("BAD_OPTION", {
    problem: `There is no API named ${quote(unknown, 30)}`,
    fix: `Choose from ${choices}`,
  });
}

/** Everything that the simulator has, in its own words. */
export function developmentDialect(provider: Provider, apis: Apis): Dialect {
  const methods = new Set(provider.methodNames);
  const all = new Set([...methods].map(namespaceOf));
  const enabled = {
    http: enabledNamespaces(apis.http ?? [...all], all),
    ws: enabledNamespaces(apis.ws ?? [...all], all),
  };
  return {
    isBesu: false,
    pages: DEVELOPMENT_PAGES,
    assertServed(method, transport) {
      if (!methods.has(method)) throw methodNotFound(method, methods);
      const namespace = namespaceOf(method);
      const refuse = (wayOut: string): RpcError =>
        new RpcError(RPC_CODES.methodNotEnabled, `Method not enabled: ${method} needs ${wayOut}.`);
      if (!enabled[transport].has(namespace))
        throw refuse(`${namespace.toUpperCase()} in --rpc-${transport}-api`);
      if (transport === "http" && SUBSCRIPTION_METHODS.includes(method))
        throw refuse("a WebSocket, which this same port serves");
    },
    call: (method, params) => provider.request({ method, params }),
    describe: ({ code, message, data, transactionHash }) => ({ code, message, data, transactionHash }),
  };
}
