/** What `inspect` and `diff` both do first with a file. */
import type { Finding } from "../../base/findings";
import { formatJsonPath } from "../../base/json";
import { includesFork } from "../../consensus/forks";
import { genesisContext } from "../boot";
import type { AnyGenesis } from "../goquorum/load";
import { BESU_KEYS } from "../goquorum/recognise";
import { describeFault, kindOf } from "../read/faults";

/** What the reader must know before trusting an account of the file: that its client refuses it, above all. */
export function caveatsOf({ genesis, goQuorum, config, faults }: AnyGenesis): Finding[] {
  const ignored = goQuorum ? BESU_KEYS.filter((key) => config.has(key)) : [];
  const caveats = faults
    .filter((fault) => kindOf(fault).severity === "error")
    .map((fault): Finding => {
      const { code, path } = fault;
      return { severity: "warning", code, path: formatJsonPath(path), message: describeFault(fault) };
    });
  if (ignored.length > 0) {
    const message = `The file is read as GoQuorum's, which ignores ${ignored.join(", ")}. Besu reads it otherwise: if it is for Besu, name that client.`;
    caveats.unshift({ severity: "warning", code: "KEY_BESU", path: "config", message });
  }
  if (!includesFork(genesisContext(genesis).fork, "amsterdam")) return caveats;
  const message =
    "Amsterdam adds header fields that quorate does not know, so Besu's genesis hash is another.";
  return [...caveats, { severity: "warning", code: "HASH_UNKNOWN", path: "config.amsterdamTime", message }];
}
