import { expect } from "chai";
import solc from "solc";

import { hexToBytes } from "../../../base/hex";
import { isSolcCreationCode, missingOpcodes, scanCode } from "../../../evm/bytecode";

/** Its data holds JUMPDEST, PUSH0 and MCOPY as text, a whole other contract, and metadata. */
const SOURCE = `
  pragma solidity ^0.8.0;
  contract Child { uint public x; constructor(uint y) { x = y; } }
  contract Factory {
    string public name;
    function text() external pure returns (string memory) { return "${"[_^".repeat(200)}"; }
    function make(uint y) external returns (address) { return address(new Child(y)); }
  }`;

function compile(evmVersion: string, enabled: boolean) {
  const settings = {
    evmVersion,
    optimizer: { enabled },
    outputSelection: { "*": { Factory: ["evm.bytecode.object", "evm.deployedBytecode.object"] } },
  };
  const input = { language: "Solidity", sources: { "a.sol": { content: SOURCE } }, settings };
  const { evm } = JSON.parse(solc.compile(JSON.stringify(input))).contracts["a.sol"].Factory;
  const scan = ({ object }: { object: string }) => scanCode(hexToBytes(`0x${object}`));
  return { creation: scan(evm.bytecode), runtime: scan(evm.deployedBytecode) };
}

describe("scanCode", () => {
  for (const enabled of [false, true]) {
    it(`takes none of solc's data for code, with the optimizer ${enabled ? "on" : "off"}`, () => {
      const { creation, runtime } = compile("byzantium", enabled);
      expect(missingOpcodes(runtime, "byzantium")).to.deep.equal([]);
      expect([creation, runtime].map(isSolcCreationCode)).to.deep.equal([true, false]);
    });
  }

  it("finds what a newer target brings, however deep in the code", () => {
    const { runtime } = compile("cancun", true);
    expect(missingOpcodes(runtime, "london").map(({ name }) => name)).to.deep.equal(["MCOPY", "PUSH0"]);
  });
});
