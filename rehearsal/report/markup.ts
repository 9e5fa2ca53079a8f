import { printable } from "../../base/errors";

/** HTML or SVG that is safe to put in a page. Only {@link markup} makes it. */
class Markup {
  constructor(readonly source: string) {}
}

export type { Markup };

type Part = Markup | string | number | false | undefined | readonly Part[];

/** A template whose values are escaped unless they are markup themselves, so that users' text stays text. */
export function markup(literals: TemplateStringsArray, ...parts: readonly Part[]): Markup {
  return new Markup(literals.reduce((source, literal, index) => source + render(parts[index - 1]) + literal));
}

function render(part: Part): string {
  if (part instanceof Markup) return part.source;
  if (part === undefined || part === false) return "";
  if (typeof part === "number") return String(Math.round(part * 10) / 10);
  if (typeof part === "string")
    return printable(part).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return part.map(render).join("");
}
