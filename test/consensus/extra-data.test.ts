import { expect } from "chai";

import { InputError } from "../../base/errors";
import {
  decodeExtraData,
  encodeExtraData,
  extraDataForBlockHash,
  extraDataForSealHash,
} from "../../consensus/extra-data";
import { decodeAnyExtraData, encodeAnyExtraData } from "../../consensus/extra-data-formats";
import { itWithVector, ownVector } from "../support/vectors";

function expectToHold({ format, extraData, decoded, reencoded, forBlockHash, forSealHash }: any) {
  const data = decodeExtraData(format, extraData);
  expect({ ...data, vote: data.vote ?? null }).to.deep.equal(decoded);
  expect(encodeExtraData(format, data)).to.equal(reencoded ?? extraData);
  expect(extraDataForBlockHash(format, data)).to.equal(forBlockHash);
  expect(extraDataForSealHash(format, data)).to.equal(forSealHash);
  expect(decodeAnyExtraData(extraData).format).to.equal(format);
}

describe("extraData", () => {
  const { valid, invalid } = ownVector("besu/extradata.json");
  for (const vector of valid) it(`${vector.format}: ${vector.name}`, () => expectToHold(vector));

  for (const { format, why, extraData } of invalid) {
    it(`${format} refuses: ${why}`, () => {
      expect(() => decodeExtraData(format, extraData))
        .to.throw(InputError)
        .that.includes({ code: "EXTRA_DATA_INVALID" });
    });
  }

  itWithVector("agrees with Besu and GoQuorum", "besu/extradata.json", (vectors) =>
    vectors.valid.forEach(expectToHold),
  );

  itWithVector("detects, reads and writes IBFT 1", "besu/extradata.json", ({ ibft1 }) => {
    for (const { extraData, decoded } of ibft1) {
      expect(decodeAnyExtraData(extraData)).to.deep.equal({ format: "ibft1", ...decoded });
      expect(encodeAnyExtraData({ format: "ibft1", ...decoded })).to.equal(extraData);
    }
  });
});
