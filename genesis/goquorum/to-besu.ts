import { isJsonObject, type JsonObject, type JsonValue } from "../../input/json";

const VALIDATOR_KEYS = /^(validators|validatorselectionmode|validatorcontractaddress)$/i;

/**
 * GoQuorum's transitions as Besu must have them to follow the same chain. A change of validators counts from the
 * next block in GoQuorum and from its own in Besu, which also takes only one entry for each block.
 */
export function transitionsForBesu(list: readonly JsonValue[]): JsonValue[] {
  const byBlock = new Map<number, JsonObject>();
  for (const entry of list) {
    const members = isJsonObject(entry) ? Object.entries(entry) : [];
    const block = members.find(([key]) => /^block$/i.test(key))?.[1];
    // What cannot be understood is left for Besu's check to name.
    if (typeof block !== "number") return [...list];
    for (const [key, value] of members.filter(([name]) => !/^block$/i.test(name))) {
      const at = VALIDATOR_KEYS.test(key) ? block + 1 : block;
      byBlock.set(at, { block: at, ...byBlock.get(at), [key]: value });
    }
  }
  return [...byBlock].sort(([a], [b]) => a - b).map(([, entry]) => entry);
}
