/** What errors and findings say, as fields. Code that needs a part reads its field, and never the sentence. */

/** Each field is one sentence or more. The last full stop may be left out. */
export interface Words {
  /** What is wrong, and why. */
  readonly problem: string;
  /** The way out, if there is one. Start it with a line break to give it a line of its own. */
  readonly fix?: string | undefined;
}

export interface PlacedWords extends Words {
  /** Where: a file, with its line if that is known, a path in a document, or an option. */
  readonly place?: string | undefined;
}

/** The message for people: the place, the cause and the way out. */
export function sentenceOf({ place, problem, fix }: PlacedWords): string {
  const gap = fix?.startsWith("\n") ? "" : " ";
  const text = fix ? withStop(problem) + gap + withStop(fix) : withStop(problem);
  return place ? `${place}: ${text}` : text;
}

/** The words alone, in the form that callers see: without their last full stops. */
export function wordsOf({ problem, fix }: Words): Words {
  return fix
    ? { problem: withoutStop(problem), fix: withoutStop(fix.trimStart()) }
    : { problem: withoutStop(problem) };
}

/** The words for one who has a place of their own to put first, so that this one joins the problem. */
export function withPlace({ place, problem, fix }: PlacedWords): Words {
  return { problem: place ? `${place}: ${problem}` : problem, fix };
}

/** The same words with `change` made to each field, such as hiding a secret. */
export function mapWords({ problem, fix }: Words, change: (text: string) => string): Words {
  return { problem: change(problem), fix: fix && change(fix) };
}

function withStop(text: string): string {
  // A text of several lines ends in a list, a command or a compiler's output.
  return /[.?!]$/.test(text) || text.includes("\n") ? text : `${text}.`;
}

function withoutStop(text: string): string {
  return text.includes("\n") ? text : text.replace(/(?<![.?!])\.$/, "");
}
