import type { TypedDataField } from "ethers/hash";

import type { Address } from "../../base/address";
import { messageOf } from "../../base/errors";
import { bytesToHex, type Hex, hexToBytes } from "../../base/hex";
import { keccak256 } from "../../base/keccak";
import { signHash } from "../../base/secp256k1";
import type { Methods, RpcContext } from "./context";
import { invalidParams, RPC_CODES, RpcError } from "./errors";
import { readAddress, readBytes, readObject } from "./params";

export function keyOf({ accounts }: RpcContext, address: Address): Uint8Array {
  const key = accounts.get(address);
  if (key !== undefined) return key;
  const ways = "Sign it yourself, or to send as this account call hardhat_impersonateAccount first.";
  throw new RpcError(
    RPC_CODES.refused,
    `Unknown account ${address}: the simulator does not have its key. ${ways}`,
  );
}

export function signMethods(context: RpcContext): Methods {
  function sign(address: unknown, hash: Uint8Array): Hex {
    const signature = signHash(hash, keyOf(context, readAddress(address, "address")));
    return bytesToHex(signature.map((byte, index) => (index === 64 ? byte + 27 : byte)));
  }

  function signMessage(address: unknown, data: unknown): Hex {
    const message = readBytes(data, "message");
    return sign(
      address,
      keccak256(Buffer.concat([Buffer.from(`\x19Ethereum Signed Message:\n${message.length}`), message])),
    );
  }

  const listAccounts = (): Address[] => [...context.accounts.keys()];

  return {
    eth_accounts: listAccounts,
    eth_requestAccounts: listAccounts,
    eth_sign: signMessage,
    personal_sign: (data, address) => signMessage(address, data),
    eth_signTypedData_v4: async (address, typedData) => sign(address, await hashTypedData(typedData)),
  };
}

/** EIP-712. The domain is hashed by the fields that the request's own EIP712Domain lists, if it has one. */
async function hashTypedData(value: unknown): Promise<Uint8Array> {
  const { TypedDataEncoder } = await import("ethers/hash");
  try {
    const typed = readObject(typeof value === "string" ? JSON.parse(value) : value, "typedData");
    const domain = readObject(typed.domain, "typedData.domain");
    const { EIP712Domain, ...types } = readObject(typed.types, "typedData.types") as Record<
      string,
      TypedDataField[]
    >;
    const primaryType = String(typed.primaryType);
    const domainHash = EIP712Domain
      ? TypedDataEncoder.hashStruct("EIP712Domain", { EIP712Domain }, domain)
      : TypedDataEncoder.hashDomain(domain);
    const message = readObject(typed.message, "typedData.message");
    const messageHash = TypedDataEncoder.hashStruct(primaryType, typesUnder(primaryType, types), message);
    return keccak256(hexToBytes(`0x1901${domainHash.slice(2)}${messageHash.slice(2)}`));
  } catch (error) {
    throw error instanceof RpcError
      ? error
      : invalidParams(`typedData cannot be encoded: ${messageOf(error)}`);
  }
}

/** Wallets allow types that the message does not use, and ethers does not. */
function typesUnder(root: string, types: Record<string, TypedDataField[]>): Record<string, TypedDataField[]> {
  const used = new Set([root]);
  for (const name of used) for (const { type } of types[name] ?? []) used.add(type.replace(/\[.*/, ""));
  return Object.fromEntries(Object.entries(types).filter(([name]) => used.has(name)));
}
