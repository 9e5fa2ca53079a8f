/** What `inspect` and `diff` both do first with a file. */
import type { Finding } from "../../base/findings";
import { formatJsonPath } from "../../base/json";
import { includesFork } from "../../consensus/forks";
import { genesisContext } from "../boot";
import type { AnyGenesis } from "../goquorum/load";
import { BESU_KEYS } from "../goquorum/recognise";
import { CATALOGUE } from "../read/catalogue";
import { describeFault } from "../read/faults";

/** What the reader must know before trusting an account of the file: that Besu refuses it, above all. */
export function caveatsOf({ genesis, goQuorum, config, faults }: AnyGenesis): Finding[] {
  const ignored = goQuorum ? BESU_KEYS.filter((key) => config.has(key)) : [];
  if (ignored.length > 0) {
    const message = `The file is read as GoQuorum's, which ignores ${ignored.join(", ")}. If it is for Besu, "quorate genesis check" names the keys to remove.`;
    return [{ severity: "warning", code: "KEY_BESU", path: "config", message }];
  }
  const caveats = faults
    .filter(({ code }) => CATALOGUE[code].severity === "error")
    .map((fault): Finding => {
      const { code, path } = fault;
      return { severity: "warning", code, path: formatJsonPath(path), message: describeFault(fault) };
    });
  if (!includesFork(genesisContext(genesis).fork, "amsterdam")) return caveats;
  const message =
    "Amsterdam adds header fields that quorate does not know, so Besu's genesis hash is another.";
  return [...caveats, { severity: "warning", code: "HASH_UNKNOWN", path: "config.amsterdamTime", message }];
}
