/** Answers as Besu does and no more, so that a script that works here works there. */
import { type Address, parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { spreadsheetDamage } from "../../base/spreadsheet";
import type { Release } from "../../consensus/rules/releases/release";
import { readToml } from "../../input/read-toml";
import type { Chain } from "../../simulator/chain";
import type { SimulatorNode } from "../../simulator/node";
import type { Provider } from "../../simulator/provider";
import type { Methods } from "../../simulator/rpc/context";
import { RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import { isRead } from "../../simulator/rpc/methods";
import type { Logger } from "../logging/logging";
import {
  type Apis,
  type Dialect,
  enabledNamespaces,
  namespaceOf,
  SUBSCRIPTION_METHODS,
} from "../rpc/dialect";
import { aboutMethods } from "./about";
import { bftMethods } from "./bft";
import { blockMethods } from "./blocks";
import { callMethods } from "./calls";
import type { BesuContext, NetworkPlace } from "./context";
import { besuError } from "./errors";
import { feeMethods } from "./fees";
import { logMethods } from "./logs";
import { SAME_AS_SIMULATOR, BESU_APIS, DEFAULT_APIS, NOT_SIMULATED, REMOVED_FROM_BESU } from "./methods";
import { BESU_PAGES, pagesOf } from "./pages";
import { peerMethods } from "./peers";
import { poolMethods } from "./pool";
import { stateMethods } from "./state";
import { subscriptionMethods } from "./subscriptions";

export interface BesuOptions {
  /** Whether receipts carry `revertReason`. */
  readonly revertReasonEnabled?: boolean;
  /** A permissions file. Only those on its `accounts-allowlist` may send transactions. */
  readonly accountsAllowlistFile?: string;
}

interface BesuParts {
  readonly provider: Provider;
  readonly apis: Apis;
  readonly release: Release;
  /** Whether the node keeps every block's state, as Besu's Forest storage does. */
  readonly keepsAllStates: boolean;
  readonly place?: NetworkPlace;
  /** From its own config, in place of `accountsAllowlistFile`. */
  readonly allowedSenders?: ReadonlySet<Address> | undefined;
  /** For how many blocks before the head pruning leaves the state. */
  readonly earlierStates: number;
  readonly log: Logger;
}

/** The default of `bonsai-historical-block-limit`. */
const BONSAI_STATE_BLOCKS = 512;

const GROUPS: readonly ((context: BesuContext) => Methods)[] = [
  aboutMethods,
  blockMethods,
  stateMethods,
  callMethods,
  feeMethods,
  logMethods,
  subscriptionMethods,
  poolMethods,
  peerMethods,
  (context) => bftMethods(context, "qbft"),
  (context) => bftMethods(context, "ibft"),
];

export async function besuDialect(parts: BesuParts, options: BesuOptions): Promise<Dialect> {
  const { provider, apis } = parts;
  const context = await contextFor(parts, options);
  const own = new Map(GROUPS.flatMap((group) => Object.entries(group(context))));
  const pluginMethods = provider.methodNames.filter((name) => provider.isPluginMethod(name));
  const served = new Set([...own.keys(), ...SAME_AS_SIMULATOR, ...pluginMethods]);
  const known = new Set([...BESU_APIS, ...pluginMethods.map(namespaceOf)]);
  const enabled = {
    http: enabledNamespaces(apis.http ?? DEFAULT_APIS, known),
    ws: enabledNamespaces(apis.ws ?? DEFAULT_APIS, known),
  };
  const idle = idleNamespaces(context.node.chain);

  return {
    isBesu: true,
    pages: context.place ? pagesOf(context.place) : BESU_PAGES,
    assertServed(method, transport) {
      if (method === "rpc_modules") return;
      const namespace = namespaceOf(method);
      const isOn = SUBSCRIPTION_METHODS.includes(method)
        ? transport === "ws"
        : enabled[transport].has(namespace) && !idle.includes(namespace) && !REMOVED_FROM_BESU.has(method);
      if (isOn && served.has(method)) return;
      // Besu does not know of a plugin's method until its namespace is enabled.
      if (![own, SAME_AS_SIMULATOR, NOT_SIMULATED, REMOVED_FROM_BESU].some((names) => names.has(method)))
        throw new RpcError(RPC_CODES.methodNotFound, "Method not found");
      if (!isOn) throw new RpcError(RPC_CODES.methodNotEnabled, "Method not enabled");
      throw new RpcError(RPC_CODES.methodNotFound, `Besu has ${method}, but quorate does not simulate it.`);
    },
    async call(method, params, transport) {
      if (method === "rpc_modules")
        return Object.fromEntries([...enabled[transport]].map((namespace) => [namespace, "1.0"]));
      // A plugin may stand in for a method that Besu has.
      const run = provider.isPluginMethod(method) ? undefined : own.get(method);
      if (run === undefined) return provider.request({ method, params });
      return provider.exclusively(() => run(...params), isRead(method, params));
    },
    describe: besuError,
  };
}

/** Those of the engines that the chain never runs. One that migrates serves both throughout. */
function idleNamespaces(chain: Chain): string[] {
  const running = chain.makesBlocks ? [0, Infinity].map((number) => chain.rules.engineAt(number).format) : [];
  return [...(running.includes("qbft") ? [] : ["qbft"]), ...(running.includes("ibft2") ? [] : ["ibft"])];
}

async function contextFor(parts: BesuParts, options: BesuOptions): Promise<BesuContext> {
  const { provider, release, keepsAllStates, earlierStates, log } = parts;
  const { revertReasonEnabled, accountsAllowlistFile: file } = options;
  return {
    ...provider.context,
    simulated: (method, ...params) => provider.methods.get(method)?.(...params),
    release,
    stateBlocks: Math.min(earlierStates + 1, keepsAllStates ? Infinity : BONSAI_STATE_BLOCKS),
    revertReasons: revertReasonEnabled ? keepRevertReasons(provider.context.node) : undefined,
    allowedSenders: file === undefined ? parts.allowedSenders : await readAccountsAllowlist(file),
    place: parts.place,
    log,
  };
}

function keepRevertReasons({ events }: SimulatorNode): ReadonlyMap<Hex, Hex> {
  const reasons = new Map<Hex, Hex>();
  events.on("block", ({ block, executions }) => {
    for (const { transaction, index } of block.receipts) {
      const execution = executions[index];
      if (execution?.failure?.reason === "revert") reasons.set(transaction.hash, execution.output);
    }
  });
  return reasons;
}

async function readAccountsAllowlist(file: string): Promise<Set<Address>> {
  const list = (await readToml(file))["accounts-allowlist"];
  const refuse = (problem: string, wayOut = 'Write it like accounts-allowlist = ["0x…"]'): InputError =>
    new InputError("BAD_PERMISSIONS", { problem: `${file} ${problem}`, fix: wayOut });
  if (!Array.isArray(list)) throw refuse("has no accounts-allowlist");
  return new Set(
    list.map((entry, index) => {
      const address = typeof entry === "string" ? parseAddress(entry.trim()) : undefined;
      if (address === undefined)
        throw refuse(`has no address as entry ${index + 1} of accounts-allowlist`, spreadsheetDamage(entry));
      return address;
    }),
  );
}
