import { InputError } from "../../../base/errors";
import type { NetworkOverrides } from "../../../network/describe/source";
import { eitherOf } from "../../options/values";
import { ALIASES, FIXED, type Setting, type SettingFlags, SETTINGS } from "./settings";

export function overridesFrom(flags: SettingFlags): NetworkOverrides {
  for (const [name, usual] of Object.entries(FIXED)) {
    if (usual.test(flags[name as keyof typeof FIXED] ?? "") || !(name in flags)) continue;
    throw new InputError("BAD_OPTION", {
      problem:
        "A generated genesis has difficulty 1 and a zero coinbase, and rewards go to each block's proposer",
      fix: `Leave out --${name}`,
    });
  }
  const given = (Object.keys(SETTINGS) as Setting[]).map((setting) => {
    const alias = (Object.keys(ALIASES) as (keyof typeof ALIASES)[]).find(
      (name) => ALIASES[name] === setting,
    );
    const own = SETTINGS[setting][0].replace(/ .*/, "");
    return [
      setting,
      eitherOf({ [own]: flags[setting], ...(alias && { [`--${alias}`]: flags[alias] }) }),
    ] as const;
  });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
