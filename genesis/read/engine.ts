import type { Release } from "../../consensus/rules/releases/release";
import { behaves } from "../../consensus/rules/releases/table";
import type { ChainConfig } from "../model";
import type { BftReading } from "./bft";
import { EFFECTS, type FindingKind, HALTS, REFUSED } from "./catalogue";
import type { Section } from "./section";

const USE_QBFT = 'Use a "qbft" section, as "quorate genesis create" writes';
const ETHASH_KEYS = ["ethash", "fixeddifficulty"];
const ENGINE_ORDER = [...ETHASH_KEYS, "ibft2", "ibft", "qbft", "clique"];
const NEEDS_CONSENSUS_CLIENT = { ...HALTS, besu: `${EFFECTS.halts} without a consensus client` };

/** The engine that Besu starts: the first that matches, in its order. */
export function chooseEngine(
  config: Section,
  qbft: BftReading | undefined,
  release: Release,
): ChainConfig["engine"] {
  const has = (name: string): boolean => config.has(name);
  const isNamedByNull = reportNulls(config);
  if (qbft && (has("ibft2") || has("ibft"))) {
    if (qbft.startBlock === 0) {
      qbft.section.report("startblock", {
        code: "ENGINE_CONFLICT",
        problem: `"qbft" beside "${has("ibft2") ? "ibft2" : "ibft"}" is a migration, and it has no startblock above 0`,
        fix: "Remove one section, or set startblock to the first QBFT block",
      });
    }
    reportRivals(config, []);
    return "migration";
  }
  const isGeths = config.keys.includes("mergeNetsplitBlock") && behaves(release, "readsGethGenesis");
  const ethashKeys = [...ETHASH_KEYS.filter(has), ...(isGeths ? ["mergeNetsplitBlock"] : [])];
  const [ethashKey] = ethashKeys;
  if (has("qbft") || has("ibft2")) {
    reportRivals(config, ethashKeys);
    if (ethashKey !== undefined) return "ethash";
    if (has("ibft2")) return "ibft2";
    return qbft ? "qbft" : "none";
  }

  const unsupported = (key: string, problem: string, kind?: FindingKind): void =>
    config.report(key, { code: "ENGINE_UNSUPPORTED", problem, fix: USE_QBFT, kind });
  const isMerged = config.has("terminalTotalDifficulty");
  const withoutEngine =
    isMerged || behaves(release, "startsWithoutEngine") ? NEEDS_CONSENSUS_CLIENT : REFUSED;
  if (ethashKey !== undefined) {
    if (!behaves(release, "minesEthash"))
      unsupported(ethashKey, "Proof of work is no longer mined", isMerged ? NEEDS_CONSENSUS_CLIENT : HALTS);
    return "ethash";
  }
  if (has("ibft")) {
    unsupported("ibft", "This is GoQuorum's IBFT 1, which Besu cannot make blocks with");
    return "ibft1";
  }
  if (has("clique")) {
    if (!behaves(release, "runsClique"))
      unsupported("clique", "Clique no longer makes blocks", isMerged ? NEEDS_CONSENSUS_CLIENT : undefined);
    return "clique";
  }
  if (has("istanbul")) {
    unsupported("istanbul", "This is GoQuorum's IBFT 1, and Besu sees no engine in it", withoutEngine);
    return "ibft1";
  }
  if (isNamedByNull) return "none";
  const problem = "No consensus engine is named";
  config.faults.push({
    code: "ENGINE_MISSING",
    path: config.path,
    problem,
    fix: USE_QBFT,
    kind: withoutEngine,
  });
  return "none";
}

/**
 * An engine's key is the one place where Besu does not take `null` for absent. Nobody means it so, and the rest of
 * quorate reads the file without the key.
 * @returns Whether such a key selects the engine.
 */
function reportNulls(config: Section): boolean {
  const isNamed = (name: string): boolean => config.raw(name) !== undefined;
  const isMigration = isNamed("qbft") && (isNamed("ibft2") || isNamed("ibft"));
  const winners = isMigration ? ["qbft", ["ibft2", "ibft"].find(isNamed)] : [ENGINE_ORDER.find(isNamed)];
  const nulls = winners.filter((name) => name !== undefined && config.raw(name) === null) as string[];
  for (const name of nulls) {
    const fault = {
      problem: `Even null names the engine "${name}"`,
      fix: "Remove the key",
      repair: "remove",
    } as const;
    if (isMigration) config.report(name, { ...fault, code: "ENGINE_CONFLICT" });
    else if (ETHASH_KEYS.includes(name)) config.report(name, { ...fault, code: "ENGINE_OVERRIDDEN" });
    else if (["ibft", "clique"].includes(name)) config.report(name, { ...fault, code: "ENGINE_UNSUPPORTED" });
    else {
      const kind = {
        severity: "error",
        besu: "Besu runs it with its defaults, and the file was not checked for it",
      } as const;
      config.report(name, {
        code: "VALUE_INVALID",
        problem: fault.problem,
        fix: "Write its settings, or remove the key",
        kind,
      });
    }
  }
  return nulls.length > 0;
}

function reportRivals(config: Section, ethashKeys: readonly string[]): void {
  const report = (key: string, problem: string): void =>
    config.report(key, { code: "ENGINE_OVERRIDDEN", problem, fix: "Remove it", repair: "remove" });
  for (const key of ethashKeys) {
    const isEthash = ETHASH_KEYS.includes(key);
    report(
      key,
      isEthash
        ? "This selects Ethash, which wins"
        : "This spelling marks the file as geth's and selects Ethash",
    );
  }
  if (config.has("terminalTotalDifficulty"))
    report("terminalTotalDifficulty", "This schedules proof of stake");
}
