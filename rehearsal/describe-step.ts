import { countOf, formatNumber } from "../base/count";
import type { Nodes, PlanStep } from "./plan/plan";
import { formatDuration, type Names } from "./words";

/** A step in one short line. */
export function describeStep(step: PlanStep, names: Names): string {
  const list = (nodes: Nodes): string => (nodes === "all" ? nodes : names.list(nodes));
  switch (step.kind) {
    case "offline":
    case "online":
    case "restart":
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
    case "mine":
      return `mine ${countOf(step.blocks, "block")}`;
    case "wait":
      return `wait ${formatDuration(step.seconds)}`;
    case "expect":
      return `expect ${step.expectations.map(({ kind }) => kind).join(", ")}`;
  }
}
