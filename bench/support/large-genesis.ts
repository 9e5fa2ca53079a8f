import { createHash } from "node:crypto";

import type { Address } from "../../base/address";
import { ZERO_WORD } from "../../base/hex";
import { encodeExtraData } from "../../consensus/extra-data";

const SLOTS_PER_SMALL_CONTRACT = 100;

/**
 * The text of a genesis like a snapshot of a running chain: half of the slots are in one token, the rest in small
 * contracts, and the other accounts only hold ether. The same counts give the same text.
 */
export function largeGenesis(accountCount: number, slotCount: number, members?: readonly Address[]): string {
  let counter = 0;
  const random = (bytes: number): `0x${string}` =>
    `0x${createHash("sha256")
      .update(String(counter++))
      .digest("hex")
      .slice(0, 2 * bytes)}`;
  const storage = (count: number): object =>
    Object.fromEntries(
      Array.from({ length: count }, () => [random(32), `0x${random(12).slice(2).padStart(64, "0")}`]),
    );

  let slotsLeft = slotCount;
  const alloc = Array.from({ length: accountCount }, (_, index) => {
    const count = index === 0 ? Math.ceil(slotCount / 2) : Math.min(SLOTS_PER_SMALL_CONTRACT, slotsLeft);
    slotsLeft -= count;
    const contract = count > 0 && { code: random(32), storage: storage(count) };
    return [random(20), { balance: random(10), ...contract }] as const;
  });
  const validators = members?.toSorted() ?? Array.from({ length: 4 }, () => random(20));
  return JSON.stringify({
    config: { chainId: 2026, berlinBlock: 0, qbft: {} },
    gasLimit: "0x1c9c380",
    difficulty: "0x1",
    extraData: encodeExtraData("qbft", {
      vanity: ZERO_WORD,
      validators,
      vote: undefined,
      round: 0,
      seals: [],
    }),
    alloc: Object.fromEntries(alloc),
  });
}
