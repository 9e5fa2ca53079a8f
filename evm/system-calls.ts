/** The calls that Besu makes around a block's transactions from Cancun on, if the genesis names the contracts. */
import { createHash } from "node:crypto";

import { type Address, ZERO_ADDRESS } from "../base/address";
import { type Hex, hexToBytes, ZERO_WORD } from "../base/hex";
import { includesFork } from "../consensus/forks";
import { EMPTY_REQUESTS_HASH } from "../consensus/header";
import type { BlockContext, Execution, Log } from "./execution";
import { describeFailure, wordAt } from "./failure";
import type { Machine } from "./machine";
import type { WorldState } from "./world-state";

export interface SystemContracts {
  readonly deposit: Address;
  readonly withdrawalRequest: Address;
  readonly consolidationRequest: Address;
}

/** EIP-4788. */
export const BEACON_ROOTS_ADDRESS: Address = "0x000f3df6d732807ef1319fb7b8bb8522d0beac02";
/** EIP-2935. */
export const HISTORY_ADDRESS: Address = "0x0000f90827f1c53a10cb7a02335b175320002935";
const SYSTEM_ADDRESS: Address = "0xfffffffffffffffffffffffffffffffffffffffe";
const SYSTEM_CALL_GAS = 30_000_000n;

/** In the order of their request types (EIP-7685), which follow that of deposits. */
const REQUEST_CONTRACTS = ["withdrawalRequest", "consolidationRequest"] as const;

/** EIP-6110's event holds five byte strings: a key, credentials, an amount, a signature and an index. */
const DEPOSIT_TOPIC = "0x649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c5";
const DEPOSIT_FIELD_BYTES = [48, 32, 8, 96, 8];

/** Besu can build no such block. The message says why. */
export class SystemCallError extends Error {
  override readonly name = "SystemCallError";
}

/** Those of one block. */
export class SystemCalls {
  private readonly block: BlockContext;

  constructor(
    private readonly machine: Machine,
    private readonly contracts: SystemContracts,
    block: BlockContext,
  ) {
    this.block = { ...block, beneficiary: ZERO_ADDRESS, blobBaseFee: 0n };
  }

  /**
   * Stores the beacon root, which on a BFT chain is zero, and the parent's hash. Neither contract need be there.
   * @param mustSucceed Whether a call that fails spoils the block. Otherwise it just changes nothing.
   */
  async before(state: WorldState, mustSucceed = true): Promise<WorldState> {
    const { block } = this;
    const store = async (on: WorldState, to: Address, data: () => Hex): Promise<WorldState> => {
      if (!(await hasCode(on, to))) return on;
      return (await this.call(on, to, data(), mustSucceed)).state;
    };
    let after = state;
    if (includesFork(block.fork, "cancun")) after = await store(after, BEACON_ROOTS_ADDRESS, () => ZERO_WORD);
    if (includesFork(block.fork, "prague"))
      after = await store(after, HISTORY_ADDRESS, () => block.ancestorHash(block.number - 1));
    return after;
  }

  /** Gathers Prague's requests from the block's logs and from two contracts, which must be there. */
  async after(state: WorldState, logs: readonly Log[]): Promise<{ state: WorldState; requestsHash: Hex }> {
    if (!includesFork(this.block.fork, "prague")) return { state, requestsHash: EMPTY_REQUESTS_HASH };
    const missing = await missingRequestContract(state, this.contracts);
    if (missing !== undefined) throw new SystemCallError(missing);
    const deposits = logs.filter(
      ({ address, topics }) => address === this.contracts.deposit && topics[0] === DEPOSIT_TOPIC,
    );
    const requests: Uint8Array[] = [Buffer.concat(deposits.map(decodeDeposit))];
    let after = state;
    for (const name of REQUEST_CONTRACTS) {
      const execution = await this.call(after, this.contracts[name], "0x");
      after = execution.state;
      requests.push(hexToBytes(execution.output));
    }
    const hashes = requests.flatMap((data, type) =>
      data.length > 0 ? sha256(Uint8Array.of(type), data) : [],
    );
    return { state: after, requestsHash: `0x${sha256(...hashes).toString("hex")}` };
  }

  private async call(state: WorldState, to: Address, data: Hex, mustSucceed = true): Promise<Execution> {
    const call = { from: SYSTEM_ADDRESS, to, data: hexToBytes(data), gasLimit: SYSTEM_CALL_GAS };
    const execution = await this.machine.runSystemCall(state, this.block, call);
    const { failure, output } = execution;
    if (failure === undefined || !mustSucceed) return execution;
    const outcome = describeFailure(failure, output, this.block.fork).replace(/\.?$/, ".");
    throw new SystemCallError(`Every block calls the system contract at ${to}, and that call ${outcome}`);
  }
}

/** Why no Prague block can end in `state`, if a request contract has no code there. */
async function missingRequestContract(
  state: WorldState,
  contracts: SystemContracts,
): Promise<string | undefined> {
  for (const name of REQUEST_CONTRACTS) {
    if (await hasCode(state, contracts[name])) continue;
    return `From Prague on every block calls ${name}ContractAddress, and there is no code at ${contracts[name]}.`;
  }
  return undefined;
}

async function hasCode(state: WorldState, address: Address): Promise<boolean> {
  await state.remote?.load(address);
  return state.account(address).code.bytes.length > 0;
}

/** The event's fields, end to end. Besu takes no layout but the usual one. */
function decodeDeposit({ address, data }: Log): Buffer {
  const bytes = Buffer.from(hexToBytes(data));
  let offset = 32 * DEPOSIT_FIELD_BYTES.length;
  const fields = DEPOSIT_FIELD_BYTES.flatMap((length, index) => {
    const isInPlace = wordAt(bytes, 32 * index) === offset && wordAt(bytes, offset) === length;
    const field = bytes.subarray(offset + 32, offset + 32 + length);
    offset += 32 + 32 * Math.ceil(length / 32);
    return isInPlace ? field : [];
  });
  if (fields.length === DEPOSIT_FIELD_BYTES.length && bytes.length === offset) return Buffer.concat(fields);
  throw new SystemCallError(
    `A waiting transaction makes the deposit contract at ${address} log a deposit that is not laid out as EIP-6110 has it.`,
  );
}

function sha256(...parts: readonly Uint8Array[]): Buffer {
  return createHash("sha256").update(Buffer.concat(parts)).digest();
}
