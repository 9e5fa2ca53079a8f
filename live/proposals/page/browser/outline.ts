/**
 * Every element, attribute and word of some HTML, in a form that is the same for our source and for what a browser
 * makes of it. What is in an `<output>` is left out, since the script writes there.
 */
export function outlineOf(html: string): string {
  const codes: Record<string, number> = { quot: 34, amp: 38, lt: 60, gt: 62, nbsp: 160 };
  return html
    .replace(/<output>[^]*?<\/output>/, "")
    .replace(/<\/?tbody>/g, "")
    .replace(/<(\w+)([^<>]*)\/>/g, "<$1$2></$1>")
    .replace(/&(?:#(\d+)|(\w+));/g, (_, digits: string | undefined, name: string) => {
      const code = digits ?? codes[name] ?? name;
      const character = String.fromCharCode(Number(code));
      return `"'\u00a0`.includes(character) ? character : `&#${code};`;
    })
    .replace(/\s+/g, " ");
}
