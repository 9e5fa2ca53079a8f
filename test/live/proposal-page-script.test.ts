import { expect } from "chai";
import { AbiCoder, FunctionFragment, id } from "ethers";

import { encodeArguments } from "../../live/proposals/page/browser/encode";
import { keccakOfText } from "../../live/proposals/page/browser/keccak";
import { formatValue } from "../../live/proposals/page/exact";

const ADDRESS = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";
const CALLS: Record<string, unknown[]> = {
  "f()": [],
  "f(address, bool, bool, int8, uint256)": [ADDRESS, true, false, -128, 2n ** 256n - 1n],
  "f(bytes, bytes, bytes1, bytes32, bytes)": ["0x", `0x${"ab".repeat(33)}`, "0x01", id(""), id("a")],
  "f(string, string, string, string)": ["", ' a:  "b", (c] \\u{41} d:', "é\u202e😀\n\0", "x:"],
  "f(uint8[2][], string[2], uint8[0], bool[])": [Array(3).fill([1, 2]), ["a", "b"], [], []],
  "f((uint8 a, (bool b, address $c) d) e, (bytes g, (string h)[] i)[][] j, uint8)": [
    [1, [true, ADDRESS]],
    [[], [["0x12", [["x"], ["y"]]]]],
    7,
  ],
};

describe("the script of a proposal's page", () => {
  it("hashes as ethers does, on both sides of a block's end", () => {
    for (const length of [0, 1, 134, 135, 136, 137, 271, 272, 1000])
      expect(keccakOfText("a".repeat(length)), String(length)).to.equal(id("a".repeat(length)));
    expect(keccakOfText("é😀")).to.equal(id("é😀"));
  });

  for (const [signature, values] of Object.entries(CALLS)) {
    it(`encodes what is shown of ${signature} as ethers encodes the values`, () => {
      const fragment = FunctionFragment.from(signature);
      const shown = fragment.inputs.map((type, index) => formatValue(type, values[index]));
      expect(`0x${encodeArguments(fragment.format(), shown)}`).to.equal(
        AbiCoder.defaultAbiCoder().encode(fragment.inputs, values),
      );
    });
  }

  it("refuses values that are missing, left over or of another type", () => {
    for (const shown of [[], ["[1"], ["[1]", "2"], ["[true]"], ["1"]])
      expect(() => encodeArguments("f(uint8[])", shown), shown.join()).to.throw("f(uint8[])");
  });
});
