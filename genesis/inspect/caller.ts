import { type Address, ZERO_ADDRESS } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { keccak256 } from "../../base/keccak";
import type { BlockContext } from "../../evm/execution";
import type { Machine } from "../../evm/machine";
import type { ValidatorAnswer } from "../../evm/validator-contract";
import type { WorldState } from "../../evm/world-state";
import { genesisContext } from "../boot";
import type { Genesis } from "../model";

const GETTER_GAS = 1_000_000n;

export function selectorOf(signature: string): Buffer {
  return Buffer.from(keccak256(Buffer.from(signature)).subarray(0, 4));
}

/** Calls contracts in block 0. The EVM is loaded on the first call, which a genesis without contracts never makes. */
export class Caller {
  readonly #genesis: Genesis;
  readonly #state: WorldState;
  readonly #block: BlockContext;
  readonly #answers = new Map<Address, ValidatorAnswer>();
  #machine: Machine | undefined;

  constructor(genesis: Genesis, state: WorldState) {
    this.#genesis = genesis;
    this.#state = state;
    this.#block = genesisContext(genesis);
  }

  async validators(contract: Address): Promise<ValidatorAnswer> {
    const { askValidatorContract } = await import("../../evm/validator-contract");
    const answer =
      this.#answers.get(contract) ??
      (await askValidatorContract(await this.#load(), this.#state, this.#block, contract).catch(asProblem));
    this.#answers.set(contract, answer);
    return answer;
  }

  /** The word that a getter without arguments returns, or nothing if it fails. */
  async word(to: Address, signature: string): Promise<bigint | undefined> {
    const { unsignedTransaction } = await import("../../evm/transaction");
    const { withoutBaseFee } = await import("../../evm/validator-contract");
    const machine = await this.#load();
    const free = { type: 0, nonce: 0n, maxFeePerGas: 0n, maxPriorityFeePerGas: 0n, value: 0n } as const;
    const call = unsignedTransaction(
      { ...free, from: ZERO_ADDRESS, to, gasLimit: GETTER_GAS, data: selectorOf(signature) },
      machine.common(this.#block.fork),
    );
    const result = await machine.run(this.#state, withoutBaseFee(this.#block), call).catch(asProblem);
    return "output" in result && !result.failure && result.output.length === 66
      ? BigInt(result.output)
      : undefined;
  }

  async #load(): Promise<Machine> {
    return (this.#machine ??= new (await import("../../evm/machine")).Machine(this.#genesis.config));
  }
}

function asProblem(error: unknown): { problem: string } {
  if (error instanceof QuorateError) return { problem: error.message };
  throw error;
}
