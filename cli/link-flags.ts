import { InputError } from "../base/errors";

/** The values of `--link`, as each library's address by its name. */
export function linksFrom(flags: readonly string[]): Record<string, string> {
  const links = new Map<string, string>();
  for (const flag of flags) {
    const [, name, address] = /^(.+)[=:]([^=:]*)$/.exec(flag) ?? [];
    if (name === undefined || address === undefined || links.has(name))
      throw new InputError("BAD_USAGE", {
        problem: "Give --link once for each library, like --link Math=0x…",
      });
    links.set(name, address);
  }
  return Object.fromEntries(links);
}
