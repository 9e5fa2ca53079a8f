import { expect } from "chai";
import { network } from "hardhat";

import {
  account,
  accounts,
  named,
  validator,
  validators,
  VOTE_TO_ADD,
  VOTE_TO_REMOVE,
  WITHDRAW_VOTE,
} from "../../support/allowlist";
import { measureAllowlistGas } from "../../support/allowlist-gas";
import { genesisStorage, predeploy, skipToSeat } from "../../support/allowlist-storage";
import { hardhatNetworkAt } from "../../support/hardhat-fork";
import type { Provider } from "../../support/transactions";
import { ownVector } from "../../support/vectors";

const LIMIT = 110_000;
const x = named("candidate");

/**
 * The dearest vote there is: a member's first, which opens a new page of a ballot that has votes on `pages` pages,
 * and has not been touched since `removals` of its voters, spread over those pages, were removed.
 */
async function dearestVoteGas(provider: Provider, pages: number, removals: number): Promise<number> {
  const [newcomer, ...voters] = accounts(1 + pages + removals) as [string, ...string[]];
  const list = await predeploy(provider, genesisStorage([newcomer, ...voters], validators(1)));
  for (let page = 0; page < pages; page++) {
    await skipToSeat(list, 256 * page + 1);
    for (let index = page; index < voters.length; index += pages)
      await list.send(voters[index]!, VOTE_TO_ADD, x);
  }
  for (let left = voters.length; left > pages; left--) {
    const majority = Math.floor((left + 1) / 2) + 1;
    await list.elect(VOTE_TO_REMOVE, voters[left - 1]!, voters.slice(0, majority));
  }

  await skipToSeat(list, 256 * pages);
  const { gasUsed } = await list.send(newcomer, VOTE_TO_ADD, x);
  expect((await list.read("tallyOf", x))[0]).to.equal(pages + 1);
  return gasUsed;
}

describe("allowlist: gas", () => {
  const original = ownVector("gas-baseline.json").ValidatorSmartContractAllowList.reference.gas;

  for (const size of [4, 25, 100, 250]) {
    it(`stays within its bounds at ${size} validators`, async () => {
      const gas = await measureAllowlistGas(network.provider, size);
      expect(gas).to.have.keys(Object.keys(original));
      for (const row of Object.keys(gas).filter((row) => /^(activate|voteTo|removeVote)/.test(row))) {
        expect(gas[row], row).to.be.at.most(LIMIT);
      }
      expect(gas["election.add.total"]).to.be.at.most(10_000_000);
      expect(gas.getValidators).to.be.at.most(original.getValidators[size]);
    });
  }

  it("removes a member for the same gas after one vote as after many", async () => {
    const removalGas = async (votes: number) => {
      const list = await predeploy(network.provider, genesisStorage(accounts(3), validators(3)));
      for (let index = 0; index < votes; index++)
        await list.send(account(2), VOTE_TO_ADD, named(`candidate:${index}`));
      return (await list.elect(VOTE_TO_REMOVE, account(2), accounts(2))).gasUsed;
    };
    expect(await removalGas(40)).to.equal(await removalGas(1));
  });

  it("counts full pages afresh, within the bound", async () => {
    // 159 seats fill the first page and 256 the second. Hardhat Network, because this takes 1,400 transactions.
    const members = accounts(416);
    const list = await predeploy(await hardhatNetworkAt("prague"), genesisStorage(members, validators(1)));
    for (const member of members.slice(0, 415)) await list.send(member, VOTE_TO_ADD, x);
    for (const member of members.slice(1, 5)) await list.elect(VOTE_TO_REMOVE, member, members.slice(5, 214));

    expect(await list.read("tallyOf", x)).to.deep.equal([411, 207, true]);
    expect((await list.send(members[415]!, VOTE_TO_ADD, x)).gasUsed).to.be.at.most(LIMIT);
  });

  // Prices changed at Istanbul and Berlin; London cut refunds, and Prague put a floor under calldata.
  for (const fork of ["byzantium", "istanbul", "berlin", "cancun", "prague"]) {
    describe(`under ${fork}`, () => {
      let provider: Provider;
      before(async () => (provider = await hardhatNetworkAt(fork)));

      it("keeps the calls that write the most fresh slots within the bound", async () => {
        const list = await predeploy(provider, genesisStorage(accounts(3), validators(1)));
        const expectCheap = async (from: string, name: string, argument: string) =>
          expect((await list.send(from, name, argument)).gasUsed, name).to.be.at.most(LIMIT);

        await expectCheap(account(1), "activate", validator(1));
        await expectCheap(account(1), "activate", validator(2));
        await expectCheap(account(0), VOTE_TO_ADD, x);
        await skipToSeat(list, 1_000_000);
        await expectCheap(account(1), VOTE_TO_REMOVE, account(0));
        await expectCheap(account(1), WITHDRAW_VOTE, account(0));
      });

      it("keeps a vote within the bound after six removals, however wide the ballot", async () => {
        expect(await dearestVoteGas(provider, 8, 6)).to.be.at.most(LIMIT);
      });

      it("keeps a vote within the bound on four pages, however many were removed", async () => {
        expect(await dearestVoteGas(provider, 4, 9)).to.be.at.most(LIMIT);
      });
    });
  }

  it("exceeds the bound, by as much as the documentation says, when both limits are passed", async () => {
    const provider = await hardhatNetworkAt("prague");
    expect(await dearestVoteGas(provider, 5, 10)).to.be.within(LIMIT, 112_000);
    expect(await dearestVoteGas(provider, 8, 7)).to.be.within(LIMIT, 111_000);
  });
});
