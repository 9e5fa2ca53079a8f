import { expect } from "chai";
import { network } from "hardhat";

import { ZERO_ADDRESS } from "../../../base/address";
import { InputError } from "../../../base/errors";
import type { RegistrySetup, RegistryValidator } from "../../../sets/registry/setup";
import { registryStorage } from "../../../sets/registry/storage";
import { blsIdentity } from "../../support/bls";
import { keyArguments, OWNER, Registry } from "../../support/registry";
import { registryValidators, tracedRegistry } from "../../support/registry-genesis";

const COMMIT = "commitValidatorCommittee";

/** What the calls write, less the commit's block number: a transaction cannot run in block 0. */
async function writtenByCalls({ validators, leaderSelection, activationDelay }: RegistrySetup) {
  const { registry, slots } = await tracedRegistry();
  for (const validator of validators) {
    await registry.send(
      "add",
      validator.owner,
      validator.leader,
      validator.weight,
      ...keyArguments(validator),
    );
  }
  for (const { owner } of validators.filter(({ active }) => active === false)) {
    await registry.send("changeValidatorActive", owner, false);
  }
  if (leaderSelection)
    await registry.send("updateLeaderSelection", leaderSelection.frequency, leaderSelection.weighted);
  const { blockNumber } = await registry.send(COMMIT);
  if (activationDelay) await registry.send("setCommitteeActivationDelay", activationDelay);
  // It is the top eight bytes of slot 2.
  return slots.set(2n, slots.get(2n)! - (BigInt(blockNumber) << 192n));
}

describe("registryStorage", () => {
  const setups: Record<string, () => RegistrySetup> = {
    "one validator and the defaults": () => ({ owner: OWNER, validators: registryValidators(1) }),
    "the largest weights, frequency and delay": () => ({
      owner: OWNER,
      validators: registryValidators(3).map((validator) => ({ ...validator, weight: 2 ** 32 - 1 })),
      leaderSelection: { frequency: 2n ** 64n - 1n, weighted: true },
      activationDelay: 1_000_000,
    }),
    "inactive validators, a leader among them": () => ({
      owner: OWNER,
      validators: registryValidators(5).map((validator, index) => ({ ...validator, active: index > 1 })),
    }),
    "more validators than one word of the bitmap holds": () => ({
      owner: OWNER,
      validators: registryValidators(65),
    }),
  };
  for (const [name, setup] of Object.entries(setups)) {
    it(`equals what the calls write for ${name}`, async () => {
      expect(registryStorage(setup())).to.deep.equal(await writtenByCalls(setup()));
    });
  }

  it("gives a registry whose committee is current, which nobody can initialize and its owner can change", async () => {
    const validators = registryValidators(2);
    const slots = registryStorage({ owner: OWNER, validators, activationDelay: 9 });
    const registry = await Registry.predeploy(network.provider, slots);
    const members = validators.map((validator) => [
      validator.leader,
      validator.weight,
      ...keyArguments(validator),
    ]);
    expect(await registry.read("validatorsCommitBlock")).to.equal(0);
    expect(await registry.attempt(OWNER, "initialize", OWNER)).to.have.property("reverted");

    await registry.send("remove", validators[1]!.owner);
    await registry.send(COMMIT);
    expect(await registry.read("getValidatorCommittee")).to.deep.equal([members, [1, false]]);
    expect(await registry.read("getNextValidatorCommittee")).to.deep.equal([members.slice(0, 1), [1, false]]);
  });

  it("reports its progress through the proofs", () => {
    const reports: number[][] = [];
    registryStorage({ owner: OWNER, validators: registryValidators(2) }, (...report) => reports.push(report));
    expect(reports.map(String)).to.deep.equal(["1,2", "2,2"]);
  });

  describe("refuses", () => {
    function refusal(change: Partial<RegistrySetup>) {
      const run = () => registryStorage({ owner: OWNER, validators: registryValidators(1), ...change });
      return expect(run).to.throw(InputError);
    }
    function withSecond(change: Partial<RegistryValidator>) {
      const [first, second] = registryValidators(2);
      return { validators: [first!, { ...second!, ...change }] };
    }

    const cases: [what: string, code: string, change: () => Partial<RegistrySetup>][] = [
      ["no owner", "REGISTRY_OWNER_INVALID", () => ({ owner: ZERO_ADDRESS })],
      ["a short address", "REGISTRY_OWNER_INVALID", () => withSecond({ owner: "0x1234" })],
      ["a delay over the limit", "REGISTRY_DELAY_INVALID", () => ({ activationDelay: 1_000_001 })],
      [
        "a frequency over 64 bits",
        "REGISTRY_FREQUENCY_INVALID",
        () => ({ leaderSelection: { frequency: 2n ** 64n, weighted: false } }),
      ],
      ["no validators", "REGISTRY_NO_LEADER", () => ({ validators: [] })],
      ["no leader", "REGISTRY_NO_LEADER", () => ({ validators: registryValidators(2).slice(1) })],
      ["a weight of zero", "REGISTRY_WEIGHT_INVALID", () => withSecond({ weight: 0 })],
      ["a fraction of a weight", "REGISTRY_WEIGHT_INVALID", () => withSecond({ weight: 1.5 })],
      ["a weight over 32 bits", "REGISTRY_WEIGHT_INVALID", () => withSecond({ weight: 2 ** 32 })],
      [
        "an owner twice, in any letter case",
        "REGISTRY_DUPLICATE_OWNER",
        () => withSecond({ owner: `0x${registryValidators(1)[0]!.owner.slice(2).toUpperCase()}` }),
      ],
      ["a key twice", "REGISTRY_DUPLICATE_KEY", () => withSecond(blsIdentity(0))],
      ["a key that is no point", "BLS_KEY_INVALID", () => withSecond({ publicKey: `0x${"11".repeat(96)}` })],
    ];
    for (const [what, code, change] of cases) it(what, () => void refusal(change()).that.includes({ code }));

    it("another key's proof, naming its place", () => {
      const { proofOfPossession } = blsIdentity(0);
      refusal(withSecond({ proofOfPossession })).that.includes({
        code: "BLS_PROOF_MISMATCH",
        message:
          "registry.validators[1].proofOfPossession: The proof of possession does not belong to this public key. Use the one that was made with it.",
      });
    });
  });
});
