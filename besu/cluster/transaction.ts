/** Transactions from stand-in accounts, and the ether that pays for them. */
import type { Address } from "../../base/address";
import { type Hex, hexToBytes, toQuantity } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import { forkAt, includesFork } from "../../consensus/forks";
import type { Genesis } from "../../genesis/model";
import type { JsonObject } from "../../input/json";
import { localSigner } from "../../live/write/signer";
import { BESU_MIN_GAS_PRICE_WEI } from "../../simulator/fees";
import { memberOf, withMembers } from "../stand-in/genesis";
import type { StandInKey } from "../stand-in/keys";

export interface Prices {
  /** The nodes' option. */
  readonly minGasPriceWei: bigint;
  /** What each transaction offers. */
  readonly gasPrice: bigint;
}

export interface Message {
  readonly to: Address;
  readonly data: Hex;
  readonly valueWei: bigint;
  readonly nonce: number;
  readonly gasLimit: bigint;
  readonly gasPrice: bigint;
}

export interface SignedMessage {
  readonly raw: Hex;
  readonly hash: Hex;
}

/** Free gas is tried as it is meant to be used: at a price of 0, by an account without ether. */
export function pricesOn({ config, header }: Genesis, givenMinimum?: bigint): Prices {
  const minGasPriceWei = givenMinimum ?? (config.baseFee === "fixed" ? BESU_MIN_GAS_PRICE_WEI : 0n);
  const hasMarket =
    config.baseFee === "market" && config.forks.some(({ fork }) => includesFork(fork, "london"));
  const baseFee = hasMarket ? (header.baseFeePerGas ?? config.initialBaseFeeWei) : 0n;
  // A full block raises the base fee by an eighth.
  return { minGasPriceWei, gasPrice: 2n * baseFee + minGasPriceWei };
}

/** A genesis from `withStandIns`, in which these accounts have more. */
export function withFunds(genesis: JsonObject, funds: ReadonlyMap<Address, bigint>): JsonObject {
  const alloc = { ...(memberOf(genesis, "alloc") as JsonObject) };
  for (const [address, wei] of funds) {
    const balance = BigInt((memberOf(alloc[address], "balance") as Hex | undefined) ?? 0);
    if (wei > 0n) alloc[address] = withMembers(alloc[address], { balance: toQuantity(balance + wei) });
  }
  return withMembers(genesis, { alloc });
}

/** A legacy transaction, which every fork takes. */
export async function signMessage(
  { address, privateKey }: StandInKey,
  { config, header }: Genesis,
  { gasPrice, ...fields }: Message,
): Promise<SignedMessage> {
  // Earlier forks know no chain id in a signature.
  const chainId = includesFork(forkAt(config.forks, header), "spuriousDragon") ? config.chainId : 0n;
  const raw = await localSigner(privateKey).signTransaction({
    ...fields,
    from: address,
    chainId,
    fees: { gasPrice },
  });
  return { raw, hash: keccak256Hex(hexToBytes(raw)) };
}
