/** Waits until nodes that have been started have new blocks, or says why they have none. */
import { QuorateError } from "../../base/errors";
import { type Finding, note, warning } from "../../base/findings";
import { formatList } from "../../base/format-list";
import type { OnProgress } from "../../base/progress";
import { complaintsIn } from "../../input/besu-log/reasons";
import type { ChainSummary } from "../../live/status/report";
import { formatDuration, sentences } from "../../rehearsal/words";
import { nowSeconds } from "../clock";
import { Headway } from "./headway";
import { assertAlive, readRunLog } from "./nodes";
import { logFileOf } from "./record";
import {
  describeQuorum,
  formatNames,
  type LocalWatch,
  type ChainSnapshot,
  restSeconds,
  roundsSeconds,
  type SeenNode,
} from "./watch";

export interface Arrival {
  /** The number of the chain's newest block. */
  readonly head: number;
  /** Why no new block was seen, if the nodes are as ready as they can be, and none is to be expected soon. */
  readonly delay?: Finding | undefined;
}

export interface WaitOptions {
  /** Called at each look. It may throw. */
  readonly onLook?: (() => void) | undefined;
  readonly onProgress?: OnProgress | undefined;
  /** How long the chain may show no progress beyond what its timers explain. Default: 60. */
  readonly patienceSeconds?: number | undefined;
}

/** Two nodes whose first calls failed try again only after 30 s. */
export const PATIENCE_SECONDS = 60;
/** A block that is further off than this is not waited for. */
const LONGEST_REST_SECONDS = 30;
const LONGEST_ROUNDS_SECONDS = 150;
/** Validators that start late miss a turn. A little later they have had another, and the chain shows as healthy. */
const SETTLING_SECONDS = 20;

/** @param names The nodes that must each have a block that is made from now on. */
export async function awaitBlocks(
  watch: LocalWatch,
  names: readonly string[],
  { onLook, onProgress, patienceSeconds = PATIENCE_SECONDS }: WaitOptions,
): Promise<Arrival> {
  const { record } = watch;
  const headway = new Headway(onProgress);
  while (true) {
    onLook?.();
    const look = await watch.nextLook();
    await assertAlive(record, record.named(names));
    const { chain, stall, verdict, nodesAgree } = look.status;
    const awaited = look.nodes.filter(({ name }) => names.includes(name));
    const { silent, lacking, stillSeconds } = headway.after(awaited);

    if (chain === undefined || silent.length > 0) {
      // The nodes share the processors as they start.
      if (stillSeconds > patienceSeconds * (1 + names.length / 2)) throw await notAnswering(watch, silent);
    } else if (stall?.cause === "validator-set" || !nodesAgree) {
      throw await noBlocks(watch, look, chain, lacking);
    } else if (lacking.length > 0) {
      const delay = awaited.every((node) => isReady(node, look)) ? delayOf(watch, look, chain) : undefined;
      if (delay) return { head: chain.head.number, delay };
      if (stillSeconds > expectedSeconds(look, chain) + patienceSeconds)
        throw await noBlocks(watch, look, chain, lacking);
    } else if (verdict === "healthy" || !maySettle(look, chain) || stillSeconds > SETTLING_SECONDS) {
      if (verdict === "stalled") throw await noBlocks(watch, look, chain, lacking);
      return { head: chain.head.number };
    }
  }
}

/** Whether it has done all that it can without a new block. */
function isReady({ status }: SeenNode, look: ChainSnapshot): boolean {
  return (
    status?.head?.number === look.status.chain?.head.number &&
    (status?.peers !== 0 || look.nodes.length === 1)
  );
}

function maySettle({ validators }: ChainSnapshot, chain: ChainSummary): boolean {
  return (
    validators.length === chain.validatorCount && restSeconds(chain) * chain.validatorCount < SETTLING_SECONDS
  );
}

function dueAt(chain: ChainSummary): number {
  return chain.head.timestamp + restSeconds(chain);
}

/** How long the timers may keep the next block. Each validator that is down may cost a round. */
function expectedSeconds(look: ChainSnapshot, chain: ChainSummary): number {
  const turns = roundsSeconds(
    chain,
    Math.min(chain.validatorCount - look.validators.length, chain.validatorCount - chain.quorum),
  );
  return LONGEST_REST_SECONDS + turns + Math.min(LONGEST_ROUNDS_SECONDS, secondsToMeet(look, chain));
}

