import type { Address } from "../base/address";
import { toWord } from "../base/hex";
import { type ContractKind, CONTRACTS } from "../sets/contracts";
import { recogniseAccounts } from "../sets/recognise";
import type { Block } from "../simulator/block";

/** Where a chain has each of our contracts, if it has just one of that kind. */
export type Contracts = Readonly<Partial<Record<ContractKind, Address | undefined>>>;

/** @param fetched Accounts to look at in a copy of a running chain, which cannot list its own. */
export function findContracts({ state }: Pick<Block, "state">, fetched: readonly Address[] = []): Contracts {
  const accounts = [...state.accounts.entries(), ...fetched.map((one) => [one, state.account(one)] as const)];
  const found = recogniseAccounts(
    accounts.map(([address, { code }]) => [address, code.bytes] as const),
    // A copy of a running chain has its slots only once they are fetched.
    (address, slot) => (state.remote ? undefined : state.storageAt(address, toWord(slot))),
  );
  return Object.fromEntries(
    CONTRACTS.map(({ kind, isBuiltIn, usualAddress }) => {
      if (isBuiltIn)
        return [kind, state.account(usualAddress).code.bytes.length > 0 ? usualAddress : undefined];
      const [only, rival] = found.filter(({ contract }) => contract.kind === kind);
      return [kind, rival ? undefined : only?.address];
    }),
  );
}
