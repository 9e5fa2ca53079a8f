/** Lets a change through only if its rehearsal allows it, or the operator does. */
import type { Address } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { QuorateError } from "../../base/errors";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import type { PlacedWords, Words } from "../../base/words";
import type { Client } from "../../consensus/rules/rulebook";
import { clientFor, type NodeSource } from "../node-source";
import type { RpcClient } from "../rpc-client";
import { assess, type Assessment, type Change, NOT_BFT, type Vouching } from "./assess";
import { Sandbox, type SandboxOptions } from "./sandbox";

export interface GuardOptions extends SandboxOptions, Vouching {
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

/** Its code is `WOULD_HALT`, `CONFIRMATION_NEEDED` or `DECLINED`. */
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
  const rpc = clientFor(node);
  return guardOn(undefined, rpc, change, options);
}

/** {@link guard}, starting from a copy that has only just been made. */
export async function guardOn(
  opened: Sandbox | undefined,
  rpc: RpcClient,
  change: Change,
  options: GuardOptions,
): Promise<Assessment> {
  const { description } = change;
  let agreedTo: string | undefined;
  // The chain moves on while a question waits, so a yes holds only if a fresh rehearsal ends the same way.
  for (let sandbox = opened; ; sandbox = undefined) {
    sandbox ??= await Sandbox.open(rpc, options, change.message?.to);
    const assessment = sandbox ? await assess(rpc, sandbox, change, options) : NOT_BFT;
    const { risk, reason, set } = assessment;
    const outcome = JSON.stringify([risk, set]);
    if (outcome === agreedTo) return assessment;
    options.onAssessed?.(assessment, description);

    const refuse = (code: Code, words: Words): GuardError => new GuardError(code, words, assessment);
    if (risk === "none" || options.allowHalt) return assessment;
    if (risk === "halt") {
      throw refuse("WOULD_HALT", {
        problem: `${description} would halt the chain. ${reason} Nothing was sent`,
        fix: `If you mean to stop the chain, add ${option("allowHalt", true)}`,
      });
    }
    if (options.assumeYes || options.dryRun) return assessment;
    if (options.confirm === undefined) {
      const concern = risk === "doubt" ? "is in doubt" : "leaves no margin";
      throw refuse("CONFIRMATION_NEEDED", {
        problem: `${description} ${concern}. ${reason} There is no terminal to ask on, so nothing was sent`,
        fix: `Add ${option("assumeYes", true)} to go on`,
      });
    }
    if (!(await options.confirm(assessment, description)))
      throw refuse("DECLINED", { problem: "Nothing was sent" });
    agreedTo = outcome;
  }
}

/** A header vote as {@link guard} judges it: by what happens once it has passed. */
export function headerVote(subject: Address, add: boolean): Change {
  return {
    description: `the vote to ${add ? "add" : "drop"} ${named(subject)}`,
    whenPassed: [{ vote: add ? { by: "all", add: subject } : { by: "all", drop: subject } }],
  };
}
