import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { checkNetwork, recoverChain } from "../../index";
import { codesOf, createFrom } from "../support/created-network";
import { quorateIn } from "../support/in-process";

describe("a created network's folder", () => {
  it("is not said to have a changed genesis where only the release has changed", async () => {
    const { out } = await createFrom({ version: 2, validators: 1 });
    const replace = (name: string, old: RegExp, text: string) =>
      writeFileSync(path.join(out, name), readFileSync(path.join(out, name), "utf8").replace(old, text));
    replace("compose.yaml", /(?<=image: \S*besu:)\S+/g, "23.4.1");
    const report = await checkNetwork(out);
    expect(codesOf(report)).not.to.include("GENESIS_CHANGED");
    expect(report.findings.find(({ code }) => code === "BESU_MIXED")!.message).to.include(
      "Besu 23.4.1 gets another hash",
    );

    replace("genesis.json", /"timestamp": "\w+"/, '"timestamp": "0x69000000"');
    expect(codesOf(await checkNetwork(out)))
      .to.include("GENESIS_CHANGED")
      .and.not.include("BESU_MIXED");
  });

  it("gives a recovery its genesis and its names, and keeps its genesis", async () => {
    const { out, network } = await createFrom({ validators: ["a", "b", "c", "d"], mode: "header" });
    const plan = { steps: [{ mine: 2 }, { offline: ["a", "b"] }] };
    const lost = network.nodes.slice(0, 2).map(({ address }) => address);
    expect((await recoverChain({ genesis: out, plan })).bringBack!.from).to.have.members(lost);
    expect((await recoverChain({ genesis: out, plan, lost })).genesis).not.to.equal(undefined);

    const before = readFileSync(path.join(out, "genesis.json"), "utf8");
    const { status, stderr } = await quorateIn(
      out,
      `recover --genesis . --head 2 --lost ${lost.join()} --out genesis.json --force`,
    );
    expect([status, readFileSync(path.join(out, "genesis.json"), "utf8")]).to.deep.equal([2, before]);
    expect(stderr).to.include("--out");
  });
});
