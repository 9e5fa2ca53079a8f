import type { OnProgress } from "../../base/progress";
import type { GoQuorumConfig } from "../../consensus/goquorum";
import type { JsonValue } from "../../input/json";
import { isGoQuorumConfig } from "../client";
import type { Fault } from "../read/faults";
import type { GenesisReading } from "../read/genesis";
import { object, readValue, Section } from "../read/section";
import { checkKeys } from "./keys";
import { parseGoQuorumGenesis } from "./parse";
import { checkRefusals, sectionAt } from "./refusals";

export interface GoQuorumReading extends Omit<GenesisReading, "release"> {
  /** The exact settings. Those of consensus mean nothing unless the engine is "qbft" or "ibft1". */
  readonly goQuorum: GoQuorumConfig;
  /** The first value whose meaning cannot be told. GoQuorum refuses far more, and `faults` has all of that. */
  readonly unreadable: Fault | undefined;
}

/** Reads a genesis as GoQuorum does. It notes every fault and reads on, with defaults in place of what is broken. */
export function readGoQuorumGenesis(json: JsonValue, onProgress?: OnProgress): GoQuorumReading {
  const faults: Fault[] = [];
  const members = readValue(json, object, [], faults) ?? {};
  const { repeats, ...parsed } = parseGoQuorumGenesis(members, onProgress);
  const unreadable = faults[0] ?? parsed.unreadable;
  const root = new Section(members, [], faults);
  checkKeys(root);
  const config = sectionAt(root, "config") ?? new Section({}, root.pathOf("config"), faults);
  checkRefusals(root, config, parsed.genesis);
  if (!config.has("isQuorum") && root.has("config") && !isGoQuorumConfig(config)) {
    config.report("isQuorum", {
      code: "KEY_MISSING",
      kind: { severity: "note", besu: "tools take it for Besu's, though GoQuorum does not mind" },
      problem: "Nothing in the file says that it is for GoQuorum",
      fix: 'Add "isQuorum": true',
      repair: { value: true },
    });
  }
  for (const fault of repeats) faults.push(fault);
  return { ...parsed, unreadable, faults, root, config, engines: [] };
}
