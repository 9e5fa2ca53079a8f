/** Gives each connection to a simulated network of Hardhat 3 a simulator of its own, and hands it the requests. */
import { HardhatPluginError } from "hardhat/plugins";
import type { HookContext, NetworkHooks } from "hardhat/types/hooks";
import type { NetworkConnection } from "hardhat/types/network";
import type { JsonRpcRequest, JsonRpcResponse } from "hardhat/types/providers";

import { QuorateError } from "../base/errors.js";
import { RPC_CODES, RpcError } from "../simulator/rpc/errors.js";
import { controlsOf } from "../simulator/validator-controls.js";
import { badSetting } from "./config.js";
import { settingsOf } from "./hardhat3-settings.mjs";
import type { ProjectNetwork } from "./network.js";

type Connection = NetworkConnection<string>;

export default async function networkHooks(): Promise<Partial<NetworkHooks>> {
  const networks = new WeakMap<object, Promise<ProjectNetwork | undefined>>();

  // Another plugin may make a request before newConnection has come back to us.
  function networkOf(context: HookContext, connection: Connection): Promise<ProjectNetwork | undefined> {
    const network = networks.get(connection) ?? start(context, connection).catch(rethrow);
    networks.set(connection, network);
    return network;
  }

  return {
    async newConnection(context, next) {
      const connection = await next(context);
      await networkOf(context, connection);
      connection.validators = controlsOf(connection.provider);
      return connection;
    },
    async onRequest(context, connection, request, next) {
      const network = await networkOf(context, connection);
      return network === undefined ? next(context, connection, request) : respond(network, request);
    },
    async closeConnection(context, connection, next) {
      const network = await networks.get(connection);
      networks.delete(connection);
      await network?.request({ method: "evm_setIntervalMining", params: [0] });
      await next(context, connection);
    },
  };
}

/** Nothing, where the connection stays Hardhat's own. */
async function start(context: HookContext, connection: Connection): Promise<ProjectNetwork | undefined> {
  const { config, artifacts, globalOptions } = context;
  const { networkConfig, chainType, provider } = connection;
  if (!config.quorate.enabled || networkConfig.type !== "edr-simulated") return undefined;
  // A project has many networks, and these two kinds stand for a public chain.
  if (networkConfig.forking?.enabled || chainType === "op") return undefined;
  if (globalOptions.coverage || globalOptions.gasStats || globalOptions.gasStatsJson !== undefined)
    throw badSetting({
      problem: "Coverage and gas statistics need Hardhat's own network",
      fix: "Set QUORATE_SIMULATOR=off",
    });

  const { startNetwork } = await import("./network.js");
  const network = await startNetwork(config.quorate, await settingsOf(networkConfig, artifacts));
  network.on("message", (message: { data: unknown }) => {
    provider.emit("notification", message.data);
    provider.emit("message", message);
  });
  return network;
}

async function respond(network: ProjectNetwork, request: JsonRpcRequest): Promise<JsonRpcResponse> {
  const envelope = { jsonrpc: "2.0", id: request.id } as const;
  try {
    return { ...envelope, result: await network.request(request) };
  } catch (error) {
    // A revert is thrown, to keep its transaction's hash. `hardhat node` would call any other throw "Internal error".
    if (!(error instanceof RpcError) || error.code === RPC_CODES.reverted) throw error;
    return { ...envelope, error: { code: error.code, message: error.message, data: error.data } };
  }
}

function rethrow(error: unknown): never {
  throw error instanceof QuorateError ? new HardhatPluginError("quorate", error.message, error) : error;
}
