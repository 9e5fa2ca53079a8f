import type { Address } from "../../base/address";
import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import { InputError } from "../../base/errors";
import { formatFinding } from "../../base/findings";
import { bytesToHex, type Hex } from "../../base/hex";
import { privateKeyToAddress } from "../../base/secp256k1";
import { option } from "../../base/terms";
import { chooseRelease } from "../../consensus/rules/releases/choose";
import type { Release } from "../../consensus/rules/releases/release";
import { type FolderChain, readFolderChain } from "../../network/read/chain";
import { defaultGenesis } from "../../simulator/default-genesis";
import { BESU_MIN_GAS_PRICE_WEI } from "../../simulator/fees";
import { assertClientRuns } from "../../simulator/runnable";
import { createParts, readKeys, type SimulatorParts } from "../../simulator/simulator";
import { storedGenesisHash } from "../store/manifest";
import type { NodeOptions } from "./options";

export interface NodeAccount {
  readonly address: Address;
  readonly balanceWei: bigint;
  /** Whether `eth_sendTransaction` signs for it. */
  readonly isUnlocked: boolean;
  /** Only for the development accounts, whose keys everybody knows. */
  readonly privateKey: Hex | undefined;
}

export interface BootedChain extends SimulatorParts {
  readonly release: Release;
  /** Whether its network folder's nodes all keep the state of every block. */
  readonly keepsAllStates: boolean;
  readonly folderChain: FolderChain | undefined;
}

const MAX_OTHER_ACCOUNTS = 20;

/** The simulator that `options` ask for, at block 0. */
export async function bootChain(options: NodeOptions): Promise<BootedChain> {
  const { client, genesis, stateFolder } = options;
  const stored = stateFolder === undefined ? undefined : await storedGenesisHash(stateFolder);
  if (stored === undefined) {
    const booted = await bootAs(options);
    if (options.besu && genesis !== undefined) await assertClientRuns(booted);
    return booted;
  }
  if (genesis === undefined || client !== undefined) return bootAs(options);
  // A chain that is kept goes on under the client that began it, which its genesis hash can show.
  for (const other of [undefined, "besu", "goquorum"] as const) {
    const booted = await bootAs({ ...options, client: other }).catch(() => undefined);
    if (booted && booted.node.chain.genesis.knownHash === stored) return booted;
  }
  return bootAs(options);
}

async function bootAs(options: NodeOptions): Promise<BootedChain> {
  const { genesis, besu } = options;
  if (genesis !== undefined && options.chain !== undefined)
    throw new InputError("CONFLICTING_OPTIONS", {
      problem: `${option("chain")} shapes the default chain`,
      fix: `Leave it out, or ${option("genesis")}`,
    });
  const found = await readFolderChain(genesis, true);
  const { release, findings } = chooseRelease(options, found?.releases);
  const parts = await createParts({
    ...options,
    besuVersion: release,
    minGasPriceWei:
      options.minGasPriceWei ?? found?.minGasPriceWei ?? (besu ? BESU_MIN_GAS_PRICE_WEI : undefined),
    targetGasLimits: options.targetGasLimits ?? found?.targetGasLimits,
    vanity: options.vanity ?? (besu ? "besu" : undefined),
    genesis: found?.genesis ?? genesis ?? defaultChain(options),
    validatorKeys: [...(options.validatorKeys ?? []), ...(found?.validatorKeys() ?? [])],
    validatorConfig: options.validatorConfig ?? (genesis === undefined ? {} : undefined),
  });
  for (const finding of [...findings, ...parts.caveats])
    options.logging?.logger("node").warn(formatFinding(finding), { code: finding.code });
  if (besu && parts.node.chain.goQuorum) {
    const words = {
      problem: "The genesis is GoQuorum's, so no Besu would serve it",
      fix: `Leave out ${option("besu")}, or add ${option("client", "besu")}`,
    };
    throw new InputError("CONFLICTING_OPTIONS", words);
  }
  return {
    ...parts,
    nodeNames: found?.nodes,
    folderChain: found,
    release,
    keepsAllStates: found?.keepsAllStates ?? false,
  };
}

function defaultChain({ accounts = DEV_PRIVATE_KEYS, chain = {}, stateFolder }: NodeOptions): object {
  const addresses = readKeys(accounts, "accounts").map(privateKeyToAddress);
  const { balanceWei, blockPeriodSeconds = 1, ...shape } = chain;
  return defaultGenesis(addresses, {
    ...shape,
    blockPeriodSeconds,
    // A chain that is kept needs the same block 0 at every start.
    timestamp: stateFolder === undefined ? Math.floor(Date.now() / 1000) : 0,
    ...(balanceWei !== undefined && {
      fundedAccounts: Object.fromEntries(addresses.map((address) => [address, balanceWei])),
    }),
  });
}

/** The node's own accounts that have ether, or all of them if none has; then the first that the genesis funds. */
export function listAccounts({ node, accounts, genesis }: SimulatorParts, isBesu: boolean): NodeAccount[] {
  const { state } = node.chain.head;
  const isFunded = (address: Address): boolean =>
    state.account(address).balance > 0n && state.account(address).code.bytes.length === 0;
  const own = [...accounts.keys()];
  const others: Address[] = [];
  for (const address of genesis.alloc.keys()) {
    if (others.length === MAX_OTHER_ACCOUNTS) break;
    if (!accounts.has(address) && isFunded(address)) others.push(address);
  }
  return [...(own.some(isFunded) ? own.filter(isFunded) : own), ...others].map((address) => {
    const key = accounts.get(address);
    return {
      address,
      balanceWei: state.account(address).balance,
      isUnlocked: key !== undefined && !isBesu,
      privateKey: key && DEV_PRIVATE_KEYS.find((known) => known === bytesToHex(key)),
    };
  });
}
