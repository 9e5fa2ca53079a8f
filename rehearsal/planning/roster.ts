/** The members of the allowlist on a chain that is being planned for. */
import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import type { Member } from "../../sets/allowlist/members";
import { AllowlistView } from "../../sets/allowlist/view";
import { recogniseCode } from "../../sets/recognise";
import type { ProviderParts } from "../../simulator/provider";
import { simulatorReader } from "../../simulator/state-reader";

export interface Roster {
  /** Those who can be named. Records are filed by hash, so a member without a validator must be guessed. */
  readonly members: readonly Member[];
  readonly memberCount: number;
  /** Those of `members` whose vote already stands in the ballot about `account`. */
  votersOn(account: Address): Promise<Address[]>;
}

/** @param guesses Accounts that may be members. */
export async function readRoster(
  { node }: ProviderParts,
  contract: Address,
  validators: readonly Address[],
  guesses: readonly Address[],
): Promise<Roster> {
  const { state } = node.chain.head;
  await state.remote?.load(contract);
  if (recogniseCode(state.account(contract).code.bytes)?.kind !== "allowlist")
    refuseContract(contract, "is not the allowlist");
  const view = (): AllowlistView => new AllowlistView(simulatorReader(node), contract);

  const owners = await view().ownersOf(validators);
  const confirmed = new Set(await view().membersAmong(owners.map(({ account }) => account)));
  const orphan = owners.find(({ account }) => !confirmed.has(account));
  if (orphan) refuseContract(contract, `has no member for ${orphan.validator}`);
  const memberCount = await view().memberCount();
  const untried = [...new Set(guesses)].filter((one) => !confirmed.has(one));
  const others = owners.length < memberCount ? await view().membersAmong(untried) : [];
  const members: Member[] = [...owners, ...others.map((account) => ({ account }))];

  const accounts = members.map(({ account }) => account);
  await state.remote?.load(...accounts);
  return { members, memberCount, votersOn: (account) => view().votersOn(account, accounts) };
}

function refuseContract(contract: Address, fault: string): never {
  const words = {
    problem: `The validator contract at ${contract} ${fault}, so its transactions are not known`,
    fix: 'Write the plan yourself, and try it with "quorate rehearse"',
  };
  throw new InputError("CONTRACT_UNKNOWN", words);
}
