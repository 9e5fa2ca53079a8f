/** A template's validators as the nodes of a network file. */
import type { Address } from "../../base/address";
import type { Cursor } from "../../input/document/cursor";
import { isJsonObject, type JsonObject, type JsonValue } from "../../input/json";
import { type BoundKey, looksLikeHex, parsePublicIdentity } from "./keys";
import { nameFrom, UniqueNames } from "./names";
import type { Placeholders } from "./placeholders";
import type { Problems } from "./problems";
import type { Sections } from "./shapes";

export interface Validator {
  /** An item of a network file's `validators`. */
  readonly node: JsonObject;
  readonly key: BoundKey;
  readonly origin: Cursor;
}

interface Reference {
  readonly key: BoundKey;
  readonly variable: string | undefined;
  readonly origin: Cursor;
}

/**
 * Those of the genesis, in the template's order, and then those who join later.
 * @param details Our own section's `validators`. Each has a `key`, and what ChainLaunch has no word for.
 */
export function readValidators(
  { chain, shape }: Sections,
  details: Cursor,
  placeholders: Placeholders,
  problems: Problems,
): Validator[] {
  const [refs, keys] = [chain.validatorRefs, chain.validatorKeys];
  const list = refs.isGiven || (shape === "exported" && !keys.isGiven) ? refs : keys;
  if (!list.isGiven || (Array.isArray(list.value) && list.value.length === 0))
    list.refuse("MISSING_REQUIRED_FIELD", {
      problem: "There are no validators, so nobody could make a block",
      fix: "List their keys",
    });
  if (refs.isGiven && keys.isGiven)
    keys.refuse("CONFLICTING_OPTIONS", { problem: "There is validatorRefs too", fix: "Keep one list" });

  const listed = distinct(
    list.items("a list of validators").flatMap((item) => {
      const origin = isJsonObject(item.value) ? item.child("variableRef") : item;
      return referenceAt(origin, placeholders) ?? [];
    }),
  );
  const detailed = (details.isGiven ? details.items("a list of validators, each with a key") : []).flatMap(
    (item) => {
      const reference = referenceAt(item.child("key"), placeholders);
      return reference ? { ...reference, item } : [];
    },
  );
  // Two of the list with one key have been reported, and their details need not be as well.
  const known = problems.hasErrors ? detailed : distinct(detailed);
  const detailOf = new Map(known.map((each) => [each.key.address, each.item]));
  const later = known.filter(({ key }) => !listed.some((first) => first.key.address === key.address));

  const names = new UniqueNames();
  for (const { item } of known) names.take(JSON.stringify(item.child("name").value ?? "").slice(1, -1));
  return [...listed, ...later].map(({ key, variable, origin }, index) => {
    const detail = detailOf.get(key.address);
    const rest = Object.entries((detail?.value ?? {}) as JsonObject).filter(([field]) => field !== "key");
    const node: JsonObject = {
      name:
        (detail?.child("name").value as JsonValue) ??
        names.take(nameFrom(variable ?? `validator${index + 1}`, "validator")),
      ...Object.fromEntries(rest.filter(([field]) => key.publicKey ?? !["host", "ports"].includes(field))),
      ...(key.publicKey ? { publicKey: key.publicKey } : { address: key.address }),
      ...(index >= listed.length && { joinsLater: true }),
    };
    return { node, key, origin: detail ?? origin };
  });
}

/** From a variable's name, which is also its `id`, or from an address or a public key. */
function referenceAt(origin: Cursor, placeholders: Placeholders): Reference | undefined {
  const text = origin.text("a key variable, an address or a public key");
  if (text === undefined) return undefined;
  if (looksLikeHex(text) && !placeholders.scope.has(text)) {
    const key = origin.parsed("an address or a public key", parsePublicIdentity);
    const owners = [...placeholders.scope.values()].filter(
      ({ value }) => value?.key?.address === key?.address,
    );
    const owner = owners.find(({ value }) => value?.key?.privateKey) ?? owners[0];
    return key && { key: { ...owner?.value?.key, ...key }, variable: owner?.name, origin };
  }
  if (!/^[A-Za-z]\w*$/.test(text)) {
    origin.refuse("KEY_NOT_FOUND", {
      problem: "This names no key that quorate has",
      fix: "Use a key variable, an address or a public key",
    });
    return undefined;
  }
  const value = placeholders.valueOf(text, origin.place);
  if (value?.key) return { key: value.key, variable: text, origin };
  if (value && value.source !== "missing")
    origin.refuse("INVALID_VARIABLE_TYPE", {
      problem: `${text} has no key, so it cannot be a validator`,
      fix: 'Give it the type "key"',
    });
  return undefined;
}

function distinct<Item extends Reference>(references: readonly Item[]): Item[] {
  const first = new Map<Address, Item>();
  for (const reference of references) {
    const earlier = first.get(reference.key.address);
    if (earlier === undefined) first.set(reference.key.address, reference);
    else {
      const words = {
        problem: `This is the same validator as ${earlier.origin.place}`,
        fix: "Give each its own key",
      };
      reference.origin.refuse("DUPLICATE_VALIDATOR", words);
    }
  }
  return [...first.values()];
}
