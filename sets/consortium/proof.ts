/** The signature by which a node's key agrees to serve one organisation, in one contract, on one chain. */
import type { Address } from "../../base/address";
import { bytesToHex, type Hex, hexToBytes, isHex, toWord } from "../../base/hex";
import { keccak256, keccak256Hex } from "../../base/keccak";
import type { KeySource } from "../../base/private-key";
import { privateKeyOf, privateKeyToAddress, recoverAddress, signHash } from "../../base/secp256k1";
import { addressOf, inRange, MAX_WEI } from "../../input/option-checks";
import { CONSORTIUM_CONTRACT, encodeOrganisationName } from "./layout";

export interface NodeProofOptions {
  readonly chainId: number | bigint;
  /** The address of the ConsortiumValidators contract. */
  readonly contract: string;
  readonly organisation: string;
}

/** Solidity's `ecrecover` counts recovery ids from here. */
const FIRST_V = 27;

/**
 * The proof that `addNode` and `rotateKey` ask for. It is no secret, and is good for nothing else.
 * @example signNodeProof(nodeKey, { chainId: 1337, contract, organisation: "North" })
 */
export function signNodeProof(nodeKey: KeySource, options: NodeProofOptions): Hex {
  const key = privateKeyOf(nodeKey, "The node key");
  const signature = signHash(proofHash(privateKeyToAddress(key), options), key);
  return bytesToHex(signature.with(64, (signature[64] ?? 0) + FIRST_V));
}

export function isProofOf(node: Address, proof: string, options: NodeProofOptions): boolean {
  if (!isHex(proof, 65)) return false;
  const signature = hexToBytes(proof);
  return (
    recoverAddress(proofHash(node, options), signature.with(64, (signature[64] ?? 0) - FIRST_V)) === node
  );
}

/** EIP-712, as `proofHash` in ConsortiumValidators.sol. */
function proofHash(node: Address, { chainId, contract, organisation }: NodeProofOptions): Uint8Array {
  const text = (words: string): Hex => keccak256Hex(Buffer.from(words));
  const hash = (...parts: Hex[]): Uint8Array => keccak256(Buffer.concat(parts.map(hexToBytes)));
  const domain = hash(
    text("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"),
    text(CONSORTIUM_CONTRACT),
    text("1"),
    toWord(inRange("chain id", chainId, 1n, MAX_WEI)),
    toWord(BigInt(addressOf("contract address", contract))),
  );
  const message = hash(
    text("NodeProof(address node,bytes32 organisation)"),
    toWord(BigInt(node)),
    encodeOrganisationName(organisation),
  );
  return hash("0x1901", bytesToHex(domain), bytesToHex(message));
}
