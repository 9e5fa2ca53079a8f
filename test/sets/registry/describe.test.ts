import { expect } from "chai";

import { ZERO_ADDRESS } from "../../../base/address";
import { InputError } from "../../../base/errors";
import { describeRegistry } from "../../../sets/registry/describe";
import { registryStorage } from "../../../sets/registry/storage";
import { mappingSlot } from "../../../storage/slots";
import { blsIdentity } from "../../support/bls";
import { keyArguments, OWNER } from "../../support/registry";
import { registryValidators, tracedRegistry } from "../../support/registry-genesis";

const COMMIT = "commitValidatorCommittee";

describe("describeRegistry", () => {
  it("gives back the setup that the slots were generated from", () => {
    const validators = registryValidators(3);
    const settings = {
      owner: OWNER,
      leaderSelection: { frequency: 7n, weighted: true },
      activationDelay: 12,
    };
    expect(describeRegistry(registryStorage({ ...settings, validators }))).to.deep.equal({
      ...settings,
      initialized: true,
      pendingOwner: ZERO_ADDRESS,
      commit: 1,
      commitBlock: 0,
      members: validators,
      records: validators.map((validator) => ({ ...validator, active: true, removed: false })),
    });
  });

  it("tells current, pending and draft apart in storage that calls wrote", async () => {
    const validators = registryValidators(3);
    const [a, b, c] = [validators[0]!, validators[1]!, validators[2]!];
    const { registry, slots } = await tracedRegistry();
    for (const it of validators)
      await registry.send("add", it.owner, it.leader, it.weight, ...keyArguments(it));
    await registry.send("remove", a.owner);
    await registry.send(COMMIT);
    await registry.send("remove", a.owner);
    await registry.send("changeValidatorKey", c.owner, ...keyArguments(blsIdentity(3)));
    await registry.send("updateLeaderSelection", 5, true);
    await registry.send("setCommitteeActivationDelay", 50);
    const { blockNumber } = await registry.send(COMMIT);
    await registry.send("changeValidatorActive", c.owner, false);
    await registry.send("remove", b.owner);
    await registry.send("transferOwnership", b.owner);

    const rekeyed = { ...c, ...blsIdentity(3) };
    const pending = { members: [rekeyed, b], leaderSelection: { frequency: 5n, weighted: true } };
    expect(describeRegistry(slots, blockNumber + 49)).to.deep.include({
      pendingOwner: b.owner,
      commit: 2,
      commitBlock: blockNumber + 50,
      members: [b, c],
      leaderSelection: { frequency: 1n, weighted: false },
      pending,
      records: [
        { ...rekeyed, active: false, removed: false },
        { ...b, active: true, removed: true },
      ],
    });
    expect(describeRegistry(slots, blockNumber + 50))
      .to.deep.include(pending)
      .and.not.have.property("pending");
  });

  it("says that code without storage is not initialized", () => {
    expect(describeRegistry(new Map())).to.deep.include({
      initialized: false,
      owner: ZERO_ADDRESS,
      members: [],
    });
  });

  it("refuses slots that contradict each other, however large the counts in them", () => {
    const slots = registryStorage({ owner: OWNER, validators: registryValidators(2) });
    const damage: [cause: RegExp, slot: bigint, word: bigint][] = [
      [/counts 4294967295 records/, 6n, 2n ** 256n - 1n],
      [/record 1 is missing/, mappingSlot(9n, 1n), 0n],
      [/position 1 has no record/, 6n, slots.get(6n)! - 1n],
      [/members, but marks 2/, 10n, 2n ** 256n - 1n - (2n ** 64n - 1n)],
      [/no commit/, 2n, 1n << 192n],
    ];
    for (const [cause, slot, word] of damage) {
      expect(() => describeRegistry(new Map(slots).set(slot, word)))
        .to.throw(InputError, cause)
        .that.includes({ code: "REGISTRY_STORAGE_DAMAGED" });
    }
  });
});
