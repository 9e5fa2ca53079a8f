import type { Code } from "../base/codes/all";
import { createFinding, type Finding, type Severity } from "../base/findings";
import type { Words } from "../base/words";
import type { Plan } from "./plan/plan";
import type { StepOutcome } from "./result";
import { Names, PLAN_WORDING } from "./words";

type StepMark = Pick<StepOutcome, "status" | "detail">;

/** Where the parts of a rehearsal put what they notice. */
export class Journal {
  readonly findings: Finding[];
  readonly names: Names;
  /** Those that a step has been warned of, and the ending need not repeat. */
  readonly restartRisks = new Set<string>();
  private readonly marks = new Map<number, StepMark>();

  constructor(
    private readonly plan: Plan,
    assumptions: readonly Finding[],
    readonly wording = PLAN_WORDING,
  ) {
    this.findings = [...assumptions, ...plan.findings];
    this.names = new Names(plan.labels);
  }

  /** @param step The one that it is about, if any. */
  report(severity: Severity, code: Code, step: number | undefined, words: Words): void {
    this.findings.push(createFinding(severity, code, words, step ? this.plan.placeOf(step) : ""));
  }

  /** @param fault What follows "Step 3": "expects 5 validators, and there are 4." */
  fail(step: number, code: Code, fault: string): void {
    this.report("error", code, step, { problem: `${this.wording.subject(step)} ${fault}` });
    const { status, detail } = this.markOf(step);
    this.mark(step, "failed", status === "failed" ? `${detail ?? ""} It ${fault}` : `It ${fault}`);
  }

  /** A call's mark can change after its step, because it may wait for a block. */
  mark(step: number, status: StepMark["status"], detail?: string): void {
    this.marks.set(step, { status, detail });
  }

  markOf(step: number): StepMark {
    return this.marks.get(step) ?? { status: "done", detail: undefined };
  }
}
