import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { toWord } from "../../base/hex";
import { ALICE, BOB, MAIN_SLOT, vaultOutput } from "../storage/vault";
import { quorate, scratchFolder } from "../support/cli";

describe("quorate storage", () => {
  const cwd = scratchFolder();
  const save = (name: string, content: unknown) => {
    writeFileSync(
      path.join(cwd, name),
      typeof content === "string" ? content : JSON.stringify(content, null, 1),
    );
    return name;
  };
  const storage = (...words: string[]) =>
    quorate(["storage", ...words, "--layout", "out.json", "--contract", "Vault"], { cwd });

  before(() => save("out.json", vaultOutput()));

  it("says where a layout comes from when it is given source", () => {
    const source = save("Vault.sol", "pragma solidity ^0.8.0;");
    const { status, stderr } = quorate(["storage", "slot", "owner", "--layout", source], { cwd });
    expect(status).to.equal(2);
    expect(stderr).to.include("--combined-json storage-layout");
  });

  it("decodes to YAML that encodes to the same slots, with hostile text kept as text", () => {
    const text = 'a\u001b[2J\u202e"\n#: b';
    const values = {
      title: text,
      scores: { [text]: 1 },
      status: "Open",
      delta: -3,
      holders: [ALICE],
      limits: [1, 2],
      "example.main": { owner: BOB },
      tree: { list: [{ leaf: 1 }] },
    };
    const encoded = storage("encode", "--values", save("v.json", values), "--json").stdout;
    expect(JSON.parse(encoded).storage[toWord(MAIN_SLOT)]).to.equal(toWord(BigInt(BOB)));
    const decoded = storage("decode", save("slots.json", encoded)).stdout;
    expect(decoded).to.contain("limits: [1, 2");
    expect(decoded).to.contain('status: "Open"').and.not.contain("\u001b").and.not.contain("\u202e");
    expect(storage("encode", "--values", save("v.yaml", decoded), "--json").stdout).to.equal(encoded);
  });

  it("decodes an account of a genesis, with the other accounts as keys", () => {
    const slots = JSON.parse(
      storage("encode", "--values", save("v.yaml", `deposits:\n  ${BOB}: {amount: 5}`)).stdout,
    );
    const genesis = save("g.json", {
      alloc: {
        [ALICE.slice(2)]: { storage: { ...slots, "02": "10" } },
        [BOB]: { storage: { "0x1": "0x1" } },
      },
    });
    const { values, unexplained } = JSON.parse(
      storage("decode", genesis, "--address", ALICE, "--json").stdout,
    );
    expect(values).to.deep.include({ supply: "16", deposits: { [BOB]: { locked: false, amount: "5" } } });
    expect(unexplained).to.deep.equal({});
    expect(storage("decode", genesis)).to.include({ status: 2 }).and.property("stderr").contains("--address");
  });

  it("takes keys with commas between or inside them", () => {
    const slots = storage("encode", "--values", save("v.json", { scores: { a: 1, b: 2, "c,d": 3 } })).stdout;
    const { stdout } = storage(
      "decode",
      "--storage",
      save("s.json", slots),
      "--key",
      "a,b",
      "--key",
      "c,d",
      "--json",
    );
    expect(JSON.parse(stdout).values.scores).to.deep.equal({ a: "1", b: "2", "c,d": "3" });
  });

  it("names the line of a bad value and of a bad slot", () => {
    expect(
      storage("encode", "--values", save("v.yaml", "supply: 1\nlimits:\n  - 1\n  - 70000\n")),
    ).to.deep.equal({
      status: 2,
      stdout: "",
      stderr: "error: v.yaml:4: limits[1]: 70000 does not fit in uint16. Give a number from 0 to 65535.\n",
    });
    expect(storage("decode", save("s.json", { "0x0": "0x1", "0x2": "10" })).stderr).to.contain(
      "s.json:3: The value of slot 0x2",
    );
  });

  it("shows a slot in a namespace given by flag", () => {
    const { stdout } = storage("slot", "amount", "--namespace", "0x20=Deposit", "--json");
    expect(JSON.parse(stdout)).to.include({ slot: toWord(32), offset: 1, size: 8, type: "uint64" });
  });

  it("reads a genesis in every spelling that Besu reads", () => {
    const genesis = save("odd.json", { alloc: { "0x7777": { Storage: { 2: 10 } } } });
    for (const flags of [[], ["--address", `0x${"7777".padStart(40, "0")}`]])
      expect(JSON.parse(storage("decode", genesis, ...flags, "--json").stdout).values.supply).to.equal("16");
  });

  it("takes an amount with a unit of ether, unless it is not whole", () => {
    const { stdout } = storage("encode", "--values", save("v.yaml", "supply: 1.5 ether"));
    expect(Object.values(JSON.parse(stdout))).to.deep.equal([toWord(1_500_000_000_000_000_000n)]);
    expect(storage("encode", "--values", save("v.yaml", "supply: 0.5 wei")).status).to.equal(2);
  });
});
