/** The columns of a list of records: what each is called, and how its cells are read. */
import { type Address, checksumDoubt } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { roundingDoubt } from "../../base/spreadsheet";
import type { Words } from "../../base/words";
import { wordsOf } from "../table/heading";
import { describeCell } from "../table/values";
import { parseWholeNumber } from "../units";
import { readAddressCell } from "./cell";

export interface Field<Value> {
  /** The heading that messages suggest. */
  readonly name: string;
  /** Tried on a heading's words, in lower case and joined by spaces. A list's first field to match has the column. */
  readonly heading: RegExp;
  /** What its cells look like. It only tells columns apart, where their headings do not. */
  readonly form: RegExp;
  /** Throws an `InputError` that says what is wrong. `doubt` is told of what is accepted but suspect. */
  readonly read: (cell: string, doubt: (code: Code, words: Words) => void) => Value;
  /** Whether a record may leave it out, given what the others have. Without this, none may. */
  readonly mayBeLeftOut?: (others: readonly unknown[]) => boolean;
}

/** A field for each property of `Values`. The order is that of the columns in a list without a header. */
export type Fields<Values> = { readonly [Name in keyof Values]-?: Field<NonNullable<Values[Name]>> };

export type AnyFields = Readonly<Record<string, Field<unknown>>>;

const REMARK = /\b(?:name|label|note|comment|remark|description|e?mail)s?\b|\balias/;
/** These give way to a field's own words, as in "company stake". */
const WEAK_REMARK =
  /\b(?:org|organi[sz]ation|company|contact|country|region)\b|^(?:id|no|nr|index|number|row|schema)?$/;
/** "Not a leader" must not be read as "leader". */
const NEGATION = /\b(?:not|non|never)\b/;
const SECRET = /\b(?:secrets?|mnemonic|seed|password|sk)\b|priv(?:ate)? ?key|secretkey/;

const YES = /^(?:y(?:es)?|t(?:rue)?|1(?:[.,]0+)?|on|[x✓✔]|ja|oui|s[ií]m?|wahr|vrai|verdadero)$/i;
const NO = /^(?:no?|f(?:alse)?|0(?:[.,]0+)?|off|nein|non|não|falsch|faux|falso)$/i;

/** The key of the field that `heading` names, "remark" if it is for people, or "secret". */
export function meaningOf(heading: string, fields: AnyFields): string | undefined {
  const words = wordsOf(heading).join(" ");
  if (SECRET.test(words)) return "secret";
  if (REMARK.test(words)) return "remark";
  if (NEGATION.test(words)) return undefined;
  const key = Object.entries(fields).find(([, field]) => field.heading.test(words))?.[0];
  return key ?? (WEAK_REMARK.test(words) ? "remark" : undefined);
}

export function addressField(name: string, heading: RegExp): Field<Address> {
  return {
    name,
    heading,
    form: /^(?:0x)?[0-9a-f]{40}$/i,
    read(cell, doubt) {
      const { address, isNode } = readAddressCell(cell);
      if (isNode) {
        throw new InputError("BAD_ADDRESS", {
          problem: `A node's key stands where the ${name} belongs`,
          fix: "Give an account",
        });
      }
      const mistrust = checksumDoubt(cell);
      if (mistrust) doubt("WRONG_CHECKSUM", mistrust);
      return address;
    },
  };
}

/** A flag that is set unless a list says otherwise. `words` are its own ways of saying yes and no. */
export function flagField(name: string, heading: RegExp, words: { yes: RegExp; no: RegExp }): Field<boolean> {
  return {
    name,
    heading,
    form: new RegExp([YES, NO, words.yes, words.no].map(({ source }) => source).join("|"), "i"),
    read(cell) {
      if (YES.test(cell) || words.yes.test(cell)) return true;
      if (NO.test(cell) || words.no.test(cell)) return false;
      throw new InputError("BAD_FLAG", {
        problem: `${describeCell(cell)} is no answer to "${name}"`,
        fix: "Write yes or no",
      });
    },
    // Beside a "yes", a gap could as well mean "no".
    mayBeLeftOut: (others) => !others.includes(true),
  };
}

export const ACTIVE_FIELD = flagField("active", /\b(?:is)?(?:active|enabled|status)\b/, {
  yes: /^(?:active|enabled)$/i,
  no: /^(?:inactive|disabled)$/i,
});

export function numberField(name: string, heading: RegExp): Field<bigint> {
  return {
    name,
    heading,
    form: /^\d[\d.,_' ]{0,25}$/,
    read(cell, doubt) {
      const rounding = roundingDoubt(cell);
      if (rounding) doubt("NUMBER_DOUBTFUL", rounding);
      // As spreadsheets write them: 10.00, 1 000 and 1,000,000.
      const whole = cell.normalize("NFKC").replace(/[.,]00?$/, "");
      if (/^\d{1,3}[.,]\d{3}$/.test(whole)) {
        const words = {
          problem: `The ${name} ${whole} may be in thousands, or have a fraction`,
          fix: "Write it as digits alone",
        };
        throw new InputError("BAD_NUMBER", words);
      }
      const isGrouped = /^\d{1,3}(?:(?:[ '’]\d{3})+|(?:,\d{3}){2,}|(?:\.\d{3}){2,})$/.test(whole);
      return parseWholeNumber(isGrouped ? whole.replace(/\D/g, "") : whole, `The ${name}`);
    },
    mayBeLeftOut: (others) => others.length === 0,
  };
}
