/** What a spreadsheet leaves of an address or a key. Nothing can bring the digits back, so it is named as the cause. */
import type { Words } from "./words";

/** What a spreadsheet shows for a formula that failed. */
export const SPREADSHEET_ERROR = /^#(?:N\/A|NAME\?|DIV\/0!|[A-Z]{3,5}!)/;

/** `1.23E+45` in the spelling of any locale, or the same written out: 15 digits and then zeros. */
export const ROUNDED_NUMBER =
  /^(?:\d{1,20}(?:[.,]\d{1,20})?e\+\d{1,3}|\d[.,]\d{1,20}e\d{2,3}|[1-9]\d{14}0{26,34})$/i;

/**
 * The cause and the way out, without the last full stop, if `value` is what a spreadsheet made of something longer.
 * @param noun What belongs in its place.
 */
export function spreadsheetDamage(value: unknown, noun = "address"): string | undefined {
  // From JSON and YAML it arrives as a number, or as a `JsonDecimal`.
  const spelling = typeof value === "object" && value !== null && "text" in value ? value.text : value;
  const text = ["string", "number", "bigint"].includes(typeof spelling) ? String(spelling).trim() : "";
  if (ROUNDED_NUMBER.test(text))
    return `A spreadsheet has rounded it to a number. Format the column as text and paste the ${noun} again`;
  return SPREADSHEET_ERROR.test(text)
    ? `A spreadsheet's formula has failed. Put the ${noun} in its place`
    : undefined;
}

/** What to say if a number is spelt as a spreadsheet shows one that is too long for its cell. */
export function roundingDoubt(text: string): Words | undefined {
  return /^-?\d(?:\.\d{1,20})?E\+\d{2,3}$/.test(text)
    ? {
        problem: `A spreadsheet may have rounded ${text}, which is taken as exact`,
        fix: "Compare it with its source, and write its digits",
      }
    : undefined;
}
