/**
 * Quicker ways for the few opcodes that move a word between the stack and bytes. EthereumJS takes each such word
 * through hex text and back, and awaits its price. It also ends every frame by throwing.
 */
import type { EVM } from "@ethereumjs/evm";

import type { Address } from "../base/address";
import { bytesToHex, hexToBytes, toWord } from "../base/hex";
import { keccak256Hex } from "../base/keccak";
import type { OpcodeEntry, RunState } from "./internals";
import type { Journal } from "./journal";
import { ETHEREUM_GAS, writeCost, writeRefund } from "./precompile/gas";
import type { WorldStateManager } from "./state-manager";

const STOP = 0x00;
const KECCAK256 = 0x20;
const MLOAD = 0x51;
const MSTORE = 0x52;
const SLOAD = 0x54;
const SSTORE = 0x55;
const LOG0 = 0xa0;
const MAX_TOPICS = 4;
const RETURN = 0xf3;
/** A frame with no more gas than this may not write (EIP-2200). */
const STIPEND = 2300n;

export function quickenWordOpcodes(evm: EVM, stateManager: WorldStateManager, journal: Journal): void {
  const { common } = evm;
  const opcodes = evm["_opcodeMap"];
  const replace = (code: number, change: (usual: OpcodeEntry) => Partial<OpcodeEntry>): void => {
    const usual = opcodes[code] as OpcodeEntry;
    opcodes[code] = { ...usual, ...change(usual) };
  };

  replace(MLOAD, (usual) => ({ gasHandler: unlessMemoryGrows(usual), opHandler: loadWord }));
  replace(MSTORE, (usual) => ({ gasHandler: unlessMemoryGrows(usual), opHandler: storeWord }));
  replace(KECCAK256, () => ({ opHandler: hashMemory }));
  replace(STOP, () => ({ opHandler: stop }));
  replace(RETURN, () => ({ opHandler: returnMemory }));
  for (let topics = 0; topics <= MAX_TOPICS; topics++) replace(LOG0 + topics, () => ({ opHandler: log }));

  // The price names the place, and the opcode follows it at once.
  let [address, slot] = [toWord(0), toWord(0)];
  const locate = ({ stack, env }: RunState): void => {
    address = addressOf(env);
    slot = toWord(topOf(stack));
  };

  const pricesWarmth = common.isActivatedEIP(2929);
  replace(SLOAD, () => ({
    gasHandler(state: RunState, fee: bigint): bigint {
      locate(state);
      if (!pricesWarmth) return fee;
      return fee + common.param(journal.warmSlot(address, slot) ? "warmstoragereadGas" : "coldsloadGas");
    },
    opHandler({ stack }: RunState): void {
      stack.pop();
      stack.push(stateManager.readSlot(address, slot));
    },
  }));

  const isLondon = common.isActivatedEIP(3529);
  replace(SSTORE, (usual) => ({
    gasHandler(state: RunState, fee: bigint): bigint {
      // Older prices and the refusals stay with EthereumJS.
      if (!isLondon || state.env.isStatic || state.gasLeft <= STIPEND || state.stack.length < 2)
        return usual.gasHandler(state, fee, common) as bigint;
      locate(state);
      const write = {
        original: stateManager.original.storageAt(address, slot),
        current: stateManager.readSlot(address, slot),
        next: state.stack.peek(2)[1] as bigint,
        isWarm: journal.warmSlot(address, slot),
      };
      state.gasRefund += BigInt(writeRefund(ETHEREUM_GAS, write));
      return fee + BigInt(writeCost(ETHEREUM_GAS, write));
    },
    opHandler({ stack, env }: RunState): void {
      stateManager.writeSlot(addressOf(env), toWord(stack.pop()), stack.pop());
    },
  }));
}

let spelt: { readonly env: RunState["env"]; readonly address: Address } | undefined;

function addressOf(env: RunState["env"]): Address {
  if (spelt?.env !== env) spelt = { env, address: bytesToHex(env.address.bytes) };
  return spelt.address;
}

function unlessMemoryGrows({ gasHandler }: OpcodeEntry): OpcodeEntry["gasHandler"] {
  const price = (state: RunState, fee: bigint, common: EVM["common"]): bigint | Promise<bigint> =>
    Number(topOf(state.stack)) + 32 <= 32 * Number(state.memoryWordCount)
      ? fee
      : gasHandler(state, fee, common);
  // EthereumJS's type wants one or the other, but its loop and ours take both.
  return price as typeof gasHandler;
}

function topOf(stack: RunState["stack"]): bigint {
  const top = stack.pop();
  stack.push(top);
  return top;
}

let viewed: { readonly bytes: Uint8Array; readonly view: DataView } | undefined;

/** The frame's memory, long enough for `size` bytes at `offset`. */
function viewOf({ memory }: RunState, offset: number, size: number): DataView {
  memory.extend(offset, size);
  const bytes = memory._store;
  if (viewed?.bytes !== bytes) viewed = { bytes, view: new DataView(bytes.buffer, bytes.byteOffset) };
  return viewed.view;
}

function loadWord(state: RunState): void {
  const offset = Number(state.stack.pop());
  const view = viewOf(state, offset, 32);
  let at = offset;
  while (at < offset + 24 && view.getUint32(at) === 0 && view.getUint32(at + 4) === 0) at += 8;
  let word = view.getBigUint64(at);
  for (at += 8; at < offset + 32; at += 8) word = (word << 64n) | view.getBigUint64(at);
  state.stack.push(word);
}

function storeWord(state: RunState): void {
  const offset = Number(state.stack.pop());
  let word = state.stack.pop();
  const view = viewOf(state, offset, 32);
  for (let at = offset + 24; at >= offset; at -= 8) {
    view.setBigUint64(at, word);
    word >>= 64n;
  }
}

/** The range that the top of the stack names. An empty one may start anywhere. */
function popMemory({ stack, memory }: RunState, isBorrowed: boolean): Uint8Array {
  const offset = Number(stack.pop());
  const size = Number(stack.pop());
  if (size === 0) return new Uint8Array(0);
  return memory.read(offset, size, isBorrowed);
}

function hashMemory(state: RunState): void {
  state.stack.push(BigInt(keccak256Hex(popMemory(state, true))));
}

function log(state: RunState): void {
  const data = popMemory(state, false);
  const topics = state.stack.popN(state.opCode - LOG0).map((topic) => hexToBytes(toWord(topic)));
  state.interpreter.log(data, topics.length, topics);
}

function returnMemory(state: RunState): void {
  state.interpreter._result.returnValue = popMemory(state, false);
  stop(state);
}

function stop(state: RunState): void {
  state.programCounter = state.code.length;
}
