/** What the checker's faults mean to a command that runs a genesis, or follows a chain that does. */
import type { Address } from "../../base/address";
import { type Finding, FindingsError, warning } from "../../base/findings";
import { type BlockPosition, isTimeFork } from "../../consensus/forks";
import { type Rulebook, stagesAfter } from "../../consensus/rules/rulebook";
import { readsAsTimestamp } from "../../consensus/transitions";
import type { WorldState } from "../../evm/world-state";
import { formatJsonPath } from "../../input/json";
import { REFUSED_AT_SETUP } from "../goquorum/catalogue";
import type { AnyGenesis } from "../load";
import { type FindingCode, HALTS_LATER, LONE_NODE_ONLY } from "../read/catalogue";
import { type Fault, kindOf, warningOf } from "../read/faults";
import { expectsTransactions } from "./outcome";

/** The simulator halts on these as a node does. Any error that is not listed is taken to be beyond it. */
const SIMULATED: readonly FindingCode[] = [
  "CONTRACT_NO_CODE",
  "CONTRACT_CREATION_CODE",
  "CONTRACT_NEEDS_LATER_FORK",
  "CONTRACT_IS_PRECOMPILE",
  "CONTRACT_CALL_FAILS",
  "EXTRA_DATA_INVALID",
  "REQUEST_TIMEOUT_INVALID",
  "VALIDATORS_NONE",
  "VALIDATORS_NO_QUORUM",
  "TRANSITION_SWITCH_BY_TIME",
  "FIXED_FEES_HALT",
  "SYSTEM_CONTRACT_MISSING",
];
const UNDER_A_FORK: readonly FindingCode[] = ["FIXED_FEES_HALT", "SYSTEM_CONTRACT_MISSING"];

export interface Start {
  /** Whether the chain has blocks already. */
  readonly hasStarted: boolean;
  /** Whether its nodes are to be given the file anew. */
  readonly isAmended: boolean;
  readonly haltsInSimulator: () => Promise<boolean>;
}

/** Where a chain stands now. */
export interface ChainPoint {
  readonly rules: Rulebook;
  readonly head: BlockPosition;
  readonly hasCode: (address: Address) => Promise<boolean>;
}

export class Prospects {
  #faults: Promise<Fault[]> | undefined;

  /**
   * Nothing is examined until it is asked for.
   * @param state That of block 0.
   */
  constructor(
    private readonly loaded: AnyGenesis,
    private readonly state: WorldState,
  ) {}

  /** Throws if the client refuses the genesis, or makes no block on it where the simulator would. */
  async assertRuns(start: Start): Promise<void> {
    const fatal: Finding[] = [];
    for (const fault of await this.#errors()) {
      const isTaken = kindOf(fault) === REFUSED_AT_SETUP && start.hasStarted && !start.isAmended;
      if (isTaken || allowsBlocks(fault) || (await this.#isSimulated(fault, start))) continue;
      fatal.push({ ...warningOf(fault), severity: "error" });
    }
    if (fatal.length > 0) throw new FindingsError(fatal);
  }

  /** A warning of each error under which blocks are made all the same, but without transactions or other nodes. */
  async handicaps(): Promise<Finding[]> {
    return (await this.#errors()).filter(allowsBlocks).map(warningOf);
  }

  /** A warning of each halt that the genesis schedules after the head. */
  async haltsAhead(point: ChainPoint): Promise<Finding[]> {
    const halts: Fault[] = [];
    for (const fault of await this.#all()) {
      const { missingCode } = fault;
      const isHalt =
        missingCode !== undefined || (kindOf(fault).severity === "error" && !allowsBlocks(fault));
      if (!isHalt || !this.#comesLater(fault) || !this.#isAhead(fault, point)) continue;
      if (missingCode === undefined || !(await point.hasCode(missingCode))) halts.push(fault);
    }
    return halts
      .map(warningOf)
      .map(({ code, path, problem, fix }) =>
        warning(
          code,
          { problem: `The genesis schedules a halt that is still to come. ${problem}`, fix },
          path,
        ),
      );
  }

  async #all(): Promise<Fault[]> {
    return (this.#faults ??= import("./examine").then(({ examineLoaded }) =>
      examineLoaded(this.loaded, this.state),
    ));
  }

  async #errors(): Promise<Fault[]> {
    return (await this.#all()).filter((fault) => kindOf(fault).severity === "error");
  }

  async #isSimulated(fault: Fault, { hasStarted, haltsInSimulator }: Start): Promise<boolean> {
    const { code, path } = fault;
    const isHandOver = code === "ENGINE_CONFLICT" && this.#isOfMigration(fault);
    // The simulator's stack has one size.
    if (!(SIMULATED.includes(code) || isHandOver) || /^evmStackSize$/i.test(String(path[1]))) return false;
    if (this.#comesLater(fault)) return true;
    if (!hasStarted) return haltsInSimulator();
    // A node that restarts asks the contract at its head, and no longer at block 0.
    return code.startsWith("CONTRACT_") || !(kindOf(fault).isRefused ?? this.#lacksKey(fault));
  }

  /** Some releases need the addresses of system contracts, which the simulator does without. */
  #lacksKey({ code, path, missingCode }: Fault): boolean {
    return code === "SYSTEM_CONTRACT_MISSING" && !missingCode && !this.loaded.config.has(String(path[1]));
  }

  /** Whether a transition, a migration or a fork brings it in. */
  #comesLater(fault: Fault): boolean {
    const kind = kindOf(fault);
    if (kind.isRefused ?? this.#lacksKey(fault)) return false;
    return (
      kind === HALTS_LATER ||
      fault.missingCode !== undefined ||
      UNDER_A_FORK.includes(fault.code) ||
      /^transitions$/i.test(String(fault.path[1])) ||
      this.#isOfMigration(fault)
    );
  }

  #isOfMigration({ path }: Fault): boolean {
    return this.loaded.rules?.migrationBlock !== undefined && /^qbft$/i.test(String(path[1]));
  }

  #isAhead(fault: Fault, { rules, head }: ChainPoint): boolean {
    const isAfterHead = (from: number, isTime: boolean): boolean =>
      from > (isTime ? head.timestamp : head.number);
    if (this.#isOfMigration(fault)) return isAfterHead(rules.migrationBlock ?? 0, false);
    const holder = formatJsonPath(fault.path.slice(0, 4));
    const entry = this.loaded.engines
      .flatMap(({ entries }) => entries)
      .find(({ section }) => formatJsonPath(section.path) === holder);
    if (entry) {
      const { block } = entry.transition;
      // A list applies at a block number under any fork.
      if (fault.code.startsWith("VALIDATORS_")) return isAfterHead(block, false);
      return isAfterHead(block, readsAsTimestamp(rules.forks, block));
    }
    const isForkAhead = rules.forks.some(({ fork, at }) => isAfterHead(at, isTimeFork(fork)));
    if (UNDER_A_FORK.includes(fault.code)) return isForkAhead;
    return (
      isForkAhead ||
      stagesAfter(rules, head).length > 0 ||
      rules.overrides.some(({ block }) => block > head.number)
    );
  }
}

function allowsBlocks(fault: Fault): boolean {
  const kind = kindOf(fault);
  return kind === LONE_NODE_ONLY || !expectsTransactions([kind]);
}
