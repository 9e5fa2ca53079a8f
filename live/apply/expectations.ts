import { hasCode, QuorateError } from "../../base/errors";
import { type Finding, isError } from "../../base/findings";
import { option } from "../../base/terms";
import type { StepOf } from "../../rehearsal/plan/plan";
import { Sandbox, type Trial } from "../write/sandbox";
import type { Session, StepEnd } from "./session";
import { hasNextVoteCarried } from "./votes";

export async function checkExpectation(session: Session, step: StepOf<"expect">): Promise<StepEnd> {
  await session.catchUpTo(session.blockBefore(step.number));
  const fault = await findUnmet(session, step.number);
  if (fault && !(await hasNextVoteCarried(session, step.number))) {
    const fix = session.isFresh
      ? `If another member has begun the plan, give ${option("sinceBlock")}`
      : "The plan goes no further until that is so";
    throw new QuorateError(fault.code, { problem: fault.problem, fix });
  }
  const detail = fault
    ? "Overtaken: the next vote has carried already."
    : `Checked at block ${session.head}.`;
  await session.finish(step, { block: session.blockBefore(step.number), detail });
  return undefined;
}

/** A real chain does not stand still for the check, so what changes with time may instead have held when it was due. */
async function findUnmet(session: Session, number: number): Promise<Finding | undefined> {
  const { rpc, options, sandbox, written, head } = session;
  const fault = unmetIn(await session.try((one) => one === number));
  const block = session.blockBefore(number);
  const parts = written.splitExpectation(number);
  if (fault === undefined || block >= head || parts === undefined) return fault;

  const assumptions = { offline: session.leftOffline, members: options.members };
  const lasting = unmetIn(await sandbox.try(parts.lasting, assumptions));
  if (lasting) return lasting;
  try {
    const then = await Sandbox.open(rpc, { ...options, block });
    return then ? unmetIn(await then.try(parts.momentary, assumptions)) : fault;
  } catch (error) {
    if (hasCode(error, "STATE_UNAVAILABLE")) return fault;
    throw error;
  }
}

function unmetIn({ findings }: Trial): Finding | undefined {
  return findings.find((finding) => isError(finding) && finding.code === "EXPECTATION_FAILED");
}
