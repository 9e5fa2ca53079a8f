/** Lets a change through only if its rehearsal allows it, or the operator does. */
import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { QuorateError } from "../../base/errors";
import { isError, warning } from "../../base/findings";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import type { PlacedWords, Words } from "../../base/words";
import type { Client } from "../../consensus/rules/rulebook";
import { NodeError } from "../endpoint";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import { type AftermathOptions, awaitAftermath } from "./aftermath";
import { assess, type Assessed, type Assessment, type Change, NOT_BFT } from "./assess";
import { Evidence } from "./evidence";
import type { Vouching } from "./known-nodes";
import { Sandbox, type SandboxOptions } from "./sandbox";
import { fetchValidators } from "./validators";
import { voteStep } from "./waiting";

export interface GuardOptions extends SandboxOptions, Vouching, AftermathOptions {
  /** The release of Besu whose rules apply, unless the nodes show their own. Default: the pinned one. */
  readonly besuVersion?: string | undefined;
  readonly client?: Client | undefined;
  /** Goes on even if the chain would halt. */
  readonly allowHalt?: boolean | undefined;
  /** Goes on where it would otherwise ask. */
  readonly assumeYes?: boolean | undefined;
  /** Nothing is going to be sent, so nothing is asked. */
  readonly dryRun?: boolean | undefined;
  /** Asks the operator. Without it, a change that needs a yes is refused. */
  readonly confirm?: ((assessment: Assessment, description: string) => Promise<boolean>) | undefined;
  /** Told of each rehearsal, before anything is decided. */
  readonly onAssessed?: ((assessment: Assessment, description: string) => void) | undefined;
}

/** Its code is `WOULD_HALT`, `CONTRACT_MISMATCH`, `CONFIRMATION_NEEDED` or `DECLINED`. */
export class GuardError extends QuorateError {
  override readonly name = "GuardError";

  constructor(
    code: Code,
    words: PlacedWords,
    readonly assessment: Assessment,
  ) {
    super(code, words);
  }
}

/** Rehearses a change, and throws a {@link GuardError} unless it may go ahead. */
export async function guard(node: NodeSource, change: Change, options: GuardOptions): Promise<Assessment> {
  return (await Clearance.obtain(clientFor(node), change, options)).assessment;
}

/** A chain that never holds still is judged by its latest rehearsal. */
const MOST_LOOKS = 3;

/** The guard's leave to make one change. It is renewed just before the change is sent, and followed up afterwards. */
export class Clearance {
  private evidence: Evidence | undefined;
  private assessed: Assessed = { assessment: NOT_BFT, offline: [] };
  /** How the last rehearsal that was allowed or agreed to ended. */
  private accepted: string | undefined;

  private constructor(
    private readonly rpc: RpcClient,
    private readonly change: Change,
    private readonly options: GuardOptions & { readonly nonce?: number | undefined },
  ) {}

  /**
   * Throws a {@link GuardError} unless the change may go ahead.
   * @param opened A copy that has only just been made, to save making another.
   */
  static async obtain(
    rpc: RpcClient,
    change: Change,
    options: Clearance["options"],
    opened?: Sandbox,
  ): Promise<Clearance> {
    const clearance = new Clearance(rpc, change, options);
    await clearance.decide(opened);
    return clearance;
  }

  get assessment(): Assessment {
    return this.assessed.assessment;
  }

  /** Absent if consensus could not be rehearsed. */
  get course(): Assessed["course"] {
    return this.assessed.course;
  }

  /** Judges a change of the validators anew if anything that it depends on has moved. It throws as `obtain` does. */
  async renew(): Promise<void> {
    for (let looks = 0; looks < MOST_LOOKS && this.changesSet; looks++) {
      // Where a validator is down, turns are missed all the time, so that is a reason only once.
      const hasMoved =
        (await this.evidence?.isOutdated()) || (looks === 0 && (await this.evidence?.hasNews()));
      if (!hasMoved) return;
      await this.decide();
    }
  }

