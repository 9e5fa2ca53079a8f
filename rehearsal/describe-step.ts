import { countOf, formatNumber } from "../base/count";
import { formatFork } from "../consensus/forks";
import type { Nodes, PlanStep } from "./plan/plan";
import { describeMoment, formatDuration, type Names } from "./words";

/** A step in one short line. */
export function describeStep(step: PlanStep, names: Names): string {
  const list = (nodes: Nodes): string => (nodes === "all" ? nodes : names.list(nodes));
  switch (step.kind) {
    case "offline":
    case "online":
    case "restart":
    case "wipe":
      return `${step.kind} ${list(step.validators)}`;
    case "slow":
      return `slow ${list(step.validators)} by ${step.delaySeconds} s`;
    case "partition":
      return `partition ${step.groups.map(list).join(" | ")}`;
    case "heal":
      return step.kind;
    case "call":
      return `call ${step.description} from ${names.of(step.from)}`;
    case "vote": {
      const subject = names.of(step.subject);
      const motion =
        step.add === undefined
          ? `discard vote on ${subject}`
          : `vote to ${step.add ? "add" : "drop"} ${subject}`;
      return `${motion} by ${list(step.by)}`;
    }
    case "transition": {
      const blocks = step.transitions.map(({ block }) =>
        block === undefined ? "the next block" : formatNumber(block),
      );
      return `restart with a transition at ${blocks.join(" and ")}`;
    }
    case "fork": {
      const { fork, start } = step;
      const when =
        start &&
        ("at" in start
          ? ` at ${describeMoment({ fork, at: start.at })}`
          : ` in ${formatDuration(start.afterSeconds)}`);
      return `fork to ${formatFork(fork)}${when ?? ""} on ${list(step.validators)}`;
    }
    case "upgrade":
      return `upgrade ${list(step.validators)} to Besu ${step.release}`;
    case "gasLimit":
      return `gas target ${formatNumber(Number(step.target))} on ${list(step.validators)}`;
    case "mine":
      return `mine ${countOf(step.blocks, "block")}`;
    case "wait":
      return `wait ${formatDuration(step.seconds)}`;
    case "expect":
      return `expect ${step.expectations.map(({ kind }) => kind).join(", ")}`;
  }
}
