/** What tells a list's data from its titles and names: addresses and keys, whole or damaged. */
import { quote } from "../../base/errors";
import { ROUNDED_NUMBER, SPREADSHEET_ERROR } from "../../base/spreadsheet";

const HEX_VALUE = /^(?:(?:0x)?[0-9a-f]{40,}|enode:\/\/[0-9a-f]+(?:@[\w.:%[\]-]+(?:\?discport=\d+)?)?)$/i;

const DAMAGE = [
  SPREADSHEET_ERROR,
  ROUNDED_NUMBER,
  // The prefix, or a look-alike of it, whatever follows.
  /^(?:0[xх×]|[oо][xх]\d)(?!-prefix|\s\p{L}*[g-z])/iu,
  /0x(?:[0-9a-f]{4}|\w{12})|\b(?:enode|enr):\S/i,
  // Without a prefix: a stretch of hex, an abbreviation, or a word as long as an address that has digits in it.
  /^(?=.*\d)(?=.*[a-f])[0-9a-f]{10,}$|[0-9a-f]{30}/i,
  /^[0-9a-f]{4,}(?:…|\.\.\.)[0-9a-f]*$/i,
  /(?<![\p{L}\d])(?=(?:\p{L}*\d){4})[\p{L}\d]{28}/u,
];

/** Whether a cell is, from end to end, a long hex value or an enode. Its length may still be wrong. */
export function isValue(cell: string): boolean {
  return HEX_VALUE.test(cell);
}

/** Whether a cell holds an address or a key, or what is left of one. Such a cell is never a title or a name. */
export function resemblesValue(cell: string): boolean {
  if (cell.length < 2) return false;
  if (DAMAGE.some((pattern) => pattern.test(cell))) return true;
  // Broken up by spaces or punctuation. Dates and telephone numbers are shorter, or have no letters.
  const runs = cell.replace(/[\s:._-]/g, "").match(/[0-9a-f]{20,}/gi) ?? [];
  return runs.some((run) => run.length >= 36 || /[a-f].*\d.*[a-f]/i.test(run));
}

/** A cell as a message may show it. Anything that could be a private key, or much of one, is only measured. */
export function describeCell(cell: string): string {
  const digits = cell.replace(/^0x/i, "").replace(/[^0-9a-f]/gi, "").length;
  const isSafe = cell.length <= 24 || (digits >= 34 && cell.length <= 46);
  return isSafe ? quote(cell) : `A value of ${cell.length} characters`;
}
