/** The engine's settings, and the fields of block 0 that mark a BFT chain. */
import { includesFork } from "../../consensus/forks";
import { BFT_MIX_HASH } from "../../consensus/header";
import { objectionTo } from "../../consensus/rules/rulebook";
import type { BftSettings } from "../../consensus/settings";
import type { BftReading } from "../read/bft";
import { EFFECTS, type FindingKind, HALTS } from "../read/catalogue";
import type { Fault } from "../read/faults";
import { rulebookOf } from "../rulebook";
import { checkFixedFees } from "./fees";
import { startTime, type Subject } from "./subject";

/** @param firstSetSize How many validators block 1 has, if that can be told. */
export function checkEngine(subject: Subject, firstSetSize: number | undefined): void {
  const { root, config, genesis, engines, faults } = subject;
  const { engine } = genesis.config;
  if (engines.length === 0) {
    if (!["ethash", "clique"].includes(engine) || faults.some(({ code }) => code === "ENGINE_UNSUPPORTED"))
      return;
    config.report(engine, {
      code: "ENGINE_NOT_BFT",
      problem: "This is not a QBFT or IBFT 2.0 chain",
      fix: "Only the rules that hold for every engine were checked",
    });
    return;
  }
  const transitions = engines.flatMap(({ bft }) => bft.transitions);
  const isAlone = firstSetSize === 1 && transitions.every(({ validators = [] }) => validators.length < 2);
  checkFixedFees(subject, isAlone);
  for (const each of engines) {
    checkTimeout(each, isAlone);
    checkQueue(each, isAlone);
    if (engine === "qbft") checkStartBlock(each);
    if (engine === "migration" && engines.length === 1) checkLegacyMigration(subject, each);
  }
  if (engine === "migration" && engines.length === 2) checkHandOver(subject);
  const report = (key: string, problem: string, value: string): void => {
    if (!root.isUnread(key))
      root.report(key, { code: "HEADER_NOT_BFT", problem, fix: `Write "${value}" before the chain starts` });
  };
  if (genesis.header.mixHash !== BFT_MIX_HASH)
    report("mixHash", "This is not the hash that marks a BFT header", BFT_MIX_HASH);
  if (genesis.header.difficulty !== 1n) report("difficulty", "BFT headers have a difficulty of 1", "0x1");
}

function checkTimeout({ bft, section, entries }: BftReading, isAlone: boolean): void {
  const timeout = bft.requestTimeoutSeconds;
  if (timeout <= 0) {
    section.report("requesttimeoutseconds", {
      code: "REQUEST_TIMEOUT_INVALID",
      problem: `A round of ${timeout} seconds ends before anyone can answer`,
      fix: `Write ${2 * bft.initial.blockPeriodSeconds}, twice the block period`,
      kind: isAlone
        ? { severity: "warning", besu: "Besu makes blocks only until a second validator joins" }
        : undefined,
    });
    return;
  }
  if (bft.engine !== "ibft2" || section.isUnread("requesttimeoutseconds")) return;
  // Besu's own defaults are a second for each, and the later round then costs no time.
  const isChosen = section.has("requesttimeoutseconds") || section.has("blockperiodseconds");
  const fault = isChosen ? ibftTimeoutFault(timeout, periodOf(bft.initial)) : undefined;
  if (fault) section.report("requesttimeoutseconds", fault);
  for (const { transition, section: entry } of fault ? [] : entries) {
    const later = ibftTimeoutFault(
      timeout,
      periodOf({ ...bft.initial, blockPeriodSeconds: 0, ...transition.changes }),
    );
    const fix = "Keep the period below the timeout, or raise requesttimeoutseconds on every node first";
    if (later) entry.report("blockperiodseconds", { ...later, fix });
  }
}

function periodOf({ blockPeriodSeconds, blockPeriodMilliseconds }: BftSettings): number {
  return blockPeriodMilliseconds > 0 ? blockPeriodMilliseconds / 1000 : blockPeriodSeconds;
}

