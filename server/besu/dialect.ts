/** Answers as Besu does and no more, so that a script that works here works there. */
import { type Address, parseAddress } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, hexToBytes, isHex, toQuantity } from "../../base/hex";
import { packageVersion } from "../../base/package";
import { readToml } from "../../base/read-toml";
import { spreadsheetDamage } from "../../base/spreadsheet";
import { decodeTransaction } from "../../evm/transaction";
import { minGasPrice } from "../../simulator/fees";
import type { SimulatorNode } from "../../simulator/node";
import type { Provider } from "../../simulator/provider";
import { readBlockNumber } from "../../simulator/rpc/block-tags";
import { limitExceeded, RPC_CODES, RpcError } from "../../simulator/rpc/errors";
import type { NodeLimits } from "../node/limits";
import {
  type Apis,
  type Dialect,
  enabledNamespaces,
  namespaceOf,
  SUBSCRIPTION_METHODS,
  type Transport,
} from "../rpc/dialect";
import { besuError, SENDER_NOT_AUTHORIZED } from "./errors";
import { BESU_APIS, DEFAULT_APIS, isInBesu, isOnlyInBesu } from "./methods";

export interface BesuOptions {
  /** Whether receipts carry `revertReason`. */
  readonly revertReasonEnabled?: boolean;
  /** A permissions file. Only those on its `accounts-allowlist` may send transactions. */
  readonly accountsAllowlistFile?: string;
}

interface BesuParts {
  readonly provider: Provider;
  readonly node: SimulatorNode;
  readonly apis: Apis;
  readonly limits: NodeLimits;
}

type Forward = (params: readonly unknown[]) => Promise<unknown>;
type Adapter = (params: readonly unknown[], forward: Forward, transport: Transport) => unknown;

/** The release whose source the answers follow. */
const BESU_VERSION = "26.3.0";
const NO_SIGNER =
  "The method eth_sendTransaction is not supported. Use eth_sendRawTransaction to send a signed transaction to Besu.";
/** Asked about a block that is not there, these answer null. */
const ACCOUNT_METHODS = ["eth_getBalance", "eth_getCode", "eth_getStorageAt", "eth_getTransactionCount"];
/** The simulator's take one more, which names a voter. */
const VOTE_PARAMETER_COUNTS = { proposeValidatorVote: 2, discardValidatorVote: 1, getPendingVotes: 0 };

export async function besuDialect(parts: BesuParts, options: BesuOptions): Promise<Dialect> {
  const { provider, apis } = parts;
  const served = new Set(
    provider.methodNames.filter((name) => provider.isPluginMethod(name) || isInBesu(name)),
  );
  const known = new Set([...BESU_APIS, ...[...served].map(namespaceOf)]);
  const enabled = {
    http: enabledNamespaces(apis.http ?? DEFAULT_APIS, known),
    ws: enabledNamespaces(apis.ws ?? DEFAULT_APIS, known),
  };
  const modules: Adapter = (_params, _forward, transport) =>
    Object.fromEntries([...enabled[transport]].map((namespace) => [namespace, "1.0"]));
  const adapters = new Map(
    Object.entries({
      rpc_modules: modules,
      ...standardAdapters(parts),
      ...(options.revertReasonEnabled && revertReasonAdapters(parts.node)),
      ...(options.accountsAllowlistFile !== undefined &&
        allowlistAdapters(parts.node, await readAccountsAllowlist(options.accountsAllowlistFile))),
    }),
  );

  return {
    isBesu: true,
    assertServed(method, transport) {
      if (method === "rpc_modules") return;
      const isOn = SUBSCRIPTION_METHODS.includes(method)
        ? transport === "ws"
        : enabled[transport].has(namespaceOf(method));
      if (isOn && served.has(method)) return;
      // Besu does not know of a plugin's method until its namespace is enabled.
      const isBuiltIn = isOnlyInBesu(method) || (served.has(method) && !provider.isPluginMethod(method));
      if (!isBuiltIn) throw new RpcError(RPC_CODES.methodNotFound, "Method not found");
      if (!isOn) throw new RpcError(RPC_CODES.methodNotEnabled, "Method not enabled");
      throw new RpcError(RPC_CODES.methodNotFound, `Besu has ${method}, but quorate does not simulate it.`);
    },
    async call(method, params, transport) {
      if (!provider.isPluginMethod(method) && params.some(namesFinality))
        throw new RpcError(RPC_CODES.unknownBlock, "Unknown block");
      const forward: Forward = (values) => provider.request({ method, params: values });
      const adapter = adapters.get(method);
      return await (adapter ? adapter(params, forward, transport) : forward(params));
    },
    describe: (error, method) =>
      besuError(
        error,
        method,
        method !== undefined && (/^[qi]bft_/.test(method) || provider.isPluginMethod(method)),
      ),
  };
}

