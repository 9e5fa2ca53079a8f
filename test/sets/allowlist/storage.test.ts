import { createEVM } from "@ethereumjs/evm";
import { expect } from "chai";
import { AbiCoder, concat, getBytes, hexlify, zeroPadValue } from "ethers";

import { compiledContract } from "../../../base/compiled";
import { ZERO_WORD } from "../../../base/hex";
import { ALLOWLIST_CONTRACT } from "../../../sets/allowlist/layout";
import { type Member, validatorsOf } from "../../../sets/allowlist/members";
import { allowlistStorage, formatStorageTxt } from "../../../sets/allowlist/storage";
import { addressFor, someMembers } from "../../support/members";
import { ownVector } from "../../support/vectors";

/** Every non-zero slot that the constructor leaves, in a plain EVM. */
async function constructorStorage(members: readonly Member[]) {
  const evm = await createEVM();
  const written = new Map<string, string>();
  const putStorage = evm.stateManager.putStorage.bind(evm.stateManager);
  evm.stateManager.putStorage = (address, slot, value) => {
    written.set(hexlify(slot), zeroPadValue(value, 32));
    return putStorage(address, slot, value);
  };
  const lists = [members.map(({ account }) => account), validatorsOf(members)];
  const data = concat([
    compiledContract(ALLOWLIST_CONTRACT).bytecode,
    AbiCoder.defaultAbiCoder().encode(["address[]", "address[]"], lists),
  ]);
  const { execResult } = await evm.runCall({ data: getBytes(data), gasLimit: 100_000_000n });
  expect(execResult.exceptionError).to.equal(undefined);
  return Object.fromEntries([...written].filter(([, value]) => value !== ZERO_WORD));
}

describe("the allowlist's storage", () => {
  for (const { about, input, storage, storageTxt } of ownVector("allowlist/generator.json").cases) {
    it(`is the original generator's, in its order: ${about}`, () => {
      const members = (input as string).split("\n").flatMap((line): any => {
        const [account, validator] = line.match(/0x\w+/g) ?? [];
        return account ? { account, validator } : [];
      });
      const generated = allowlistStorage(members);
      expect(Object.entries(generated)).to.deep.equal(Object.entries(storage));
      if (storageTxt) expect(formatStorageTxt(generated)).to.equal(storageTxt);
    });
  }

  for (const [validators, others] of [
    [1, 0],
    [4, 3],
    [256, 2],
  ]) {
    it(`is what the constructor writes for ${validators} validators and ${others} more members`, async () => {
      const accounts = Array.from({ length: others }, (_, index) => ({
        account: addressFor(`other ${index}`),
      }));
      const members = [...someMembers(validators), ...accounts];
      expect(allowlistStorage(members)).to.deep.equal(await constructorStorage(members));
    });
  }

  const [first, second] = someMembers(2);
  const shout = (address: string) => `0x${address.slice(2).toUpperCase()}`;
  for (const [code, members] of Object.entries<any>({
    NO_VALIDATORS: [{ account: first.account }],
    TOO_MANY_VALIDATORS: someMembers(257),
    REPEATED_ACCOUNT: [first, { account: shout(first.account) }],
    REPEATED_VALIDATOR: [first, { ...second, validator: shout(first.validator) }],
    ZERO_ADDRESS: [first, { account: `0x${"0".repeat(40)}` }],
    BAD_ADDRESS: [{ ...first, validator: "0x1234" }],
  })) {
    it(`refuses members with ${code}`, () => {
      expect(() => allowlistStorage(members))
        .to.throw()
        .with.property("code", code);
    });
  }
});
