/** Every option that Besu has had, with the releases that have it. It is apart from `table.ts` because few commands need it. */
import { OPTION_ALIASES, OPTIONS_SINCE_25 } from "./options-since-25";
import { OPTIONS_UNTIL_24 } from "./options-until-24";
import type { Release } from "./release";
import { holds, OPTION_TYPES, type OptionType, type Row } from "./row";

export interface BesuOption extends Row {
  /** The first of its names. */
  readonly name: string;
  /** Absent if it is not known, as for most that are gone. */
  readonly type: OptionType | undefined;
}

/** The names of later releases come from the changelog, which leaves out some experimental ones. */
export const LAST_READ_IN_SOURCE: Release = "26.8.0";

/** By every name, without the leading dashes. */
export const OPTIONS: ReadonlyMap<string, BesuOption> = foldRows();

export function optionNamesOf(release: Release): string[] {
  return [...OPTIONS].flatMap(([name, option]) => (holds(option, release) ? [name] : []));
}

function foldRows(): Map<string, BesuOption> {
  const options = new Map<string, BesuOption>();
  const namesIn = (text = ""): string[] => text.match(/\S+/g) ?? [];
  for (const row of [...OPTIONS_UNTIL_24, ...OPTIONS_SINCE_25]) {
    const { release, source, evidence } = row;
    for (const type of [...OPTION_TYPES, undefined]) {
      for (const name of namesIn(row[type ?? "untyped"]))
        options.set(name, { name: OPTION_ALIASES[name] ?? name, type, since: release, source, evidence });
    }
    for (const name of namesIn(row.removes)) {
      const option = options.get(name);
      if (option === undefined) throw new Error(`${name} is removed, but no earlier row adds it.`);
      options.set(name, { ...option, until: release });
    }
  }
  return options;
}
