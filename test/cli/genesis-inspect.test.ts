import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { buildGenesis } from "../../genesis/build/build";
import { quorate, scratchFolder } from "../support/cli";
import { someMembers } from "../support/members";
import { smallGenesis } from "../support/small-genesis";
import { ownVector } from "../support/vectors";

function run(words: string, files: Record<string, object | string>) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(path.join(cwd, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return quorate(["genesis", ...words.split(" ")], { cwd });
}

describe("quorate genesis inspect", () => {
  const { genesis, genesisHash, blocks } = ownVector("besu/chain-qbft-transitions.json");

  it("prints the hash, the root and the validators as JSON", () => {
    const { status, stdout } = run("inspect g.json --json", { "g.json": genesis });
    const { hash, stateRoot, validators } = JSON.parse(stdout);
    expect([status, hash, stateRoot]).to.eql([0, genesisHash, blocks[0].header.stateRoot]);
    expect(validators).to.have.members(blocks[0].validators);
  });

  it("says what changes in each range of blocks", () => {
    expect(run("inspect g.json", { "g.json": genesis }).stdout)
      .to.contain("Blocks 1 to 2:\n")
      .and.contain("Blocks 5 to 6, what changes:\n  Block period  5 s\n")
      .and.contain("At block 7 the validators become:");
  });

  it("exits with 1 if the list differs", () => {
    const members = someMembers(5);
    const list = members.map(({ account, validator }) => `${account},${validator}`).join("\n");
    const files = { "g.json": buildGenesis({ members: members.slice(1) }), "list.txt": list };
    const { status, stdout } = run("inspect g.json --list list.txt", files);
    expect(status).to.equal(1);
    expect(stdout).to.contain(`${members[0]!.account} is on the list, but is not a member.`);
  });

  it("exits with 2 and the place if the file is cut short", () => {
    const { status, stderr } = run("inspect g.json", { "g.json": '{\n"config": {' });
    expect(status).to.equal(2);
    expect(stderr).to.contain("g.json, line 2, column 12");
  });
});

describe("quorate genesis diff", () => {
  const diff = (b: object) => run("diff a.json b.json", { "a.json": smallGenesis(), "b.json": b });

  it("exits with 0 for the same chain", () => {
    const { status, stdout } = diff(smallGenesis({ homesteadBlock: 0 }));
    expect([status, stdout.slice(0, 15)]).to.eql([0, "The same chain."]);
  });

  it("exits with 1, and says where and why they part", () => {
    const { status, stdout } = diff(
      smallGenesis({ transitions: { qbft: [{ block: 9, blockreward: "5" }] } }),
    );
    expect(status).to.equal(1);
    expect(stdout)
      .to.contain("The chains part at block 9.")
      .and.contain("  Block reward, from block 9\n    A  none\n    B  5 wei");
  });

  it("exits with 1 if only the timing differs", () => {
    const { status, stdout } = diff(smallGenesis({ qbft: { requesttimeoutseconds: 8 } }));
    expect(status).to.equal(1);
    expect(stdout).to.contain("Only the timing differs.");
  });
});
