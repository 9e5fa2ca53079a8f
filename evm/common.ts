import { Common, type ParamsDict } from "@ethereumjs/common";
import { paramsEVM } from "@ethereumjs/evm";
import { paramsTx } from "@ethereumjs/tx";
import { calculateSigRecovery, setLengthLeft } from "@ethereumjs/util";

import { QuorateError } from "../base/errors";
import { keccak256 } from "../base/keccak";
import { recoverPublicKey } from "../base/secp256k1";
import { type Fork, FORKS, includesFork } from "../consensus/forks";
import type { EvmRules } from "./execution";

const CONTRACT_SIZE_EIP = 607;
const GAS_CAP_EIP = 7825;
/** The one setting that transactions need from EthereumJS's VM package, which is slow to load. */
const REFUND_LIMITS: ParamsDict = { 1: { maxRefundQuotient: 2 }, 3529: { maxRefundQuotient: 5 } };

/** EthereumJS's rules for one fork of one chain. Built once and shared, because rebuilding them is slow. */
class FixedCommon extends Common {
  private activeEips: ReadonlySet<number> | undefined;
  private readonly values = new Map<string, bigint>();
  private readonly includedForks = new Map<string, boolean>();

  constructor({ chainId, contractSizeLimitBytes }: EvmRules, hardfork: string) {
    super({
      hardfork,
      chain: {
        name: "besu",
        chainId: chainId.toString(),
        // "poa" would have the EVM look for a Clique signer, and Paris would switch to proof of stake.
        consensus: { type: "bft", algorithm: "qbft" },
        customHardforks: { paris: { eips: [3675, 4399] } },
        hardforks: [...new Set(FORKS.map(ethereumJsName))].map((name) => ({ name, block: 0 })),
        genesis: { gasLimit: 0, difficulty: 1, nonce: "0x", extraData: "0x" },
        bootstrapNodes: [],
      },
      customCrypto: { keccak256, ecrecover },
    });
    const limits: ParamsDict = {
      [CONTRACT_SIZE_EIP]: { maxCodeSize: contractSizeLimitBytes },
      // The cap on a transaction's gas can change from block to block, so whoever builds a block applies it.
      [GAS_CAP_EIP]: { maxTransactionGasLimit: (2n ** 64n).toString() },
    };
    for (const params of [paramsEVM, REFUND_LIMITS, paramsTx, limits]) super.updateParams(params);
  }

  override copy(): this {
    return this;
  }

  override updateParams(): void {
    // Every transaction and EVM offers its defaults again. They are all here already.
  }

  override isActivatedEIP(eip: number): boolean {
    // The interpreter asks at every step, and the inherited method scans a list.
    this.activeEips ??= new Set(this._activatedEIPsCache);
    return this.activeEips.has(eip);
  }

  override gteHardfork(hardfork: string): boolean {
    // The constructor of the base class asks too, before this class has its fields.
    const known = this.includedForks as Map<string, boolean> | undefined;
    const isIncluded = known?.get(hardfork) ?? super.gteHardfork(hardfork);
    known?.set(hardfork, isIncluded);
    return isIncluded;
  }

  override param(name: string): bigint {
    let value = this.values.get(name);
    if (value === undefined) this.values.set(name, (value = super.param(name)));
    return value;
  }
}

export function createCommon(rules: EvmRules, fork: Fork): Common {
  if (fork === "amsterdam") {
    throw new QuorateError("FORK_UNSUPPORTED", {
      problem: "quorate cannot run Amsterdam blocks",
      fix: "Remove amsterdamTime",
    });
  }
  return new FixedCommon(rules, ethereumJsName(fork));
}

function ethereumJsName(fork: Fork): string {
  // The forks after Osaka that we run change only blob limits.
  if (includesFork(fork, "osaka")) return "osaka";
  return fork === "frontier" ? "chainstart" : fork;
}

function ecrecover(hash: Uint8Array, v: bigint, r: Uint8Array, s: Uint8Array, chainId?: bigint): Uint8Array {
  const recoveryId = Uint8Array.of(Number(calculateSigRecovery(v, chainId)));
  const key = recoverPublicKey(hash, Buffer.concat([setLengthLeft(r, 32), setLengthLeft(s, 32), recoveryId]));
  if (key === undefined) throw new RangeError("The signature has no signer.");
  return key;
}
