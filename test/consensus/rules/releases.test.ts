import { expect } from "chai";

import { OPTION_VALUES } from "../../../consensus/rules/releases/option-values";
import { optionNamesOf, OPTIONS } from "../../../consensus/rules/releases/options";
import {
  isBefore,
  parseRelease,
  PINNED_RELEASE,
  releaseOfClient,
} from "../../../consensus/rules/releases/release";
import { holds } from "../../../consensus/rules/releases/row";
import {
  behaves,
  defectsOf,
  emptyBlockPeriodKey,
  newerReleaseFindings,
} from "../../../consensus/rules/releases/table";
import { ownVector, itWithVector } from "../../support/vectors";

describe("the table of Besu's releases", () => {
  it("reads a release as people and nodes write it", () => {
    for (const text of [
      "25.8",
      "v25.8.0",
      " 25.8.0-RC1",
      "besu/25.8.0",
      "besu/v25.8.0/linux-x86_64/openjdk-java-21",
    ])
      expect(parseRelease(text), text).to.equal("25.8.0");
    expect(releaseOfClient("besu/1.2/v26.8-develop-f2557d7/linux-x86_64/openjdk-java-25")).to.equal("26.8.0");
    expect(releaseOfClient("Geth/v1.10.3-stable(quorum-v24.4.1)/linux-amd64/go1.22")).to.equal(undefined);
    expect(() => parseRelease("latest")).to.throw("is not a Besu version");
    expect([isBefore("26.9.0", "26.10.0"), isBefore("22.10.101", "22.11.0")]).to.deep.equal([true, true]);
  });

  it("has exactly the option names that a real 26.8.0 accepted", () => {
    const { accepted, refused } = ownVector("../recordings/besu/options.json");
    expect(optionNamesOf("26.8.0")).to.have.members(accepted);
    expect([...OPTIONS.keys()]).to.include.members(refused);
  });

  itWithVector("has the types and second names that Besu's source gives", "besu/options.json", (besu) => {
    for (const [name, { type, aliasOf }] of Object.entries<any>(besu.options))
      expect(OPTIONS.get(name), name).to.include({ name: aliasOf ?? name, type });
    for (const [name, { lastSeenIn }] of Object.entries<any>(besu.removed))
      expect(isBefore(lastSeenIn, OPTIONS.get(name)!.until!), name).to.equal(true);
    const valuesOf = (option: keyof typeof OPTION_VALUES) =>
      Object.entries(OPTION_VALUES[option]).flatMap(([value, row]) => (holds(row, "26.4.0") ? [value] : []));
    expect([valuesOf("rpc-http-api"), valuesOf("sync-mode")]).to.deep.equal([besu.rpcApis, besu.syncModes]);
  });

  it("counts a row from its first release, and not in the one that ends it", () => {
    expect([
      behaves("26.5.0", "allWaitForEmptyBlock"),
      behaves("26.6.0", "allWaitForEmptyBlock"),
    ]).to.deep.equal([false, true]);
    expect([behaves("26.2.0", "runsClique"), behaves("26.4.0", "runsClique")]).to.deep.equal([true, false]);
    expect(emptyBlockPeriodKey("26.4.0")).to.equal("xemptyblockperiodseconds");
    expect(emptyBlockPeriodKey("26.5.0")).to.equal("emptyblockperiodseconds");
  });

  it("pins a release that it knows, and that has no known defect", () => {
    const traits = new Set([
      "bft",
      "qbft",
      "paris",
      "migration",
      "freeGas",
      "shanghai",
      "cancun",
      "prague",
      "osaka",
    ] as const);
    expect(defectsOf(PINNED_RELEASE, traits)).to.deep.equal([]);
    expect(defectsOf("26.8.1", traits)).to.have.length(1);
    expect(newerReleaseFindings(PINNED_RELEASE)).to.deep.equal([]);
    expect(newerReleaseFindings("27.1.0").map(({ code }) => code)).to.deep.equal(["BESU_NEWER"]);
  });
});
