/** Each item that equals an earlier one, in order, and as often as it comes again. */
export function repeatsIn<Item>(items: readonly Item[]): Item[] {
  const seen = new Set<Item>();
  return items.filter((item) => {
    const isRepeat = seen.has(item);
    seen.add(item);
    return isRepeat;
  });
}
