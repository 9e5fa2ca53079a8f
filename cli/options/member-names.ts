import { nameOf, withNames } from "../../base/names";
import { readMemberAccounts } from "../../live/members/folder";
import { describeRoles } from "../../live/proposals/meaning";
import type { NetworkFolderFlag } from "../flags/network-folder";

/** Also names the accounts of organisations that hold their own keys, which the folder knows from their public files. */
export async function withMemberNames<Result>(
  { folder }: NetworkFolderFlag,
  work: () => Promise<Result>,
): Promise<Result> {
  if (folder === undefined) return work();
  const { names, standIns } = folder;
  const accounts = (await readMemberAccounts(folder.folder))
    .map((member) => ({ name: describeRoles(member), address: standIns.of(member.account) }))
    .filter(({ address }) => nameOf(address) === undefined);
  return withNames({ ...names, accounts: [...names.accounts, ...accounts] }, work);
}
