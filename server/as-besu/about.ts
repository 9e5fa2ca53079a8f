/** What a Besu node says about itself and its forks. */
import type { Address } from "../../base/address";
import { type Hex, hexToBytes, toQuantity } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { packageVersion } from "../../base/package";
import { forkIdAt, forkIdsOf } from "../../consensus/fork-id";
import { type Fork, type ForkActivation, forkAt, includesFork } from "../../consensus/forks";
import type { Release } from "../../consensus/rules/releases/release";
import { BEACON_ROOTS_ADDRESS, HISTORY_ADDRESS } from "../../evm/system-calls";
import type { Chain } from "../../simulator/chain";
import type { Methods } from "../../simulator/rpc/context";
import { type BesuContext, hasState } from "./context";
import { asBytes, assertCount, required } from "./params";

/** By the fork that brought them, each with its number. */
const PRECOMPILES: Partial<Record<Fork, Readonly<Record<string, number>>>> = {
  frontier: { ECREC: 1, SHA256: 2, RIPEMD160: 3, ID: 4 },
  byzantium: { MODEXP: 5, BN254_ADD: 6, BN254_MUL: 7, BN254_PAIRING: 8 },
  istanbul: { BLAKE2F: 9 },
  cancun: { KZG_POINT_EVALUATION: 10 },
  prague: {
    BLS12_G1ADD: 11,
    BLS12_G1MSM: 12,
    BLS12_G2ADD: 13,
    BLS12_G2MSM: 14,
    BLS12_PAIRING_CHECK: 15,
    BLS12_MAP_FP_TO_G1: 16,
    BLS12_MAP_FP2_TO_G2: 17,
  },
  osaka: { P256VERIFY: 256 },
};

/** The defaults, newest first. */
const BLOB_SCHEDULES = [
  ["prague", { baseFeeUpdateFraction: 5_007_716, max: 9, target: 6 }],
  ["cancun", { baseFeeUpdateFraction: 3_338_477, max: 6, target: 3 }],
] as const;
/** What Besu says of a fork without blobs. */
const NO_BLOBS = { baseFeeUpdateFraction: 0, max: 6, target: 0 };

export function clientVersionOf(release: Release): string {
  return `besu/v${release}/simulated/quorate-${packageVersion()}`;
}

export function aboutMethods(context: BesuContext): Methods {
  const { chain, clock } = context.node;
  return {
    // Nothing else would tell a command that waits for blocks that none are going to come.
    web3_clientVersion: () =>
      clientVersionOf(context.release) +
      (context.node.isAutomining || context.node.minesOnDemand ? "/on-demand" : ""),
    web3_sha3(...params) {
      assertCount(params, 1);
      return keccak256Hex(hexToBytes(required(asBytes, params[0] === "" ? "0x" : params[0], "data")));
    },
    eth_accounts: () => [],
    eth_protocolVersion: () => "0x47",
    admin_peers: () => [],
    miner_getExtraData: () => chain.vanity.replace(/^0x(00)+(?=.*[1-9a-f])/, "0x"),

    eth_capabilities() {
      const kept = { disabled: false, oldestBlock: "0x0" };
      const state = hasState(context, chain.genesis) ? kept : { disabled: true };
      const head = { number: toQuantity(chain.head.number), hash: chain.headers.hash(chain.head) };
      return { head, state, tx: kept, logs: kept, receipts: kept, blocks: kept, stateproofs: state };
    },

    /** EIP-7910. */
    eth_config() {
      const { forks } = chain.config;
      const timestamp = clock.nowSeconds;
      const fork = forkAt(forks, { number: chain.head.number + 1, timestamp });
      const current = forks.find((each) => each.fork === fork) ?? { fork, at: 0 };
      const nextTime = forks.find(({ at }) => at > timestamp)?.at;
      const next = forks.findLast(({ at }) => at === nextTime);
      return {
        current: configAt(chain, current),
        next: next ? configAt(chain, next) : null,
        last: next ? configAt(chain, forks.at(-1) ?? next) : null,
      };
    },
  };
}

function configAt(chain: Chain, { fork, at }: ForkActivation): object {
  const { chainId, baseFee } = chain.config;
  const blobs = BLOB_SCHEDULES.find(([since]) => includesFork(fork, since))?.[1] ?? NO_BLOBS;
  const precompiles = Object.entries(PRECOMPILES)
    .flatMap(([since, numbers]) => (includesFork(fork, since as Fork) ? Object.entries(numbers) : []))
    .map(([name, number]) => [name, `0x${number.toString(16).padStart(40, "0")}`] as const);
  return {
    activationTime: at,
    blobSchedule: baseFee === "market" ? blobs : { ...blobs, baseFeeUpdateFraction: 0 },
    chainId: toQuantity(chainId),
    forkId: checksumAt(chain, at),
    precompiles: Object.fromEntries(precompiles),
    systemContracts: systemContractsUnder(chain, fork),
  };
}

/** Besu counts every fork by number as passed here. */
function checksumAt({ config: { forks }, genesis, headers }: Chain, timestamp: number): Hex {
  const ids = forkIdsOf({ genesisHash: headers.hash(genesis), genesisTime: genesis.timestamp, forks });
  return forkIdAt(ids, { number: Infinity, timestamp }).checksum;
}

function systemContractsUnder(
  { config: { systemContracts } }: Chain,
  fork: Fork,
): Record<string, Address> | undefined {
  if (systemContracts === undefined || !includesFork(fork, "cancun")) return undefined;
  return {
    BEACON_ROOTS_ADDRESS,
    ...(includesFork(fork, "prague") && {
      CONSOLIDATION_REQUEST_PREDEPLOY_ADDRESS: systemContracts.consolidationRequest,
      DEPOSIT_CONTRACT_ADDRESS: systemContracts.deposit,
      HISTORY_STORAGE_ADDRESS: HISTORY_ADDRESS,
      WITHDRAWAL_REQUEST_PREDEPLOY_ADDRESS: systemContracts.withdrawalRequest,
    }),
  };
}
