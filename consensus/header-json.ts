/** Reading a header from the JSON of `eth_getBlockByNumber`, also after a client library has been at it. */
import { InputError } from "../base/errors";
import { type Hex, isHex } from "../base/hex";
import type { Header } from "./header";

export interface StatedHeader {
  readonly header: Header;
  /** The hash that came with it, which need not be true. */
  readonly statedHash: Hex | undefined;
}

const OTHER_NAMES: Readonly<Record<string, string>> = { sha3Uncles: "ommersHash", miner: "coinbase" };

/**
 * Other members, such as `transactions`, are ignored. Numbers may be hex or decimal.
 * @param place What messages call the header: "headers.json, line 3".
 */
export function parseHeader(json: unknown, place = "The header"): StatedHeader {
  const refuse = (problem: string): never => {
    const fix = "Use a block just as eth_getBlockByNumber returns it";
    throw new InputError("HEADER_UNREADABLE", { place, problem, fix });
  };
  if (typeof json !== "object" || json === null || Array.isArray(json)) return refuse("it is not an object");
  const fields = json as Record<string, unknown>;
  const valueOf = (key: string): unknown => {
    const value = fields[key] ?? fields[OTHER_NAMES[key] ?? key] ?? refuse(`it has no "${key}"`);
    return typeof value === "string" ? value.trim().toLowerCase() : value;
  };

  const bytes = (key: string, length?: number): Hex => {
    const value = valueOf(key);
    return isHex(value, length) ? value : refuse(`"${key}" is not 0x and ${length ?? "whole"} bytes of hex`);
  };
  const quantity = (key: string, bits = 256n): bigint => {
    const value = readQuantity(valueOf(key));
    if (value !== undefined && value < 2n ** bits) return value;
    return refuse(`"${key}" is not a whole number below 2^${bits}`);
  };
  const word = (key: string): Hex => bytes(key, 32);
  const optional = <Value>(key: string, read: (key: string) => Value): Value | undefined =>
    fields[key] === undefined || fields[key] === null ? undefined : read(key);

  const header: Header = {
    number: Number(quantity("number", 53n)),
    parentHash: word("parentHash"),
    ommersHash: word("sha3Uncles"),
    coinbase: bytes("miner", 20),
    stateRoot: word("stateRoot"),
    transactionsRoot: word("transactionsRoot"),
    receiptsRoot: word("receiptsRoot"),
    logsBloom: bytes("logsBloom", 256),
    difficulty: quantity("difficulty"),
    gasLimit: quantity("gasLimit"),
    gasUsed: quantity("gasUsed"),
    timestamp: Number(quantity("timestamp", 53n)),
    extraData: bytes("extraData"),
    mixHash: word("mixHash"),
    nonce: `0x${quantity("nonce", 64n).toString(16).padStart(16, "0")}`,
    baseFeePerGas: optional("baseFeePerGas", quantity),
    withdrawalsRoot: optional("withdrawalsRoot", word),
    blobGasUsed: optional("blobGasUsed", quantity),
    excessBlobGas: optional("excessBlobGas", quantity),
    parentBeaconBlockRoot: optional("parentBeaconBlockRoot", word),
    requestsHash: optional("requestsHash", word),
  };
  return { header, statedHash: optional("hash", word) };
}

/** A whole number from zero up, as JSON-RPC or a client library spells it. */
export function readQuantity(value: unknown): bigint | undefined {
  const isNumber = typeof value === "bigint" || Number.isSafeInteger(value);
  const text = isNumber || typeof value === "string" ? String(value) : "";
  return /^(0x[\da-f]+|\d+)$/i.test(text) ? BigInt(text) : undefined;
}
