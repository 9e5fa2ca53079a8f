import { expect } from "chai";

import type { Hex } from "../../base/hex";
import {
  activeKeysV1,
  activeKeysV2,
  type Epoch,
  epochOf,
  type EpochReading,
  firstEpoch,
  nextEpoch,
  readingBlockOf,
} from "../../consensus/epochs";
import { ed25519Key } from "../support/twin";

const [A, B, C] = [0, 1, 2].map(ed25519Key).sort() as [Hex, Hex, Hex];
/** y = 2 has no x on the curve. */
const NO_POINT = `0x02${"00".repeat(31)}`;

/** Epochs 0 to 5 of a chain that starts with A and B, and is read as `reading` from the end of epoch 1 on. */
function run(reading: Partial<EpochReading>, failures: number[] = []): Epoch[] {
  const start = { version: reading.version ?? "v1", activeKeys: [B, A], fullCeremonyEpoch: 0 };
  const epochs = [firstEpoch(start.activeKeys, start.version)];
  for (let number = 0; number < 5; number++) {
    const outcome = failures.includes(number) ? "failed" : "succeeded";
    epochs.push(nextEpoch(epochs[number]!, { ...start, ...(number >= 1 && reading) }, outcome));
  }
  return epochs;
}

function epochsWith(key: Hex, role: "signers" | "players" | "syncers", epochs: Epoch[]): number[] {
  return epochs.filter((epoch) => epoch[role].includes(key)).map(({ number }) => number);
}

describe("epochs", () => {
  it("has a V1 validator added in epoch 1 sync in 2, play in 3 and sign from 4, and one leave as slowly", () => {
    const epochs = run({ activeKeys: [A, C] });
    expect(epochsWith(C, "syncers", epochs)[0]).to.equal(2);
    expect(epochsWith(C, "players", epochs)[0]).to.equal(3);
    expect(epochsWith(C, "signers", epochs)).to.deep.equal([4, 5]);
    expect(epochsWith(B, "signers", epochs)).to.deep.equal([0, 1, 2, 3]);
  });

  it("is an epoch quicker under V2", () => {
    const epochs = run({ version: "v2", activeKeys: [A, C] });
    expect(epochsWith(C, "players", epochs)[0]).to.equal(2);
    expect(epochsWith(C, "signers", epochs)).to.deep.equal([3, 4, 5]);
  });

  it("drops V1's syncers when nodes turn to V2", () => {
    const next = nextEpoch(run({ activeKeys: [A, C] })[2]!, {
      version: "v2",
      activeKeys: [B],
      fullCeremonyEpoch: 0,
    });
    expect(next).to.deep.include({ signers: [A, B], players: [B], syncers: [] });
  });

  it("keeps the old signers after a failed ceremony, or one without players", () => {
    expect(epochsWith(C, "signers", run({ activeKeys: [A, C] }, [3]))).to.deep.equal([5]);
    expect(run({ activeKeys: [] }).at(-1)!.signers).to.deep.equal([A, B]);
  });

  it("makes a new key in the scheduled epoch, which signs from the next", () => {
    const epochs = run({ fullCeremonyEpoch: 3n });
    expect(epochs.filter(({ ceremony }) => ceremony === "full").map(({ number }) => number)).to.deep.equal([
      3,
    ]);
    expect(epochs.map(({ networkKeySince }) => networkKeySince)).to.deep.equal([0, 0, 0, 0, 4, 4]);
  });

  it("keeps the key if that ceremony fails, or was scheduled once its epoch had begun", () => {
    expect(run({ fullCeremonyEpoch: 3 }, [3]).at(-1)!.networkKeySince).to.equal(0);
    expect(run({ fullCeremonyEpoch: 1 }).at(-1)!.networkKeySince).to.equal(0);
  });

  it("ignores V1 entries that do not parse, and lets the last of the others decide for its key", () => {
    const entries = [
      { publicKey: C, active: false, parses: true },
      { publicKey: A, active: true, parses: true },
      { publicKey: B, active: true, parses: true },
      { publicKey: NO_POINT, active: true, parses: true },
      { publicKey: A, active: false, parses: false },
      { publicKey: `0x${B.slice(2).toUpperCase()}`, active: false, parses: true },
      { publicKey: C, active: true, parses: true },
    ];
    expect(activeKeysV1(entries, ({ parses }) => parses)).to.deep.equal([A, C]);
    expect(activeKeysV1(entries)).to.deep.equal([C]);
  });

  it("takes the V2 records that were never deactivated", () => {
    const records = [B, C, A].map((publicKey) => ({
      publicKey,
      deactivatedAtHeight: publicKey === C ? 7n : 0n,
    }));
    expect(activeKeysV2(records)).to.deep.equal([A, B]);
  });

  it("counts epochs from block 0, and reads V2 a block before V1", () => {
    expect([0, 21_599, 21_600].map((block) => epochOf(block, 21_600))).to.deep.equal([0, 0, 1]);
    expect([readingBlockOf(1, 100, "v1"), readingBlockOf(1, 100, "v2")]).to.deep.equal([199, 198]);
    expect(() => epochOf(1, 0)).to.throw(RangeError);
  });
});
