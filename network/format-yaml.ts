/**
 * Writes plain data as YAML. The `yaml` library takes longer over a hundred Compose services than the rest of
 * `network create` does over their keys, proof and files. Its tests read back whatever this writes.
 */

/** Text that neither YAML 1.1, which Compose 1 and Ansible read, nor 1.2 takes for anything else. The rest is quoted. */
const PLAIN = /^(?!(?:y|n|yes|no|on|off|true|false|null|e-?\d+)$)(?:[a-z/]|\.\/)[\w./@:=-]*(?<!:)$/i;
const SHORT_WORD = /^[\w.=-]+$/;
/** JSON leaves these as they are, and YAML refuses them or takes them for line ends. */
const UNPRINTABLE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** Takes JSON's values, with a Map as an object that keeps its order. A key whose value is undefined is left out. */
export function formatYaml(value: object): string {
  return `${inline(value) ?? block(value, "")}\n`;
}

/** The first line is not indented, so that it can follow a dash. */
function block(value: object, indent: string): string {
  const inner = `${indent}  `;
  const lines = Array.isArray(value)
    ? value.map((item: object) => `- ${inline(item) ?? block(item, inner)}`)
    : entriesOf(value).map(([key, item]) => {
        const short = inline(item);
        return `${formatText(key)}:${short === undefined ? `\n${inner}${block(item, inner)}` : ` ${short}`}`;
      });
  return lines.join(`\n${indent}`);
}

/** Nothing for a value that needs lines of its own. */
function inline(value: unknown): string | undefined {
  if (typeof value === "string") return formatText(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value ?? null);
  if (!Array.isArray(value)) return entriesOf(value).length === 0 ? "{}" : undefined;
  const areWords = value.every((item) => typeof item === "string" && SHORT_WORD.test(item));
  return areWords ? `[${value.map(formatText).join(", ")}]` : undefined;
}

function entriesOf(value: object): [string, object][] {
  const entries = (value instanceof Map ? [...value] : Object.entries(value)) as [
    string,
    object | undefined,
  ][];
  return entries.filter((entry): entry is [string, object] => entry[1] !== undefined);
}

function formatText(text: string): string {
  if (PLAIN.test(text)) return text;
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(UNPRINTABLE, escape);
}
