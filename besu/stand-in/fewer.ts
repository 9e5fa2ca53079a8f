/** The same chain with only its first few validators, so that a large set does not take a process for each. */
import type { Address } from "../../base/address";
import { type Hex, hexToBytes, toWord } from "../../base/hex";
import { keccak256Hex } from "../../base/keccak";
import type { RulesOptions } from "../../genesis/load";
import type { JsonObject } from "../../input/json";
import { firstValidatorsOf } from "./chain";
import { memberOf, withListed, withMembers } from "./genesis";

/**
 * Shortens the list in extraData, or an array of that length in a contract's storage. Resolves to nothing unless the
 * simulator then finds `count` of the same validators.
 * @param genesis From `withStandIns`.
 */
export async function withFewerValidators(
  genesis: JsonObject,
  validators: readonly Address[],
  count: number,
  options: RulesOptions,
): Promise<JsonObject | undefined> {
  const accounts = Object.entries(memberOf(genesis, "alloc") as JsonObject).map(([address, account]) => {
    const storage = memberOf(account, "storage") as Record<Hex, Hex> | undefined;
    return [
      address,
      storage ? withMembers(account, { storage: shortened(storage, validators, count) }) : account,
    ];
  });
  const fewer = withListed(
    withMembers(genesis, { alloc: Object.fromEntries(accounts) as JsonObject }),
    (listed) => listed.slice(0, count),
  );
  const found = new Set(await firstValidatorsOf(fewer, options));
  return found.size === count && [...found].every((one) => validators.includes(one)) ? fewer : undefined;
}

function shortened(
  storage: Readonly<Record<Hex, Hex>>,
  validators: readonly Address[],
  count: number,
): JsonObject {
  const length = toWord(validators.length);
  const slots = (Object.entries(storage) as [Hex, Hex][]).map(([slot, value]) => {
    const first = value === length ? storage[keccak256Hex(hexToBytes(slot))] : undefined;
    return [slot, validators.some((one) => first?.endsWith(one.slice(2))) ? toWord(count) : value];
  });
  return Object.fromEntries(slots) as JsonObject;
}
