import { ed25519 } from "@noble/curves/ed25519.js";
import { expect } from "chai";

import { bytesToHex, hexToBytes, toWord } from "../../base/hex";
import { formatBls } from "../../input/bls-text";
import { blsIdentity } from "../support/bls";
import { addressFor } from "../support/members";
import { chainOf, codesOf, messageOf } from "../support/rehearsal";
import { rejectionOf } from "../support/simulator";

const OWNER = addressFor("owner");
const node = (index: number) => addressFor(`node ${index}`);
const labels = {
  owner: OWNER,
  ...Object.fromEntries([0, 1, 2, 3, 4, 5, 6].map((index) => [`n${index}`, node(index)])),
};
const callTo =
  (to: string) =>
  (name: string, ...args: unknown[]) => ({ call: { from: "owner", to, function: name, args } });

describe("a plan that drives the registry", () => {
  const call = callTo("registry");
  const commit = call("commitValidatorCommittee");
  /** Of a weight of 61, 12 may be faulty and 49 must sign. */
  function registry(weights = [11, 10, 10, 10, 10, 10], settings: object = {}, leaders = weights.length) {
    const validators = weights.map((weight, index) => ({
      owner: node(index),
      weight,
      leader: index < leaders,
      ...blsIdentity(index),
    }));
    const chain = chainOf(4, { registry: { owner: OWNER, validators, activationDelay: 3, ...settings } });
    return (steps: object[], rest: object = {}) => chain.run(steps, { labels, ...rest });
  }
  const run = registry();

  it("keeps a commit pending for the delay", async () => {
    const before = { n0: 11, n1: 10, n2: 10, n3: 10, n4: 10, n5: 10 };
    const after = { ...before, n1: 12 };
    const rehearsal = await run([
      call("changeValidatorWeight", "n1", 12),
      commit,
      { mine: 2 },
      { expect: { committee: before, pendingCommittee: after } },
      { mine: 1 },
      { expect: { committee: after, pendingCommittee: [] } },
    ]);
    expect(rehearsal).to.deep.include({ verdict: "safe", findings: [] });
    expect(rehearsal.registry).to.include({ totalWeight: 63, quorumWeight: 51, margin: 1 });
    expect(messageOf(await run([{ expect: { committee: after } }]), "EXPECTATION_FAILED")).to.include(
      "n1 to weigh 12",
    );
    const lighter = await run([{ expect: { committee: { ...before, n1: 1 } } }]);
    expect(messageOf(lighter, "EXPECTATION_FAILED")).to.include("n1 to weigh 1 in");
  });

  it("halts where a new weight leaves too little online, and makes no block after that", async () => {
    const change = [{ offline: "n1" }, call("changeValidatorWeight", "n1", 30), commit];
    const rehearsal = await run([...change, { mine: 10 }, { wait: 60 }]);
    expect(rehearsal.reason).to.equal(
      "Step 3 commits a committee that takes over after block 5. The registry's committee needs a weight of 65 " +
        "out of 81. Members with only 51 are online. The chain stops after block 5, and no transaction can undo it.",
    );
    expect(rehearsal.end.number).to.equal(5);
    const early = await run(change);
    expect(early).to.include({ verdict: "degraded", passed: false });
    expect(codesOf(early)).to.include("PENDING_COMMITTEE_HALTS");
  });

  it("is judged only if the plan concerns it", async () => {
    const fragile = registry([1, 1, 1]);
    expect(await fragile([{ mine: 1 }])).to.include({ verdict: "safe", registry: undefined });
    expect((await fragile([{ mine: 1 }], { registry: {} })).verdict).to.equal("degraded");
    expect((await fragile([{ offline: "n2" }])).verdict).to.equal("halts");
    const labelled = { labels: { pair: { account: node(2), validator: addressFor("its node") } } };
    expect((await fragile([{ offline: "pair" }], labelled)).verdict).to.equal("halts");
  });

  it("calls out a proof that nodes refuse, at the step that sets it", async () => {
    const key = formatBls("public", blsIdentity(9).publicKey);
    const change = call("changeValidatorKey", "n1", key, blsIdentity(8).proofOfPossession);
    const uncommitted = await run([change]);
    expect(codesOf(uncommitted)).to.deep.equal(["BLS_PROOF_MISMATCH", "COMMITTEE_UNCOMMITTED"]);
    expect(uncommitted.findings[0]!.message).to.match(/^n1 in the registry, after step 1: Nodes skip/);
    expect((await run([change, commit, { mine: 3 }])).registry?.totalWeight).to.equal(51);
  });

  it("halts on a committee that nodes reject or crash on", async () => {
    const { publicKey } = blsIdentity(9);
    const spoil = call("changeValidatorKey", "n0", publicKey, blsIdentity(8).proofOfPossession);
    const leaderless = await registry(undefined, {}, 1)([spoil, commit, { mine: 9 }]);
    expect(leaderless.reason).to.include("No valid validator is a leader").and.include("stops after block 5");
    const frozen = await run([call("updateLeaderSelection", 0, false), commit, { mine: 9 }]);
    expect(frozen.reason).to.include("crash on 0").and.include("stops after block 5");
  });

  it("takes leaders in the order of their keys, and loses the views of an absent one", async () => {
    const order = [0, 1, 2, 3, 4, 5].sort((a, b) =>
      blsIdentity(a).publicKey < blsIdentity(b).publicKey ? -1 : 1,
    );
    const leads = (view: number) => `n${order[view % 6]}`;
    const rehearsal = await run([
      { expect: { leader: leads(1) } },
      { expect: { leader: leads(604), view: 604 } },
      { offline: leads(2) },
      { mine: 2 },
      { online: "all" },
      { expect: { leader: leads(4) } },
    ]);
    expect(rehearsal).to.include({ verdict: "degraded", passed: true, causeStep: 3 });
    expect(rehearsal.reason).to.include("1 block waited for an absent leader");
  });

  it("halts without its only leader, though the weight is there", async () => {
    const { verdict, reason } = await registry(undefined, {}, 1)([{ offline: "n0" }]);
    expect(verdict).to.equal("halts");
    expect(reason).to.include("No leader is among them");
  });

  it("finds a registry at another address, and refuses an address that is none", async () => {
    const address = addressFor("elsewhere");
    expect((await registry(undefined, { address })([commit])).registry?.address).to.equal(address);
    expect((await rejectionOf(run([], { registry: address }))).code).to.equal("CONTRACT_NOT_FOUND");
  });
});

