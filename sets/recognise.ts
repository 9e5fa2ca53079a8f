/** Which of our contracts an account is. */
import type { Address } from "../base/address";
import { compiledContract } from "../base/compiled";
import { type Hex, hexToBytes } from "../base/hex";
import { keccak256, keccak256Hex } from "../base/keccak";
import { scanCode } from "../evm/bytecode";
import { isPrecompileMarker } from "../evm/precompile/marker";
import { addressIn } from "../storage/slots";
import type { OwnContract } from "./contract";
import { type ContractKind, CONTRACTS } from "./contracts";
import { EARLIER_BUILDS } from "./earlier-builds";

/** Where an ERC-1967 proxy keeps the address whose code it runs. */
export const IMPLEMENTATION_SLOT = 0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbcn;

/** Where it keeps the account that may change that address. */
export const ADMIN_SLOT = 0xb53127684a568b3173ae13b9f8a6016e243e63b6e8ee1178d6a717850b5d6103n;

export interface ContractPlace {
  readonly address: Address;
  /** Whose code runs, if the account is an ERC-1967 proxy. */
  readonly implementation: Address | null;
  /** Whether it is built into the node, and the account holds only a marker. */
  readonly isPrecompile: boolean;
}

export interface FoundContract extends ContractPlace {
  readonly contract: OwnContract<ContractKind>;
}

const selectors = new Map<string, Buffer>();

function selectorOf(signature: string): Buffer {
  const selector = selectors.get(signature) ?? Buffer.from(keccak256(Buffer.from(signature)).subarray(0, 4));
  selectors.set(signature, selector);
  return selector;
}

/** By the functions that the code answers to, so that another build, or the original allowlist, is found too. */
export function recogniseCode(code: Uint8Array): OwnContract<ContractKind> | undefined {
  const bytes = Buffer.from(code.buffer, code.byteOffset, code.byteLength);
  // A search of the bytes spares nearly every account the far slower scan.
  const suspects = CONTRACTS.filter(
    ({ signatures: [rarest] }) => rarest && bytes.includes(selectorOf(rarest)),
  );
  if (suspects.length === 0) return undefined;
  const { constants } = scanCode(code);
  return suspects.find(({ signatures }) =>
    signatures.every((one) => constants.has(selectorOf(one).readUInt32BE())),
  );
}

/** Whether the code answers to this function, as a later build may where an earlier one does not. */
export function hasFunction(code: Uint8Array, signature: string): boolean {
  return scanCode(code).constants.has(selectorOf(signature).readUInt32BE());
}

/** Only if the code is ours byte for byte, of this release or an earlier one, which a function's name cannot fake. */
export function recogniseBuild(code: Hex): OwnContract<ContractKind> | undefined {
  const hash = keccak256Hex(hexToBytes(code));
  const earlier = EARLIER_BUILDS.find(({ codeHash }) => codeHash === hash)?.name;
  return CONTRACTS.find(({ builds }) =>
    builds.some((name) => name === earlier || compiledContract(name).deployedBytecode === code),
  );
}

export function builtInAt(address: Address): OwnContract<ContractKind> | undefined {
  return CONTRACTS.find(({ isBuiltIn, usualAddress }) => isBuiltIn && usualAddress === address);
}

/** @param word That of {@link IMPLEMENTATION_SLOT}. */
export function implementationIn(word: bigint | undefined): Address | null {
  return word ? addressIn(word) : null;
}

/** Ascending by address. An implementation is not listed apart from its proxy. */
export function recogniseAccounts(
  accounts: Iterable<readonly [Address, code: Uint8Array]>,
  storageAt: (address: Address, slot: bigint) => bigint | undefined,
): FoundContract[] {
  const codes = new Map<Address, Uint8Array>();
  for (const [address, code] of accounts) if (code.length > 0) codes.set(address, code);
  const found = [...codes].flatMap(([address, code]) => {
    const implementation = implementationIn(storageAt(address, IMPLEMENTATION_SLOT));
    const isPrecompile = isPrecompileMarker(code);
    const contract = isPrecompile
      ? builtInAt(address)
      : recogniseCode((implementation && codes.get(implementation)) ?? code);
    return contract ? { contract, address, implementation, isPrecompile } : [];
  });
  const implementations = new Set(found.map(({ implementation }) => implementation));
  return found
    .filter(({ address }) => !implementations.has(address))
    .sort((a, b) => (a.address < b.address ? -1 : 1));
}

/** The same among the accounts of a genesis. */
export function recogniseAlloc(alloc: Alloc): FoundContract[] {
  return recogniseAccounts(
    Array.from(alloc, ([address, { code }]) => [address, code] as const),
    (address, slot) => alloc.get(address)?.storage.get(slot),
  );
}

export type Alloc = ReadonlyMap<
  Address,
  { readonly code: Uint8Array; readonly storage: ReadonlyMap<bigint, bigint> }
>;
