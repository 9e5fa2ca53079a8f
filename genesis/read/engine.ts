import { isJsonObject } from "../../base/json";
import { isBefore, type Release } from "../../consensus/rules/releases/release";
import type { ChainConfig } from "../model";
import type { BftReading } from "./bft";
import type { Section } from "./section";

const USE_QBFT = 'Use a "qbft" section, as "quorate genesis create" writes';

/** The engine that Besu starts: the first that matches, in its order. */
export function chooseEngine(
  config: Section,
  qbft: BftReading | undefined,
  release: Release,
): ChainConfig["engine"] {
  const has = (name: string): boolean => isJsonObject(config.raw(name));
  const isGeths = config.keys.includes("mergeNetsplitBlock") && !isBefore(release, "26.1.0");
  if (has("qbft") || has("ibft2")) reportRivals(config, isGeths);

  if (qbft && (has("ibft2") || has("ibft"))) {
    if (qbft.startBlock === 0) {
      qbft.section.report("startblock", {
        code: "ENGINE_CONFLICT",
        problem: `"qbft" beside "${has("ibft2") ? "ibft2" : "ibft"}" is a migration, and it has no startblock above 0`,
        fix: "Remove one section, or set startblock to the first QBFT block",
      });
    }
    return "migration";
  }
  if (has("ethash") || isGeths) return "ethash";
  if (has("ibft2")) return "ibft2";
  if (qbft) return "qbft";

  const legacy = ["ibft", "istanbul"].find(has);
  if (legacy !== undefined) {
    const problem = "This is GoQuorum's IBFT 1, which Besu cannot make blocks with";
    config.report(legacy, { code: "ENGINE_UNSUPPORTED", problem, fix: USE_QBFT });
    return "ibft1";
  }
  if (has("clique")) {
    if (!config.has("terminalTotalDifficulty") && !isBefore(release, "26.1.0")) {
      config.report("clique", {
        code: "ENGINE_UNSUPPORTED",
        problem: "Clique no longer makes blocks",
        fix: USE_QBFT,
      });
    }
    return "clique";
  }
  config.faults.push({
    code: "ENGINE_MISSING",
    path: config.path,
    problem: "No consensus engine is named",
    fix: USE_QBFT,
  });
  return "none";
}

function reportRivals(config: Section, isGeths: boolean): void {
  const report = (key: string, problem: string): void =>
    config.report(key, { code: "ENGINE_OVERRIDDEN", problem, fix: "Remove it", repair: "remove" });
  if (isJsonObject(config.raw("ethash"))) report("ethash", "Ethash wins over a BFT engine");
  if (isGeths) report("mergeNetsplitBlock", "This spelling marks the file as geth's and selects Ethash");
  if (config.has("terminalTotalDifficulty"))
    report("terminalTotalDifficulty", "This schedules proof of stake");
}
