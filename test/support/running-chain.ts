/** `quorate node --besu` behind a proxy on loopback, for commands that write. Call `stopChains` in `afterEach`. */
import { writeFileSync } from "node:fs";
import path from "node:path";
import { setImmediate } from "node:timers/promises";

import { SigningKey, Wallet } from "ethers";

import type { Address } from "../../base/address";
import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import { buildGenesis, startNode, type GenesisOptions, type NodeOptions } from "../../index";
import { scratchFolder } from "./cli";
import { quorateAsync, serve, stopServing } from "./served-chain";
import { rpcOf } from "./simulator";

export const ALLOWLIST_ADDRESS: Address = `0x${"7777".padStart(40, "0")}`;

const addressOf = (key: string) => new Wallet(key).address.toLowerCase() as Address;

/** Organisations, each with an account and a node. The first few are the chain's members. */
export const ORGS = DEV_PRIVATE_KEYS.slice(0, 7).map((key, index) => {
  const nodeKey = DEV_PRIVATE_KEYS[10 + index]!;
  return { key, account: addressOf(key), nodeKey, validator: addressOf(nodeKey) };
});

export interface ChainOptions extends Partial<GenesisOptions> {
  /** How many of {@link ORGS} validate. Default: 4. */
  validatorCount?: number;
  /** How many are members. Default: as many as validate. */
  memberCount?: number;
  /** Used in place of a genesis made from the other options. */
  genesis?: object;
  simulator?: NodeOptions;
}

export type RunningChain = Awaited<ReturnType<typeof startChain>>;

const stoppers: (() => unknown)[] = [];

export async function stopChains() {
  stopServing();
  await Promise.all(stoppers.splice(0).map((stop) => stop()));
}

/** A provider that passes its calls on over HTTP, those of one moment in one batch. */
function forwardingTo(url: string) {
  let waiting: { calls: object[]; replies: Promise<any> } | undefined;
  async function send(calls: object[]) {
    await setImmediate();
    waiting = undefined;
    return (await fetch(url, { method: "POST", body: JSON.stringify(calls) })).json();
  }
  return {
    async request(call: object) {
      const calls = waiting?.calls ?? [];
      const { replies } = (waiting ??= { calls, replies: send(calls) });
      const index = calls.push({ jsonrpc: "2.0", id: calls.length, ...call }) - 1;
      const { result, error } = (await replies)[index];
      if (error) throw error;
      return result;
    },
  };
}

/** Each transaction gets a block at once, and every validator has had a turn. Gas is free unless `fees` is set. */
export async function startChain(options: ChainOptions = {}) {
  const { validatorCount = 4, memberCount = validatorCount } = options;
  const members = ORGS.slice(0, memberCount).map(({ account, validator }, index) =>
    index < validatorCount ? { account, validator } : { account },
  );
  const genesis = options.genesis ?? buildGenesis({ members, blockPeriodSeconds: 1, ...options });
  const folder = scratchFolder();
  const write = (name: string, content: string) => {
    writeFileSync(path.join(folder, name), content);
    return path.join(folder, name);
  };
  const validatorKeys = ORGS.map(({ nodeKey }) => nodeKey);
  const httpApis = ["ETH", "NET", "WEB3", "QBFT", "IBFT"];
  const minGasPriceWei = (options.fees ?? "free") === "free" ? 0n : undefined;
  const settings = { genesis, validatorKeys, httpApis, minGasPriceWei, ...options.simulator };
  const node = await startNode({ besu: true, ...settings, mining: "auto", port: 0 });
  stoppers.push(node.close);
  const { simulator } = node;
  const control = rpcOf(simulator);
  // Ahead of the clock, so that a chain which rests during a slow test does not look stalled.
  await control("evm_increaseTime", 600);
  for (let block = 0; block < validatorCount; block++) await control("evm_mine");
  const served = await serve(forwardingTo(node.url));

  return {
    url: served.url,
    /** Sees every call, and can answer in the chain's place. */
    served,
    /** The simulator itself, with the methods that Besu lacks: `control("quorate_setOffline", [validator])`. */
    control,
    folder,
    /** Writes a file in `folder`, and returns its path. */
    write,
    genesisFile: write("genesis.json", JSON.stringify(genesis)),
    keyFile: (org: number) => write(`org-${org}.key`, `${ORGS[org]!.key}\n`),

    /** An organisation's own node: it says who it is, and its votes are its validator's alone. */
    async nodeOf(org: number) {
      const { nodeKey, validator } = ORGS[org]!;
      const enode = `enode://${SigningKey.computePublicKey(nodeKey).slice(4)}@127.0.0.1:30303`;
      const own = forwardingTo(`${node.url}/validators/${validator}`);
      return serve({ request: async (call) => (call.method === "net_enode" ? enode : own.request(call)) });
    },

    /** Runs the built command with `--rpc`. With `--json` among the words, `json` is what it printed. */
    async quorate(words: string[], env: Record<string, string> = {}) {
      const result = await quorateAsync([...words, "--rpc", served.url], { QUORATE_PRIVATE_KEY: "", ...env });
      return { ...result, json: words.includes("--json") ? JSON.parse(result.stdout) : undefined };
    },
  };
}
