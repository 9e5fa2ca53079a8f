/** Compose's variables: `.env` files, and `${…}` in the Compose file. */
import { INPUT_LIMITS } from "../../../base/limits";
import type { Reading } from "../reading";
import { linesOf, type Text, UNKNOWN } from "../text";
import { type Expansion, expandVariable } from "../variables";

export type Variables = (name: string) => string | undefined;

/** @param onDoubt Told of each `$` that Compose cannot fill in, with what follows it. */
export function interpolate(
  text: string,
  variables: Variables,
  onDoubt?: (written: string, expansion: Expansion | undefined) => void,
): string {
  let result = "";
  let at = 0;
  for (let sign = text.indexOf("$"); sign >= 0; sign = text.indexOf("$", at)) {
    result += text.slice(at, sign);
    if (text[sign + 1] === "$") {
      result += "$";
      at = sign + 2;
      continue;
    }
    const expansion = expandVariable(text, sign, variables, (inner) =>
      interpolate(inner, variables, onDoubt),
    );
    at = expansion?.end ?? sign + 1;
    result += expansion?.value ?? "$";
    if (result.length > INPUT_LIMITS.expandedCharacters) return UNKNOWN;
    if (expansion?.unset !== undefined || expansion?.isShellOnly) onDoubt?.(text.slice(sign, at), expansion);
    else if (text.startsWith("$(", sign))
      onDoubt?.(/^[^)\n]{0,60}\)?/.exec(text.slice(sign))?.[0] ?? "", undefined);
  }
  return result + text.slice(at);
}

/** @param outer What its values may refer to, besides the lines above. */
export async function readEnvFile(
  file: string,
  outer: Variables,
  reading: Reading,
): Promise<Map<string, Text>> {
  const values = new Map<string, Text>();
  const variables: Variables = (name) => outer(name) ?? values.get(name)?.text;
  for (const [index, line] of linesOf((await reading.text(file)) ?? "").entries()) {
    const [, name, rest = ""] = /^(?:export\s+)?([\w.-]+)\s*[=:]\s*(.*)$/.exec(line.trim()) ?? [];
    if (name === undefined) continue;
    const [, quote, quoted] = /^(["'])((?:\\.|[^\\])*?)\1/.exec(rest) ?? [];
    const value = quoted ?? rest.replace(/\s#.*/, "").trim();
    const text = quote === "'" ? value : interpolate(value, variables);
    values.set(name, { text, place: { file, line: index + 1 } });
  }
  return values;
}
