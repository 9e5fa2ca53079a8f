import { isJsonObject, type JsonValue } from "../../input/json";

/** JSON as Besu's library lays it out: a space before each colon, arrays on one line, and no final line end. */
export function formatAsJackson(value: JsonValue, indent = ""): string {
  if (Array.isArray(value)) {
    return value.length === 0
      ? "[ ]"
      : `[ ${value.map((item) => formatAsJackson(item, indent)).join(", ")} ]`;
  }
  if (!isJsonObject(value)) return typeof value === "string" ? JSON.stringify(value) : String(value);
  const inner = `${indent}  `;
  const members = Object.entries(value).map(
    ([key, member]) => `${inner}${JSON.stringify(key)} : ${formatAsJackson(member, inner)}`,
  );
  return members.length === 0 ? "{ }" : `{\n${members.join(",\n")}\n${indent}}`;
}
