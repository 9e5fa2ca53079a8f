import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";

import { expect } from "chai";

import { InputError, quote } from "../../base/errors";
import { formatFinding } from "../../base/findings";
import { INPUT_LIMITS } from "../../base/limits";
import { readStreamBytes } from "../../input/read-bytes";
import { parseData, readData } from "../../input/read-data";
import { readText } from "../../input/read-text";
import { readToml } from "../../input/read-toml";
import { parseTable } from "../../input/table/table";
import { inventoryHosts } from "../../network/hosting/inventory-hosts";
import { readCryptogen } from "../../network/org/cryptogen";
import { interpolate } from "../../network/read/compose/environment";
import { ShellReader } from "../../network/read/shell-words";
import { UNKNOWN } from "../../network/read/text";
import { validateTemplate } from "../../network/template/validate";
import { readAllowlist } from "../../sets/allowlist/read";
import { ROOT, scratchFolder } from "../support/cli";
import { TEMPLATE } from "../support/network-files";

async function expectRefusal(read: () => unknown, code: string, words: string): Promise<void> {
  const error = await (async () => read())().catch((thrown) => thrown);
  expect(error).to.be.instanceOf(InputError).and.include({ code });
  expect(error.message).to.contain(words);
}

describe("the limits on input", () => {
  const file = path.join(scratchFolder(), "file");

  it("are those that the manual states", () => {
    const manual = readFileSync(path.join(ROOT, "docs/input.md"), "utf8");
    for (const [name, limit] of Object.entries(INPUT_LIMITS)) {
      const spelling = /Bytes|Characters/.test(name)
        ? `${limit / 2 ** 20} MiB`
        : limit.toLocaleString("en-US");
      expect(manual, name).to.match(new RegExp(` ${spelling}(?![\\d,]\\d)\\b`));
    }
  });

  it("refuse a file by its size, before any of it is read", async () => {
    for (const [read, mebibytes] of [
      [readText, 500],
      [readData, 16],
      [readAllowlist, 16],
      [readToml, 1],
    ] as const) {
      // It holds only zeros, for which reading it would give another complaint.
      writeFileSync(file, "");
      truncateSync(file, mebibytes * 2 ** 20 + 1);
      await expectRefusal(() => read(file), "FILE_TOO_LARGE", `larger than ${mebibytes} MiB`);
    }
  });

  it("end a stream that has no end", async () => {
    async function* endless() {
      for (;;) yield Buffer.alloc(2 ** 16, "y\n");
    }
    const options = { maxBytes: 2 ** 21, vet: async () => undefined };
    await expectRefusal(() => readStreamBytes(endless(), "The pipe", options), "FILE_TOO_LARGE", "2 MiB");
    if (process.platform !== "win32")
      await expectRefusal(() => readText("/dev/zero"), "FILE_NOT_TEXT", "not text");
  });

  it("refuse too many lines, and a table of something else", async () => {
    await expectRefusal(() => parseTable("\n".repeat(200_001), "list"), "FILE_TOO_LARGE", "200,000 lines");
    await expectRefusal(() => parseTable("pear,3\n".repeat(1001), "list"), "NO_ADDRESS", "first 1000 lines");
  });

  it("refuse an inventory whose ranges or groups have no end", async () => {
    const ranges = "all:\n  hosts:\n    a[1:1000]:\n    b[1:1000]:\n    c[1:1000]:\n";
    const chain = Array.from({ length: 2001 }, (_, n) => `g${n + 1}: { children: { g${n}: } }\n`).join("");
    for (const text of [ranges, chain]) {
      const data = await parseData(text, "a.yml");
      await expectRefusal(() => inventoryHosts(data, "a.yml"), "INVENTORY_INVALID", "too many");
    }
  });

  it("refuse a template that repeats a long value, and a list of too many organisations", async () => {
    const template = JSON.parse(TEMPLATE);
    template.variables.push({ name: "long", type: "string", default: "x".repeat(2 ** 20) });
    template.network.name = "${long}".repeat(65);
    await expectRefusal(
      () => validateTemplate({ template, generateKeys: true }),
      "FILE_TOO_LARGE",
      "too much text",
    );
    writeFileSync(file, `PeerOrgs:\n${"- { Name: A, Domain: a.example }\n".repeat(257)}`);
    await expectRefusal(() => readCryptogen(file), "BAD_VALUE", "up to 256 organisations");
  });

  it("take a variable that is repeated without end for unknown", () => {
    const [value, text] = ["x".repeat(2 ** 20), "$A".repeat(5000)];
    expect(interpolate(text, () => value)).to.equal(UNKNOWN);
    const [word] = new ShellReader(text, { valueOf: () => value, parameters: [] }).next()!.words;
    expect(word.text.slice(4 * 2 ** 20)).to.equal(UNKNOWN.repeat(4996));
  });

  it("count a character that is spelt out by its length", () => {
    expect(quote("\t".repeat(99), 10)).to.equal(`"${"\\u{9}".repeat(4)}…"`);
  });

  it("keep an endless word from burying a finding", () => {
    const message = `There is no file ${"x".repeat(9000)} here.`;
    expect(formatFinding({ severity: "error", code: "A", path: "", message })).to.match(
      /^There is no file x{400}… here\.$/,
    );
  });

  it("refuse aliases that repeat a long text, or that merge without end", async () => {
    const long = `a: &a ${"x".repeat(2 ** 20)}\nb: [${"*a, ".repeat(65)}]`;
    await expectRefusal(() => parseData(long, "a.yaml"), "YAML_INVALID", "too much text");
    const merges = Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} { <<: [*a${n}, *a${n}] }\n`);
    await expectRefusal(
      () => parseData(`a0: &a0 { x: 1 }\n${merges.join("")}`, "a.yaml"),
      "YAML_INVALID",
      "a million",
    );
  });
});

describe("a file that is not plain text", () => {
  for (const [what, content] of [
    ["a spreadsheet", "PK\x03\x04"],
    ["gzip", gzipSync("{}")],
    ["a PDF", "%PDF-1.7"],
    ["RTF", "{\\rtf1\\ansi"],
    ["a web page", "\n<!DOCTYPE html>"],
    ["Git LFS", "version https://git-lfs.github.com/spec/v1\n"],
  ] as const) {
    it(`is named as ${what}`, async () => {
      const file = path.join(scratchFolder(), "list.csv");
      writeFileSync(file, content);
      await expectRefusal(() => readText(file), "FILE_NOT_TEXT", what);
    });
  }
});
