/** Who validates at the start and after each transition, and whether each transition happens when it seems to. */
import type { Address } from "../../base/address";
import { earliestTimeOf } from "../../consensus/block-times";
import { type ContractExit, contractExitOf, followsExit } from "../../consensus/contract-exit";
import type { BlockPosition } from "../../consensus/forks";
import { cleanSwitchOf, describeTimeFork, firstTimeFork, switchObstacle } from "../../consensus/mode-switch";
import { behaves } from "../../consensus/rules/releases/table";
import type { BftSchedule, BftSettings } from "../../consensus/settings";
import {
  readsAsTimestamp,
  settingsAfter,
  SMALLEST_LIKELY_TIMESTAMP,
  stagesOf,
  validatorOverride,
} from "../../consensus/transitions";
import type { BftReading } from "../read/bft";
import type { TransitionEntry } from "../read/transitions";
import { checkCleanSwitch } from "./clean-switch";
import type { ContractChecker, ContractUse } from "./contracts";
import { checkExtraData } from "./extra-data";
import { startTime, type Subject } from "./subject";
import { validatorSetFaults } from "./validators";

/** Resolves to the validators of block 1, ascending, if they can be told. */
export async function checkSchedule(
  subject: Subject,
  contracts: ContractChecker,
): Promise<Address[] | undefined> {
  const listed = checkExtraData(subject);
  let first: readonly Address[] | undefined;
  for (const [order, engine] of subject.engines.entries()) {
    const startBlock =
      subject.genesis.config.engine === "migration" && engine.bft.engine === "qbft" ? engine.startBlock : 0;
    const uses = contractUses(subject, engine, startBlock);
    for (const use of uses) {
      const answer = await contracts.checkUse(use);
      if (use.parent.number === 0) first = answer;
    }
    if (order === 0 && !uses.some(({ parent }) => parent.number === 0))
      first = checkFirstList(subject, engine, listed);
    else if (order === 0 && listed?.length && engine.bft.initial.validatorContract !== undefined) {
      subject.root.report("extraData", {
        code: "VALIDATORS_IGNORED",
        problem: "extraData lists validators, but the contract names them",
        fix: "Before the chain starts, encode an empty list, or remove validatorcontractaddress",
      });
    }
    checkTransitions(subject, engine);
  }
  return first?.toSorted();
}

function checkFirstList(
  subject: Subject,
  { bft, section }: BftReading,
  listed: readonly Address[] | undefined,
): readonly Address[] | undefined {
  const override = validatorOverride(bft, 1);
  if (override) return override;
  if (listed === undefined || section.isUnread("validatorcontractaddress")) return undefined;
  subject.faults.push(...validatorSetFaults(listed, "header", subject.root.pathOf("extraData")));
  return [...new Set(listed)];
}

function contractUses(
  subject: Subject,
  { bft, section, entries }: BftReading,
  startBlock: number,
): ContractUse[] {
  const { header, config } = subject.genesis;
  const parentOf = (block: number): BlockPosition => {
    if (!readsAsTimestamp(config.forks, block)) {
      return block <= 1
        ? header
        : { number: block - 1, timestamp: startTime(subject) + (block - 1) * bft.initial.blockPeriodSeconds };
    }
    // Block 1 is dated now, so a time that has passed is reached after it at the latest.
    return block <= header.timestamp ? header : { number: 1, timestamp: Math.max(block, subject.now) };
  };
  const clean = cleanSwitchOf({ forks: config.forks, bft });
  const switched = entries.find(({ transition }) => transition.block === clean?.block)?.transition.changes;
  // No block is built by the second entry of a clean switch, and the third repeats the first.
  const isUsed = ({ transition: { block, changes } }: TransitionEntry): boolean =>
    block !== clean?.hold &&
    !(block === clean?.time && changes.validatorContract === switched?.validatorContract);
  const named = [
    { address: bft.initial.validatorContract, section, block: startBlock },
    ...entries.filter(isUsed).map(({ transition, section: entry }) => ({
      address: transition.changes.validatorContract,
      section: entry,
      block: transition.block,
    })),
  ];
  const forBlockOne = settingsAfter({ forks: config.forks, bft }, header).validatorContract;
  return named.flatMap(({ address, section: holder, block }) => {
    const parent = block === 0 ? header : parentOf(block);
    const isSuperseded = parent.number === 0 && address !== forBlockOne;
    return address === undefined || isSuperseded
      ? []
      : [{ address, parent, path: holder.pathOf("validatorcontractaddress") }];
  });
}

