import { expect } from "chai";
import { concat, keccak256, ZeroAddress } from "ethers";
import fc from "fast-check";
import { network } from "hardhat";

import { accounts } from "../../support/allowlist";
import { fakeKey, type KeyArguments, OWNER, Registry } from "../../support/registry";
import { MAX_DELAY, NO_KEY, RegistryModel } from "../../support/registry-model";

/** Raise it for a longer search: `QUORATE_RUNS=500 npx hardhat test test/contracts/registry/model.test.ts`. */
const RUNS = Number(process.env.QUORATE_RUNS ?? 3);
const STEPS = 120;
// Few addresses and keys, so that calls collide.
const ADDRESSES = accounts(5);
const KEYS = Array.from({ length: 9 }, (_, index) => fakeKey(index));

type Call = [name: string, ...args: any[]];

const mostly = <T>(usual: fc.Arbitrary<T>, ...rare: T[]) =>
  fc.oneof({ arbitrary: usual, weight: 15 }, { arbitrary: fc.constantFrom(...rare), weight: 1 });
const address = mostly(fc.constantFrom(...ADDRESSES), ZeroAddress);
const weight = mostly(fc.integer({ min: 1, max: 2 ** 32 - 1 }), 0);
const keyPair = fc.tuple(fc.constantFrom(...KEYS), fc.constantFrom(...KEYS));
const key = mostly<KeyArguments>(
  keyPair.map(([one, other]) => [one[0], other[1]]),
  NO_KEY,
  [KEYS[0]![0], NO_KEY[1]],
);

function callOf(frequency: number, name: string, ...args: fc.Arbitrary<unknown>[]) {
  const hasKey = args.at(-1) === key;
  const arbitrary = fc.tuple(...args).map((values): Call => [name, ...(hasKey ? values.flat() : values)]);
  return { arbitrary, weight: frequency };
}

const step = fc.record({
  caller: mostly(fc.constant("owner"), "self", "self", "stranger"),
  wait: fc.constantFrom(0, 0, 0, 0, 0, 1, 4),
  call: fc.oneof(
    callOf(7, "add", address, mostly(fc.constant(true), false), weight, key),
    callOf(3, "remove", address),
    callOf(2, "changeValidatorActive", address, fc.boolean()),
    callOf(1, "changeValidatorLeader", address, fc.boolean()),
    callOf(2, "changeValidatorWeight", address, weight),
    callOf(5, "changeValidatorKey", address, key),
    callOf(6, "commitValidatorCommittee"),
    callOf(1, "setCommitteeActivationDelay", mostly(fc.constantFrom(0, 1, 3, 8), MAX_DELAY + 1)),
    callOf(1, "updateLeaderSelection", fc.nat(3), fc.boolean()),
  ),
});

const COMMITTEES: Call[] = [["getValidatorCommittee"], ["getNextValidatorCommittee"]];
const RAW_GETTERS: Call[] = [
  ["validatorsCommit"],
  ["validatorsCommitBlock"],
  ["committeeActivationDelay"],
  ["numValidators"],
  ["leaderSelection"],
  ...ADDRESSES.map((owner): Call => ["validators", owner]),
  ...[...ADDRESSES.keys(), ADDRESSES.length].map((index): Call => ["validatorOwners", index]),
  ...KEYS.map(([words]): Call => ["validatorPubKeyHashes", keccak256(concat(words))]),
];

describe("registry: against a model that copies the draft at each commit", () => {
  const { provider } = network;

  it("gives the same events, errors, committees and raw getters over random calls", async function () {
    this.timeout(RUNS * 30_000);
    const seen = new Set<unknown>();
    const steps = fc.array(step, { minLength: STEPS, maxLength: STEPS });

    const property = fc.asyncProperty(steps, async (sequence) => {
      const registry = await Registry.create(provider);
      const model = new RegistryModel(OWNER);
      model.block = Number(await provider.request({ method: "eth_blockNumber" })) + 1;

      for (const [index, { caller, wait, call }] of sequence.entries()) {
        if (wait > 0) await registry.mine(wait);
        model.block += wait;

        const self = ADDRESSES.includes(call[1]) ? call[1] : ADDRESSES[0];
        const from = { owner: OWNER, self, stranger: ADDRESSES[1] }[caller];
        const expected = model.attempt(from, ...call);
        expect(await registry.attempt(from, ...call), `step ${index}`).to.deep.equal(expected);
        if ("reverted" in expected) {
          seen.add(expected.reverted);
        } else {
          seen.add(expected.events.map(([name]) => name).join());
          model.block++;
        }

        const views = "reverted" in expected ? [] : [...COMMITTEES];
        if (views.length > 0 && ADDRESSES.includes(call[1])) views.push(["validators", call[1]]);
        if (index % 20 === 19) views.push(...RAW_GETTERS);
        for (const view of views) {
          expect(await registry.read(...view), `${view.join()} after step ${index}`).to.deep.equal(
            model.read(...view),
          );
        }
      }
    });
    await fc.assert(property, { seed: 381, numRuns: RUNS, endOnFailure: true, unbiased: true });

    expect([...seen], "the rarer paths were reached").to.include.members([
      "ValidatorDeleted",
      "ValidatorDeleted,ValidatorAdded",
      "ValidatorRemovalPending",
      "ValidatorPubKeyExists",
      "PreviousCommitStillPending",
      "NoActiveLeader",
    ]);
  });
});