/** Validators that have waited for a quorum are in a late round. The last that it needs sits through each up to the next. */
function secondsToMeet({ validators }: ChainSnapshot, chain: ChainSummary): number {
  const starts = validators.map(({ run }) => Math.max(run.startedAt, dueAt(chain))).sort((a, b) => b - a);
  const [newest = 0] = starts;
  const lead = newest - (starts[chain.quorum - 1] ?? newest);
  const round = Math.floor(Math.log2(lead / chain.requestTimeoutSeconds + 1));
  return round === 0 ? 0 : roundsSeconds(chain, round + 1);
}

function delayOf(watch: LocalWatch, look: ChainSnapshot, chain: ChainSummary): Finding | undefined {
  const { validators } = look;

  if (validators.length < chain.quorum) {
    const others = formatList(watch.others(look, validators));
    const words = {
      problem: `${describeQuorum(chain)}, and ${validators.length} of them ${validators.length === 1 ? "runs" : "run"} here, so none can come`,
      fix: `Start ${chain.quorum - validators.length} more of ${others}`,
    };
    return warning("QUORUM_UNREACHABLE", words);
  }
  const rest = dueAt(chain) - nowSeconds();
  if (rest > LONGEST_REST_SECONDS) {
    const sooner =
      chain.emptyBlockPeriodSeconds > chain.blockPeriodSeconds && chain.head.timestamp < nowSeconds();
    const words = {
      problem: `The next block is due in ${formatDuration(Math.round(rest))}${sooner ? ", or with the next transaction" : ""}, and was not waited for`,
    };
    return note("MAY_BE_IDLE", words);
  }
  const rounds = secondsToMeet(look, chain);
  if (rounds <= LONGEST_ROUNDS_SECONDS) return undefined;
  const words = {
    problem: `The next block may take ${formatDuration(rounds)}: each round is twice as long as the last, and many are needed after an outage`,
    fix: `It is quicker to take all the validators down and up together, which puts them back in round 0`,
  };
  return warning("BLOCK_LATE", words);
}

async function notAnswering(watch: LocalWatch, silent: readonly SeenNode[]): Promise<QuorateError> {
  const fact = `No answer has come from ${formatNames(silent)}, whose ${silent.length === 1 ? "process runs" : "processes run"}. The machine may be too busy.`;
  return new QuorateError("NODE_UNREACHABLE", { problem: sentences(fact, await fromLogs(watch, silent)) });
}

async function noBlocks(
  watch: LocalWatch,
  look: ChainSnapshot,
  chain: ChainSummary,
  lacking: readonly SeenNode[],
): Promise<QuorateError> {
  const { head } = chain;
  const { findings, stall, nodesAgree } = look.status;
  const isolated = look.nodes.length > 1 ? look.nodes.filter(({ status }) => status?.peers === 0) : [];
  const behind = lacking.filter(({ status }) => (status?.head?.number ?? 0) < head.number);
  const fault =
    stall?.cause === "validator-set" || !nodesAgree
      ? findings.find(({ severity }) => severity === "error")
      : undefined;
  const problem = sentences(
    behind.length > 0 && fault === undefined
      ? `The chain is at block ${head.number}, which has not reached ${formatNames(behind)}.`
      : `No block follows ${head.number === 0 ? "the genesis" : `block ${head.number}`}.`,
    fault?.message,
    isolated.length > 0 && `No peer has taken ${formatNames(isolated)}.`,
    isolated.length > 0 &&
      watch.plan.nodes.some(({ allowedNodes }) => allowedNodes) &&
      "Check the nodes' allowlists, which each reads only as it starts.",
    await fromLogs(watch, [...behind, ...look.validators, ...look.nodes]),
  );
  return new QuorateError(head.number === 0 ? "CHAIN_NOT_STARTED" : "CHAIN_STALLED", {
    problem: watch.plan.standIns.restoreIn(problem),
  });
}

/** The first complaints of the first node that has any. */
async function fromLogs({ record }: LocalWatch, nodes: readonly SeenNode[]): Promise<string | undefined> {
  const logOf = ({ name }: SeenNode): string => logFileOf(record.folder, record.trial, name);
  for (const node of nodes) {
    const complaints = complaintsIn(await readRunLog(record, node)).slice(0, 2);
    if (complaints.length > 0) return `Besu said: "${complaints.join('" and "')}" See ${logOf(node)}.`;
  }
  return nodes[0] && `Besu has logged no complaint. See ${logOf(nodes[0])}.`;
}
