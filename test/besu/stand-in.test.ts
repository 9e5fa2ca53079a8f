import { expect } from "chai";
import { computeAddress, keccak256, toBeHex, zeroPadValue } from "ethers";
import fc from "fast-check";

import { bytesToHex } from "../../base/hex";
import { readSourceGenesis, standInChain } from "../../besu/stand-in/chain";
import { StandIns } from "../../besu/stand-in/keys";
import { decodeExtraData } from "../../consensus/extra-data";
import { buildGenesis } from "../../genesis/build/build";
import { allowlistStorage } from "../../sets/allowlist/storage";
import { compileSolidity } from "../support/solidity";

const CONTRACT = "0x0000000000000000000000000000000000007777";
const addressOf = (seed: number): any => keccak256(toBeHex(seed, 32)).slice(0, 42);
const MEMBERS = [1, 2, 3, 4].map((seed) => ({ account: addressOf(seed), validator: addressOf(10 + seed) }));
const VALIDATORS = MEMBERS.map(({ validator }) => validator);

async function replaced(genesis: object, others: any[] = []): Promise<any> {
  return standInChain(await readSourceGenesis(JSON.stringify(genesis), "genesis.json"), { others });
}

function runtimeCodeOf(source: string): string {
  const { contracts } = compileSolidity({ "A.sol": `pragma solidity ^0.8.0; ${source}` });
  return `0x${(Object.values(contracts["A.sol"])[0] as any).evm.deployedBytecode.object}`;
}

function withContract(account: object): object {
  return { ...buildGenesis({ members: MEMBERS }), alloc: { [CONTRACT]: { balance: "0x0", ...account } } };
}

describe("stand-in keys", () => {
  it("sort as the addresses that they stand in for, and are the keys of their addresses", () => {
    fc.assert(
      fc.property(fc.uniqueArray(fc.nat(), { minLength: 1, maxLength: 12 }), (seeds) => {
        const originals = seeds.map(addressOf).sort();
        const standIns = StandIns.for(originals.toReversed());
        const addresses = originals.map(standIns.of);
        expect(addresses).to.deep.equal(addresses.toSorted());
        expect(addresses.map(standIns.originalOf)).to.deep.equal(originals);
        for (const [original, { address, privateKey }] of standIns.keys) {
          expect(computeAddress(bytesToHex(privateKey)).toLowerCase())
            .to.equal(address)
            .and.not.equal(original);
        }
      }),
      { seed: 12, numRuns: 10 },
    );
  });

  for (const [kind, members] of Object.entries({
    ordinary: MEMBERS,
    small: [1, 2, 3, 4].map((n) => ({ account: toBeHex(160 + n, 20), validator: toBeHex(n, 20) })) as any[],
  })) {
    it(`leave the allowlist's storage as its constructor would for them, with ${kind} addresses`, async () => {
      const { genesis, standIns } = await replaced(
        buildGenesis({ members }),
        members.map(({ account }) => account),
      );
      const twins = members.map(({ account, validator }) => ({
        account: standIns.of(account),
        validator: standIns.of(validator),
      }));
      expect(genesis.alloc[CONTRACT].storage).to.deep.equal(allowlistStorage(twins));
    });
  }

  for (const engine of ["qbft", "ibft2"] as const) {
    it(`go into ${engine}'s extraData, its transitions and the balances, and leave no host or key behind`, async () => {
      const original: any = buildGenesis({ members: MEMBERS, mode: "header", engine, fork: "london" });
      const later = addressOf(99);
      original.config.transitions = { [engine]: [{ block: 5, validators: [VALIDATORS[0], later] }] };
      original.config.Discovery = { bootnodes: [`enode://${"ab".repeat(64)}@192.0.2.1:30303`] };
      original.alloc = { [VALIDATORS[0]]: { balance: "7", privateKey: "11".repeat(32) } };
      const { genesis, standIns } = await replaced(original);

      expect(decodeExtraData(engine, genesis.extraData).validators).to.have.members(
        VALIDATORS.map(standIns.of),
      );
      expect(genesis.alloc).to.deep.equal({ [standIns.of(VALIDATORS[0])]: { balance: "0x7" } });
      for (const secret of [...VALIDATORS, later, "0x192.0.2.1"])
        expect(JSON.stringify(genesis)).not.to.include(secret.slice(2));
    });
  }

  it("go into another's contract, with nested mappings and an address in its code", async () => {
    const [first, second, third] = VALIDATORS;
    const code = runtimeCodeOf(`contract Foreign {
      address[] candidates;
      mapping(uint256 => mapping(address => bool)) isActive;
      function getValidators() external view returns (address[] memory set) {
        set = new address[](3);
        for (uint256 i = 0; i < 2; i++) if (isActive[7][candidates[i]]) set[i] = candidates[i];
        set[2] = address(uint160(0x00${third.slice(2)}));
      }
    }`);
    const hash = (...words: any[]) =>
      keccak256(`0x${words.map((word) => toBeHex(word, 32).slice(2)).join("")}`);
    const storage = {
      "0x0": "0x2",
      [hash(0)]: zeroPadValue(first, 32),
      [toBeHex(BigInt(hash(0)) + 1n)]: zeroPadValue(second, 32),
      [hash(first, hash(7, 1))]: "0x1",
      [hash(second, hash(7, 1))]: "0x1",
    };
    const { validators, standIns } = await replaced(withContract({ code, storage }));
    expect(validators).to.deep.equal([first, second, third].sort());
    expect(standIns.keys.size).to.equal(3);
  });

  it("are refused for a contract that works its addresses out", async () => {
    const code = runtimeCodeOf(`contract Derived {
      uint256 seed;
      function getValidators() external view returns (address[] memory set) {
        set = new address[](1);
        set[0] = address(uint160(uint256(keccak256(abi.encode(seed)))));
      }
    }`);
    await expect(replaced(withContract({ code }))).to.be.rejectedWith(
      "1 of its validators still have no stand-in",
    );
  });
});
