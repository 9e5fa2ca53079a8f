/** A judgement in words: each finding gives the numbers, and what to do. */
import type { Code } from "../../base/codes/all";
import { countOf } from "../../base/count";
import { createFinding, type Finding, note, type Severity, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import { ENGINE_NAMES } from "../../consensus/extra-data";
import { describeRestartRisk } from "../../consensus/restart";
import { formatDuration, formatWait } from "../../rehearsal/words";
import { isEmpty } from "./chain-rules";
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
  } else if (stall) {
    add("error", "CHAIN_STALLED", {
      problem: `${since} A block needs ${describeQuorum(chain)} up, in touch and in the same round`,
      fix: stall.suspects.length > 0 ? `Look first at ${formatList(stall.suspects)}` : undefined,
    });
    add("note", "STALL_ADVICE", advise(stall, evidence));
  } else if (verdict === "unknown") {
    add("warning", "NO_CURRENT_NODE", {
      problem: "The nodes that answer lack the newest blocks, so they cannot tell whether the chain goes on",
      fix: "Add one that is in sync",
    });
  } else if (isLate) {
    add("warning", "BLOCK_LATE", {
      problem: `${since} At least one round has run out`,
      fix: "If that goes on, the chain has stalled",
    });
  } else if (chain.failuresTolerated <= 0) {
    add("warning", "NO_MARGIN", {
      problem: `One more failure stops the chain: a block needs ${describeQuorum(chain)}`,
      fix: "Restart none, and add none that is not running",
    });
  }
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
    ...describeValidators(judgement),
    ...evidence.rules.findings,
    ...describeDoubts(evidence, judgement),
  ];
}

function describeQuorum({ quorum, validatorCount }: ChainSummary): string {
  return `${quorum} of ${countOf(validatorCount, "validator")}`;
}

function describeUnusableSet({ set, head, rules, nowSeconds }: Evidence, chain: ChainSummary): Words {
  if (isHaltedBySwitch(rules.rulebook, head, nowSeconds))
    return {
      problem: `After block ${head.number} a transition switches the validator mode, so Besu builds each block in one mode and refuses it in the other`,
      fix: "No restart helps: quorate recover writes the genesis without that transition",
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

function describeValidators({ validators, slow, chain }: Judgement): Finding[] {
  return validators.flatMap(({ address, status, turnsMissed, secondsLost }): Finding[] => {
    const cost = `${countOf(turnsMissed, "turn")} in the last ${countOf(chain.blocksWatched, "block")}, which cost ${formatDuration(secondsLost)}`;
    if (status === "offline") {
      const words = {
        problem: `It has stopped proposing: it missed ${cost}`,
        fix: "Check that its node runs, is in sync and has peers",
      };
      return [warning("VALIDATOR_OFFLINE", words, address)];
    }
    if (!slow.includes(address)) return [];
    const words = {
      problem: `It seals blocks, but its last turn gave none: it missed ${cost}`,
      fix: "Unless it has just come back, check its load, its clock and its links",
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
  if (!pace && rules.isHoldBackGuessed)
    guess(
      "EMPTY_PERIOD_ASSUMED",
      "Every empty block takes a second round, which is taken for an empty-block period. Proposals that always come too late look the same",
    );
  if ((hasNoQuorum || isLate) && !steps.some((step) => step.parent.number > 0 && isEmpty(step)))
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
