import { readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { SEVERITIES } from "../../../network/read/catalogue";
import { quorate, ROOT, scratchFolder } from "../../support/cli";
import { generated } from "./folders";

const page = readFileSync(path.join(ROOT, "docs", "network-check.md"), "utf8");
const DEFAULT = {};

describe("quorate network check", () => {
  it("passes what network create writes, even with --strict, and changes no file", async () => {
    const { root } = await generated(DEFAULT);
    const times = () =>
      readdirSync(root, { recursive: true, encoding: "utf8" }).map((file) => [
        file,
        statSync(path.join(root, file)).ctimeMs,
      ]);
    const before = times();
    const { status, stdout } = quorate(["network", "check", "--strict", "--json"], { cwd: root });
    expect(status).to.equal(0);
    expect(JSON.parse(stdout).validators).to.have.lengthOf(4);
    expect(times()).to.deep.equal(before);
  });

  it("exits with 1 for a warning only with --strict", async () => {
    const { root } = (await generated(DEFAULT)).chmod("nodes/validator1/data/key", 0o644);
    expect(
      [[], ["--strict"]].map((flags) => quorate(["network", "check", root, ...flags]).status),
    ).to.deep.equal([0, 1]);
  });

  it("prints what the manual shows, and exits with 1 for an error", async () => {
    const key = "nodes/validator2/data/key";
    const folder = (await generated(DEFAULT))
      .append("nodes/validator1/config.toml", "miner-enabled = true")
      .move(key, `${key}.priv`);
    const { status, stdout } = quorate(["network", "check"], { cwd: folder.root });
    const general = (text: string) => text.replace(/0x\w+|(?<=\w):\d+/g, "").trim();
    expect(general(stdout)).to.equal(general(/\$ quorate network check\n([^`]*)/.exec(page)![1]!));
    expect(status).to.equal(1);
  });

  it("exits with 2 where there is no network", () => {
    const { status, stderr } = quorate(["network", "check", scratchFolder()]);
    expect([status, stderr.includes("has no Besu node and no genesis")]).to.deep.equal([2, true]);
  });

  it("is documented code by code", () => {
    const rows = [...page.matchAll(/^\| `([A-Z_\d]+)` +\| (error|warning|note) /gm)].map((row) =>
      row.slice(1),
    );
    expect(rows).to.deep.equal(Object.entries(SEVERITIES));
  });
});
