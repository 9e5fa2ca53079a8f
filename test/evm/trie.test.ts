import { createMPT, verifyMerkleProof } from "@ethereumjs/mpt";
import { RLP } from "@ethereumjs/rlp";
import { expect } from "chai";
import fc from "fast-check";

import { bytesToHex, hexToBytes } from "../../base/hex";
import { listRoot, Trie } from "../../evm/trie";

const same = (digits: string) => digits;
const codec = { path: same, encode: same };
const bytes = (digits: string) => hexToBytes(`0x${digits}`);
const digitsOf = (array: Uint8Array) => bytesToHex(array).slice(2);

// Short keys from few nibbles share prefixes, which brings out extensions, inline nodes and collapsing branches.
const key = fc.string({ unit: fc.constantFrom("0", "1", "f"), minLength: 6, maxLength: 6 });
const value = fc.uint8Array({ minLength: 1, maxLength: 70, size: "max" }).map(digitsOf);
const edits = fc.array(fc.tuple(key, fc.option(value, { nil: undefined, freq: 4 })), {
  maxLength: 40,
  size: "max",
});

describe("Trie", () => {
  it("has EthereumJS's root after every edit, and old versions keep theirs", () =>
    fc.assert(
      fc.asyncProperty(edits, async (steps) => {
        const peer = await createMPT();
        let trie = Trie.from(codec);
        const versions = [];
        // Remove the keys again at the end, since a random key is seldom present.
        for (const [path, content] of [...steps, ...steps.map(([path]) => [path, undefined] as const)]) {
          trie = trie.with(path, content);
          await (content === undefined ? peer.del(bytes(path)) : peer.put(bytes(path), bytes(content)));
          versions.push({ trie, path, content, root: bytesToHex(peer.root()) });
          if (versions.length % 3 === 0) expect(trie.root()).to.equal(bytesToHex(peer.root()));
        }
        for (const version of versions) {
          expect(version.trie.root()).to.equal(version.root);
          expect(version.trie.get(version.path)).to.equal(version.content);
        }
        expect(trie.isEmpty).to.equal(true);
      }),
      { seed: 1, numRuns: 40 },
    ));

  it("gives proofs of presence and absence that EthereumJS accepts", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(key, value), { minLength: 1, maxLength: 30 }),
        key,
        async (entries, other) => {
          const trie = Trie.from(codec, entries);
          const expected = new Map(entries);
          expect([...trie.entries()]).to.deep.equal([...expected].sort(([a], [b]) => (a < b ? -1 : 1)));
          for (const path of [entries[0]![0], other]) {
            const proof = trie.prove(path).map(hexToBytes);
            const proven = await verifyMerkleProof(bytes(path), proof, { root: hexToBytes(trie.root()) });
            expect(proven ? digitsOf(proven) : undefined).to.equal(expected.get(path));
          }
        },
      ),
      { seed: 2, numRuns: 60 },
    ));

  for (const length of [0, 1, 2, 130]) {
    it(`roots a list of ${length} by index`, async () => {
      const items = Array.from({ length }, (_, index) => "ab".repeat(index * 3 + 1));
      const peer = await createMPT();
      for (const [index, item] of items.entries()) await peer.put(RLP.encode(index), bytes(item));
      expect(listRoot(items)).to.equal(bytesToHex(peer.root()));
    });
  }
});
