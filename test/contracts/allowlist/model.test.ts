import { expect } from "chai";
import fc from "fast-check";
import { network } from "hardhat";

import { ZERO_ADDRESS } from "../../../base/address";
import {
  accounts,
  type Allowlist,
  VOTE_TO_ADD,
  VOTE_TO_REMOVE,
  WITHDRAW_VOTE,
} from "../../support/allowlist";
import { genesisStorage, predeploy, readStorage, skipToSeat } from "../../support/allowlist-storage";
import { type Action, ACTIONS, AllowlistModel } from "../../support/allowlist-model";

// One small pool for members, candidates and validators, so that calls collide.
const PEOPLE = accounts(6);
const ADDRESSES = [...PEOPLE, ZERO_ADDRESS];

const person = fc.constantFrom(...PEOPLE);
const step = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      kind: fc.constant("call"),
      from: person,
      name: fc.constantFrom(...ACTIONS),
      argument: fc.constantFrom(...ADDRESSES),
    }),
  },
  // Blind calls seldom add up to a majority, so these two pick calls that succeed.
  { weight: 5, arbitrary: fc.record({ kind: fc.constant("toggleVote"), voter: fc.nat(), subject: person }) },
  { weight: 3, arbitrary: fc.record({ kind: fc.constant("elect"), subject: person }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant("nextPage") }) },
);

async function expectSameState(list: Allowlist, model: AllowlistModel): Promise<void> {
  const validators: string[] = await list.read("getValidators");
  expect(validators).to.deep.equal(model.list.map((entry) => entry.validator));
  expect(validators).to.not.be.empty.and.not.include(ZERO_ADDRESS);
  expect(new Set(validators).size).to.equal(validators.length);
  expect(await list.read("numAllowedAccounts")).to.equal(model.members.size);

  for (const address of ADDRESSES) {
    const owner = model.list.find((entry) => entry.validator === address)?.account;
    expect(await list.read("isAllowed", address)).to.equal(model.members.has(address));
    expect(await list.read("validatorOf", address)).to.equal(
      model.entryOf(address)?.validator ?? ZERO_ADDRESS,
    );
    expect(await list.read("accountOf", address)).to.equal(owner ?? ZERO_ADDRESS);
    expect(await list.read("tallyOf", address)).to.deep.equal([
      model.ballot(address).size,
      model.majority,
      !model.members.has(address),
    ]);
    for (const voter of PEOPLE) {
      expect(await list.read("hasVoted", address, voter)).to.equal(model.ballot(address).has(voter));
    }
  }

  // No history leaves a trace in slots 0 to 3: they are what a genesis file for this state would hold.
  const members = new Set([...model.list.map((entry) => entry.account), ...model.members]);
  expect(await readStorage(list, ADDRESSES, ADDRESSES.length)).to.deep.equal(
    genesisStorage([...members], validators),
  );
}

describe("allowlist: against a plain model", () => {
  it("gives the same answers, events and state for random calls", async () => {
    const seen = { voidedVotes: 0, readmissions: 0 };
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: PEOPLE.length }),
      fc.integer({ min: 1, max: 3 }),
      fc.array(step, { maxLength: 90, size: "max" }),
      async (memberCount, validatorCount, steps) => {
        const members = PEOPLE.slice(0, memberCount);
        const validators = PEOPLE.slice(-Math.min(validatorCount, memberCount));
        const list = await predeploy(network.provider, genesisStorage(members, validators));
        const model = new AllowlistModel(members, validators);
        const removed = new Set<string>();
        let page = 0;

        const both = async (from: string, name: Action, argument: string) => {
          const outcome = await list.attempt(from, name, ...(name === "deactivate" ? [] : [argument]));
          expect(outcome, `${name}(${argument}) from ${from}`).to.deep.equal(
            model.attempt(from, name, argument),
          );
        };
        const voteAbout = (subject: string) => (model.members.has(subject) ? VOTE_TO_REMOVE : VOTE_TO_ADD);

        for (const step of steps) {
          const voters = [...model.members];
          if (step.kind === "call") await both(step.from, step.name, step.argument);
          else if (step.kind === "nextPage") await skipToSeat(list, 256 * ++page);
          else if (step.kind === "toggleVote") {
            const voter = voters[step.voter % voters.length]!;
            await both(
              voter,
              model.ballot(step.subject).has(voter) ? WITHDRAW_VOTE : voteAbout(step.subject),
              step.subject,
            );
          } else {
            const { subject } = step;
            const ballot = model.ballot(subject);
            for (const voter of voters) {
              if (ballot.size < model.majority && !ballot.has(voter))
                await both(voter, voteAbout(subject), subject);
            }
            const openVotes = PEOPLE.filter((other) => other !== subject && model.ballot(other).has(subject));
            await both(voters[0]!, "countVotes", subject);
            if (!model.members.has(subject)) {
              seen.voidedVotes += openVotes.length;
              removed.add(subject);
            } else if (removed.delete(subject)) seen.readmissions++;
          }
        }
        await expectSameState(list, model);
      },
    );
    await fc.assert(property, { seed: 7777, numRuns: 12 });

    expect(seen.voidedVotes, "votes voided by a removal").to.be.above(10);
    expect(seen.readmissions, "readmissions").to.be.above(10);
  });
});
