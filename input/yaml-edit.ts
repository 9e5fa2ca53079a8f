/** Changes values in a user's YAML, and keeps its comments and order. */
import { type Document, isMap, isScalar, parseDocument } from "yaml";

export interface YamlEdit {
  /** Each key matches in any letter case, and is added if it is absent. */
  readonly path: readonly string[];
  /** Written as a plain scalar where YAML allows. */
  readonly value: string;
}

/** With every scalar as text, so that an address is not rewritten as a number. */
export function openForEditing(text: string): Document {
  return parseDocument(text, { schema: "failsafe" });
}

/** @param text A mapping, which has been read without fault. */
export function editYaml(text: string, edits: readonly YamlEdit[]): string {
  const document = openForEditing(text);
  for (const { path, value } of edits) {
    const spelt: string[] = [];
    for (const key of path) {
      const parent = document.getIn(spelt, true);
      const keys = isMap(parent)
        ? parent.items.flatMap((item) => (isScalar(item.key) ? String(item.key.value) : []))
        : [];
      spelt.push(keys.find((each) => each.toLowerCase() === key.toLowerCase()) ?? key);
    }
    document.setIn(spelt, value);
  }
  return document.toString({ lineWidth: 0 });
}
