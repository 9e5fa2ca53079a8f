import { expect } from "chai";
import fc from "fast-check";

import { FindingsError } from "../../../base/findings";
import { parseTable } from "../../../input/table/table";
import { allowlistFrom, readAllowlist } from "../../../sets/allowlist/read";
import { readValidatorConfigList } from "../../../sets/validator-config/read";
import { savedAs } from "../../support/created-network";
import { addressFor, someMembers } from "../../support/members";

const MEMBERS = someMembers(5);
const [{ account: A, validator: V }, { account: B, validator: W }] = MEMBERS;
const X = addressFor("stray");

const read = (text: string) => allowlistFrom(parseTable(text, "list"), "list");
const said = ({ findings }: { findings: readonly any[] }) =>
  findings.filter(({ code }) => code !== "FEW_VALIDATORS").map(({ severity, code }) => `${severity} ${code}`);
const validatorsIn = (text: string) => read(text).members.map(({ validator }) => validator);

describe("a list with a # or // in a name", () => {
  for (const name of ["North // East", "Ops # EU", "a # b // c"]) {
    it(`keeps the validator to the right of ${name}`, () => {
      const list = read(`account,name,validator\r\n${A},Bank,${V}\r\n${B},${name},${W} # new\r\n`);
      expect(list.members[1]).to.deep.equal({ account: B, validator: W, name });
      expect(said(list)).to.deep.equal([]);
    });
  }

  it("keeps the answer to the right of it", () => {
    expect(
      validatorsIn(`account,validator,name,active\n${A},${V},Bank,\n${B},${W},Ops # EU,no`),
    ).to.deep.equal([V, undefined]);
  });

  it("takes a mark that begins a cell for a comment, and says what that hides", () => {
    const list = read(`${A}, Bank, ${V}\n${B}, # Ops, ${W}`);
    expect([list.members[1], said(list)]).to.deep.equal([{ account: B }, ["warning ROW_COMMENTED"]]);
  });

  it("never loses an address without a word", () => {
    const pieces = fc.constantFrom(
      "North",
      "EU",
      "#",
      "//",
      "#2",
      "# 3",
      "#x",
      "//y",
      "#N/A",
      "-",
      "no",
      "é",
    );
    const name = fc.array(pieces, { minLength: 1, maxLength: 4 }).map((words) => words.join(" "));
    const lists = fc.record({
      columns: fc.shuffledSubarray(["account", "validator", "name", "notes"], { minLength: 4 }),
      texts: fc.array(fc.oneof(fc.constant("Bank"), name), { minLength: 10, maxLength: 10 }),
      delimiter: fc.constantFrom(",", ", ", ";", "\t", "|", " "),
      hasHeader: fc.boolean(),
    });
    let [readCount, wholeCount] = [0, 0];
    const property = fc.property(lists, ({ columns, texts, delimiter, hasHeader }) => {
      const rows = MEMBERS.map((member, at) =>
        columns.map((column) => ({ ...member, name: texts[at], notes: texts[at + 5] })[column]),
      );
      const lines = [...(hasHeader ? [columns] : []), ...rows].map((cells) => cells.join(delimiter));
      let list: ReturnType<typeof read>;
      try {
        list = read(lines.join("\n"));
      } catch (error) {
        return void expect(error).to.be.instanceOf(FindingsError);
      }
      readCount++;
      const kept = list.members.flatMap(({ account, validator }) => [account, validator]);
      if (kept.filter(Boolean).length === 10) wholeCount++;
      lines.forEach((line, index) => {
        // A line that starts with a mark is how people take a member out.
        if (/^(#|\/\/)/.test(line)) return;
        const isMentioned = list.findings.some(({ path }) => path === `list:${index + 1}`);
        if (!isMentioned) expect(kept, line).to.include.members(line.match(/0x\w{40}/g) ?? []);
      });
    });
    fc.assert(property, { seed: 14, numRuns: 1500 });
    expect(wholeCount).to.be.within(100, readCount - 100);
  });
});

describe("an address that no column reads", () => {
  // The first public key of RFC 8032's test vectors.
  const node = `${A},d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a,192.0.2.1:9000`;

  it("is mentioned if it stands in a remark, unless the row has it anyway", async () => {
    const withNote = async (text: string) =>
      said(await readValidatorConfigList(savedAs("l.csv", `compte,key,inbound,notes\n${node},${text}`)));
    expect(await withNote(`replaces ${X}`)).to.include("warning COLUMNS_ASSUMED");
    expect(await withNote(`is ${A}`)).not.to.include("warning COLUMNS_ASSUMED");
  });

  it("is mentioned if it stands in a second list", async () => {
    const file = savedAs("l.json", JSON.stringify({ members: [MEMBERS[0]], nodes: [{ address: X }] }));
    expect(said(await readAllowlist(file))).to.deep.equal(["warning UNKNOWN_COLUMN"]);
  });
});

describe("a list of members with a column for who is active", () => {
  for (const text of [
    `account,validator,active\n${A},${V},yes\n${B},${W},no`,
    `Status;Account;Validator\nActive;${A};${V}\nInactive;${B};${W}`,
    `compte,validateur,actif\n${A},${V},oui\n${B},${W},non`,
    `account validator enabled\n${A} ${V} true\n${B} ${W} false`,
  ]) {
    it(`leaves the other validator out under ${text.split("\n")[0]}`, () => {
      expect(read(text).members).to.deep.equal([{ account: A, validator: V }, { account: B }]);
      expect(said(read(text))).to.deep.equal(["note COLUMNS_ASSUMED"]);
    });
  }

  it("does not take a row's number for the answer", () => {
    expect(validatorsIn(`account validator active index\n${A} ${V} yes 0\n${B} ${W} no 1`)).to.deep.equal([
      V,
      undefined,
    ]);
    expect(() => read(`account validator active name index\n${A} ${V} no Big Bank 1`)).to.throw(
      "Several cells",
    );
  });

  it("gives an inactive validator no vote where validators are their own accounts", () => {
    expect(read(`validator,active\n${V},1\n${W},0`).members).to.deep.equal([{ account: V, validator: V }]);
  });

  it("wants an answer for each validator, and none for an account alone", () => {
    const head = `account,validator,active\n${A},${V},yes\n`;
    expect(() => read(`${head}${B},${W},`)).to.throw('no value for "active"');
    expect(() => read(`${head}${B},${W},soon`)).to.throw("Write yes or no");
    expect(validatorsIn(`${head}${B},,`)).to.deep.equal([V, undefined]);
  });

  for (const [heading, first, second, findings] of [
    ["status", "active", "retired", ["warning UNKNOWN_COLUMN"]],
    ["inactive", "no", "yes", ["warning UNKNOWN_COLUMN"]],
    ["not active", "no", "yes", ["warning UNKNOWN_COLUMN"]],
    ["active since", "2024-01-01", "2025-01-01", []],
    ["notes", "#N/A", "#REF!", []],
    ["phone", "4.47E+11", "", []],
  ] as const) {
    it(`does not read "${heading}" as one`, () => {
      const text = `account,validator,${heading}\n${A},${V},${first}\n${B},${W},${second}`;
      expect([validatorsIn(text), said(read(text))]).to.deep.equal([[V, W], findings]);
    });
  }

  it("says that a no is not read without a header", () => {
    expect(said(read(`${A},${V},yes\n${B},${W},no`))).to.deep.equal(["warning UNKNOWN_COLUMN"]);
  });
});

describe("a list of members in JSON or YAML", () => {
  const named = [
    { account: A, validator: V, name: "North" },
    { account: B, name: "East" },
  ];
  for (const [file, text] of Object.entries({
    "records.json": JSON.stringify(named),
    "records.yaml": `Members:\n  - { Name: North, Owner: ${A}, Node: ${V} }\n  - name: East\n    account: ${B}`,
    "keyed.yaml": `validators:\n  North: { account: ${A}, validator: ${V} }\n  East: { account: ${B} }`,
    "rows.yaml": `${A},${V},North\n${B},,East`,
  })) {
    it(`is read from ${file}`, async () => {
      expect((await readAllowlist(savedAs(file, text))).members).to.deep.equal(named);
    });
  }

  it("may be bare addresses", async () => {
    const { members } = await readAllowlist(savedAs("l.yaml", `validators:\n  - ${V}\n  - ${W}`));
    expect(members.map(({ validator }) => validator)).to.deep.equal([V, W]);
  });
});
