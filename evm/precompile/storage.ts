import type { Address } from "../../base/address";
import { addSlots, bytesToWords, dataSlot, readBytesHead, wordsToBytes } from "../../storage/slots";
import { type Meter, Revert } from "./meter";

/** One account's storage. Each slot that is touched is paid for. */
export interface ReadonlyPrecompileStorage {
  read(slot: bigint): Promise<bigint>;
  /** A `string` or `bytes` as Solidity stores it: the head in `slot`, and then any data slots. */
  readBytes(slot: bigint): Promise<Uint8Array>;
}

export interface PrecompileStorage extends ReadonlyPrecompileStorage {
  write(slot: bigint, value: bigint): Promise<void>;
  /** As Solidity does it: reads the old head, and zeroes the data slots that are no longer needed. */
  writeBytes(slot: bigint, bytes: Uint8Array): Promise<void>;
}

/** `Panic(0x22)`, Solidity's answer to a head whose length contradicts its form. */
const BAD_HEAD_PANIC = `0x4e487b71${"22".padStart(64, "0")}` as const;

/** @param assertWritable Throws if this call may not change the account. */
export function meteredStorage(
  meter: Meter,
  address: Address,
  assertWritable: () => void,
): PrecompileStorage {
  const read = (slot: bigint): Promise<bigint> => meter.read(address, checked(slot, "A slot"));

  function write(slot: bigint, value: bigint): Promise<void> {
    assertWritable();
    return meter.write(address, checked(slot, "A slot"), checked(value, "A stored value"));
  }

  async function readHead(slot: bigint): Promise<{ head: bigint; dataWordCount: bigint }> {
    const head = await read(slot);
    const { dataWordCount } = readBytesHead(head) ?? meter.fail(new Revert(BAD_HEAD_PANIC));
    return { head, dataWordCount };
  }

  async function readBytes(slot: bigint): Promise<Uint8Array> {
    const { head, dataWordCount } = await readHead(slot);
    const data: bigint[] = [];
    while (data.length < dataWordCount) data.push(await read(addSlots(dataSlot(slot), data.length)));
    return wordsToBytes(head, data);
  }

  async function writeBytes(slot: bigint, bytes: Uint8Array): Promise<void> {
    if (!(bytes instanceof Uint8Array))
      throw new TypeError("writeBytes takes a Uint8Array, such as Buffer.from(text).");
    const old = await readHead(slot);
    const { head, data } = bytesToWords(bytes);
    await write(slot, head);
    for (let index = 0; index < data.length || index < old.dataWordCount; index++) {
      await write(addSlots(dataSlot(slot), index), data[index] ?? 0n);
    }
  }

  return {
    read: (slot) => meter.inTurn(() => read(slot)),
    readBytes: (slot) => meter.inTurn(() => readBytes(slot)),
    write: (slot, value) => meter.inTurn(() => write(slot, value)),
    writeBytes: (slot, bytes) => meter.inTurn(() => writeBytes(slot, bytes)),
  };
}

function checked(word: unknown, what: string): bigint {
  if (typeof word === "bigint" && word === BigInt.asUintN(256, word)) return word;
  throw new RangeError(
    `${what} must be a bigint from 0 to 2^256 - 1, not the ${typeof word} ${String(word)}.`,
  );
}
