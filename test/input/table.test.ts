import { expect } from "chai";

import { columnNamedBy } from "../../input/table/heading";
import { parseTable } from "../../input/table/table";
import { resemblesValue } from "../../input/table/values";
import { addressFor } from "../support/members";

const OWNER = addressFor("owner");
const KEY = "ab12".repeat(48);

describe("tables", () => {
  it("parts headings, comments and rows, and keeps the editor's line numbers", () => {
    const text = `# a; b\r\nCommittee\r\nowner;weight;note;key\r\n\r\n${OWNER};1,5;"two\r\nlines";${KEY}\r\n${OWNER};;;; # none\r\ntotal`;
    const cellsByLine = (rows: readonly any[]) =>
      Object.fromEntries(rows.map(({ line, cells }) => [line, cells]));
    const { comments, headings, rows } = parseTable(text, "t");
    expect(cellsByLine(comments)).to.deep.equal({ 1: ["a", "b"] });
    expect(cellsByLine(headings)).to.deep.equal({ 2: ["Committee"], 3: ["owner", "weight", "note", "key"] });
    expect(cellsByLine(rows)).to.deep.equal({
      5: [OWNER, "1,5", "two lines", KEY],
      7: [OWNER],
      8: ["total"],
    });
  });

  it("refuses a line too long to be a row", () => {
    expect(() => parseTable("x".repeat(10_001), "t"))
      .to.throw()
      .with.property("code", "LINE_TOO_LONG");
  });

  it("does not take ordinary names, dates, endpoints or numbers for damaged addresses", () => {
    for (const cell of [
      "Oxford Decade Cafe",
      "Donaudampfschifffahrtsgesellschaft",
      "2026-03-01 10:30:00.123",
      "+44 20 7946 0958",
      "192.168.100.200:30303",
      "validator-0.besu.svc.cluster.local",
      "1000000000000000000000",
      "Address (0x…)",
    ]) {
      expect(resemblesValue(cell), cell).to.equal(false);
    }
  });

  it("finds the column that a heading names by its main noun", () => {
    const vocabulary = { owner: /^owner$/, key: /^key$/ };
    const headings = [
      "Key owner",
      "owner's key",
      "ownerKey",
      "KEY_OF_OWNER",
      "Owner (has the key)",
      "weight",
    ];
    expect(headings.map((heading) => columnNamedBy(heading, vocabulary))).to.deep.equal([
      "owner",
      "key",
      "key",
      "key",
      "owner",
      undefined,
    ]);
  });
});
