/** A transaction's bytes, in hex digits. EthereumJS's encoder is slower than recovering the sender. */
import { Capability, type TypedTransaction } from "@ethereumjs/tx";

import { bytesToDigits } from "../base/hex";
import { rlpBytes, rlpInteger, rlpList } from "../base/rlp";

type Nested = Uint8Array | readonly Nested[];

/** As it is sent and hashed (EIP-2718). */
export function encodeSigned(body: TypedTransaction): string {
  const { v = 0n, r = 0n, s = 0n } = body;
  return envelope(body, rlpInteger(v) + rlpInteger(r) + rlpInteger(s));
}

/** What its sender signs. A legacy one names its chain in the place of the signature (EIP-155). */
export function encodeUnsigned(body: TypedTransaction): string {
  return envelope(body, namesChainInV(body) ? `${rlpInteger(body.common.chainId())}8080` : "");
}

/** What is added to the recovery id to make `v`. */
export function offsetOfV(body: TypedTransaction): bigint {
  if ("chainId" in body) return 0n;
  return namesChainInV(body) ? 35n + 2n * body.common.chainId() : 27n;
}

function namesChainInV(body: TypedTransaction): boolean {
  return !("chainId" in body) && body.supports(Capability.EIP155ReplayProtection);
}

function envelope(body: TypedTransaction, tail: string): string {
  const fees =
    "gasPrice" in body
      ? rlpInteger(body.gasPrice)
      : rlpInteger(body.maxPriorityFeePerGas) + rlpInteger(body.maxFeePerGas);
  const call = (body.to ? encode(body.to.bytes) : "80") + rlpInteger(body.value) + encode(body.data);
  const usual = rlpInteger(body.nonce) + fees + rlpInteger(body.gasLimit) + call;
  if (!("chainId" in body)) return rlpList(usual + tail);
  const lists = encode(body.accessList) + ("authorizationList" in body ? encode(body.authorizationList) : "");
  return rlpInteger(body.type) + rlpList(rlpInteger(body.chainId) + usual + lists + tail);
}

function encode(item: Nested): string {
  return item instanceof Uint8Array ? rlpBytes(bytesToDigits(item)) : rlpList(item.map(encode).join(""));
}
