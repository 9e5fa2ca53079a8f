/**
 * Loads each export's module when it is first needed. A program that only wants the simulator would otherwise spend
 * most of its start on certificates, metrics and YAML.
 */
import { callChecked } from "../base/check-options";

type Loaders<Name extends string> = Readonly<Record<Name, () => unknown>>;

export interface Exports<Called extends string, Read extends string> {
  /** Each is loaded at its first call, and refuses wrong options. `import` reads every name, and so loads none of these. */
  readonly functions: Loaders<Called>;
  /** Classes and constants, which are loaded when they are read and handed over as they are. */
  readonly values: Loaders<Read>;
}

export function onDemand<Called extends string, Read extends string>({
  functions,
  values,
}: Exports<Called, Read>): Record<Called | Read, unknown> {
  const library: Record<string, unknown> = {};
  for (const [name, load] of Object.entries<() => unknown>(functions)) {
    let loaded: ((...args: unknown[]) => unknown) | undefined;
    const call = (...args: unknown[]): unknown => callChecked(name, (loaded ??= load() as typeof call), args);
    library[name] = Object.defineProperty(call, "name", { value: name });
  }
  for (const [name, load] of Object.entries<() => unknown>(values)) {
    let loaded: unknown;
    Object.defineProperty(library, name, { enumerable: true, get: () => (loaded ??= load()) });
  }
  return library;
}
