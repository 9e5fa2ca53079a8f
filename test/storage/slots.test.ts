import { expect } from "chai";
import { keccak256, solidityPackedKeccak256, toBeHex } from "ethers";
import fc from "fast-check";

import {
  addSlots,
  bytesToWords,
  dataSlot,
  mappingSlot,
  readBytesHead,
  readField,
  wordsToBytes,
  writeField,
} from "../../storage/slots";

describe("storage slots", () => {
  it("hashes a word key padded and a string key bare", () => {
    expect(mappingSlot(3n, 7n)).to.equal(BigInt(solidityPackedKeccak256(["uint256", "uint256"], [7, 3])));
    expect(mappingSlot(3n, Buffer.from("ab"))).to.equal(
      BigInt(solidityPackedKeccak256(["string", "uint256"], ["ab", 3])),
    );
    expect(dataSlot(3n)).to.equal(BigInt(keccak256(toBeHex(3, 32))));
  });

  it("wraps around the end of storage", () => {
    expect(addSlots(2n ** 256n - 1n, 2)).to.equal(1n);
  });

  it("replaces one field and leaves its neighbours", () => {
    expect(writeField(0x11223344n, 1, 2, -2n)).to.equal(0x11fffe44n);
    expect(readField(0x11223344n, 1, 2)).to.equal(0x2233n);
  });

  it("keeps 31 bytes with their length, and moves 32 out", () => {
    expect(bytesToWords(Buffer.alloc(31, 1))).to.deep.equal({
      head: BigInt(`0x${"01".repeat(31)}3e`),
      data: [],
    });
    expect(bytesToWords(Buffer.alloc(32, 1))).to.deep.equal({
      head: 65n,
      data: [BigInt(`0x${"01".repeat(32)}`)],
    });
  });

  it("reads back any bytes", () => {
    const roundTrip = fc.property(fc.uint8Array({ maxLength: 100, size: "max" }), (bytes) => {
      const { head, data } = bytesToWords(bytes);
      expect(readBytesHead(head)).to.deep.equal({
        length: BigInt(bytes.length),
        dataWordCount: BigInt(data.length),
      });
      expect(wordsToBytes(head, data)).to.deep.equal(bytes);
    });
    fc.assert(roundTrip, { seed: 1 });
  });

  it("rejects a head whose length contradicts its form", () => {
    expect([readBytesHead(63n), readBytesHead(64n)]).to.deep.equal([undefined, undefined]);
  });
});
