/** Steps that happen to nodes. quorate starts and stops none: it checks the chain, or asks the operator. */
import type { Address } from "../../base/address";
import { QuorateError } from "../../base/errors";
import { option } from "../../base/terms";
import { FORK_KEYS } from "../../consensus/forks";
import { describeStep } from "../../rehearsal/describe-step";
import type { IncidentStep } from "../../rehearsal/incidents";
import { isNodeChange, type NodeChangeStep, nodesNamedIn, type StepOf } from "../../rehearsal/plan/plan";
import { formatDuration, type Names } from "../../rehearsal/words";
import { clientFor } from "../node-source";
import { probeNode } from "../write/candidate";
import type { Session, StepEnd } from "./session";

type OperatorStep = IncidentStep | NodeChangeStep | StepOf<"transition">;

export async function performOutage(session: Session, step: OperatorStep): Promise<StepEnd> {
  await session.catchUpTo(session.blockBefore(step.number));
  const { names, options, plan, head } = session;
  const isPreamble = plan.steps.every(
    ({ number, kind }) => number > step.number || kind === "offline" || kind === "online",
  );
  const unseen = await unseenOf(session, step);
  if (unseen?.length === 0 || (unseen && isPreamble && step.kind === "offline")) {
    const detail =
      unseen.length === 0
        ? "It is so."
        : `Only an assumption: no block shows ${names.list(unseen)} to be down.`;
    await session.finish(step, { block: head, detail });
    return undefined;
  }

  const { steps, findings } = await session.rehearseRest();
  const split = findings.find(({ code }) => code === "FORKS_DIFFER");
  if (step.kind === "fork" && split && !options.allowHalt) {
    throw new QuorateError("WOULD_HALT", {
      problem: `The plan does not give every validator the same forks in time. ${split.problem}`,
      fix: `Name them all before the fork starts, or if you mean it, add ${option("allowHalt", true)}`,
    });
  }
  if (steps[step.number - 1]?.isHalted && !options.allowHalt && !session.sandbox.copy.isStalled) {
    const fact = `Step ${step.number}, ${describeStep(step, names)}, would halt the chain until a later step.`;
    throw new QuorateError("WOULD_HALT", {
      problem: fact,
      fix: `If you mean to stop the chain, add ${option("allowHalt", true)}`,
    });
  }
  const who = unseen ?? nodesNamedIn(step);
  if (isNodeChange(step)) return { needs: "operator", who, message: instructionFor(step, names) };
  const instructions: Partial<Record<typeof step.kind, string>> = {
    offline: `Stop the node of ${names.list(who)}.`,
    online: `Start the node of ${names.list(who)}, and let it sync. Give its URL with ${option("candidates")} to have it checked.`,
  };
  const message =
    instructions[step.kind] ?? `This is for the nodes' operators: ${describeStep(step, names)}.`;
  return { needs: "operator", who, message };
}

function instructionFor(step: NodeChangeStep, names: Names): string {
  const nodes = step.validators === "all" ? "every node" : names.list(step.validators);
  const inTurn = "Restart one node at a time, and let each catch up before the next.";
  switch (step.kind) {
    case "fork": {
      const { fork, start } = step;
      const value =
        start === undefined
          ? "the value that the other nodes have"
          : "at" in start
            ? String(start.at)
            : `one time for all nodes, at least ${formatDuration(start.afterSeconds)} after the last of them is back`;
      return `In the genesis of ${nodes}, set config.${FORK_KEYS[fork] ?? fork} to ${value}. ${inTurn} All must be back before the fork starts.`;
    }
    case "upgrade":
      return `Back up the data of ${nodes}, and install Besu ${step.release}. ${inTurn}`;
    case "gasLimit":
      return `Set target-gas-limit to ${step.target} on ${nodes}. ${inTurn}`;
    case "wipe":
      return `Stop ${nodes} and delete the database, but not the key beside it. ${inTurn}`;
  }
}

/** The nodes that are not known to be as the step wants, or nothing for a step that leaves no sign. */
async function unseenOf(session: Session, step: OperatorStep): Promise<Address[] | undefined> {
  if (step.kind !== "offline" && step.kind !== "online") return undefined;
  const { rpc, options, sandbox } = session;
  const { presence } = sandbox.copy;
  const named = step.validators === "all" ? sandbox.validators : step.validators;
  const statusOf = (node: Address): string | undefined =>
    presence.find(({ address }) => address === node)?.status;
  // A node that has left the set may stop whenever it likes.
  if (step.kind === "offline") return named.filter((node) => (statusOf(node) ?? "offline") !== "offline");

  const probes = await Promise.all((options.candidates ?? []).map((node) => probeNode(rpc, clientFor(node))));
  const ready = probes.flatMap((probe) => ("validator" in probe ? probe.validator : []));
  const isVouchedFor = (node: Address): boolean =>
    options.assumeOnline === true && statusOf(node) !== "offline";
  return named.filter((node) => statusOf(node) !== "online" && !ready.includes(node) && !isVouchedFor(node));
}
