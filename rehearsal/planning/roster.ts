/** The members of an allowlist, read from its storage, which is laid out as in the original contract too. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Hex, toWord } from "../../base/hex";
import { scanCode } from "../../evm/bytecode";
import { selectorOf } from "../../genesis/inspect/caller";
import { hasAllowlistInterface } from "../../sets/allowlist/contradictions";
import type { Member } from "../../sets/allowlist/members";
import { Provider, type ProviderParts } from "../../simulator/provider";
import { RpcError } from "../../simulator/rpc/errors";
import { mappingSlot, readField } from "../../storage/slots";

export interface Roster {
  /** Those who can be named. Records are filed by hash, so a member without a validator must be guessed. */
  readonly members: readonly Member[];
  readonly memberCount: number;
  /** Those of `members` whose vote already stands in the ballot about `account`. */
  votersOn(account: Address): Promise<Address[]>;
}

const MEMBERS_SLOT = 1n;
const OWNERS_SLOT = 2n;
const MEMBER_COUNT_SLOT = 3n;

/** @param guesses Accounts that may be members. */
export async function readRoster(
  parts: ProviderParts,
  contract: Address,
  validators: readonly Address[],
  guesses: readonly Address[],
): Promise<Roster> {
  const { state } = parts.node.chain.head;
  // A copy of a running chain fetches together all that one piece of work reads.
  const fetching = async <Result>(work: () => Result): Promise<Result> =>
    state.remote ? state.remote.complete(work) : work();
  const read = (slot: bigint): bigint => state.storageAt(contract, toWord(slot));
  const isMember = (account: Address): boolean =>
    readField(read(mappingSlot(MEMBERS_SLOT, BigInt(account))), 0, 1) !== 0n;
  const ownerOf = (validator: Address): Address =>
    `0x${toWord(read(mappingSlot(OWNERS_SLOT, BigInt(validator)))).slice(-40)}`;

  const code = await fetching(() => state.account(contract).code.bytes);
  if (!hasAllowlistInterface(scanCode(code))) refuseContract(contract, "is not the allowlist");
  const owners = await fetching(() =>
    validators.map((validator) => ({ account: ownerOf(validator), validator })),
  );
  const [orphan] = await fetching(() => owners.filter(({ account }) => !isMember(account)));
  if (orphan) refuseContract(contract, `has no member for ${orphan.validator}`);
  const memberCount = Number(await fetching(() => read(MEMBER_COUNT_SLOT)));
  const untried = [...new Set(guesses)].filter((one) => !owners.some(({ account }) => account === one));
  const others = owners.length < memberCount ? await fetching(() => untried.filter(isMember)) : [];
  const members: Member[] = [...owners, ...others.map((account) => ({ account }))];

  await state.remote?.load(...members.map(({ account }) => account));

  const { request } = new Provider(parts);
  /** What a call would return, or nothing if it would revert. */
  const attempt = (
    from: Address | undefined,
    signature: string,
    account: Address,
  ): Promise<Hex | undefined> => {
    const data = `0x${selectorOf(signature).toString("hex")}${account.slice(2).padStart(64, "0")}`;
    return (
      request({ method: "eth_call", params: [{ from, to: contract, data }, "latest"] }) as Promise<Hex>
    ).catch((error: unknown) => {
      if (error instanceof RpcError && error.data !== undefined) return undefined;
      throw error;
    });
  };
  return {
    members,
    memberCount,
    // The original has no view of its ballots, but it refuses a second vote.
    async votersOn(account) {
      const tally = await attempt(members[0]?.account, "countVotes(address)", account);
      if (tally !== undefined && BigInt(tally.slice(0, 66)) === 0n) return [];
      const signature = voteFunction(!(await fetching(() => isMember(account))));
      const voters: Address[] = [];
      for (const { account: voter } of members)
        if ((await attempt(voter, signature, account)) === undefined) voters.push(voter);
      return voters;
    },
  };
}

export function voteFunction(admits: boolean): string {
  return admits ? "voteToAddAccountToAllowList(address)" : "voteToRemoveAccountFromAllowList(address)";
}

function refuseContract(contract: Address, fault: string): never {
  const words = {
    problem: `The validator contract at ${contract} ${fault}, so its transactions are not known`,
    fix: 'Write the plan yourself, and try it with "quorate rehearse"',
  };
  throw new InputError("CONTRACT_UNKNOWN", words);
}
