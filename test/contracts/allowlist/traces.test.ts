import { expect } from "chai";
import { network } from "hardhat";

import { ZERO_ADDRESS } from "../../../base/address";
import { Allowlist, deployment } from "../../support/allowlist";
import {
  elementSlot,
  memberSlot,
  originalBallotSlot,
  readStorage,
  type Storage,
} from "../../support/allowlist-storage";
import { replayTrace, type TraceStep } from "../../support/traces";
import { call } from "../../support/transactions";
import { ownVector, ownVectorNames } from "../../support/vectors";

/** Deletes the original's ballot about `subject` from `storage`, and returns its voters. */
function takeBallot(storage: Storage, subject: string): string[] {
  const take = (slot: string) => {
    const word = storage[slot] ?? "0x0";
    delete storage[slot];
    return word;
  };
  const base = originalBallotSlot(subject);
  return Array.from(
    { length: Number(take(base)) },
    (_, index) => `0x${take(elementSlot(base, index)).slice(-40)}`,
  );
}

describe("allowlist: traces of the original", () => {
  const { provider } = network;

  for (const name of ownVectorNames("allowlist").filter((name) => !name.endsWith("generator.json"))) {
    it(`gives the answers, logs and storage of ${name}`, async () => {
      const { setup, steps, storage } = ownVector(name);
      const { initialAccounts, initialValidators } = setup;
      const address = await replayTrace(provider, steps, async () => {
        return (await Allowlist.deploy(provider, initialAccounts, initialValidators)).address;
      });

      const mentioned = steps.flatMap(({ from, data }: TraceStep) => [from, `0x${data.slice(-40)}`]);
      const keys = [ZERO_ADDRESS, ...initialAccounts, ...initialValidators, ...mentioned];
      const addresses = new Set<string>(keys.filter((key) => /^0x[0-9a-f]{40}$/.test(key)));
      const list = new Allowlist(provider, address);

      // Ballots are stored differently here, so the recorded ones are compared through the views.
      for (const subject of addresses) {
        const voters = takeBallot(storage, subject).filter((voter) => memberSlot(voter) in storage);
        expect((await list.read("tallyOf", subject))[0], `votes about ${subject}`).to.equal(voters.length);
        for (const voter of voters) expect(await list.read("hasVoted", subject, voter)).to.equal(true);
      }
      expect(await readStorage(list, addresses, addresses.size)).to.deep.equal(storage);
    });
  }

  it("refuses the constructor arguments that the original refuses, with the same data", async () => {
    const { rejectedSetups } = ownVector("allowlist/setup-reverts.json");
    expect(rejectedSetups.length).to.be.above(0);
    for (const { setup, reason, output } of rejectedSetups) {
      const answer = await call(provider, deployment(setup.initialAccounts, setup.initialValidators));
      expect(answer, reason).to.deep.equal({ ok: false, output });
    }
  });
});
