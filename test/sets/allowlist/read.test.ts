import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { computeAddress, getAddress, SigningKey } from "ethers";
import fc from "fast-check";

import { DEV_PRIVATE_KEYS } from "../../../base/dev-keys";
import { parseTable } from "../../../input/table/table";
import { AllowlistError } from "../../../sets/allowlist/members";
import { allowlistFrom, type AllowlistOptions, readAllowlist } from "../../../sets/allowlist/read";
import { allowlistStorage } from "../../../sets/allowlist/storage";
import { scratchFolder } from "../../support/cli";
import { addressFor, someMembers } from "../../support/members";
import { ownVector } from "../../support/vectors";

const [A, B, C, X] = ["A", "B", "C", "X"].map(addressFor);
const KEYS = DEV_PRIVATE_KEYS.slice(0, 2);
const [V, W] = KEYS.map((key) => computeAddress(key).toLowerCase());
const [PUBLIC_V, PUBLIC_W] = KEYS.map((key) => new SigningKey(key).publicKey.slice(4));
const [ENODE_V, ENODE_W] = [
  `enode://${PUBLIC_V}@10.0.0.1:30303?discport=0`,
  `enode://${PUBLIC_W}@[::1]:30303`,
];
const ZERO = `0x${"0".repeat(40)}`;
const GAP = " ".repeat(42);
const MEMBERS = [[A, V], [B], [C, W]];
const CLEAN = `${A},${V}\n${B}\n${C},${W}\n`;

const read = (text: string, options?: AllowlistOptions) =>
  allowlistFrom(parseTable(text, "list"), "list", options);
const pairsOf = ({ members }: ReturnType<typeof read>) =>
  members.map(({ account, validator }) => (validator ? [account, validator] : [account]));
const warningsOf = ({ findings }: ReturnType<typeof read>) =>
  findings.filter(({ code }) => code !== "FEW_VALIDATORS").map(({ code, path }) => `${path} ${code}`);

function refusalOf(text: string, options?: AllowlistOptions): AllowlistError {
  try {
    expect.fail(`It was read as ${JSON.stringify(read(text, options).members)}`);
  } catch (error) {
    if (error instanceof AllowlistError) return error;
    throw error;
  }
}
const errorsOf = (text: string, options?: AllowlistOptions) =>
  refusalOf(text, options).findings.flatMap(({ severity, path, code }) =>
    severity === "error" ? `${path} ${code}` : [],
  );

