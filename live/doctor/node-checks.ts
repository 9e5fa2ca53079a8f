/** Every check of one node, beside all the others. */
import { countOf } from "../../base/count";
import { formatList } from "../../base/format-list";
import { isSimulator } from "../own-node";
import {
  EARLIEST_TIME,
  judgeChain,
  judgeConfig,
  judgeForks,
  judgeSync,
  leaderOf,
  referenceOf,
} from "./agreement";
import { notChecked, type Outcome, right, worstOf, wrong } from "./check";
import type { CheckName } from "./diagnosis";
import type { Examination, Subject } from "./examination";
import { type NodeFacts, whyUnknown } from "./facts";
import { commonest, judgeGasTarget, judgePrice } from "./gas";
import { judgeReach, Links } from "./links";
import { judgeRelease } from "./releases";

/** Besu refuses a block that is stamped more than a second ahead. One more is for rounding. */
const CLOCK_TOLERANCE_SECONDS = 2;

export class NodeChecks {
  /** Those that are not on another chain. Only they are compared further. */
  private readonly peers: readonly NodeFacts[];
  private readonly validators: readonly NodeFacts[];
  private readonly forkReference: NodeFacts | undefined;
  private readonly configReference: NodeFacts | undefined;
  private readonly links: Links;

  constructor(private readonly examination: Examination) {
    const { subjects, reference, surveyed } = examination;
    this.peers = subjects
      .map(({ facts }) => facts)
      .filter((node) => !reference || judgeChain(node, reference).result !== "wrong");
    this.validators = this.peers.filter((node) => this.isValidator(node));
    this.forkReference = referenceOf(this.peers);
    const spell = ({ config }: NodeFacts): string | undefined =>
      config && Object.entries(config).sort().join();
    [this.configReference] = commonest(this.peers, spell).holders;
    this.links = new Links(surveyed);
  }

  isValidator({ address }: NodeFacts): boolean {
    return address !== undefined && this.examination.surveyed.validators.includes(address);
  }

  of(subject: Subject): [CheckName, Outcome][] {
    const { facts: node, trust } = subject;
    const { reference = node, status } = this.examination;
    const first: [CheckName, Outcome][] = [
      ...(trust ? [["report", trust] satisfies [CheckName, Outcome]] : []),
      ["identity", this.identity(subject)],
      ["chain", judgeChain(node, reference)],
    ];
    if (!this.peers.includes(node)) return first;
    const common: [CheckName, Outcome][] = [
      ["forks", worstOf(judgeForks(node, this.forkReference ?? node), ...judgeFields(node))],
      ["settings", judgeConfig(node, this.configReference ?? node)],
      ["release", judgeRelease(node, this.validators, status?.chain?.engine)],
      ["price", judgePrice(node, this.peers)],
      ["sync", this.sync(subject)],
    ];
    if (!this.isValidator(node)) return [...first, ...common, ["peers", this.followerPeers(subject)]];
    return [
      ...first,
      ...common,
      ["peers", this.reach(node)],
      ["turns", judgeTurns(node)],
      ["clock", judgeClock(node)],
      ["gas-target", judgeGasTarget(node, this.validators)],
    ];
  }

  private identity({ facts: node, source, expected, unanswered }: Subject): Outcome {
    const { name, address, failure, host } = node;
    if (failure) return source === "rpc" ? wrong("NODE_UNREACHABLE", failure) : notChecked(failure);
    if (unanswered) return notChecked(unanswered);
    if (address === undefined) return notChecked(whyUnknown(node, "address", "whose node it is"));
    if (expected !== undefined && expected !== address)
      return wrong("NODE_KEY_MISMATCH", {
        problem: `The node that should be ${name} runs with the key of ${address}, and not that of ${expected}`,
        fix: "Check the URL, and that the node's key is in its data folder",
      });
    // One node may be given under two URLs, and then tells the same of itself.
    const twin = this.peers.find((one) => !one.failure && one.address === address && one.host !== host);
    if (twin === undefined) return right(address);
    const problem = `${name} and ${twin.name} run with one key, and so count as one`;
    return wrong("NODE_KEY_SHARED", { problem, fix: "Stop one, or give it a key of its own" });
  }

  private sync({ facts: node, report }: Subject): Outcome {
    if (report === undefined || node.reportedBy === undefined) {
      const live = this.peers.filter(({ reportedBy }) => !reportedBy);
      return judgeSync(node, leaderOf(live, this.examination.reference ?? node));
    }
    // Its head is as old as the report, so it is judged by what the node saw then.
    if (!report.chain.isStalled) return judgeSync(node, node);
    const problem = `When its report was made, ${node.name} had stopped at block ${node.head?.number}`;
    return wrong("NODE_BEHIND", { problem, fix: "Ask its member to run quorate status" });
  }

