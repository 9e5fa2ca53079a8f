import type { Hex } from "../../base/hex";

/**
 * The code of a stateful precompile's account. It never runs, and since London no transaction can deploy it. It keeps
 * the account from being swept as empty, and gets a call past Solidity's check that there is code.
 */
export const PRECOMPILE_MARKER: Hex = "0xef";

export function isPrecompileMarker(code: Uint8Array): boolean {
  return code.length === 1 && code[0] === Number(PRECOMPILE_MARKER);
}
