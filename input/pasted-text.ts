/** Marks that text picks up on its way through a web page, a word processor, a chat or a merge. */
import type { Words } from "../base/words";

/** Characters that take no room. A joiner between other scripts' letters, or within an emoji, is part of the word. */
export const INVISIBLE = /(?![\u200c\u200d])\p{Cf}|(?<![^\0-\x7f])\p{Cf}|\p{Cf}(?![^\0-\x7f])/gu;

const ODD_SPACE = /(?! )\p{Zs}/u;
export const NO_BREAK_SPACE = {
  problem: "this line has a no-break space",
  fix: "Replace it with an ordinary one",
};

/**
 * Why a parser stopped in `line`, and the way out, if one of those marks is the likely cause. A parser can only report
 * their effects. They are named and not forgiven, because Besu and other tools would refuse the same file.
 */
export function pastingFault(line: string): Words | undefined {
  if (line.startsWith("```"))
    return { problem: "this line is a Markdown fence", fix: "Remove it, and the one that closes it" };
  if (/^(?:<{7}|={7}|>{7})/.test(line))
    return { problem: "this line marks a merge conflict", fix: "Finish the merge" };
  if (ODD_SPACE.test(line)) return NO_BREAK_SPACE;
  if (line.search(INVISIBLE) >= 0)
    return { problem: "this line has an invisible character", fix: "Type the line again" };
  if (/(?<![\p{L}\d])[‘’“”„]/u.test(line))
    return { problem: "this line has curly quotes", fix: "Replace them with straight ones" };
  return undefined;
}

/** What to say if `text`, which is to be stored byte for byte, looks like other text than it is. */
export function textDoubt(text: string): Words | undefined {
  if (/^(?! )[ -~]*(?<! )$/.test(text)) return undefined;
  const oddity =
    (ODD_SPACE.test(text) && "has a no-break or wide space") ||
    ((text.search(INVISIBLE) >= 0 || /(?![\t\n\r])\p{Cc}/u.test(text)) && "has an invisible character") ||
    (/^ | $/.test(text) && "begins or ends with a space") ||
    (/^[‘“„].*[’”“]$/.test(text) && "stands in curly quotes") ||
    (text !== text.normalize() && "has accents apart from their letters (NFD)");
  return oddity
    ? { problem: `The text ${oddity}, and is stored just so`, fix: "If that is not meant, type it again" }
    : undefined;
}
