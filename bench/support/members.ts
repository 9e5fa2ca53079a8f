import { writeFileSync } from "node:fs";
import path from "node:path";

import type { Address } from "../../base/address";
import { keccak256Hex } from "../../base/keccak";
import type { Member } from "../../sets/allowlist/members";
import { QUORATE, scratchFolder } from "./process";

export function addressOf(seed: string): Address {
  return `0x${keccak256Hex(Buffer.from(seed)).slice(-40)}`;
}

export function membersOf(count: number): Member[] {
  return Array.from({ length: count }, (_, index) => ({
    account: addressOf(`account ${index}`),
    validator: addressOf(`validator ${index}`),
  }));
}

/** Writes a list of so many validators, and gives the command that makes its genesis. */
export function genesisCreateWords(count: number): string[] {
  const list = path.join(scratchFolder(), "validators.csv");
  writeFileSync(
    list,
    membersOf(count)
      .map(({ account, validator }) => `${account},${validator}\n`)
      .join(""),
  );
  return [QUORATE, "genesis", "create", list, "--out", `${list}.json`];
}
