/** Damages good input at random, and holds a parser to what every parser of ours promises. */
import assert from "node:assert/strict";

import { expect } from "chai";
import fc from "fast-check";

import { InputError, QuorateError } from "../../base/errors";

export interface FuzzTarget {
  /** Good inputs, which the parser must accept. */
  readonly samples: readonly string[];
  /** Pieces of its own grammar, beside those that trouble any parser. */
  readonly words?: readonly string[];
  /** How many inputs `npm test` tries. */
  readonly runs: number;
  /** Parses `text`, and asserts what must hold if it is accepted. */
  check(text: string): unknown;
}

/** Processor time for each target, in place of its `runs`. */
const SECONDS = Number(process.env.QUORATE_FUZZ_SECONDS ?? 0);
const SEED = Number(process.env.QUORATE_FUZZ_SEED ?? 1);
const MAX_INPUT_LENGTH = 60_000;
/** Held only in a long run. A parser that needs more for so short an input is worse than linear. */
const SLOW_SECONDS = 1;

const TROUBLE = [
  ...` \t\n\r"'\\,;:.#-+*&!|()[]{}<>=%$/@`,
  ..."\0\x1b\x7f\x85\u00a0\u200b\u202e\u2028\ufeff\u201cé０İ😀\ud800",
  ..."0 -1 1.5 00 0x 0x0 1e99 1e999999999 1.23E+45 #REF! null true [] {} __proto__ constructor".split(" "),
  ...[2n ** 31n, 2n ** 53n + 1n, 2n ** 64n, 2n ** 256n].map(String),
  `0x${"f".repeat(40)}`,
  `0x${"f".repeat(64)}`,
  "",
];
const TOKEN = /"[^"\n]{0,600}"|[\w.+-]+/g;

type Edit = (text: string) => string;

function edits({ samples, words = [] }: FuzzTarget): fc.Arbitrary<Edit> {
  const own = samples.flatMap((sample) => sample.match(TOKEN) ?? []);
  const piece = fc.oneof(fc.constantFrom(...TROUBLE), fc.constantFrom(...own, ...words));
  const splice = (at: number, length: number, change: (old: string) => string): Edit => {
    return (text) => {
      const start = at % (text.length + 1);
      return text.slice(0, start) + change(text.slice(start, start + length)) + text.slice(start + length);
    };
  };
  const replace = (pattern: RegExp, at: number, change: (old: string) => string): Edit => {
    return (text) => {
      const matches = [...text.matchAll(pattern)];
      const match = matches[at % matches.length];
      return match ? splice(match.index, match[0].length, change)(text) : text;
    };
  };
  return fc.tuple(fc.nat(19), fc.nat(), fc.nat(8), piece).map(([kind, at, length, word]) => {
    // Most edits keep the syntax whole, or they would never get past it.
    if (kind < 6) return replace(TOKEN, at, () => word);
    if (kind < 10)
      return replace(TOKEN, at, (old) => (old.startsWith('"') ? JSON.stringify(word) : old + word));
    if (kind < 13) return splice(at, 0, () => word);
    if (kind < 15) return splice(at, length + 1, () => (length % 2 ? word : ""));
    if (kind < 18) return replace(/^.*\n/gm, at, (line) => (length % 2 ? line + line : ""));
    if (kind < 19) return splice(at, Infinity, () => "");
    return splice(at, length, (old) => (old || word).repeat(length % 2 ? 3 : 6000));
  });
}

/** Declares the test. A failure shows the input, and the seed that makes it again. */
export function fuzz(name: string, target: FuzzTarget): void {
  const inputs = fc
    .tuple(fc.constantFrom(...target.samples), fc.array(edits(target), { minLength: 1, maxLength: 3 }))
    .map(([sample, some]) => some.reduce((text, edit) => edit(text).slice(0, MAX_INPUT_LENGTH), sample));

  it(name, async function () {
    if (SECONDS > 0) this.timeout(0);
    for (const sample of target.samples) await target.check(sample);

    const counts = { accepted: 0, refused: 0 };
    const property = fc.asyncProperty(inputs, async (text) => {
      const before = processorSeconds();
      counts[await outcomeOf(target, text)]++;
      if (SECONDS > 0) expect(processorSeconds() - before, "seconds").to.be.below(SLOW_SECONDS);
    });
    const end = processorSeconds() + SECONDS;
    let seed = SEED;
    do await fc.assert(property, { seed: seed++, numRuns: target.runs, unbiased: true, endOnFailure: true });
    while (processorSeconds() < end);

    expect(counts.accepted, "inputs that got past the syntax").to.be.above(0);
    if (SECONDS > 0) console.log(`      ${counts.accepted} accepted, ${counts.refused} refused:`);
  });
}

async function outcomeOf(target: FuzzTarget, text: string): Promise<"accepted" | "refused"> {
  try {
    await target.check(text);
    return "accepted";
  } catch (error) {
    if (!(error instanceof QuorateError)) throw error;
    error.message.split("\n").forEach(assertPlainMessage);
    return "refused";
  }
}

/** For a parser that answers where others throw. */
export function refuse(message = "It is refused."): never {
  throw new InputError("REFUSED", message);
}

/** Short, unable to drive a terminal, and with no trace of a value that was missing. */
export function assertPlainMessage(message: string): void {
  // Not chai: on thousands of findings, its own time would pass for a slow parser's.
  assert.ok(message.length >= 1 && message.length <= 1000, `Too short or long: ${message.slice(0, 200)}`);
  assert.doesNotMatch(message, /[\p{Cc}\u202e]|\bundefined\b|\bNaN\b|\[object |\[native code/u);
}

function processorSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}
