import { encodeRlp, toBeHex, Wallet, ZeroHash, concat } from "ethers";

import { buildGenesis } from "../../genesis/build/build";
import { createSimulator, validatorControls } from "../../index";
import { chainStatus, type StatusOptions } from "../../live/status/watcher";
import { serve } from "./served-chain";
import { ACCOUNTS, ALICE, BOB, genesisWith, rpcOf } from "./simulator";

export const KINDS = ["qbft contract", "qbft header", "ibft2", "goquorum qbft", "goquorum ibft1"] as const;
export type Kind = (typeof KINDS)[number];

/** Ascending by address. */
export const WALLETS = Array.from({ length: 7 }, (_, index) => new Wallet(toBeHex(index + 1, 32))).sort(
  (a, b) => (a.address.toLowerCase() < b.address.toLowerCase() ? -1 : 1),
);
export const VALIDATORS = WALLETS.map(({ address }) => address.toLowerCase() as `0x${string}`);

export interface ChainSettings {
  count?: number;
  /** Further keys of the engine's section. The period is 2 s and the timeout 4 s. */
  section?: object;
  /** Further keys of `config`. */
  config?: object;
  contractAddress?: string;
  chainId?: number;
  /** What the nodes run, and say that they run. */
  besuVersion?: string;
  gasLimit?: bigint;
  targetGasLimits?: Record<string, bigint>;
}

function genesisOf(kind: Kind, { count = 4, section, contractAddress, chainId = 1337 }: ChainSettings): any {
  const validators = VALIDATORS.slice(0, count);
  if (kind.startsWith("goquorum")) {
    const timers = { blockperiodseconds: 2, requesttimeoutseconds: 4, ...section };
    const isQbft = kind === "goquorum qbft";
    const extraData = isQbft
      ? encodeRlp([ZeroHash, validators, [], "0x", []])
      : concat([ZeroHash, encodeRlp([validators, "0x", []])]);
    const config = { chainId, isQuorum: true, byzantiumBlock: 0, [isQbft ? "qbft" : "ibft"]: timers };
    return { ...genesisWith({}, { extraData }), config };
  }
  const engine = kind === "ibft2" ? "ibft2" : "qbft";
  const genesis: any = buildGenesis({
    members: validators.map((validator, index) => ({
      account: (ACCOUNTS[index] ?? validator) as any,
      validator,
    })),
    mode: kind === "qbft contract" ? "contract" : "header",
    fundedAccounts: { [ALICE]: 10n ** 20n },
    ...{ engine, contractAddress, chainId },
  });
  Object.assign(genesis.config[engine], section);
  return genesis;
}

/** A simulated chain that passes for a real one: it has a clock that only `wait` moves, and no API but the standard. */
export async function startChain(kind: Kind, settings: ChainSettings = {}) {
  const genesis = genesisOf(kind, settings);
  Object.assign(genesis.config, settings.config);
  if (settings.gasLimit) genesis.gasLimit = `${settings.gasLimit}`;
  const validatorKeys = WALLETS.map(({ privateKey }) => privateKey);
  const { besuVersion = "26.8.0", targetGasLimits } = settings;
  const simulator = await createSimulator({
    genesis,
    besuVersion,
    validatorKeys,
    targetGasLimits,
    clock: () => 0,
  });
  const controls = validatorControls(simulator);
  const rpc = rpcOf(simulator);
  const head = async () => {
    const { number, timestamp } = await rpc("eth_getBlockByNumber", "latest", false);
    return { number: Number(number), timestamp: Number(timestamp) };
  };
  let seconds = 0;
  const now = () => seconds * 1000;

  /** Another node of the chain. Set `frozenAt` to leave it behind, and `isDown` to take it away. */
  async function addNode(wallet?: Wallet) {
    const node = Object.assign(await serve(simulator), {
      frozenAt: undefined as number | undefined,
      isDown: false,
      peers: 3,
    });
    node.hidden = /^(qbft|ibft|istanbul|quorate)_/;
    node.intercept = () => (node.isDown ? "cut" : undefined);
    node.answer = (method) => {
      if (method === "net_peerCount") return { result: toBeHex(node.peers) };
      if (method === "eth_blockNumber" && node.frozenAt !== undefined)
        return { result: toBeHex(node.frozenAt) };
      if (method === "net_enode" && wallet)
        return { result: `enode://${wallet.signingKey.publicKey.slice(4)}@127.0.0.1:30303` };
      if (method !== "web3_clientVersion") return undefined;
      return {
        result: kind.startsWith("goquorum") ? "Geth/v1.10.3-stable(quorum-v24.4.1)" : `besu/v${besuVersion}`,
      };
    };
    return node;
  }

  async function wait(duration: number) {
    seconds += duration;
    return controls.wait(duration);
  }

  /** Makes a block with a transaction in it, and moves the clock to that block. */
  async function transact() {
    await rpc("eth_sendTransaction", { from: ALICE, to: BOB });
    seconds = Math.max(seconds, (await head()).timestamp);
  }

  const node = await addNode();
  const status = (options: StatusOptions = {}, urls = [node.url]) => chainStatus(urls, { now, ...options });
  return { ...controls, genesis, rpc, head, now, wait, transact, node, addNode, status };
}
