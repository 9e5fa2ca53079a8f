import { expect } from "chai";
import { concat, dataSlice, id, Interface, ZeroAddress, ZeroHash } from "ethers";
import fc from "fast-check";
import { network } from "hardhat";

import { compiledContract } from "../../../base/compiled";
import { toQuantity, toWord, ZERO_WORD } from "../../../base/hex";
import { INBOUND_POLICIES, isInboundAddress } from "../../../precompiles/validator-config/endpoints";
import { resolveValidatorConfig } from "../../../sets/validator-config/predeploy";
import { hardhatNetworkAt } from "../../support/hardhat-fork";
import { addressFor } from "../../support/members";
import { call, send } from "../../support/transactions";
import { ed25519Key, OWNER, TWINS, V1, V1_ABI } from "../../support/twin";
import { ownVector, ownVectorNames } from "../../support/vectors";

const { provider } = network;
const KEY = id("key");
const IP = "10.0.0.1:9000";

async function accepts(twin: V1, inbound: string, outbound: string): Promise<boolean> {
  return (await twin.call(OWNER, "addValidator", OWNER, KEY, true, inbound, outbound)).ok;
}

/** `data` as a strict encoder would have written what the precompile reads in it. */
function cleaned(data: string): string {
  const words = V1_ABI.getFunction(data.slice(0, 10))!.inputs.map(({ type }, index) => {
    const word = BigInt(dataSlice(data, 4 + 32 * index, 36 + 32 * index));
    return toWord(type === "bool" ? BigInt(word > 0n) : BigInt.asUintN(type === "address" ? 160 : 64, word));
  });
  return concat([data.slice(0, 10), ...words]);
}

