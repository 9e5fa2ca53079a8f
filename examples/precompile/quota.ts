import { definePrecompile, mappingSlot } from "quorate";

const DAILY_QUOTA = 100n;
const DAY_SECONDS = 86_400n;

/** Where Solidity would keep `used[account][day]`, were that mapping in slot 0. */
function usedSlot(account: string, timestamp: bigint): bigint {
  return mappingSlot(mappingSlot(0n, BigInt(account)), timestamp / DAY_SECONDS);
}

/** Lets each account spend 100 units a day. */
export const quota = definePrecompile({
  address: "0x0000000000000000000000000000000000001000",
  abi: [
    "function remaining(address account) view returns (uint256)",
    "function spend(uint256 amount)",
    "event Spent(address indexed account, uint256 amount)",
    "error QuotaExceeded(uint256 remaining)",
  ],
  handlers: {
    async remaining({ block, storage }, account) {
      return DAILY_QUOTA - (await storage.read(usedSlot(account, block.timestamp)));
    },

    async spend({ caller, block, storage, emit, revert }, amount) {
      const slot = usedSlot(caller, block.timestamp);
      const used = await storage.read(slot);
      if (used + amount > DAILY_QUOTA) revert("QuotaExceeded", DAILY_QUOTA - used);
      await storage.write(slot, used + amount);
      emit("Spent", caller, amount);
    },
  },
});