  /**
   * If the validators have changed, waits until blocks follow and each new one has proposed. Throws if they do not.
   * @param subject What messages call the change.
   * @param block The last block of the old set.
   * @param validators The new set. Default: what the validator contract names after that block.
   */
  async followUp(subject: string, block: number, validators?: readonly Address[]): Promise<void> {
    const { rpc, options, evidence } = this;
    const { assessment, offline } = this.assessed;
    if (!evidence || !assessment.set || !this.changesSet) return;
    const { validatorContract, copy } = evidence.sandbox;
    // A node that has stopped answering is the wait's to report.
    const now =
      validators ??
      (await fetchValidators(rpc, block, validatorContract).catch(ifNodeFails)) ??
      assessment.set.validators;
    const added = assessment.set.added.filter((one) => now.includes(one));
    // A vote in a ballot is judged by its passing, and changes nothing yet.
    if (added.length === 0 && assessment.set.removed.every((one) => now.includes(one))) return;
    if (assessment.risk === "halt") {
      const problem = "Not checked: whether blocks follow. The change was expected to halt the chain";
      return options.onFinding?.(warning("CHANGE_NOT_AWAITED", { problem, fix: 'See "quorate status"' }));
    }
    const made = { subject, block, added, validatorCount: now.length, quietSeconds: copy.quietSeconds };
    await awaitAftermath(rpc, { ...made, expectedOffline: offline }, options);
  }

  private get changesSet(): boolean {
    const { added = [], removed = [] } = this.assessment.set ?? {};
    return added.length + removed.length > 0;
  }

  private async decide(opened?: Sandbox): Promise<void> {
    const { rpc, change, options } = this;
    const { message, whenPassed = [], description } = change;
    const subjects = whenPassed.flatMap((step) =>
      step !== "heal" && "vote" in step ? Object.values(step.vote) : [],
    );
    // The chain moves on while a question waits, so a yes holds only if a fresh rehearsal ends the same way.
    for (let sandbox = opened; ; sandbox = undefined) {
      sandbox ??= await Sandbox.open(rpc, options, message?.to);
      this.evidence =
        sandbox && new Evidence(rpc, sandbox, options, { message, nonce: options.nonce, subjects });
      if (this.evidence) this.assessed = await assess(this.evidence, change);
      const { assessment } = this;
      const { risk, set, findings } = assessment;
      const outcome = JSON.stringify([risk, set, [...new Set(findings.map(({ code }) => code))]]);
      if (outcome === this.accepted) return;
      options.onAssessed?.(assessment, description);
      const wasAsked = await permit(assessment, description, options);
      this.accepted = outcome;
      if (!wasAsked) return;
    }
  }
}

/** Throws unless the options or the operator allow it. Resolves to whether the operator was asked. */
async function permit(assessment: Assessment, description: string, options: GuardOptions): Promise<boolean> {
  const { risk, reason, findings } = assessment;
  const refuse = (code: Code, words: Words): GuardError => new GuardError(code, words, assessment);
  if (risk === "none" || options.allowHalt) return false;
  const error = findings.find(isError);
  if (error) throw refuse(error.code, { problem: `${error.problem}. Nothing was sent`, fix: error.fix });
  if (risk === "halt") {
    throw refuse("WOULD_HALT", {
      problem: `${description} would halt the chain. ${reason} Nothing was sent`,
      fix: `If you mean to stop the chain, add ${option("allowHalt", true)}`,
    });
  }
  if (options.assumeYes || options.dryRun) return false;
  if (options.confirm === undefined) {
    const concern = risk === "doubt" ? "is in doubt" : "leaves no margin";
    throw refuse("CONFIRMATION_NEEDED", {
      problem: `${description} ${concern}. ${reason} There is no terminal to ask on, so nothing was sent`,
      fix: `Add ${option("assumeYes", true)} to go on`,
    });
  }
  if (await options.confirm(assessment, description)) return true;
  throw refuse("DECLINED", { problem: "Nothing was sent" });
}

function ifNodeFails(error: unknown): undefined {
  if (error instanceof NodeError) return undefined;
  throw error;
}

/** A header vote as {@link guard} judges it: by what happens once it has passed. */
export function headerVote(subject: Address, add: boolean): Change {
  return {
    description: `the vote to ${add ? "add" : "drop"} ${named(subject)}`,
    whenPassed: [voteStep(subject, add)],
  };
}
