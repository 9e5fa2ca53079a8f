/**
 * Fields of block 0 that matter only to the genesis hash. A network file has no word for them, so they go beside it.
 * The coinbase is not one: it decides who proposes first.
 */
import type { Address } from "../../base/address";
import { type Hex, isHex, toQuantity, ZERO_WORD } from "../../base/hex";
import { decodeExtraData, encodeExtraData } from "../../consensus/extra-data";
import { BFT_MIX_HASH } from "../../consensus/header";
import type { BftEngine } from "../../consensus/settings";
import type { GenesisJson } from "../../genesis/build/build";
import type { Genesis } from "../../genesis/model";
import type { Cursor } from "../../input/document/cursor";
import { parseJson } from "../../input/json";
import { parseWholeNumber } from "../../input/units";
import { type Read, readFields, textThat } from "../describe/values";

/** As a genesis file spells them. */
export interface HeaderFields {
  readonly parentHash?: string;
  readonly mixHash?: string;
  readonly nonce?: string;
  readonly baseFeePerGas?: string;
  readonly extraData?: Hex;
}

interface OwnChoices {
  readonly engine: BftEngine;
  /** Those that block 0 lists. */
  readonly validators: readonly Address[];
  readonly baseFeeWei: bigint | undefined;
}

/** Those in which it differs from a genesis that quorate builds. */
export function unusualFields(
  { header }: Genesis,
  { engine, validators, baseFeeWei }: OwnChoices,
): HeaderFields {
  const { parentHash, mixHash, nonce, baseFeePerGas, extraData } = header;
  const usual = encodeExtraData(engine, {
    vanity: ZERO_WORD,
    validators,
    vote: undefined,
    round: 0,
    seals: [],
  });
  return {
    ...(parentHash !== ZERO_WORD && { parentHash }),
    ...(mixHash !== BFT_MIX_HASH && { mixHash }),
    ...(BigInt(nonce) !== 0n && { nonce }),
    ...(baseFeePerGas !== undefined &&
      baseFeePerGas !== baseFeeWei && { baseFeePerGas: toQuantity(baseFeePerGas) }),
    ...(extraData !== usual && { extraData }),
  };
}

const word = textThat((text) => isHex(text, 32), "0x and 64 hex digits");

function quantity(bits: bigint): Read<Hex> {
  return (entry, key) => {
    const wanted = `a whole number below 2^${bits}`;
    const value = entry.parsed(wanted, (text) => parseWholeNumber(text, key));
    if (value !== undefined && value >= 1n << bits) entry.expected(wanted);
    return value === undefined ? undefined : toQuantity(value);
  };
}

export interface HeaderSource {
  /** Our own section's `header`. */
  readonly header: Cursor | undefined;
  /** ChainLaunch's, which it leaves empty for 1. */
  readonly difficulty: Cursor;
  readonly engine: BftEngine;
  /** Another fork may have no base fee. */
  readonly keepsFork: boolean;
}

/** Gives the change to make to the text of the genesis. */
export function readHeader({
  header,
  difficulty,
  engine,
  keepsFork,
}: HeaderSource): (text: string) => string {
  const { extraData, baseFeePerGas, ...plain } = header?.isGiven
    ? readFields<HeaderFields>(header, {
        parentHash: word,
        mixHash: word,
        nonce: quantity(64n),
        baseFeePerGas: quantity(63n),
        extraData: (entry) => entry.parsed("0x and whole bytes", (text) => checkExtraData(engine, text)),
      })
    : {};
  const fields = {
    ...plain,
    ...(Boolean(difficulty.value) && { difficulty: quantity(256n)(difficulty, "difficulty") }),
    ...(keepsFork && baseFeePerGas !== undefined && { baseFeePerGas }),
  };
  const listedIn = (data: Hex): string => decodeExtraData(engine, data).validators.join();
  return (text) => {
    const { alloc, ...built } = parseJson(text) as unknown as GenesisJson;
    // The variables say who validates, so with other keys the old extraData is left behind.
    const fits = extraData !== undefined && listedIn(extraData) === listedIn(built.extraData);
    return `${JSON.stringify({ ...built, ...fields, ...(fits && { extraData }), alloc }, null, 2)}\n`;
  };
}

function checkExtraData(engine: BftEngine, text: string): Hex {
  const data: Hex = isHex(text) ? text : "0x";
  decodeExtraData(engine, data);
  return data;
}
