/** Keeps keys, passwords, tokens and the user part of URLs out of logs, wherever they turn up. */

export type Fields = Readonly<Record<string, unknown>>;

const REDACTED = "[redacted]";
const SECRET_NAME =
  "(?:pass(?:word|wd|phrase)|secret|token|jwt|mnemonic|authorization|cookie|credential|(?:private|api|node|secret|validator)[_-]?key)s?";
const SECRET_FIELD = new RegExp(`${SECRET_NAME}$|^keys?$`, "i");
const HASH_FIELD = /(hash|hashes|root)$/i;
const MAX_DEPTH = 6;
const MAX_ITEMS = 100;
const MAX_TEXT_LENGTH = 8192;

const SHAPES: readonly (readonly [RegExp, string])[] = [
  [/-----BEGIN [A-Z ]*PRIVATE KEY-----[^]*?(-----END [A-Z ]*-----|$)/g, REDACTED],
  // Up to the last @, because a password that nobody escaped may hold /, # or another @.
  [/(:\/\/)\S*@/g, "$1"],
  [/(?<![^\s"'(=])[^\s:"'/(=]+:[^\s/]\S*@(?=[\w[])/g, ""],
  // Hosted nodes take their API key in the query or as a long part of the path.
  [/(:\/\/[^\s?"']*\?)[^\s"']+/g, `$1${REDACTED}`],
  [/(:\/\/[^\s/"']+\/(?:[\w.-]{1,19}\/)*)[\w-]{20}[^\s"']*/g, `$1${REDACTED}`],
  [/\beyJ[\w-]+\.[\w-]*(\.[\w-]*)?/g, REDACTED],
  [/\b(Bearer|Basic) +[\w.~+/=-]{8,}/gi, `$1 ${REDACTED}`],
  [
    new RegExp(`(${SECRET_NAME}(?:\\\\?["'] *[=:] *|=))("(?:[^"\\\\]|\\\\.)*"?|'[^']*'?|[^\\s,;&}]+)`, "gi"),
    `$1${REDACTED}`,
  ],
];
/** A private key looks just like a hash. Longer runs are calldata or public keys, unless the text was cut there. */
const KEY_OR_HASH = /(?<![\da-f])(0x)?([\da-f]{64}(?![\da-f])|[\da-f]{41,63}(?=…))/gi;

/** Also for text that is shown outside a log, such as an error that repeats a flag. */
export function redact(text: string): string {
  return redactText(text, false);
}

function redactText(text: string, mayHoldHashes: boolean): string {
  let clean = text;
  // The last word goes too: half of a secret no longer has its shape.
  if (clean.length > MAX_TEXT_LENGTH) {
    const kept = clean.slice(0, MAX_TEXT_LENGTH);
    clean = `${kept.slice(0, Math.max(kept.lastIndexOf(" "), kept.lastIndexOf(",")) + 1)}…`;
  }
  for (const [shape, replacement] of SHAPES) clean = clean.replace(shape, replacement);
  return mayHoldHashes ? clean : clean.replace(KEY_OR_HASH, REDACTED);
}

/** A copy that holds only what JSON can, with no secret in a name or a value. */
export function redactFields(fields: object, depth = 0): Fields {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.slice(0, MAX_ITEMS).map(([name, value]) => [redact(name), redactValue(name, value, depth)]),
  );
}

function redactValue(name: string, value: unknown, depth: number): unknown {
  if (SECRET_FIELD.test(name)) return REDACTED;
  if (value === null || typeof value === "number" || typeof value === "boolean") return value;
  if (typeof value === "string") return redactText(value, HASH_FIELD.test(name));
  if (typeof value === "bigint") return value.toString();
  if (typeof value !== "object") return typeof value;
  if (value instanceof Error) return redact(value.message);
  if (value instanceof URL) return redact(value.href);
  if (value instanceof Date) return value.toJSON();
  if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
  if (depth >= MAX_DEPTH) return "…";
  if (!Array.isArray(value)) return redactFields(value, depth + 1);
  return value.slice(0, MAX_ITEMS).map((item) => redactValue(name, item, depth + 1));
}
