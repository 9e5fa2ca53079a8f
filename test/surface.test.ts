import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

import { expect } from "chai";

import { declaredCommands } from "../tools/surface/commands";
import { declaredExports, ENTRY_POINTS } from "../tools/surface/exports";
import { PINS, surfaceFiles } from "../tools/surface/files";
import { openBuiltExports } from "../tools/surface/source";
import { ROOT } from "./support/cli";
import { quorateIn } from "./support/in-process";

const load = createRequire(__filename);
const read = (file) => (existsSync(path.join(ROOT, file)) ? readFileSync(path.join(ROOT, file), "utf8") : "");
const linesOf = (text) => text.split("\n");

/** Chai would print the start of both lists, and cut off where they differ. */
function difference(recorded, actual) {
  return {
    gone: recorded.filter((line) => !actual.includes(line)),
    added: actual.filter((line) => !recorded.includes(line)),
  };
}
const SAME = { gone: [], added: [] };

describe("what quorate promises", () => {
  let files: Map<string, string>;
  before(async () => {
    files = await surfaceFiles();
  });

  for (const [subject, start] of [
    ["its exports", `${PINS}/exports`],
    ["its commands and flags", `${PINS}/commands`],
    ["its error and finding codes", `${PINS}/codes`],
    ["its contracts' code, storage layouts and ABIs", `${PINS}/contracts/`],
    ["the table of options equal to their types", "base/option-table.json"],
    ["the names that it serves equal to those that it declares", "entry/lazy/"],
    ["the pages of commands and codes current", "docs/"],
  ]) {
    it(`keeps ${subject}`, () => {
      const own = [...files].filter(([file]) => file.startsWith(start));
      expect(own.length).to.be.above(0);
      for (const [file, content] of own) {
        const advice = `${file} differs. If that is meant, run "npm run pins"`;
        expect(difference(linesOf(read(file)), linesOf(content)), advice).to.deep.equal(SAME);
        expect(content === read(file), advice).to.equal(true);
      }
    });
  }

  it("still has every contract that is pinned", () => {
    const pinned = readdirSync(path.join(ROOT, PINS, "contracts")).map((name) => `${PINS}/contracts/${name}`);
    expect([...files.keys()]).to.include.members(pinned);
  });

  for (const [entry, list] of ENTRY_POINTS) {
    it(`has each export of ${entry} at run time, and no other, as the root has it`, () => {
      const values = declaredExports(list).filter(({ isType }) => !isType);
      const [part, root] = [load(entry), load("quorate")];
      expect(Object.keys(part)).to.have.members(values.map(({ name }) => name));
      expect(Object.keys(part).filter((name) => !part[name] || part[name] !== root[name])).to.deep.equal([]);
    });
  }

  it("has declarations that are whole without their internal members, and need nothing of EthereumJS but RLP", () => {
    const { program } = openBuiltExports({ strict: true, lib: ["lib.es2023.d.ts"], types: ["node"] });
    const read = program.getSourceFiles();
    const engine = read.map(({ fileName }) => fileName).filter((name) => /@ethereumjs\/(?!rlp)/.test(name));
    expect(engine, "Its declarations fail a strict check. Mark what names it @internal").to.deep.equal([]);

    const own = read.filter(({ fileName }) => !fileName.includes("/node_modules/"));
    expect(own.length).to.be.above(100);
    const faults = own.flatMap((file) => program.getSemanticDiagnostics(file));
    expect(faults.map(({ file, messageText }) => [file?.fileName, messageText])).to.deep.equal([]);
  });

  it("reaches each command by its words, with each of its flags", async () => {
    for (const { name, command } of await declaredCommands()) {
      const { status, stdout } = await quorateIn(ROOT, name, "--help");
      expect([status, stdout.startsWith(`Usage: quorate ${name}`)], name).to.deep.equal([0, true]);
      for (const { flags, hidden } of command.options) if (!hidden) expect(stdout).to.include(flags);
    }
  });

  it("describes every export in docs/api.md, and nothing else", () => {
    const rows = linesOf(read("docs/api.md")).filter((line) => /^(- |Types: )/.test(line));
    const named = rows.flatMap((row) => [...row.replace(/`: .*/, "`").matchAll(/`(?:new )?(\w+)[^`]*`/g)]);
    const [described, exported] = [named.map(([, name]) => name), declaredExports().map(({ name }) => name)];
    expect(difference(described, exported)).to.deep.equal(SAME);
  });
});
