/** The JSON Schema of a document, for editors. Each reader carries the part that describes what it reads. */

export type Schema = Readonly<Record<string, unknown>>;

export interface HasSchema {
  readonly schema: Schema;
}

export function withSchema<Read extends (...given: never[]) => unknown>(
  schema: Schema,
  read: Read,
): Read & HasSchema {
  // A new function, since one reader may serve under several descriptions.
  return Object.assign(((...given) => read(...given)) as Read, { schema });
}

/** A schema that the file spells out once, under `name`. */
export function defined(name: string, schema: Schema): Schema {
  return { definedAs: name, ...schema };
}

export function described(description: string, schema: Schema): Schema {
  return "definedAs" in schema ? { description, allOf: [schema] } : { ...schema, description };
}

export function anyOf(...schemas: readonly Schema[]): Schema {
  return { anyOf: schemas };
}

export function arrayOf(items: Schema): Schema {
  return { type: "array", items };
}

export function oneOrMoreOf(item: Schema): Schema {
  return anyOf(item, { ...arrayOf(item), minItems: 1 });
}

/** A mapping whose keys are the user's own. */
export function mapOf(values: Schema, keys?: Schema): Schema {
  return { type: "object", propertyNames: keys, additionalProperties: values };
}

/** A mapping with fixed keys. */
export interface Section<Key extends string> extends HasSchema {
  readonly keys: readonly Key[];
}

export function sectionOf<Key extends string>(
  members: Readonly<Record<Key, Schema | HasSchema>>,
  required: readonly NoInfer<Key>[] = [],
): Section<Key> {
  const keys = Object.keys(members) as Key[];
  const properties = Object.fromEntries(keys.map((key) => [key, members[key].schema ?? members[key]]));
  const schema = {
    type: "object",
    additionalProperties: false,
    ...(required.length > 0 && { required }),
    properties,
  };
  return { keys, schema };
}

/** Text that an editor takes for a number if it has no quotes, as it does `0x…`. */
export function hexText(pattern: string): Schema {
  return { type: ["string", "integer"], pattern };
}

const NUMBER = "\\+?[0-9.][0-9_.,' ]*([eE][+-]?[0-9]+)?";
const HEX = "0[xX][0-9a-fA-F_]+";

export function wholeNumber(minimum: number, maximum?: number): Schema {
  return { type: ["integer", "string"], minimum, maximum, pattern: `^(${HEX}|${NUMBER})$` };
}

export function duration(minimum: number, maximum: number, type = "integer"): Schema {
  return { type: [type, "string"], minimum, maximum, pattern: `^(${HEX}|[0-9.][0-9_.,' +A-Za-z]*)$` };
}

export const TEXT = { type: ["string", "number"], minLength: 1 };
export const ADDRESS = defined("address", hexText("^(0[xX])?[0-9a-fA-F]{40}$"));
export const AMOUNT = defined("amount", {
  description: "Wei, or text with a unit: 100 ether, 1.5 gwei.",
  type: ["number", "string"],
  minimum: 0,
  pattern: `^(${HEX}|${NUMBER} ?[A-Za-z]*)$`,
});
export const TIME = {
  type: ["integer", "string"],
  minimum: 0,
  maximum: 1e11,
  pattern: "^([0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9:]+(\\.0+)?(Z|[+-][0-9]{2}:?[0-9]{2}))?)$",
};
export const YES_NO = defined("yesOrNo", { enum: [true, false, "yes", "no", "on", "off", 1, 0] });
export const ARGUMENTS = defined("arguments", {
  description: "A list, an object by parameter name, or the only value.",
});

/** The text of a schema file. */
export function formatSchema(title: string, description: string, top: Schema): string {
  const definitions: Record<string, unknown> = {};
  const hoist = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(hoist);
    if (typeof value !== "object" || value === null) return value;
    const { definedAs, ...rest } = value as Schema;
    const schema = Object.fromEntries(Object.entries(rest).map(([key, member]) => [key, hoist(member)]));
    if (typeof definedAs !== "string") return schema;
    definitions[definedAs] = schema;
    return { $ref: `#/definitions/${definedAs}` };
  };
  const $schema = "http://json-schema.org/draft-07/schema#";
  return JSON.stringify({ $schema, title, description, ...(hoist(top) as Schema), definitions });
}
