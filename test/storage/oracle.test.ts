import { expect } from "chai";

import { annotateLayout } from "../../storage/ast";
import { decodeStorage } from "../../storage/decode";
import { encodeStorage, storageToJson } from "../../storage/encode";
import { parseStorageLayout } from "../../storage/layout";
import { randomContract } from "../support/random-contracts";
import { compileSolidity, constructedStorage } from "../support/solidity";

const CONTRACT_COUNT = Number(process.env.QUORATE_ORACLE_CONTRACTS ?? 16);

/** A mapping's entry that holds only zeros leaves no trace, so values are compared without what is zero. */
function withoutZeros(value: any): unknown {
  if (typeof value !== "object") return /^(0|false|M0|0x0*|)$/.test(String(value)) ? undefined : value;
  const entries = Object.entries(value)
    .map(([key, part]) => [key, withoutZeros(part)])
    .filter(([, part]) => part !== undefined);
  return entries.length === 0 ? undefined : Object.fromEntries(entries);
}

describe("storage, against the compiler and the EVM", () => {
  const contracts = Array.from({ length: CONTRACT_COUNT }, (_, index) => randomContract(index + 1));
  let output: any;

  before(() => {
    output = compileSolidity(Object.fromEntries(contracts.map(({ name, source }) => [name, source])));
  });

  for (const { name, source, values, entryPaths } of contracts) {
    it(`encodes what the constructor of ${name} writes, and decodes it again`, async () => {
      const compiled = output.contracts[name][name];
      const compilation = { contractName: name, sourceName: name, asts: [output.sources[name].ast] };
      const layout = parseStorageLayout(annotateLayout(compiled.storageLayout, compilation));
      const written = await constructedStorage(compiled);
      expect(storageToJson(encodeStorage(layout, values)), source).to.deep.equal(storageToJson(written));

      const decoded = decodeStorage(layout, written, { keys: entryPaths });
      expect(decoded.unexplained.size, source).to.equal(0);
      expect(withoutZeros(decoded.values), source).to.deep.equal(withoutZeros(values));
      expect(storageToJson(encodeStorage(layout, decoded.values)), source).to.deep.equal(
        storageToJson(written),
      );
    });
  }
});