describe("reading a list of accounts and validators", () => {
  for (const [how, text] of Object.entries({
    "no last newline": CLEAN.trim(),
    "CR line ends": CLEAN.replaceAll("\n", "\r"),
    "doubled CRs and a DOS end mark": `${CLEAN.replaceAll("\n", "\r\r\n")}\x1a`,
    semicolons: CLEAN.replaceAll(",", ";"),
    tabs: CLEAN.replaceAll(",", "\t"),
    spaces: CLEAN.replaceAll(",", "   "),
    "another delimiter on each line": `${A};${V}\n${B},\n${C} ${W}`,
    "full-width commas": CLEAN.replaceAll(",", "，"),
    "invisible and non-breaking spaces": CLEAN.replaceAll(",", "\u200b,\u00a0\ufeff"),
    "capitals and no prefix": CLEAN.toUpperCase().replace("0X", ""),
    "double quotes": CLEAN.replace(/\w+/g, ' "$&" '),
    "quotes between tabs": `"${A}"\t"${V}"\n"${B}"\t""\n"${C}"\t"${W}"`,
    "quotes between spaces": CLEAN.replace(/\w+/g, '"$&"').replaceAll(",", " "),
    "single and curly quotes": `'${A}','${V}'\n“${B}”\n‘${C}’,'${W}`,
    "cells guarded as formulas": CLEAN.replace(/\w+/g, '="$&"'),
    "each line quoted whole": `"validator,account"\n"${V},${A}"\n",${B}"\n"${W},${C}"`,
    "comments of every kind": `# was ${X}\n${A},${V} # replaces ${X}, in May\n// note\n${B}, # ${X}\n#${X}\n${C},${W}\t// ok`,
    "empty rows and columns": `,,,\n,${A},,${V},\n,${B},,,\n,,,\n,${C},,${W},`,
    "a delimiter hint": `sep=;\naccount;validator\n${CLEAN.replaceAll(",", ";")}`,
    "a title": `Validators\n==========\n${CLEAN}`,
    "a title with a date and a prefix": `Members as of 2026-03-01 10:30:00 (0x-prefixed)\n\n${CLEAN}`,
    "a title above a header": `Acme, 2026,\n\nValidator Address,Account Address\n${V},${A}\n,${B}\n${W},${C}`,
    "a header in a comment": `# account, validator\n${CLEAN}`,
    "a header that begins with #": `#,validator,account\n1,${V},${A}\n2,,${B}\n3,${W},${C}`,
    "a header with a # in it": `Node #;validator;account\n1;${V};${A}\n2;-;${B}\n3;${W};${C}`,
    "a header of synonyms": `nodeAddress\tvalidator's owner\n${V}\t${A}\n\t${B}\n${W}\t${C}`,
    "a header in French": `Adresse du validateur;Adresse du compte\n${V};${A}\n;${B}\n${W};${C}`,
    "a header that only says address": `validator,address,network\n${V},${A},test\n,${B}\n${W},${C}`,
    "a header aligned with tabs": `account\t\t\t\tvalidator\n${CLEAN.replaceAll(",", "\t")}`,
    "a header aligned with spaces": `validator address    account address\n${V} ${A}\n${GAP} ${B}\n${W} ${C}`,
    "a header repeated by joining files": `account,validator\n${A},${V}\naccount,validator\n${B}\n${C},${W}`,
    "an index with no heading": `,validator,account\n0,${V},${A}\n1,,${B}\n2,${W},${C}`,
    "an index and no header": `1,${A},${V}\n2,${B}\n3,${C},${W}`,
    "names under a heading that could mean accounts": `Member,Node,Account\nAcme,${V},${A}\nBeta,,${B}\nCafe,${W},${C}`,
    "names with commas and number signs": `Acme, Inc;${A};${V}\nNode #2;${B};\nBank # 3;${C};${W}`,
    "names between the addresses": `${A},#1 node,${V}\n${B},Node # 2,\n${C},Node #3,${W}`,
    "names last, with no empty cell": `${A},${V},Acme\n${B},Beta\n${C},${W},Cafe`,
    "names and spaces": `Acme Corp ${A} ${V}\nBeta ${B}\nCafe de Paris ${C} ${W}`,
    "a cell of several lines": `account,validator,notes\n${A},${V},"one\n# two"\n${B},,5" disk\n${C},${W},"say ""hi"""`,
    "a Markdown table": `| validator | account |\n|---|---|\n| ${V} | ${A} |\n| | ${B} |\n| ${W} | ${C} |`,
    "a Markdown fence": "```csv\n" + CLEAN + "```",
    "public keys": `${A},0x${PUBLIC_V}\n${B}\n${C},04${PUBLIC_W}`,
    enodes: `${A} ${ENODE_V}\n${B}\n${C} ${ENODE_W}`,
    "an address and an enode that agree": `account,validator,enode\n${A},${V},${ENODE_V}\n${B}\n${C},,${ENODE_W}`,
  })) {
    it(`reads ${how}`, () => {
      const list = read(text);
      expect(pairsOf(list)).to.deep.equal(MEMBERS);
      expect(warningsOf(list)).to.deep.equal([]);
    });
  }

  it("does not drop a row named like #1 Bank unsaid, but keeps quiet about comments", () => {
    const text = `#1 Bank,${X},${addressFor("node")}\n${CLEAN}`;
    expect([pairsOf(read(text)), warningsOf(read(text))]).to.deep.equal([MEMBERS, ["list:1 ROW_COMMENTED"]]);
    expect(errorsOf(text, { strict: true })).to.deep.equal(["list:1 ROW_COMMENTED"]);
    expect(read(text.replace("#1 Bank", '"#1 Bank"')).members[0]).to.include({ account: X, name: "#1 Bank" });
    expect(refusalOf(`#1,${A},${V}\n#2,${C},${W}`).message).to.include("starts with #");
    for (const comment of [`# 1 Bank,${X}`, `#${X},${V}`, "#2026 list"])
      expect(warningsOf(read(`${comment}\n${CLEAN}`))).to.deep.equal([]);
  });

  it("reads UTF-16 in either byte order, and a Windows code page", async () => {
    const text = `Société,${A},${V}\r\n`;
    const wide = Buffer.from(`\ufeff${text}`, "utf16le");
    for (const bytes of [wide, Buffer.from(wide).swap16(), Buffer.from(text, "latin1")]) {
      const file = path.join(scratchFolder(), "list.csv");
      writeFileSync(file, bytes);
      expect((await readAllowlist(file)).members).to.deep.equal([
        { account: A, validator: V, name: "Société" },
      ]);
    }
  });

  it("keeps names, and not indexes or notes", () => {
    const nameIn = (text: string) => read(text).members[0].name;
    expect(nameIn(`notes,account,validator,Company name\nnew,${A},${V},"Acme, Inc"`)).to.equal("Acme, Inc");
    expect(nameIn(`1. Acme Corp ${A} ${V}`)).to.equal("Acme Corp");
    expect(nameIn(`1,${A},${V}`)).to.equal(undefined);
  });

  it("reads every input of the original generator", () => {
    for (const { input, storage } of ownVector("allowlist/generator.json").cases) {
      expect(allowlistStorage(read(input).members)).to.deep.equal(storage);
    }
  });

  it("refuses what the original refuses, except for three ordinary spellings", () => {
    const ordinary = ["no 0x prefix", "comma but no validator", "space instead of comma"];
    for (const { about, input } of ownVector("allowlist/generator.json").rejected) {
      if (ordinary.includes(about)) expect(read(input).members[0]).to.have.keys("account", "validator");
      else expect(errorsOf(input)).to.have.length(1);
    }
  });

  describe("with a doubt", () => {
    const miscased = getAddress(A).replace(/[A-F]/, (letter) => letter.toLowerCase());
    for (const [what, [text, warning]] of Object.entries({
      "a wrong checksum": [CLEAN.replace(A, miscased), "list:1 WRONG_CHECKSUM"],
      "half a header": [`account,валидатор\n${CLEAN}`, "list:1 COLUMNS_ASSUMED"],
      "a title with a comma": [`Validator list, pilot\n${CLEAN}`, "list:1 COLUMNS_ASSUMED"],
      "a title with a year": [`Validators, 2026\n${CLEAN}`, "list:1 COLUMNS_ASSUMED"],
      "an unknown header between spaces": [
        `账户 验证者\n${CLEAN.replaceAll(",", " ")}`,
        "list:1 COLUMNS_ASSUMED",
      ],
      "a title that could be a header": [
        `Validator accounts\n${CLEAN.replaceAll(",", " ")}`,
        "list:1 COLUMNS_ASSUMED",
      ],
      "a header that could be a title": [
        `Acme validators, our members\n${V},${A}\n,${B}\n${W},${C}`,
        "list:1 COLUMNS_ASSUMED",
      ],
      "a third column of addresses": [
        `account,validator,treasury\n${A},${V},${X}\n${B}\n${C},${W},${X}`,
        "list:1 COLUMNS_ASSUMED",
      ],
      "a line of text below the header": [`account,validator\nFounders\n${CLEAN}`, "list:2 NO_ADDRESS"],
    })) {
      it(`warns of ${what}, and refuses it when strict`, () => {
        expect(pairsOf(read(text))).to.deep.equal(MEMBERS);
        expect(warningsOf(read(text))).to.deep.equal([warning]);
        expect(errorsOf(text, { strict: true })).to.deep.equal([warning]);
      });
    }

    it("keeps the usual order under a header that it cannot read, and says so for each column", () => {
      const list = read(`账户,验证者\n${CLEAN}`);
      expect(pairsOf(list)).to.deep.equal(MEMBERS);
      expect(list.findings[0].message).to.include('"账户" is read as the accounts');
      expect(list.findings[1].message).to.include('"验证者" is read as the validators');
    });

    it("says what fewer than four validators mean, even when strict", () => {
      const findingsFor = (count: number) =>
        read(
          someMembers(count)
            .map((member) => Object.values(member).join())
            .join("\n"),
          { strict: true },
        ).findings;
      expect(findingsFor(1)[0].message).to.include("stops whenever it is offline");
      expect(findingsFor(2)[0].message).to.include("stops whenever either is offline");
      expect(findingsFor(3)[0].message).to.include("one may be offline, but none may misbehave");
      expect(findingsFor(4)).to.deep.equal([]);
    });
  });

  describe("of validators alone", () => {
    for (const text of [
      `validator\n${V}\n${W}`,
      `name,Node address\na,${V}\nb,${W}`,
      `${ENODE_V}\n${PUBLIC_W}`,
    ]) {
      it(`makes each its own account: ${JSON.stringify(text.slice(0, 17))}`, () => {
        expect(pairsOf(read(text))).to.deep.equal([
          [V, V],
          [W, W],
        ]);
        expect(warningsOf(read(text))).to.deep.equal(["list VALIDATORS_AS_ACCOUNTS"]);
        expect(warningsOf(read(text, { mode: "header" }))).to.deep.equal([]);
      });
    }

    it("does not guess that bare addresses are validators, in either mode", () => {
      for (const mode of ["contract", "header"] as const) {
        expect(refusalOf(`${V}\n${W}`, { mode }).message).to.include('put the header "validator" above');
      }
    });

    it("warns that header mode drops members who have no validator", () => {
      expect(warningsOf(read(CLEAN, { mode: "header" }))).to.deep.equal(["list ACCOUNTS_UNUSED"]);
    });
  });

  describe("with a fault", () => {
    const offCurve = `${PUBLIC_W.slice(0, -1)}${PUBLIC_W.endsWith("0") ? 1 : 0}`;
    for (const [what, [text, ...errors]] of Object.entries({
      "an empty file": ["", "list NO_VALIDATORS"],
      "a header alone": ["account,validator\n", "list NO_VALIDATORS"],
      "accounts alone": [`account\n${A}\n${B}`, "list NO_VALIDATORS"],
      "a repeat in other capitals": [`${CLEAN}${getAddress(A)}`, "list:4 REPEATED_ACCOUNT"],
      "a validator repeated as its enode": [`${CLEAN}${X},${ENODE_V}`, "list:4 REPEATED_VALIDATOR"],
      "zero addresses": [`${ZERO},${V}\n${B},${ZERO}`, "list:1 ZERO_ADDRESS", "list:2 ZERO_ADDRESS"],
      "three addresses": [`${A},${V},${X}`, "list:1 TOO_MANY_ADDRESSES"],
      "an empty account": [`${A},${V}\n,${W}`, "list:2 MISSING_ACCOUNT"],
      "an empty account between tabs": [`Acme\t${A}\t${V}\nBeta\t\t${W}`, "list:2 MISSING_ACCOUNT"],
      "an empty account between spaces": [`${A} ${V}\n${GAP} ${W}`, "list:2 MISSING_ACCOUNT"],
      "an account column left empty": [`account,validator\n,${V}`, "list:2 MISSING_ACCOUNT"],
      "a word for an account": [`${A},${V}\nTBD,${W}`, "list:2 MISSING_ACCOUNT"],
      "a word for a validator": [`${A},${V}\n${B},TBD`, "list:2 BAD_ADDRESS"],
      "a word for a validator under a header": [
        `account,validator\n${A},${V}\n${B},TBD`,
        "list:3 BAD_ADDRESS",
      ],
      "rows never filled in": [
        `name,account,validator\nAcme,TBD,TBD\nb,${A},${V}\nBeta`,
        "list:2 NO_ADDRESS",
        "list:4 NO_ADDRESS",
      ],
      "an address in a title": [`The contract is at ${X}\n${CLEAN}`, "list:1 MISPLACED_ADDRESS"],
      "an address in a remark": [`${A},${V}\n${B},,replaces ${X}`, "list:2 BAD_ADDRESS"],
      "a row shifted left": [`name,account,validator\n${A},${V}`, "list:2 MISPLACED_ADDRESS"],
      "a row shifted right": [`account,validator,notes\n${A},${V}\n${B},,${W}`, "list:3 MISPLACED_ADDRESS"],
      "labels in the other order": [`validator: ${V}, account: ${A}`, "list:1 MISPLACED_ADDRESS"],
      "half a header that would swap the columns": [`Validators, pilot\n${A},${V}`, "list:1 COLUMNS_UNCLEAR"],
      "an enode for an account": [`${ENODE_V},${A}`, "list:1 MISSING_ACCOUNT"],
      "an enode that is not the validator's": [
        `account,validator,enode\n${A},${V},${ENODE_W}`,
        "list:2 TOO_MANY_ADDRESSES",
      ],
      "a key off the curve": [`${A},${offCurve}`, "list:1 BAD_PUBLIC_KEY"],
      "a short enode": [`${A},${ENODE_V.replace(PUBLIC_V, PUBLIC_V.slice(1))}`, "list:1 BAD_PUBLIC_KEY"],
      "the other order in a comment": [`# validator, account\n${V},${A}`, "list:1 COLUMNS_UNCLEAR"],
      "a lone address when validators come first": [
        `validator account\n${V} ${A}\n${B}`,
        "list:3 MISPLACED_ADDRESS",
      ],
      "a stray quote, without losing the rows below": [
        `"Acme,${A},${V}\nb,${A},${W}\n"c",${C},`,
        "list:2 REPEATED_ACCOUNT",
      ],
    })) {
      it(`refuses ${what}`, () => expect(errorsOf(text)).to.deep.equal(errors));
    }

    it("takes 256 validators and names the line of the 257th", () => {
      const lines = someMembers(257).map(({ account, validator }) => `${account},${validator}`);
      expect(read(lines.slice(1).join("\n")).members).to.have.length(256);
      expect(errorsOf(lines.join("\n"))).to.deep.equal(["list:257 TOO_MANY_VALIDATORS"]);
    });

    it("names every bad line at once, each with its cause", () => {
      const lines = [X.slice(0, -1), "", `${A},1.23E+45`, `${B},${V.replace("f", "\u0430")}`, `${C},${W}`, C];
      expect(refusalOf(lines.join("\r\n")).message.split("\n")).to.deep.equal([
        `list:1: "${X.slice(0, -1)}" is not an address: it has 39 hex digits, not 40. Copy it again from its source.`,
        'list:3: "1.23E+45" is not an address: a spreadsheet has rounded it to a number. Format the column as text and paste the address again.',
        `list:4: "${V.replace("f", "\u0430")}" is not an address: "\u0430" (U+0430) is not a hex digit. Copy it again from its source.`,
        `list:6: The account ${C} is a repeat of list:5. List each account once.`,
      ]);
    });

    it("never repeats a private key, whole or damaged", () => {
      const key = KEYS[0].slice(2);
      expect(errorsOf(`${A},${key}`)).to.deep.equal(["list:1 POSSIBLE_PRIVATE_KEY"]);
      for (const cell of [
        key,
        `0x${key}`,
        key.slice(1),
        `key: ${key}`,
        `${key.slice(0, 32)} ${key.slice(32)}`,
      ]) {
        for (const text of [
          `${cell}\n${CLEAN}`,
          `${A},${cell}`,
          `account,validator,name\n${A},${V},${cell}`,
        ]) {
          expect(refusalOf(text).message).not.to.match(new RegExp(`${key.slice(2, 10)}|${key.slice(-8)}`));
        }
      }
    });

    it("never takes a damaged address for a title or a name, wherever it stands", () => {
      const damages: ((address: string, at: number) => string)[] = [
        (address, at) => address.slice(0, at) + address.slice(at + 1),
        (address, at) => `${address.slice(0, at)}7${address.slice(at)}`,
        (address, at) => address.slice(0, Math.max(at, 16)),
        ...["g", "O", "l", "\u0435", "\uff11", "?"].map(
          (stray) => (address: string, at: number) => address.slice(0, at) + stray + address.slice(at + 1),
        ),
        ...[" ", "-", ","].map(
          (gap) => (address: string, at: number) => address.slice(0, at) + gap + address.slice(at),
        ),
        (address) => `${address.slice(0, 6)}…${address.slice(-4)}`,
        (address) => `Ox${address.slice(-40)}`,
        () => "1,23E+45",
        () => "#REF!",
      ];
      const arbitrary = fc.record({
        damage: fc.constantFrom(...damages),
        seed: fc.nat(),
        at: fc.integer({ min: 3, max: 39 }),
        hasPrefix: fc.boolean(),
        header: fc.constantFrom([], [["account", "validator", "name"]]),
        delimiter: fc.constantFrom(",", ";", "\t", " "),
        row: fc.nat(2),
        column: fc.nat(2),
        isAlone: fc.boolean(),
      });
      const property = fc.property(
        arbitrary,
        ({ damage, seed, at, hasPrefix, header, delimiter, row, column, isAlone }) => {
          const rows = someMembers(3).map(({ account, validator }): string[] => [account, validator, "Acme"]);
          const damaged = damage(addressFor(String(seed)).slice(hasPrefix ? 0 : 2), at);
          rows[row] = isAlone ? [damaged] : rows[row].with(column, damaged);
          const errors = errorsOf([...header, ...rows].map((cells) => cells.join(delimiter)).join("\n"));
          expect(errors.join()).to.include(`list:${header.length + row + 1} `);
        },
      );
      fc.assert(property, { seed: 7777, numRuns: 2000 });
    });
  });
});
