import {
  account,
  accounts,
  Allowlist,
  deployment,
  named,
  validator,
  validators,
  VOTE_TO_ADD,
  VOTE_TO_REMOVE,
  WITHDRAW_VOTE,
} from "./allowlist";
import { type Provider, send } from "./transactions";

/**
 * Runs the scenario of `gas-baseline.json` with `size` validators and one member more.
 * @returns The gas in each receipt, under the names of that file's rows.
 */
export async function measureAllowlistGas(provider: Provider, size: number): Promise<Record<string, number>> {
  const deployed = await send(provider, deployment(accounts(size + 1), validators(size)));
  const list = new Allowlist(provider, deployed.contractAddress!);
  const gas: Record<string, number> = { deploy: deployed.gasUsed };
  const candidate = named("candidate");

  const measure = async (row: string, from: string, name: string, ...args: string[]) => {
    return (gas[row] = (await list.send(from, name, ...args)).gasUsed);
  };
  const voteToMajority = async (row: string, vote: string, subject: string) => {
    const [, majority] = await list.read("tallyOf", subject);
    let total = await measure(`${row}.first`, account(0), vote, subject);
    for (let voter = 1; voter < majority; voter++)
      total += await measure(`${row}.deciding`, account(voter), vote, subject);
    return { total, lastVoter: account(majority - 1) };
  };

  await measure("getValidators", named("owner"), "getValidators");
  await measure("numAllowedAccounts", named("owner"), "numAllowedAccounts");
  await measure("activate.new", account(size), "activate", validator(size));
  await measure("activate.replace", account(0), "activate", validator(size + 1));
  await measure("deactivate", account(1), "deactivate");

  const admission = await voteToMajority("voteToAdd", VOTE_TO_ADD, candidate);
  await measure("removeVoteForAccount", admission.lastVoter, WITHDRAW_VOTE, candidate);
  await measure("countVotes.oneShort", account(0), "countVotes", candidate);
  await list.send(admission.lastVoter, VOTE_TO_ADD, candidate);
  gas["election.add.total"] =
    admission.total + (await measure("countVotes.add", account(0), "countVotes", candidate));

  const removal = await voteToMajority("voteToRemove", VOTE_TO_REMOVE, account(2));
  gas["election.remove.total"] =
    removal.total + (await measure("countVotes.remove", account(0), "countVotes", account(2)));

  if (!(await list.read("isAllowed", candidate)) || (await list.read("isAllowed", account(2)))) {
    throw new Error("An election did not pass, so these figures measure something else.");
  }
  return gas;
}
