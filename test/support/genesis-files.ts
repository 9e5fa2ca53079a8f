import { writeFileSync } from "node:fs";
import path from "node:path";

import type { Address } from "../../base/address";
import { keccak256Hex } from "../../base/keccak";
import { buildGenesis } from "../../genesis/build/build";
import type { GenesisOptions } from "../../genesis/build/options";
import { scratchFolder } from "./cli";

export const ALLOWLIST: Address = "0x0000000000000000000000000000000000007777";
export const NOW = 1_800_000_000;

export function addressNamed(name: string): Address {
  return `0x${keccak256Hex(Buffer.from(name)).slice(-40)}`;
}

export const VALIDATORS = ["a", "b", "c", "d"].map(addressNamed).sort();

/** A faultless London genesis with four validators, as plain JSON to spoil. */
export function soundGenesis(options: Partial<GenesisOptions> = {}): any {
  const members = VALIDATORS.map((validator) => ({ account: addressNamed(validator), validator }));
  return JSON.parse(JSON.stringify(buildGenesis({ members, fork: "london", ...options })));
}

export function genesisFile(content: object | string | Buffer): string {
  const file = path.join(scratchFolder(), "genesis.json");
  writeFileSync(
    file,
    typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 2),
  );
  return file;
}
