/** The one reader of genesis files. It notes every fault and reads on, with defaults in place of what is broken. */
import type { OnProgress } from "../../base/progress";
import { PINNED_RELEASE, type Release } from "../../consensus/rules/releases/release";
import type { JsonObject, JsonValue } from "../../input/json";
import type { Genesis } from "../model";
import { type AllocReading, readAlloc } from "./alloc";
import { CONFIG_KEYS, type ConfigReading, readConfig } from "./config";
import type { Fault } from "./faults";
import { DEFAULT_BASE_FEE_WEI, HEADER_KEYS, readHeader } from "./header";
import { object, readValue, Section } from "./section";
import { misplaced, reportUnknownKeys } from "./unknown-keys";

export interface GenesisReading extends Pick<ConfigReading, "engines">, Pick<AllocReading, "accountKeys"> {
  readonly genesis: Genesis;
  readonly faults: Fault[];
  readonly root: Section;
  readonly config: Section;
  readonly release: Release;
}

export function readGenesis(
  json: JsonValue,
  release = PINNED_RELEASE,
  onProgress?: OnProgress,
): GenesisReading {
  const faults: Fault[] = [];
  const members: JsonObject = readValue(json, object, [], faults) ?? {};
  const root = new Section(members, [], faults, release);
  if (root.has("genesis") && !root.has("config")) {
    root.report("genesis", {
      code: "KEY_MISSING",
      problem:
        'The settings are one level down, as in the input of "besu operator generate-blockchain-config"',
      fix: "Use the genesis.json that it writes",
    });
  }
  reportUnknownKeys(root, {
    known: ["config", "alloc", ...HEADER_KEYS],
    mistaken: new Map(misplaced(CONFIG_KEYS.known, "Move it into config")),
  });
  const configSection = root.child("config") ?? new Section({}, root.pathOf("config"), faults);
  const { config, engines } = readConfig(configSection, release);
  const header = readHeader(root, config.forks);
  const { alloc, accountKeys } = readAlloc(members, faults, onProgress);
  const initialBaseFeeWei = header.baseFeePerGas ?? DEFAULT_BASE_FEE_WEI;
  const genesis = { config: { ...config, initialBaseFeeWei }, header, alloc };
  return { genesis, faults, root, config: configSection, engines, accountKeys, release };
}