/** Only proof of stake marks blocks as safe or finalized. */
function namesFinality(value: unknown): boolean {
  const { fromBlock, toBlock, blockNumber } = (value ?? {}) as Record<string, unknown>;
  return [value, fromBlock, toBlock, blockNumber].some((tag) => tag === "safe" || tag === "finalized");
}

function standardAdapters({ provider, node, limits }: BesuParts): Record<string, Adapter> {
  const clientVersion = `besu/v${BESU_VERSION}/simulated/quorate-${packageVersion()}`;
  const orNull: Adapter = (params, forward) =>
    forward(params).catch((error: unknown) => {
      if (error instanceof RpcError && error.reason === "BLOCK_UNKNOWN") return null;
      throw error;
    });
  const votes = Object.entries(VOTE_PARAMETER_COUNTS).flatMap(([name, count]) =>
    ["qbft", "ibft"].map((namespace): [string, Adapter] => [
      `${namespace}_${name}`,
      (params, forward) => forward(params.slice(0, count)),
    ]),
  );
  return {
    ...Object.fromEntries([...votes, ...ACCOUNT_METHODS.map((name) => [name, orNull] as const)]),
    web3_clientVersion: () => clientVersion,
    eth_accounts: () => [],
    eth_sendTransaction() {
      throw new RpcError(RPC_CODES.methodNotEnabled, NO_SIGNER);
    },
    eth_gasPrice: () =>
      provider.exclusively(async () => {
        const { baseFeePerGas = 0n } = await node.nextOrHead();
        const least = minGasPrice(node.chain.config);
        return toQuantity(baseFeePerGas > least ? baseFeePerGas : least);
      }),
    // The range counts as it is asked for, even where it runs past the head.
    eth_getLogs(params, forward) {
      const { fromBlock, toBlock } = (params[0] ?? {}) as Record<string, unknown>;
      const first = readBlockNumber(node, fromBlock, "filter.fromBlock");
      if (readBlockNumber(node, toBlock, "filter.toBlock") - first <= limits.logRangeBlocks)
        return forward(params);
      throw limitExceeded("The range of blocks is above the limit.", "LOG_RANGE_LIMIT");
    },
  };
}

function revertReasonAdapters({ events }: SimulatorNode): Record<string, Adapter> {
  const reasons = new Map<Hex, Hex>();
  events.on("block", ({ block, executions }) => {
    for (const { transaction, index } of block.receipts) {
      const execution = executions[index];
      if (execution?.failure?.reason === "revert") reasons.set(transaction.hash, execution.output);
    }
  });
  type Receipt = { readonly transactionHash: Hex } | null;
  const withReason = (receipt: Receipt): object | null =>
    receipt && { ...receipt, revertReason: reasons.get(receipt.transactionHash) };
  return {
    eth_getTransactionReceipt: async (params, forward) => withReason((await forward(params)) as Receipt),
    eth_getBlockReceipts: async (params, forward) =>
      ((await forward(params)) as Receipt[] | null)?.map(withReason),
  };
}

function allowlistAdapters(
  { machine, chain }: SimulatorNode,
  allowed: ReadonlySet<Address>,
): Record<string, Adapter> {
  // Under the newest fork that the chain will reach, so that no type of transaction slips past at a fork.
  const fork = chain.config.forks.at(-1)?.fork ?? chain.head.fork;
  const senderOf = (raw: unknown): Address | undefined => {
    try {
      return isHex(raw) ? decodeTransaction(hexToBytes(raw), machine.common(fork)).from : undefined;
    } catch {
      // The simulator goes on to say what is wrong with it.
      return undefined;
    }
  };
  return {
    eth_sendRawTransaction(params, forward) {
      const sender = senderOf(params[0]);
      if (sender !== undefined && !allowed.has(sender)) throw new RpcError(...SENDER_NOT_AUTHORIZED);
      return forward(params);
    },
  };
}

async function readAccountsAllowlist(file: string): Promise<Set<Address>> {
  const list = (await readToml(file))["accounts-allowlist"];
  const refuse = (problem: string, wayOut = 'Write it like accounts-allowlist = ["0x…"]'): InputError =>
    new InputError("BAD_PERMISSIONS", `${file} ${problem}. ${wayOut}.`);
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