describe("the twin of Validator Config V1", () => {
  it("has the precompile's ABI, and nothing more but a constructor and a fallback", () => {
    for (const name of Object.values(TWINS)) {
      const abi = new Interface(compiledContract(name).abi as never).format();
      expect(abi.filter((entry) => !/^(constructor|fallback)/.test(entry))).to.have.members(V1_ABI.format());
    }
  });

  it("runs on Berlin, with the same code whoever deploys it", async () => {
    const twin = await V1.twin(await hardhatNetworkAt("berlin"));
    expect(await twin.send(OWNER, "addValidator", OWNER, KEY, true, "a.example:1", "[::1]:2")).to.equal("ok");
    const code = await twin.provider.request({ method: "eth_getCode", params: [twin.address, "latest"] });
    expect(code).to.equal(compiledContract("ValidatorConfig").deployedBytecode);
  });

  it("takes no more leading zeros than fit the slots of the longest hostname, since every read pays for them", async () => {
    const twin = await V1.twin(provider);
    const validator = addressFor("inactive");
    await twin.send(OWNER, "addValidator", validator, KEY, false, IP, IP);
    const update = async (inbound: string, outbound: string) =>
      (await twin.call(validator, "updateValidator", validator, KEY, inbound, outbound)).ok;
    for (const [length, isTaken] of [
      [288, true],
      [289, false],
      [30_000, false],
    ] as const) {
      const padded = (start: string, end: string) => start.padEnd(length - end.length, "0") + end;
      const verdicts = [
        await update(padded("1.2.3.4:", "80"), IP),
        await update(padded("a.example:", "80"), IP),
        await update(IP, padded("1.2.3.4:", "80")),
        await update(IP, padded("[fe80::1%", "2]:80")),
      ];
      expect(verdicts, `${length}`).to.deep.equal(Array(4).fill(isTaken));
    }
  });

  it("gets no longer address from a genesis either", () => {
    const inboundAddress = "1.2.3.4:".padEnd(288, "0") + "1";
    const validators = [{ validatorAddress: OWNER, publicKey: ed25519Key(0), inboundAddress }];
    const build = (as: "twin" | "precompile") => () =>
      resolveValidatorConfig({ owner: OWNER, validators, as });
    expect(build("twin")).to.throw("at most 288 characters");
    expect(build("precompile")).not.to.throw();
  });

  describe("against recordings of the precompile at T3", () => {
    for (const name of ownVectorNames("validator-config").filter((each) => /\/v1-(?!fork)/.test(each))) {
      it(`gives the answers and the storage of ${name}`, async () => {
        const { setup, steps, storage, zeroFromT5 = [] } = ownVector(name);
        const twin = new V1(provider, addressFor(name));
        const { deployedBytecode } = compiledContract(
          setup.inboundPolicy ? TWINS["ip-only"] : TWINS["ip-or-hostname"],
        );
        await provider.request({ method: "hardhat_setCode", params: [twin.address, deployedBytecode] });
        for (const [slot, word] of Object.entries(setup.storage ?? { 0: toWord(BigInt(setup.owner)) })) {
          await provider.request({
            method: "hardhat_setStorageAt",
            params: [twin.address, toQuantity(BigInt(slot)), word],
          });
        }

        for (const { from, data, call: label, ok, output } of steps) {
          const message = { from, to: twin.address, data };
          if (/dirty high bytes|word above|bool word/.test(label)) {
            expect(await call(provider, message), label).to.deep.equal({ ok: false, output: "0x" });
            message.data = cleaned(data);
          }
          const answer = await call(provider, message);
          // The precompile mends the text that it quotes, and the twin does not.
          const end = label.includes("not valid UTF-8") ? 10 : undefined;
          expect([answer.ok, answer.output.slice(0, end)], label).to.deep.equal([ok, output.slice(0, end)]);
          if (ok && output === "0x") await send(provider, message);
        }
        for (const [slot, word] of Object.entries(storage)) {
          expect(await twin.slot(slot), slot).to.equal(zeroFromT5.includes(slot) ? ZERO_WORD : word);
        }
      });
    }

    it("gives the recorded verdict on each address, and takes hostnames as inbound by default", async () => {
      const [twin, ipOnly] = [await V1.twin(provider), await V1.twin(provider, "ip-only")];
      for (const { input, inbound, outbound, hostname = false } of ownVector(
        "validator-config/addresses.json",
      ).cases) {
        expect(
          [await accepts(ipOnly, input, IP), await accepts(twin, input, IP), await accepts(twin, IP, input)],
          input,
        ).to.deep.equal([inbound === "accept", inbound === "accept" || hostname, outbound === "accept"]);
      }
    });
  });

  it("agrees with the precompile's grammar on valid addresses that were slightly damaged", async () => {
    const twin = await V1.twin(provider);
    const valid = [
      IP,
      "255.0.25.1:65535",
      "[1:2:3:4:5:6:7::]:0",
      "[::fF:1.2.3.4%4294967295]:80",
      "[1:2:3:4:5:6:1.2.3.4]:1",
      "a-1.b2.:8",
    ];
    const damage = fc.tuple(
      fc.constantFrom(...valid),
      fc.nat(28),
      fc.nat(2),
      fc.constantFrom("", ..."06:.%[]-gF@`é"),
    );
    const verdicts = [];
    for (const [text, at, cut, insert] of fc.sample(damage, { seed: 3, numRuns: 300 })) {
      const input = [...text].toSpliced(at % text.length, cut, insert).join("");
      verdicts.push(await accepts(twin, input, IP));
      expect(verdicts.at(-1), input).to.equal(isInboundAddress(input, "ip-or-hostname"));
    }
    expect(verdicts.filter(Boolean).length).to.be.within(50, 250);
  });

  describe("against the precompile, over random calls", () => {
    const accounts = [OWNER, ...["a", "b", "c"].map(addressFor), ZeroAddress];
    const [account, flag] = [fc.constantFrom(...accounts), fc.boolean()];
    const caller = fc.constantFrom(OWNER, OWNER, OWNER, ...accounts.slice(0, -1));
    const key = fc.constantFrom(KEY, KEY, id("other"), id("third"), ZeroHash);
    // Lengths on both sides of each word's end.
    const padded = [31, 32, 33, 64, 65, 100].map((length) => "1.2.3.4:".padEnd(length - 1, "0") + "1");
    const endpoint = fc.constantFrom(IP, "[::1]:80", "node.example.org:1", "nonsense", ...padded);
    const step = (name: string, ...args: fc.Arbitrary<unknown>[]) =>
      fc.tuple(caller, fc.constant(name), ...args);
    const update = step("updateValidator", account, key, endpoint, endpoint);
    const anyStep = fc.oneof(
      { weight: 3, arbitrary: step("addValidator", account, key, flag, endpoint, endpoint) },
      { weight: 8, arbitrary: update },
      step("changeValidatorStatus", account, flag),
      step("changeValidatorStatusByIndex", fc.nat(5), flag),
      step("setNextFullDkgCeremony", fc.bigInt(0n, 2n ** 64n - 1n)),
      step("changeOwner", fc.constantFrom(OWNER, OWNER, OWNER, accounts[1])),
    );

    for (const policy of INBOUND_POLICIES) {
      it(`has the same results, the storage of T5, and less than that of T3 only in stale text (${policy})`, async () => {
        const twin = await V1.twin(provider, policy);
        const [t3, t5] = [await V1.precompile(policy, "T3"), await V1.precompile(policy, "T5")];
        const outcomes = new Set<string>();
        for (const [index, [from, name, ...args]] of fc
          .sample(anyStep, { seed: 0, numRuns: 120 })
          .entries()) {
          const label = `step ${index}: ${name}(${args.join(", ")}) from ${from}`;
          const run = async (v1: V1) => [
            await v1.send(from, name, ...args),
            await v1.call(from, "getValidators"),
          ];
          const result = await run(twin);
          expect([await run(t3), await run(t5)], label).to.deep.equal([result, result]);
          if (index % 8 === 7)
            expect(await twin.storage(accounts), label).to.deep.equal(await t5.storage(accounts));
          outcomes.add(String(result[0]).split(" ")[0]!);
        }
        expect(await t3.storage(accounts)).to.include(await twin.storage(accounts));
        expect(outcomes.size, "success, and each of the six errors").to.equal(7);
      });
    }
  });
});