/** IBFT 2.0 starts round 0 when the parent arrives. QBFT starts it a block period later. */
export function ibftTimeoutFault(
  timeoutSeconds: number,
  periodSeconds: number,
): Omit<Fault, "path"> | undefined {
  if (timeoutSeconds > periodSeconds) return undefined;
  return {
    code: "REQUEST_TIMEOUT_INVALID",
    problem: `Under IBFT 2.0 the request timeout of ${timeoutSeconds} s includes the block period of ${periodSeconds} s`,
    fix: `Make the timeout ${Math.ceil(2 * periodSeconds)} s, twice the block period`,
    kind: {
      severity: "warning",
      besu: "Besu needs more than one round for every block, and some validators may never propose",
    },
  };
}

/** Besu counts votes from the block before `startblock`, and finds no such start for an earlier block. */
function checkStartBlock({ bft, section, startBlock }: BftReading): void {
  if (startBlock <= 1 || bft.initial.validatorContract !== undefined) return;
  section.report("startblock", {
    code: "ENGINE_CONFLICT",
    problem: `QBFT starts at block ${startBlock}, and no engine makes the blocks before it`,
    fix: 'Remove it. A chain that has migrated keeps its "ibft2" section too',
  });
}

function checkLegacyMigration({ config, genesis }: Subject, { startBlock }: BftReading): void {
  if (startBlock === 0 || !config.has("ibft")) return;
  const code = "ENGINE_UNSUPPORTED";
  if (genesis.config.forks.some(({ fork }) => includesFork(fork, "london"))) {
    const problem = "Besu's IBFT 1 fails on a genesis that schedules London or a later fork";
    config.report("ibft", { code, problem, fix: "Schedule no fork after Berlin" });
    return;
  }
  config.report("ibft", {
    code,
    problem: "Besu can only import blocks of IBFT 1",
    fix: "Import the chain up to there from GoQuorum",
    kind: { severity: "warning", besu: `${EFFECTS.halts} before ${startBlock}` },
  });
}

/** Besu gives QBFT every fork and transition whose value is `startblock` or more, even if that value is a time. */
function checkHandOver(subject: Subject): void {
  const { config, engines, genesis, release } = subject;
  const [ibft2, qbft] = engines;
  const rules = rulebookOf({ config: genesis.config, engines }, config, release);
  if (!rules || !ibft2 || !qbft || qbft.startBlock < 2) return;
  const parent = { number: qbft.startBlock - 2, timestamp: genesis.header.timestamp };
  const isJudgedByQbft = (timestamp: number): boolean => objectionTo(rules, parent, timestamp) === "engine";
  if (!isJudgedByQbft(startTime(subject) + parent.number * ibft2.bft.initial.blockPeriodSeconds)) return;
  const fix = "Migrate first, and schedule that time after it";
  const report = (before: string, kind?: FindingKind): void => {
    const problem = `A time fork or a timed transition brings in QBFT's rules before ${before}`;
    qbft.section.report("startblock", { code: "ENGINE_CONFLICT", problem, fix, kind });
  };
  const besu = "Besu may read the last blocks of IBFT 2.0 as QBFT's, and reject them";
  if (isJudgedByQbft(genesis.header.timestamp)) report("block 0, which is in the layout of IBFT 2.0");
  else if (isJudgedByQbft(genesis.header.timestamp + parent.number + 1))
    report(`the chain can reach block ${qbft.startBlock}`, { severity: "warning", besu });
  // A chain that migrated long ago keeps such a file for good.
  else report(`a chain that starts now reaches block ${qbft.startBlock}`, { severity: "note", besu });
}

/** An event is dropped if more than this many are waiting. */
function checkQueue({ section }: BftReading, isAlone: boolean): void {
  const limit = section.raw("messagequeuelimit");
  if (typeof limit !== "number" || limit > 0 || (limit === 0 && isAlone)) return;
  section.report("messagequeuelimit", {
    code: "VALUE_INVALID",
    problem: `A queue of ${limit} has no room for the messages of a round`,
    fix: "Remove it, for the usual 1000",
    kind:
      limit <= -1
        ? HALTS
        : { severity: "warning", besu: "Besu drops the votes that arrive together, and loses rounds" },
  });
}
