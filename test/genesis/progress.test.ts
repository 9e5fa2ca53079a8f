import { expect } from "chai";

import { toWord } from "../../base/hex";
import type { OnProgress } from "../../base/progress";
import { checkGenesis } from "../../genesis/check/check";
import { fixGenesis } from "../../genesis/check/fix";
import { diffGenesis } from "../../genesis/diff/diff";
import { inspectGenesis } from "../../genesis/inspect/inspect";
import { readGenesis } from "../../genesis/read/genesis";
import { addTransition } from "../../genesis/transition/transition";
import { parseJson } from "../../input/json";
import { addressNamed, genesisFile, soundGenesis } from "../support/genesis-files";

async function sharesOf(work: (onProgress: OnProgress) => unknown): Promise<number[]> {
  const shares: number[] = [];
  await work((done, total) => shares.push(done / total));
  return shares;
}

describe("progress through a large genesis", () => {
  const genesis = soundGenesis({ mode: "header" });
  const storage = Object.fromEntries(Array.from({ length: 4500 }, (_, slot) => [toWord(slot), toWord(0)]));
  genesis.alloc = { [addressNamed("large")]: { storage } };
  const isPartWay = (share: number) => share > 0 && share < 1;

  it("is reported while the text is parsed", async () => {
    const shares = await sharesOf((onProgress) => parseJson(JSON.stringify(genesis), { onProgress }));
    expect(shares.filter(isPartWay)).to.have.length.above(1);
  });

  it("is reported from within the storage of one account", async () => {
    const shares = await sharesOf((onProgress) => readGenesis(genesis, undefined, onProgress));
    expect(shares.some(isPartWay)).to.equal(true);
  });

  const jobs: Record<string, (file: string, onProgress: OnProgress) => unknown> = {
    check: (file, onProgress) => checkGenesis(file, { onProgress }),
    fix: (file, onProgress) => fixGenesis(file, { onProgress }),
    inspect: (file, onProgress) => inspectGenesis(file, { onProgress }),
    diff: (file, onProgress) => diffGenesis(file, file, { onProgress }),
    transition: (file, onProgress) =>
      addTransition(file, { block: 9, blockPeriodSeconds: 5 }, { onProgress }),
  };
  for (const [name, job] of Object.entries(jobs)) {
    it(`fills one bar for ${name}, starting with the parse`, async () => {
      const shares = await sharesOf((onProgress) => job(genesisFile(genesis), onProgress));
      expect(shares[0]).to.be.within(0.01, 0.1);
      expect(shares).to.deep.equal(shares.toSorted((a, b) => a - b));
      expect(shares.at(-1)).to.equal(1);
    });

    it(`reports only the end of ${name} for a small file`, async () => {
      const small = genesisFile(soundGenesis({ mode: "header" }));
      expect(await sharesOf((onProgress) => job(small, onProgress))).to.deep.equal([1]);
    });
  }
});