for (const as of ["twin", "precompile"] as const) {
  describe(`a plan that drives Validator Config, as the ${as}`, () => {
    const call = callTo("validator-config");
    const keyOf = (index: number) => bytesToHex(ed25519.getPublicKey(hexToBytes(toWord(index + 1))));
    const endpoint = (index: number) => `192.0.2.${index + 1}:9000`;
    const add = (index: number, key = keyOf(index)) =>
      call("addValidator", `n${index}`, key, true, endpoint(index), endpoint(index));
    const names = (count: number) => Array.from({ length: count }, (_, index) => `n${index}`);
    function config(count: number, v2 = false) {
      const validators = names(count).map((_, index) => ({
        validatorAddress: node(index),
        publicKey: keyOf(index),
        inboundAddress: endpoint(index),
        outboundAddress: endpoint(index),
      }));
      const chain = chainOf(4, { validatorConfig: { owner: OWNER, validators, as, v2 } });
      return (steps: object[]) => chain.run(steps, { labels, validatorConfig: { epochLength: 10 } });
    }
    const run = config(4);

    it("lets a validator added in epoch 0 play in 2 and sign from 3", async () => {
      const rehearsal = await run([
        { mine: 8 },
        add(4),
        { expect: { epoch: 1, signers: names(4), players: names(4) } },
        { mine: 19 },
        { expect: { epoch: 2, signers: names(4), players: names(5) } },
        { mine: 1 },
        { expect: { epoch: 3, signers: names(5) } },
      ]);
      expect(rehearsal).to.deep.include({ verdict: "safe", findings: [] });
      expect(codesOf(await run([add(4)]))).to.deep.equal(["SIGNERS_PENDING"]);
    });

    it("needs five of six, where QBFT would need four", async () => {
      const { reason } = await config(6)([{ mine: 1 }, { offline: ["n0", "n1"] }]);
      expect(reason).to.include("In Validator Config, 5 of the 6 signers must sign. Only 4 are online.");
    });

    it("keeps the old signers when too few players are online", async () => {
      const rehearsal = await run([
        { offline: ["n3", "n4"] },
        add(4),
        { mine: 60 },
        { expect: { signers: names(4) } },
      ]);
      expect(rehearsal).to.include({ verdict: "degraded", passed: true });
      expect(codesOf(rehearsal).filter((code) => code === "CEREMONY_FAILED")).to.have.length(1);
    });

    it("makes a new network key in the scheduled epoch", async () => {
      const steps = [
        call("setNextFullDkgCeremony", 1),
        { mine: 8 },
        { expect: { ceremony: "full" } },
        { mine: 10 },
      ];
      const rehearsal = await run(steps);
      expect(rehearsal.passed).to.equal(true);
      expect(rehearsal.validatorConfig).to.include({ epoch: 2, ceremony: "reshare", networkKeySince: 2 });
    });

    it("calls out keys that nodes ignore, and the change of a key that still signs", async () => {
      const ignored = await run([add(4, toWord(2n << 248n)), add(5, keyOf(0))]);
      expect(ignored.findings.map(({ message }) => message).join())
        .to.include("not an Ed25519")
        .and.include("n5 has the same key");
      const update = {
        from: "n0",
        to: "validator-config",
        function: "updateValidator",
        args: ["n0", keyOf(9), endpoint(0), endpoint(0)],
      };
      const rehearsal = await run([{ offline: "n3" }, { call: update }, { mine: 5 }]);
      expect(rehearsal).to.include({ verdict: "halts", causeStep: 2 });
      expect(codesOf(rehearsal)).to.include("SIGNER_KEY_CHANGED");
    });

    if (as === "twin") return;
    it("follows V2 once it is initialised, an epoch sooner", async () => {
      const callV2 = callTo("validator-config-v2");
      const rehearsal = await config(
        5,
        true,
      )([
        ...[4, 3, 2, 1, 0].map((index) => callV2("migrateValidator", index)),
        callV2("initializeIfMigrated"),
        callV2("deactivateValidator", 0),
        { mine: 12 },
        { expect: { epoch: 2, signers: names(4) } },
      ]);
      expect(rehearsal.findings).to.deep.equal([]);
      expect(rehearsal.validatorConfig?.version).to.equal("v2");
    });
  });
}
