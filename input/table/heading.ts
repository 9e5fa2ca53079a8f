/** For each column of a list, the words that name it. */
export type Vocabulary<Column extends string> = Readonly<Record<Column, RegExp>>;

/** The words of a heading in lower case and without accents, however they were joined. */
export function wordsOf(heading: string): string[] {
  const spaced = heading.replace(/(\p{Ll}{2})(\p{Lu})/gu, "$1 $2").replace(/['’]s\b/g, "");
  return (
    spaced
      .toLowerCase()
      .normalize("NFD")
      .replace(/\p{M}/gu, "")
      .match(/\p{L}+/gu) ?? []
  );
}

/**
 * The column that a heading names. Where its words name several, English grammar decides: "validator account" and
 * "account of the validator" are both accounts.
 */
export function columnNamedBy<Column extends string>(
  heading: string,
  vocabulary: Vocabulary<Column>,
): Column | undefined {
  const patterns = Object.entries<RegExp>(vocabulary) as [Column, RegExp][];
  const phrases = heading.split(/[([]|(?<![a-z])(?:of|for|de|du|del|do|da)(?![a-z])/i);
  return phrases
    .flatMap((phrase) => wordsOf(phrase).reverse())
    .map((word) => patterns.find(([, pattern]) => pattern.test(word))?.[0])
    .find((column) => column !== undefined);
}
