/** What `inspect` and `diff` both do first with a file. */
import { type Finding, warning } from "../../base/findings";
import { includesFork } from "../../consensus/forks";
import { genesisKeyRow } from "../../consensus/rules/releases/table";
import { genesisContext } from "../boot";
import { BESU_KEYS } from "../client";
import type { AnyGenesis } from "../load";
import { kindOf, warningOf } from "../read/faults";

/** What the reader must know before trusting an account of the file: that its client refuses it, above all. */
export function caveatsOf({ genesis, goQuorum, config, faults }: AnyGenesis): Finding[] {
  const ignored = goQuorum ? BESU_KEYS.filter((key) => config.has(key)) : [];
  const caveats = faults
    // A key that only other releases read would give them another chain.
    .filter(
      (fault) =>
        kindOf(fault).severity === "error" ||
        (!goQuorum && fault.code === "KEY_UNKNOWN" && genesisKeyRow(String(fault.path.at(-1)))),
    )
    .map(warningOf);
  if (ignored.length > 0) {
    const words = {
      problem: `The file is read as GoQuorum's, which ignores ${ignored.join(", ")}`,
      fix: "Besu reads it otherwise: if it is for Besu, name that client",
    };
    caveats.unshift(warning("KEY_BESU", words, "config"));
  }
  if (!includesFork(genesisContext(genesis).fork, "amsterdam")) return caveats;
  const words = {
    problem:
      "Amsterdam's header is not final. This is the hash that Besu 26.8.0 gives, and another release may give another",
  };
  return [...caveats, warning("HASH_UNKNOWN", words, "config.amsterdamTime")];
}