function checkTransitions(subject: Subject, engine: BftReading): void {
  const { bft, entries } = engine;
  const schedule = { forks: subject.genesis.config.forks, bft };
  const clean = cleanSwitchOf(schedule);
  if (clean) checkCleanSwitch(subject, engine, clean);
  const settings = [bft.initial, ...stagesOf(bft).map((stage) => stage.settings)];
  const found = contractExitOf(schedule);
  // Only a block that exists can date such a switch. One that is still to come halts the chain.
  const exit = found && found.time <= subject.now ? found : undefined;
  for (const [index, entry] of entries.entries()) {
    const { block } = entry.transition;
    const [before = bft.initial, after = before] = settings.slice(index, index + 2);
    if (block === clean?.hold || block === clean?.time) continue;
    checkOverride(subject, entry, after.validatorContract === undefined || followsExit(exit, block));
    if (block === exit?.time) reportExit(entry, exit);
    else if (block !== clean?.block) checkTiming(subject, schedule, entry, before, after);
  }
}

function reportExit({ section }: TransitionEntry, { block, time }: ContractExit): void {
  const head = block - 1;
  section.report("block", {
    code: "SYNC_NEEDS_OLD_GENESIS",
    problem: `With the list at block ${block}, this suits only a chain that halted after block ${head} at time ${time}. It changes that block's rules`,
    fix: `Keep both entries, and sync a new node to block ${head} with the genesis from before the halt, then restart it with this one`,
  });
}

function checkOverride(
  { faults, genesis }: Subject,
  { section, listedValidators, transition }: TransitionEntry,
  isHeaderMode: boolean,
): void {
  const isRefused =
    "validatorContract" in transition.changes && isHeaderMode && listedValidators?.length === 0;
  if (listedValidators === undefined || isRefused) return;
  const { block, changes } = transition;
  if (!isHeaderMode) {
    section.report("validators", {
      code: "VALIDATORS_IGNORED",
      problem: "A contract names the validators at this point",
      fix: 'Add "validatorselectionmode": "blockheader", or remove the list',
    });
    return;
  }
  faults.push(...validatorSetFaults(listedValidators, "header", section.pathOf("validators")));
  if (
    block >= SMALLEST_LIKELY_TIMESTAMP &&
    readsAsTimestamp(genesis.config.forks, block) &&
    !("validatorContract" in changes)
  ) {
    section.report("validators", {
      code: "TRANSITION_IGNORED",
      problem: `A list of validators applies at a block number, and ${block} looks like a time`,
      fix: "Move it to an entry of its own, with the block's number",
    });
  }
}

function checkTiming(
  subject: Subject,
  schedule: BftSchedule,
  { section, transition }: TransitionEntry,
  before: BftSettings,
  after: BftSettings,
): void {
  const { block, changes } = transition;
  const { header, config } = subject.genesis;
  const { forks } = schedule;
  const timeFork = firstTimeFork(forks);
  if (timeFork === undefined || Object.keys(changes).length === 0) return;
  const fork = describeTimeFork(forks);

  const switchesMode = (before.validatorContract === undefined) !== (after.validatorContract === undefined);
  const refuseSwitch = (problem: string): void => {
    const others = {
      ...schedule.bft,
      transitions: schedule.bft.transitions.filter((one) => one !== transition),
    };
    const chain = {
      forks,
      bft: others,
      genesisTime: header.timestamp,
      isMigration: config.engine === "migration",
    };
    const fix = switchObstacle(chain, { block: 1, time: Math.max(block, startTime(subject) + 1) })
      ? "Start the chain in the mode that it is to keep, or schedule the time forks after the switch"
      : 'Remove it, and have "quorate genesis transition" write the switch as the three entries that work';
    section.report("block", {
      code: "TRANSITION_SWITCH_BY_TIME",
      problem: `This switches modes, and ${problem}`,
      fix,
      // Block 0 has already passed that time, so every block is built and judged in the new mode.
      kind:
        readsAsTimestamp(forks, block) && block <= header.timestamp
          ? { severity: "error", besu: "Besu switches at block 1" }
          : undefined,
    });
  };

  if (!readsAsTimestamp(forks, block)) {
    if (block === 1) return;
    const isBoundToLose = earliestTimeOf(schedule, header, block - 1) >= timeFork.at;
    if (switchesMode && isBoundToLose) {
      refuseSwitch(`${fork}, which comes before block ${block} can`);
      return;
    }
    if (startTime(subject) + block * before.blockPeriodSeconds <= timeFork.at) return;
    section.report("block", {
      code: "TRANSITION_OVERTAKEN",
      problem: `${fork}, which a chain that starts now reaches before block ${block}`,
      fix: "See that the chain passes this block before that time, or move the fork later",
    });
    return;
  }

  const problem = `${block} is read as a timestamp because ${fork}`;
  if (switchesMode) {
    refuseSwitch(problem);
  } else if (block < SMALLEST_LIKELY_TIMESTAMP) {
    section.report("block", {
      code: "TRANSITION_READ_AS_TIME",
      problem,
      fix: "Write the time of the change, in seconds since 1970",
    });
  } else if (
    !behaves(subject.release, "timersFollowTime") &&
    Object.keys(changes).some((name) => name !== "blockRewardWei" && name !== "miningBeneficiary")
  ) {
    section.report("block", {
      code: "TRANSITION_TIMER_UNCHANGED",
      problem,
      fix: "Upgrade every node before that time",
    });
  }
}
