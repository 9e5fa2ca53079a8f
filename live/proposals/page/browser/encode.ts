/**
 * The ABI encoding of a function's arguments, from the text that the page shows for each. It has no 0x.
 * @example encodeArguments("f(bool,uint8[])", ["true", "[1, 2]"])
 */
export function encodeArguments(signature: string, shown: readonly string[]): string {
  interface Encoded {
    readonly digits: string;
    readonly isDynamic: boolean;
  }
  // A string, a field's name, a bracket, or any other value. The names are only for the reader.
  const tokens = (`(${shown.join(",")})`.match(/"[^"]*"|[\w$]+:|[[\]()]|[^\s,[\]()]+/g) ?? []).filter(
    (token) => !token.endsWith(":"),
  );
  let position = 0;

  function take(form: RegExp): string {
    const token = tokens[position++] ?? "";
    if (form.test(token)) return token;
    throw new Error(`"${token}" does not fit ${signature}`);
  }

  const word = (value: bigint | number): string =>
    BigInt.asUintN(256, BigInt(value)).toString(16).padStart(64, "0");
  const padded = (digits: string): string => digits.padEnd(Math.ceil(digits.length / 64) * 64, "0");
  const fixed = (digits: string): Encoded => ({ digits, isDynamic: false });
  const counted = (count: number, digits: string): Encoded => ({
    digits: word(count) + digits,
    isDynamic: true,
  });

  function sequence(parts: readonly Encoded[]): Encoded {
    const headDigits = parts.reduce((sum, part) => sum + (part.isDynamic ? 64 : part.digits.length), 0);
    let [head, tail] = ["", ""];
    for (const { digits, isDynamic } of parts) {
      head += isDynamic ? word((headDigits + tail.length) / 2) : digits;
      if (isDynamic) tail += digits;
    }
    return { digits: head + tail, isDynamic: tail !== "" };
  }

  function fieldsOf(tuple: string): string[] {
    const fields = [""];
    let depth = 0;
    for (const character of tuple.slice(1, -1)) {
      depth += Number(character === "(") - Number(character === ")");
      fields.push(character === "," && depth === 0 ? "" : `${fields.pop() ?? ""}${character}`);
    }
    return fields.filter((field) => field !== "");
  }

  function encode(type: string): Encoded {
    const [, itemType, length] = /^(.+)\[(\d*)\]$/.exec(type) ?? [];
    if (itemType !== undefined) {
      const items: Encoded[] = [];
      take(/^\[$/);
      while (tokens[position] !== "]") items.push(encode(itemType));
      position++;
      return length ? sequence(items) : counted(items.length, sequence(items).digits);
    }
    if (type.startsWith("(")) {
      take(/^\($/);
      const fields = fieldsOf(type).map(encode);
      take(/^\)$/);
      return sequence(fields);
    }
    if (type === "string") {
      const text = take(/^".*"$/)
        .slice(1, -1)
        .replace(/\\u\{(\w+)\}/g, (_, code: string) => String.fromCodePoint(parseInt(code, 16)));
      const bytes = Array.from(new TextEncoder().encode(text), (byte) => byte.toString(16).padStart(2, "0"));
      return counted(bytes.length, padded(bytes.join("")));
    }
    if (type.startsWith("bytes")) {
      const digits = take(/^0x([\da-f]{2})*$/).slice(2);
      return type === "bytes" ? counted(digits.length / 2, padded(digits)) : fixed(padded(digits));
    }
    if (type === "bool") return fixed(word(Number(take(/^(true|false)$/) === "true")));
    return fixed(word(BigInt(take(type === "address" ? /^0x[\da-f]{40}$/ : /^-?\d+$/))));
  }

  const { digits } = encode(signature.slice(signature.indexOf("(")));
  if (position < tokens.length) throw new Error(`There are more values than ${signature} takes`);
  return digits;
}
