/** A simulated network whose members change its validators. */
import { Wallet } from "ethers";

import type { Hex } from "../../base/hex";
import { RpcClient } from "../../live/rpc-client";
import { localSigner } from "../../live/write/signer";
import { Writer, type WriterOptions } from "../../live/write/writer";
import { ALLOWLIST_ABI } from "./allowlist";
import { quorateIn } from "./in-process";
import { ALLOWLIST_ADDRESS } from "./running-chain";
import { simulatedNetwork, type SimulatedNetworkDescription } from "./simulated-network";

export const NAMES = ["North", "East", "South", "West", "Hill", "Lake", "Wood"];
export const SPARES = ["Spare", "Other", "Third"];
export const withApis = (...more: string[]) => ({
  options: { "rpc-http-api": ["ETH", "NET", "WEB3", ...more] },
});
const GENESIS_TIME = Math.floor(Date.now() / 1000) + 86_400;
/** For `all` on a London chain. Block 0 stays as it is, so a node that is left out is still on the chain. */
export const WITH_SHANGHAI = { config: { shanghaiTime: GENESIS_TIME + 1 } };
export const WITHOUT_SHANGHAI = { config: { shanghaiTime: undefined } };

export type GuardedNetwork = Awaited<ReturnType<typeof guardedNetwork>>;

/** So many of {@link NAMES} validate. The {@link SPARES} and Gateway run too, and each validator has had its turns. */
export async function guardedNetwork(size: number, description: SimulatedNetworkDescription = {}) {
  const network = await simulatedNetwork({
    validators: [...NAMES.slice(0, size), ...SPARES.map((name) => ({ name, joinsLater: true }))],
    fork: "london",
    // Ahead of the clock, so that a chain which rests during a slow test does not look stalled.
    timestamp: GENESIS_TIME,
    ...description,
  });
  await network.mine(2 * size);
  const clientOf = (name: string) => new RpcClient(network.urlOf(name)).withoutRetries();
  /** `activate` for a node, or `deactivate` for none. */
  const callFor = (node?: string) => ({
    to: ALLOWLIST_ADDRESS,
    data: (node
      ? ALLOWLIST_ABI.encodeFunctionData("activate", [network.addressOf(node)])
      : ALLOWLIST_ABI.encodeFunctionData("deactivate")) as Hex,
    description: node ? `activate(${node})` : "deactivate()",
  });
  const mining = async <Result>(work: Promise<Result>): Promise<Result> => {
    network.mineEvery(40);
    return work.finally(() => network.mineEvery(0));
  };

  /** Past the guard, into the pool. */
  async function sendRaw(member: string, call: { to?: string; data: string }): Promise<Hex> {
    const wallet = new Wallet(network.accountKeyOf(member === "deployer" ? member : `${member}-admin`));
    const nonce = Number(await network.rpc("Gateway", "eth_getTransactionCount", wallet.address, "pending"));
    const chainId = await network.rpc("Gateway", "eth_chainId");
    const fields = { to: call.to, data: call.data, nonce, chainId, gasLimit: 300_000, gasPrice: 0, type: 0 };
    return network.rpc("Gateway", "eth_sendRawTransaction", await wallet.signTransaction(fields));
  }

  return Object.assign(network, {
    clientOf,
    callFor,
    sendRaw,
    mining,
    /** The guard's option for all of them. */
    everyNode: () =>
      network.names.map((name) => ({ name, address: network.addressOf(name), node: clientOf(name) })),
    isLive: async (): Promise<boolean> => (await network.control("quorate_health")).isLive,

    /** Through the guard. Blocks are made from the moment that it is sent. */
    change(member: string, node: string | undefined, options: Partial<WriterOptions> = {}) {
      const sender = localSigner(network.accountKeyOf(`${member}-admin`));
      const onSending = () => network.mineEvery(5);
      return new Writer(clientOf("Gateway"), { sender, onSending, ...options })
        .send(callFor(node))
        .finally(() => network.mineEvery(0));
    },
    /** Runs a command in the folder, with `--json`, while blocks are made. */
    quorate: (line: string) => mining(quorateIn(network.folder, `${line} --json`)),
  });
}
