/** What state variables are called. Two bases, or two namespaces, may each have one of the same name. */
import { quote } from "../base/errors";
import { withoutSecrets } from "../base/secrets";
import { closestName, listNames } from "../base/suggest";
import { option } from "../base/terms";
import type { Words } from "../base/words";
import type { StorageField } from "./types";

export interface StorageVariable extends StorageField {
  /** Every way to spell it: `owner`, `Ownable.owner`, `owner#2`. Unlike `name`, some may fit another variable too. */
  readonly spellings: readonly string[];
}

export interface Declaration {
  readonly field: StorageField;
  /** Names of the contract or the namespace that declares it, the fullest first. */
  readonly scopes: readonly string[];
  readonly isNamespaced: boolean;
}

/** Gives each variable the plainest name that is its alone. */
export function nameVariables(declarations: readonly Declaration[]): StorageVariable[] {
  const namesakes = new Map<string, Declaration[]>();
  for (const declaration of declarations) {
    namesakes.set(declaration.field.name, [...(namesakes.get(declaration.field.name) ?? []), declaration]);
  }
  return declarations.map((declaration) => {
    const { field, scopes, isNamespaced } = declaration;
    const group = namesakes.get(field.name) ?? [];
    const qualified = scopes.map((scope) => `${scope}.${field.name}`);
    const numbered = `${field.name}#${group.indexOf(declaration) + 1}`;
    // A state variable keeps its plain name against members of namespaces, which only some files reveal.
    const rivals = group.filter((other) => other !== declaration && (isNamespaced || !other.isNamespaced));
    const isScopeShared = rivals.some((other) => other.scopes[0] === scopes[0]);
    const name = rivals.length === 0 ? field.name : isScopeShared ? numbered : (qualified[0] ?? numbered);
    return { ...field, name, spellings: [field.name, ...qualified, numbered] };
  });
}

/** The variable that `name` means, or else why it means none. */
export function findVariable(variables: readonly StorageVariable[], name: string): StorageVariable | Words {
  const exact = variables.find((variable) => variable.name === name);
  if (exact !== undefined) return exact;
  const [first, ...others] = variables.filter(({ spellings }) => spellings.includes(name));
  if (first === undefined) {
    const absent = `Constants and immutables are not in storage, and namespaces need a build-info or ${option("namespaces")}`;
    const names = variables.map((variable) => variable.name);
    const near = closestName(name, [...names, ...variables.flatMap(({ spellings }) => spellings)]);
    const problem = `The contract stores no variable ${quote(withoutSecrets(name))}`;
    return near === undefined
      ? { problem: `${problem}; it has ${listNames(names)}`, fix: absent }
      : { problem, fix: `Did you mean ${near}?` };
  }
  if (others.length === 0) return first;
  const choices = [first, ...others].map((variable) => `${variable.name} (slot ${variable.slot.toString()})`);
  return { problem: `Several variables are called ${quote(name)}`, fix: `Write ${choices.join(" or ")}` };
}
