import { expect } from "chai";
import { id, ZeroAddress, ZeroHash } from "ethers";
import { network } from "hardhat";

import type { InboundPolicy } from "../../../precompiles/validator-config/endpoints";
import { addressFor } from "../../support/members";
import { call } from "../../support/transactions";
import { OWNER, V1, V1_ABI } from "../../support/twin";

const [ALICE, BOB, CAROL] = ["alice", "bob", "carol"].map(addressFor) as [string, string, string];
const [KEY, NEW_KEY] = [id("key"), id("new key")];
const IP = "10.0.0.1:9000";
const LONG = "[2001:db8:85a3:1111:2222:8a2e:370:7334]:9000";

const IMPLEMENTATIONS: Record<string, (policy?: InboundPolicy) => Promise<V1>> = {
  precompile: (policy) => V1.precompile(policy),
  twin: (policy) => V1.twin(network.provider, policy),
};

for (const [name, start] of Object.entries(IMPLEMENTATIONS)) {
  describe(`Validator Config V1: the ${name}`, () => {
    let v1: V1;
    const addresses = async () =>
      (await v1.read("getValidators")).map((record: any) => record[3].toLowerCase());

    beforeEach("Alice is active, and Bob is not", async () => {
      v1 = await start();
      await v1.send(OWNER, "addValidator", ALICE, KEY, true, LONG, LONG);
      await v1.send(OWNER, "addValidator", BOB, KEY, false, "bob.example.org:9000", IP);
    });

    it("lists every validator in the order added, though keys repeat", async () => {
      const [, bob] = await v1.read("getValidators");
      expect(await addresses()).to.deep.equal([ALICE, BOB]);
      expect(bob.toSpliced(3, 1)).to.deep.equal([KEY, false, 1n, "bob.example.org:9000", IP]);
      expect(await v1.read("validators", BOB)).to.deep.equal(bob);
      expect(await v1.read("validatorsArray", 1)).to.equal(bob[3]);
      expect(await v1.read("validatorCount")).to.equal(2);
    });

    it("gives an empty record for an unknown address, and panics past the array's end", async () => {
      expect(await v1.read("validators", CAROL)).to.deep.equal([ZeroHash, false, 0n, ZeroAddress, "", ""]);
      for (const index of [2n, 2n ** 64n]) {
        expect(await v1.send(CAROL, "validatorsArray", index)).to.equal(`Panic ${0x32}`);
      }
    });

    it("checks an addition's key, caller, address, inbound and outbound, in that order", async () => {
      const add = (from: string, address: string, key: string, inbound: string) =>
        v1.send(from, "addValidator", address, key, true, inbound, "out:1");
      expect(await add(CAROL, ALICE, ZeroHash, "in")).to.equal("InvalidPublicKey");
      expect(await add(CAROL, ALICE, KEY, "in")).to.equal("Unauthorized");
      expect(await add(OWNER, ALICE, KEY, "in")).to.equal("ValidatorAlreadyExists");
      expect(await add(OWNER, CAROL, KEY, "in")).to.equal("NotHostPort inboundAddress in");
      expect(await add(OWNER, CAROL, KEY, IP)).to.equal("NotIpPort outboundAddress out:1");
    });

    it("checks an update's key, caller, address and endpoints, in that order, and changes nothing", async () => {
      const before = await v1.storage([ALICE, BOB, CAROL]);
      const update = (from: string, address: string, key: string) =>
        v1.send(from, "updateValidator", address, key, "in", IP);
      expect(await update(OWNER, BOB, ZeroHash)).to.equal("InvalidPublicKey");
      expect(await update(OWNER, BOB, KEY)).to.equal("ValidatorNotFound");
      expect(await update(ALICE, BOB, KEY)).to.equal("ValidatorAlreadyExists");
      expect(await update(ALICE, CAROL, KEY)).to.equal("NotHostPort inboundAddress in");
      expect(await v1.storage([ALICE, BOB, CAROL])).to.deep.equal(before);
    });

    it("lets an inactive validator update itself, keeping its flag and index", async () => {
      expect(await v1.send(BOB, "updateValidator", BOB, NEW_KEY, IP, LONG)).to.equal("ok");
      expect((await v1.read("validators", BOB)).toSpliced(3, 1)).to.deep.equal([
        NEW_KEY,
        false,
        1n,
        IP,
        LONG,
      ]);
    });

    it("moves a record to a new address, leaves nothing behind, and lets the old one be used again", async () => {
      expect(await v1.send(ALICE, "updateValidator", CAROL, NEW_KEY, IP, IP)).to.equal("ok");
      expect(await v1.storage([ALICE])).to.deep.equal(await v1.storage([ZeroAddress]));
      expect(await v1.send(OWNER, "addValidator", ALICE, KEY, true, IP, IP)).to.equal("ok");
      expect(await addresses()).to.deep.equal([CAROL, BOB, ALICE]);
    });

    it("sets a status by address or by index", async () => {
      await v1.send(OWNER, "changeValidatorStatus", ALICE, false);
      await v1.send(OWNER, "changeValidatorStatusByIndex", 1, true);
      expect((await v1.read("getValidators")).map((record: any) => record[1])).to.deep.equal([false, true]);
      expect(await v1.send(OWNER, "changeValidatorStatus", CAROL, true)).to.equal("ValidatorNotFound");
      expect(await v1.send(OWNER, "changeValidatorStatusByIndex", 2, true)).to.equal("ValidatorNotFound");
    });

    it("schedules any epoch, and obeys only the newest owner, even if that is nobody", async () => {
      await v1.send(OWNER, "setNextFullDkgCeremony", 2n ** 64n - 1n);
      expect(await v1.read("getNextFullDkgCeremony")).to.equal(2n ** 64n - 1n);
      await v1.send(OWNER, "changeOwner", ZeroAddress);
      expect(await v1.read("owner")).to.equal(ZeroAddress);
      const refusals = [
        await v1.send(OWNER, "changeOwner", OWNER),
        await v1.send(OWNER, "setNextFullDkgCeremony", 1),
        await v1.send(OWNER, "changeValidatorStatus", CAROL, true),
        await v1.send(OWNER, "changeValidatorStatusByIndex", 9, true),
      ];
      expect(refusals).to.deep.equal(Array(4).fill("Unauthorized"));
    });

    it("refuses a hostname under the ip-only policy", async () => {
      const strict = await start("ip-only");
      const add = (inbound: string) => strict.send(OWNER, "addValidator", ALICE, KEY, true, inbound, IP);
      expect(await add("example.org:1")).to.equal("NotHostPort inboundAddress example.org:1");
      expect(await add(IP)).to.equal("ok");
    });

    it("names an unknown selector, and reverts with nothing on less than one", async () => {
      const answer = async (data: string) =>
        (await call(v1.provider, { from: OWNER, to: v1.address, data })).output;
      expect(await answer("0x12345678")).to.equal(
        V1_ABI.encodeErrorResult("UnknownFunctionSelector", ["0x12345678"]),
      );
      expect(await call(v1.provider, { from: OWNER, to: v1.address, data: "0x1234" })).to.deep.equal({
        ok: false,
        output: "0x",
      });
    });
  });
}
