/** The columns of a list of records: what each is called, and how its cells are read. */
import { type Address, checksumDoubt } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { InputError } from "../../base/errors";
import { roundingDoubt } from "../../base/spreadsheet";
import type { Warn } from "../document/cursor";
import { wordsOf } from "../table/heading";
import { describeCell } from "../table/values";
import { mayBeInThousands, parseWholeNumber, tryParseWholeNumber, tryParseYesNo } from "../units";
import { readAddressCell } from "./cell";

export interface ListField<Value> {
  /** The heading that messages suggest. */
  readonly name: string;
  /** Tried on a heading's words, in lower case and joined by spaces. A list's first field to match has the column. */
  readonly heading: Pick<RegExp, "test">;
  /** What its cells look like. It only tells columns apart, where their headings do not. */
  readonly form: Pick<RegExp, "test">;
  /** Throws an `InputError` that says what is wrong. `doubt` is told of what is accepted but suspect. */
  readonly read: (cell: string, doubt: Warn) => Value;
  /** Whether a record may leave it out, given the values that the others have and its own keys. Without this, none may. */
  readonly mayBeLeftOut?: (others: ReadonlySet<unknown>, own: Pick<ReadonlySet<string>, "has">) => boolean;
  /** The code for two columns that both give it, and differ. Default: `COLUMNS_UNCLEAR`. */
  readonly clashCode?: Code;
}

/** A field for each property of `Values`. The order is that of the columns in a list without a header. */
export type Fields<Values> = { readonly [Name in keyof Values]-?: ListField<NonNullable<Values[Name]>> };

export type AnyFields = Readonly<Record<string, ListField<unknown>>>;

const REMARK = /\b(?:name|nom|nombre|nome|label|note|comment|remark|description|e?mail)s?\b|\balias/;
/** These give way to a field's own words, as in "company stake". */
const WEAK_REMARK =
  /\b(?:org|organi[sz]ation|company|contact|country|region)\b|^(?:id|no|nr|index|number|row|schema)?$/;
/** "Not a leader" must not be read as "leader". */
const NEGATION = /\b(?:not|non|never)\b/;
const SECRET = /\b(?:secrets?|mnemonic|seed|password|sk)\b|priv(?:ate)? ?key|secretkey/;

/** The key of the field that `heading` names, "remark" if it is for people, or "secret". */
export function meaningOf(heading: string, fields: AnyFields): string | undefined {
  const words = wordsOf(heading).join(" ");
  if (SECRET.test(words)) return "secret";
  if (REMARK.test(words)) return fields.name?.heading.test(words) ? "name" : "remark";
  if (NEGATION.test(words)) return undefined;
  const key = Object.entries(fields).find(([, field]) => field.heading.test(words))?.[0];
  return key ?? (WEAK_REMARK.test(words) ? "remark" : undefined);
}

/** The words for an account, in the headings of every kind of list. */
export const ACCOUNT_WORDS = "account|acct|owner|admin|operator|wallet|compte|cuenta|cont[ao]|konto";

/** The heading of a list's only column of addresses. */
export const ADDRESS_HEADING = new RegExp(
  `addr|adress|account|owner|operator|wallet|\\b(?:${ACCOUNT_WORDS}|valida[td]\\w*|member)s?$`,
);

export function addressField(name: string, heading: RegExp): ListField<Address> {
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
export function flagField(
  name: string,
  heading: RegExp,
  words: { yes: RegExp; no: RegExp },
): ListField<boolean> {
  const answerIn = (cell: string): boolean | undefined =>
    tryParseYesNo(cell) ?? (words.yes.test(cell) || (words.no.test(cell) ? false : undefined));
  return {
    name,
    heading,
    form: { test: (cell) => answerIn(cell) !== undefined },
    read(cell) {
      const answer = answerIn(cell);
      if (answer !== undefined) return answer;
      throw new InputError("BAD_FLAG", {
        problem: `${describeCell(cell)} is no answer to "${name}"`,
        fix: "Write yes or no",
      });
    },
    // Beside a "yes", a gap could as well mean "no".
    mayBeLeftOut: (others) => !others.has(true),
  };
}

export const ACTIVE_FIELD = flagField("active", /\b(?:is)?(?:activ[eao]|acti[fv]|aktiv|enabled|status)\b/, {
  yes: /^(?:active|enabled)$/i,
  no: /^(?:inactive|disabled)$/i,
});

export function numberField(name: string, heading: RegExp): ListField<bigint> {
  return {
    name,
    heading,
    form: /^\d[\d.,_' ]{0,25}$/,
    read(cell, doubt) {
      const rounding = roundingDoubt(cell);
      if (rounding) doubt("NUMBER_DOUBTFUL", rounding);
      if (tryParseWholeNumber(cell) === undefined && mayBeInThousands(cell))
        throw new InputError("BAD_NUMBER", {
          problem: `The ${name} ${cell.slice(0, 24)} may be in thousands, or have a fraction`,
          fix: "Write it as digits alone",
        });
      return parseWholeNumber(cell, `The ${name}`);
    },
    mayBeLeftOut: (others) => others.size === 0,
  };
}
