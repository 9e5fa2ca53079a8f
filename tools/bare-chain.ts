/** Validator Config on the EVM alone, where a transaction shows its output and the precompile's own gas. */
import { type Address, ZERO_ADDRESS } from "../base/address";
import { type Hex, hexToBytes, toWord, ZERO_WORD } from "../base/hex";
import type { BlockContext } from "../evm/execution";
import { Machine } from "../evm/machine";
import { PRECOMPILE_MARKER } from "../evm/precompile/marker";
import { intrinsicGasOf, unsignedTransaction } from "../evm/transaction";
import { codeOf, storageOf, WorldState } from "../evm/world-state";
import type { InboundPolicy } from "../precompiles/validator-config/endpoints";
import type { HardforkRules } from "../precompiles/validator-config/hardforks";
import { defineV1 } from "../precompiles/validator-config/v1";
import { defineV2 } from "../precompiles/validator-config/v2";

export interface Message {
  readonly from: Address;
  readonly to: Address;
  readonly data: Hex;
}

export interface Answer {
  readonly ok: boolean;
  readonly output: Hex;
  readonly logs: readonly { readonly topics: readonly Hex[]; readonly data: Hex }[];
  /** Without the transaction's intrinsic cost, and before refunds. Absent after an exceptional halt. */
  readonly gas: number | undefined;
  /** What was given back, which is at most a fifth of the transaction's gas. */
  readonly refund: number;
}

/** The last fork without a floor on the price of calldata, which would hide the gas of a cheap call. */
const FORK = "cancun";
const GAS_LIMIT = 30_000_000n;
const BLOCK: Omit<BlockContext, "number"> = {
  fork: FORK,
  timestamp: 0,
  beneficiary: ZERO_ADDRESS,
  gasLimit: GAS_LIMIT,
  baseFeePerGas: 0n,
  blobBaseFee: 0n,
  difficulty: 1n,
  prevRandao: ZERO_WORD,
  ancestorHash: () => ZERO_WORD,
};
const FREE = {
  type: 0,
  nonce: 0n,
  gasLimit: GAS_LIMIT,
  maxFeePerGas: 0n,
  maxPriorityFeePerGas: 0n,
  value: 0n,
} as const;

export class BareChain {
  private readonly machine: Machine;
  private state = WorldState.from();

  /** @param storage The first slots of V1 and of V2, by address. */
  constructor(
    rules: HardforkRules,
    policy: InboundPolicy,
    chainId: bigint,
    storage: Readonly<Record<Address, Readonly<Record<Hex, Hex>>>>,
  ) {
    const precompiles = [defineV1(rules, policy), defineV2(rules)];
    this.machine = new Machine({ chainId, contractSizeLimitBytes: 0 }, { precompiles });
    for (const { address } of precompiles) {
      const slots = Object.entries(storage[address] ?? {}).map(
        ([slot, value]) => [BigInt(slot), BigInt(value)] as const,
      );
      this.state = this.state.withAccount(address, {
        code: codeOf(hexToBytes(PRECOMPILE_MARKER)),
        storage: storageOf(slots),
      });
    }
  }

  async send({ from, to, data }: Message, blockNumber: number): Promise<Answer> {
    const transaction = unsignedTransaction(
      { ...FREE, from, to, data: hexToBytes(data) },
      this.machine.common(FORK),
    );
    const { state, failure, output, logs, gasBeforeRefund, gasUsed } = await this.machine.run(
      this.state,
      { ...BLOCK, number: blockNumber },
      transaction,
    );
    this.state = state;
    const isHalt = failure !== undefined && failure.reason !== "revert";
    return {
      ok: failure === undefined,
      output,
      logs: logs.map((log) => ({ topics: log.topics, data: log.data })),
      gas: isHalt ? undefined : Number(gasBeforeRefund - intrinsicGasOf(transaction)),
      refund: Number(gasBeforeRefund - gasUsed),
    };
  }

  slot(address: Address, slot: bigint): bigint {
    return this.state.storageAt(address, toWord(slot));
  }

  /** Every slot that is not zero. */
  storage(address: Address): Record<Hex, Hex> {
    const slots = [...this.state.account(address).storage.entries()];
    return Object.fromEntries(slots.map(([slot, value]) => [slot, toWord(value)]));
  }
}
