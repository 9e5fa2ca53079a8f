import { expect } from "chai";

import { bytesToHex } from "../../base/hex";
import { encodeHeader } from "../../consensus/header";
import { bootGenesis } from "../../genesis/boot";
import { parseGenesis } from "../../genesis/parse";
import { itWithVector, ownVector } from "../support/vectors";

async function expectBlockZero({ name, genesis, hash, stateRoot, headerRlp }: any) {
  const block = await bootGenesis(parseGenesis(genesis));
  expect(block.header.stateRoot, name).to.equal(stateRoot);
  expect(bytesToHex(encodeHeader(block.header)), name).to.equal(headerRlp);
  expect(block.hash, name).to.equal(hash);
}

describe("bootGenesis", () => {
  for (const vector of ownVector("besu/genesis.json")) it(vector.name, () => expectBlockZero(vector));

  itWithVector("gives the hashes in Besu's own tests", "besu/genesis.json", async (vectors) => {
    const fromBesu = vectors.filter(({ source }: any) => source === "besu");
    expect(fromBesu).to.not.have.length(0);
    for (const vector of fromBesu) await expectBlockZero(vector);
  });

  it("reports progress that rises to its total", async () => {
    const storage = Object.fromEntries(Array.from({ length: 5000 }, (_, slot) => [slot.toString(16), "1"]));
    const reports: number[] = [];
    const genesis = parseGenesis({
      config: {},
      gasLimit: "5000",
      difficulty: "1",
      alloc: { "0x1": { storage } },
    });
    await bootGenesis(genesis, (done, total) => reports.push(done / total));
    expect(reports).to.have.length.above(2).and.deep.equal(reports.toSorted());
    expect(reports.at(-1)).to.equal(1);
  });
});
