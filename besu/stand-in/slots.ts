/**
 * A mapping keeps its entry for an address at a slot that is a hash of that address. To give the entry to a stand-in,
 * the slot must be moved, and that takes knowing what was hashed.
 */
import type { Address } from "../../base/address";
import { bytesToHex, type Hex, hexToBytes, toWord, ZERO_WORD } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import type { OpcodeEntry } from "../../evm/internals";
import type { Machine } from "../../evm/machine";
import { compiledLayout } from "../../sets/compiled-layout";
import { type Alloc, recogniseAlloc } from "../../sets/recognise";
import type { StorageField } from "../../storage/types";
import type { StandIns } from "./keys";

const KECCAK256 = 0x20;
/** A struct's members and an array's elements lie at most this many bits above their hash. */
const OFFSET_BITS = 24n;
const PLAIN_SLOTS = 32;
const SLOTS_IN_A_NAMESPACE = 8;

/** A slot below this was numbered by the compiler. */
export const FIRST_HASHED_SLOT = 2n ** 64n;

interface Origin {
  readonly hash: bigint;
  readonly input: Hex;
}

export class SlotOrigins {
  /** By the hash without its lowest bits. */
  private readonly known = new Map<bigint, Origin>();

  /** Notes whatever contracts hash on this machine from now on. That covers every slot that a run of them touches. */
  watch(machine: Machine): void {
    machine.adjustEvms((evm) => {
      const opcodes = evm["_opcodeMap"];
      const usual = opcodes[KECCAK256] as OpcodeEntry;
      const opHandler: OpcodeEntry["opHandler"] = (state, common) => {
        const [offset = 0n, size = 0n] = state.stack.peek(2);
        if (size > 0n) this.note(bytesToHex(state.memory.read(Number(offset), Number(size))));
        return usual.opHandler(state, common);
      };
      opcodes[KECCAK256] = { ...usual, opHandler };
    });
  }

  /** Notes where each of a contract's own variables would keep its elements, or its entries for these addresses. */
  guess(addresses: Iterable<Address>, alloc: Alloc): void {
    const variables = Array.from({ length: PLAIN_SLOTS }, (_, slot) => BigInt(slot));
    for (const namespace of new Set([...alloc.values()].flatMap(({ code }) => namespacesIn(code))))
      for (let slot = 0; slot < SLOTS_IN_A_NAMESPACE; slot++) variables.push(namespace + BigInt(slot));
    // Of our own contracts the layout is known, however far out their variables lie.
    for (const name of new Set(recogniseAlloc(alloc).flatMap(({ contract }) => contract.builds)))
      variables.push(...compiledLayout(name).variables.flatMap((variable) => hashedFrom(variable, 0n)));
    for (const slot of variables) this.note(toWord(slot));
    for (const address of addresses)
      for (const slot of variables) this.note(`${toWord(BigInt(address))}${toWord(slot).slice(2)}`);
  }

  /** Where a slot's value belongs once the stand-ins have replaced the addresses. */
  move(slot: bigint, standIns: StandIns): bigint {
    const origin = this.originOf(slot);
    if (origin === undefined) return slot;
    const words = origin.input.slice(2).match(/.{1,64}/g) ?? [];
    const moved = words.map((digits, index) => {
      if (digits.length < 64) return digits;
      // Solidity hashes the key first, and then the slot of the mapping, which may itself be an entry of another.
      const word = toWord(this.move(BigInt(`0x${digits}`), standIns));
      return (index < words.length - 1 ? standIns.replaceWord(word) : word).slice(2);
    });
    return hashOf(standIns.replaceIn(`0x${moved.join("")}`)) + (slot - origin.hash);
  }

  isInArray(slot: bigint): boolean {
    return this.originOf(slot)?.input.length === ZERO_WORD.length;
  }

  private originOf(slot: bigint): Origin | undefined {
    return [slot >> OFFSET_BITS, (slot >> OFFSET_BITS) - 1n]
      .map((near) => this.known.get(near))
      .find((one) => one !== undefined && one.hash <= slot);
  }

  private note(input: Hex): void {
    const hash = hashOf(input);
    this.known.set(hash >> OFFSET_BITS, { hash, input });
  }
}

/** The slots of the mappings and arrays that a variable is, or that it has among its members. */
function hashedFrom({ slot, type }: StorageField, base: bigint): bigint[] {
  if (type.kind === "struct") return type.members.flatMap((member) => hashedFrom(member, base + slot));
  return type.kind === "mapping" || type.kind === "array" ? [base + slot] : [];
}

function hashOf(input: Hex): bigint {
  return BigInt(keccak256Hex(hexToBytes(input)));
}

/** The constants that code pushes which could be ERC-7201 namespaces: 32 random bytes, the last of them zero. */
function namespacesIn(code: Uint8Array): bigint[] {
  const pushes = bytesToHex(code).matchAll(/(?=7f([\da-f]{62}00))/g);
  return [...pushes].flatMap(({ index, 1: digits = "" }) =>
    index % 2 === 0 && !/0{6}|f{6}/.test(digits) ? BigInt(`0x${digits}`) : [],
  );
}