  private reach(node: NodeFacts): Outcome {
    const { surveyed, isStalled } = this.examination;
    const outcome = judgeReach(node, surveyed, this.links);
    const { presence } = node.blocks ?? {};
    if (outcome.result === "not-checked" && !isStalled && (presence === "proposed" || presence === "sealed"))
      return right("It signs blocks, so it reaches a quorum of the validators");
    const { peerCount = 0, peerLimit = Infinity, name } = node;
    if (outcome.result !== "wrong" || peerCount < peerLimit) return outcome;
    return {
      ...outcome,
      fix: `${name} has all the ${peerLimit} peers that max-peers allows: raise that. ${outcome.fix}`,
    };
  }

  private followerPeers({ facts: node }: Subject): Outcome {
    const { peerCount, name } = node;
    if (peerCount === undefined) return notChecked(whyUnknown(node, "peerCount", "its peers"));
    if (peerCount > 0) return right(`It has ${countOf(peerCount, "peer")}`);
    if (isSimulator(node.client) && node.address === undefined)
      return notChecked({
        problem: `${name} is quorate's node, which speaks for all nodes`,
        fix: "Give each node's own URL",
      });
    const problem = `${name} has no peers, so it hears of no new block`;
    return wrong("NODE_ISOLATED", { problem, fix: "Check its bootnodes, its permissions and the firewall" });
  }
}

function judgeFields({ name, blocks }: NodeFacts): Outcome[] {
  const { missingFields = [], lastProposed } = blocks ?? {};
  if (missingFields.length === 0) return [];
  const words = {
    problem: `Block ${lastProposed}, which ${name} proposed, lacks the ${formatList([...missingFields])} of earlier blocks, so its genesis lacks a fork. The first transaction that runs differently splits the validators`,
    fix: "Give every node the same genesis file, and restart those that had another",
  };
  return [wrong("FORKS_DIFFER", words)];
}

function judgeTurns({ name, blocks, failure }: NodeFacts): Outcome {
  const { presence = "unseen", lastProposed } = blocks ?? {};
  if (presence === "proposed") return right(`It proposed block ${lastProposed}`);
  if (presence === "sealed") return right("It has sealed a recent block");
  if (presence === "unseen")
    return notChecked({
      problem: `No recent block shows whether ${name} takes part`,
      fix: "Ask again when it has had a turn",
    });
  return wrong("VALIDATOR_OFFLINE", {
    problem: `${name} missed its last turn, and has sealed nothing since${failure ? "" : ", though its node answers"}`,
    fix: failure
      ? "Ask its member to start it"
      : "Check its peers, its forks and its clock, and read its log",
  });
}

/** No method tells a node's time. Its blocks do, and so does the side of a fork that it takes itself to be on. */
function judgeClock({ name, blocks, forks, askedAt, client }: NodeFacts): Outcome {
  const fix = "Keep its machine's clock with NTP";
  const [begun = 0, next = Infinity] = [forks?.current.activationTime, forks?.next?.activationTime];
  // quorate's own node keeps a time of its own.
  const [ahead, behind] = isSimulator(client)
    ? [0, 0]
    : [begun - askedAt, next < EARLIEST_TIME ? 0 : askedAt - next];
  if (Math.max(ahead, behind) > CLOCK_TOLERANCE_SECONDS) {
    const problem = `The clock of ${name} is at least ${Math.max(ahead, behind)} s ${ahead > behind ? "ahead" : "behind"}: it takes itself to be on the other side of a fork`;
    return wrong("CLOCK_SKEW", { problem, fix });
  }
  if (blocks?.lateSeconds !== undefined) {
    const problem = `Each block of ${name} is followed by a gap of ${blocks.lateSeconds} s or more, so its clock is behind, or it is slow to build`;
    return wrong("CLOCK_SKEW", { problem, fix });
  }
  if (blocks?.presence === "proposed")
    return right("The others take its timestamps, and its blocks come on time");
  const problem = `Only a validator's blocks show its clock, and ${name} has proposed none of late`;
  return notChecked({ problem, fix: "Ask again when it has, or compare its machine's clock with NTP" });
}

export function clockAheadOf({ head, askedAt, client }: NodeFacts): number | undefined {
  const ahead = (head?.timestamp ?? 0) - askedAt;
  // A genesis may be dated ahead.
  return ahead > CLOCK_TOLERANCE_SECONDS && head?.number !== 0 && !isSimulator(client) ? ahead : undefined;
}
