/** A judgement in words: each finding gives the numbers, and what to do. */
import type { Code } from "../../base/codes/all";
import { countOf } from "../../base/count";
import { createFinding, type Finding, note, type Severity, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import { ENGINE_NAMES } from "../../consensus/extra-data";
import { describeRestartRisk } from "../../consensus/restart";
import { CAUSES, failingContractWarning } from "../../rehearsal/recovery/causes";
import { formatDuration, formatWait, sentences } from "../../rehearsal/words";
import { isEmpty } from "./chain-rules";
import { stageReachedAt } from "./hidden-change";
import type { Evidence, Judgement } from "./judge";
import { describePendingSwitch, isHaltedBySwitch } from "./mode-switch";
import type { ChainSummary, Stall } from "./report";

/** Besu refuses a block that is stamped more than a second ahead of its clock. */
const MOST_SKEW_SECONDS = 5;

export function explain(evidence: Evidence, judgement: Judgement): Finding[] {
  const { chain, stall, isLate, verdict } = judgement;
  const { head, nowSeconds, isSimulatorLive } = evidence;
  const since = `No block has followed block ${head.number} for ${formatDuration(chain.head.ageSeconds)}.`;
  const findings: Finding[] = [];
  const add = (severity: Severity, code: Code, words: Words): number =>
    findings.push(createFinding(severity, code, words));

  if (stall?.cause === "validator-set")
    add("error", "VALIDATOR_SET_UNUSABLE", describeUnusableSet(evidence, chain));
  else if (stall?.cause === "never-started") {
    const words = {
      problem: "There is no block after the genesis",
      fix: `Check that ${describeQuorum(chain)} run with this genesis, and are each other's peers`,
    };
    add("error", "CHAIN_NOT_STARTED", words);
  } else if (stall?.cause === "no-quorum") {
    const { override } = evidence.rules.rulebook.toBuild(head);
    add("error", "CHAIN_STALLED", {
      problem: sentences(
        since,
        override || isNewContract(evidence)
          ? `A transition has changed the validators from block ${head.number + 1} on.`
          : undefined,
        `A block needs ${describeQuorum(chain)} up, in touch and in the same round`,
      ),
      fix: stall.suspects.length > 0 ? `Look first at ${formatList(stall.suspects)}` : undefined,
    });
    add("note", "STALL_ADVICE", advise(stall, evidence));
  } else if (stall) {
    const { problem, fix } = describeOtherCause(stall.cause, evidence);
    add("error", "CHAIN_STALLED", { problem: `${since} ${problem}`, fix });
  } else if (verdict === "unknown") {
    add("warning", "NO_CURRENT_NODE", {
      problem: "The nodes that answer lack the newest blocks, so they cannot tell whether the chain goes on",
      fix: "Add one that is in sync",
    });
  } else if (isLate) {
    const lack =
      chain.failuresTolerated < 0
        ? `, and too few can be counted on: a block needs ${describeQuorum(chain)}`
        : "";
    add("warning", "BLOCK_LATE", {
      problem: `${since} At least one round has run out${lack}`,
      fix: "If that goes on, the chain has stalled",
    });
  } else if (chain.failuresTolerated <= 0) {
    add("warning", "NO_MARGIN", {
      problem: `One more failure stops the chain: a block needs ${describeQuorum(chain)}`,
      fix: "Restart none, and add none that is not running",
    });
  }
  const isContractFailing =
    evidence.set.brokenContract ??
    evidence.hiddenChange?.isContractFailing ??
    (evidence.logged?.cause === "contract" && evidence.logged.evidence);
  if (stall && isContractFailing && chain.client === "besu") findings.push(failingContractWarning());
  if (evidence.restartRisk)
    add("warning", "RESTART_UNSAFE", { problem: describeRestartRisk(evidence.restartRisk) });
  if (isSimulatorLive === undefined && head.timestamp > nowSeconds + MOST_SKEW_SECONDS) {
    const words = {
      problem: `Block ${head.number} is stamped ${formatDuration(head.timestamp - nowSeconds)} ahead of this machine's clock, so a stall would be noticed that much later`,
      fix: "Check the clocks",
    };
    add("warning", "CLOCK_SKEW", words);
  }
  return [
    ...findings,
    ...describePendingSwitch(evidence.rules.rulebook, head, nowSeconds),
    ...describePace(judgement),
    ...describeValidators(evidence, judgement),
    ...evidence.rules.findings,
    ...describeDoubts(evidence, judgement),
  ];
}

function describeQuorum({ quorum, validatorCount }: ChainSummary): string {
  return `${quorum} of ${countOf(validatorCount, "validator")}`;
}

function isNewContract({ head, steps: [last], rules: { rulebook } }: Evidence): boolean {
  return (
    !!last && rulebook.toBuild(head).validatorContract !== rulebook.toBuild(last.parent).validatorContract
  );
}

function describeOtherCause(cause: Stall["cause"], evidence: Evidence): Words {
  const { logged, rules, restartRisk } = evidence;
  if (cause === "forks" || cause === "rounds-apart") {
    const { problem, fix } = CAUSES[cause];
    return {
      problem: logged?.evidence ? `${problem}: ${logged.evidence}` : problem,
      fix: restartRisk ? "Leave those that run as they are" : fix,
    };
  }
  const time = stageReachedAt(evidence);
  const likely =
    time === undefined
      ? "Their genesis may have a transition at this block, they may be in different rounds after a restart, or they may not reach each other"
      : `It stopped as the nodes reached a fork or a transition at the time ${time}, which is the likely cause`;
  const wanted = [...(rules.isFromGenesis ? [] : [option("genesis")]), ...(logged ? [] : [option("logs")])];
  return {
    problem: `The nodes of enough validators answer and have that block, so none need come back. ${likely}`,
    fix: wanted.length > 0 ? `Restart none yet: ${wanted.join(" and ")} can tell which` : undefined,
  };
}

function describeUnusableSet(evidence: Evidence, chain: ChainSummary): Words {
  const { set, head, rules, nowSeconds, hiddenChange, logged } = evidence;
  if (isHaltedBySwitch(rules.rulebook, head, nowSeconds))
    return {
      problem: `After block ${head.number} a transition switches the validator mode, so Besu builds each block in one mode and refuses it in the other`,
      fix: "No restart helps: quorate recover writes the genesis without that transition",
    };
  if (hiddenChange) return { problem: hiddenChange.problem, fix: CAUSES.transition.fix };
  if (
    !set.brokenContract &&
    logged?.evidence &&
    (logged.cause === "contract" || logged.cause === "transition")
  )
    return { ...CAUSES[logged.cause], problem: `${CAUSES[logged.cause].problem}: ${logged.evidence}` };
  if (set.brokenContract && isNewContract(evidence) && chain.client === "besu")
    return {
      problem: `After block ${head.number} a transition puts ${named(set.brokenContract)} in charge, and getValidators() there fails`,
      fix: CAUSES.transition.fix,
    };
  const fault = set.brokenContract
    ? `getValidators() at ${set.brokenContract} fails`
    : set.members.length === 0
      ? "there are no validators"
      : `a block needs ${describeQuorum(chain)}, but too many of them are repeats or the zero address`;
  const remedy =
    head.number === 0
      ? "run quorate genesis check, and start again from the mended file"
      : chain.client === "goquorum"
        ? `every node needs another genesis, and in GoQuorum a transition at block ${head.number + 1} comes a block too late`
        : `every node needs a genesis transition at block ${head.number + 1}`;
  return { problem: `After block ${head.number} ${fault}`, fix: `No restart helps: ${remedy}` };
}

function advise(
  { round = 0, roundEndsInSeconds = 0, waitRangeSeconds, isRestartQuicker }: Stall,
  { rules: { isTimeoutGuessed: isGuess }, restartRisk }: Evidence,
): Words {
  const position = `Validators that have kept running are ${isGuess ? "perhaps" : "likely"} in round ${round}, which ends in ${formatDuration(roundEndsInSeconds)}.`;
  const { withoutRestart, withRestart } = waitRangeSeconds ?? {};
  const outcome = withoutRestart
    ? `the next block comes ${formatWait(withoutRestart)}`
    : "they never reach that round";
  if (restartRisk?.kind === "fatal")
    return {
      problem: `${position} Validators that are only cut off can join them again, but one that has stopped cannot`,
      fix: "Leave those that run as they are",
    };
  const fix = restartRisk
    ? "Leave those that run as they are."
    : isRestartQuicker
      ? `It is quicker to restart all validators together, which takes them back to round 0 and brings it ${formatWait(withRestart)}.`
      : `Restarting the rest too would bring it ${formatWait(withRestart)}.`;
  return { problem: `${position} If the missing ones start now, ${outcome}`, fix };
}

function describePace({ pace, chain }: Judgement): Finding[] {
  if (pace === undefined) return [];
  if (pace === "outrun") {
    const words = {
      problem: `${ENGINE_NAMES[chain.engine]} counts the block period as part of round 0, and the timeout of ${chain.requestTimeoutSeconds} s is over by the time that a block is due. So blocks come late, and some validators may never get a turn`,
      fix: "Raise requesttimeoutseconds above blockperiodseconds on all validators",
    };
    return [warning("TIMEOUT_TOO_SHORT", words)];
  }
  return [
    pace === "retried"
      ? warning("TIMEOUT_TOO_SHORT", {
          problem: `Most recent blocks were proposed, but not agreed on within the ${chain.requestTimeoutSeconds} s of round 0`,
          fix: "Check the validators' load and links, or raise requesttimeoutseconds on all of them",
        })
      : warning("BLOCKS_SLOW", {
          problem: `Most recent blocks took well over the period of ${chain.blockPeriodSeconds} s, though no round ran out`,
          fix: "Check the validators' load, clocks and links",
        }),
  ];
}

function describeValidators(
  { nodeSigns }: Evidence,
  { validators, slow, chain, stall }: Judgement,
): Finding[] {
  return validators.flatMap(({ address, status, turnsMissed, secondsLost }): Finding[] => {
    const cost = `${countOf(turnsMissed, "turn")} in the last ${countOf(chain.blocksWatched, "block")}, which cost ${formatDuration(secondsLost)}`;
    if (status === "offline") {
      const words = {
        problem: `It has stopped proposing: it missed ${cost}`,
        fix: "Check that its node runs, is in sync and has peers",
      };
      return [warning("VALIDATOR_OFFLINE", words, address)];
    }
    if (status === "absent") {
      const { obstacle } = nodeSigns.get(address) ?? {};
      const words = {
        problem: sentences(`Its node answers, but it missed ${cost}.`, obstacle?.problem),
        fix: obstacle?.fix ?? "Unless it has just come back, check its peers, its genesis and its clock",
      };
      return [warning("VALIDATOR_ABSENT", words, address)];
    }
    const obstacle = stall && nodeSigns.get(address)?.obstacle;
    if (obstacle && stall.suspects.includes(address))
      return [warning("VALIDATOR_CUT_OFF", obstacle, address)];
    if (!slow.includes(address) || status === "unreachable") return [];
    const words = {
      problem: `It seals blocks, but its last turn gave none: it missed ${cost}`,
      fix: "Unless it has just come back, check its load, its clock, its links and its forks",
    };
    return [warning("VALIDATOR_SLOW", words, address)];
  });
}

/** What had to be guessed, where it bears on the answer. */
function describeDoubts(
  { set, rules, steps }: Evidence,
  { stall, isLate, pace, validators }: Judgement,
): Finding[] {
  const doubts: Finding[] = [];
  if (set.isGuessed) {
    const unseen = set.unseenCount > 0 ? `, and ${set.unseenCount} more whose turns go by unused` : "";
    const problem = `The validator contract cannot be read, so the set is taken to be those that made or sealed recent blocks${unseen}`;
    const fix = `Give ${option("contractAddress")} or ${option("genesis")}`;
    doubts.push(warning("VALIDATORS_GUESSED", { problem, fix }));
  }
  const unknown = validators.filter(({ status }) => status === "unknown").map(({ address }) => address);
  if (unknown.length > 0 && steps.length > 0) {
    const problem = `Nothing shows yet whether these are up, and they are counted as if they were: ${formatList(unknown)}`;
    doubts.push(note("VALIDATOR_UNKNOWN", { problem }));
  }
  if (rules.isFromGenesis) return doubts;

  const guess = (code: Code, problem: string): number =>
    doubts.push(note(code, { problem, fix: `Give ${option("genesis")}` }));
  const hasNoQuorum = stall?.cause === "no-quorum";
  const isUnexplained = stall?.cause === "unexplained";
  if (!pace && rules.isHoldBackGuessed)
    guess(
      "EMPTY_PERIOD_ASSUMED",
      "Every empty block takes a second round, which is taken for an empty-block period. Proposals that always come too late look the same",
    );
  if (
    (hasNoQuorum || isUnexplained || isLate) &&
    !steps.some((step) => step.parent.number > 0 && isEmpty(step))
  )
    guess(
      "MAY_BE_IDLE",
      "No recent block shows how long an empty one takes. If the chain has an empty-block period it may only be idle",
    );
  if (hasNoQuorum && rules.isTimeoutGuessed)
    guess(
      "TIMEOUT_GUESSED",
      "Nothing shows the request timeout, so the round and the wait rest on twice the block period",
    );
  return doubts;
}
