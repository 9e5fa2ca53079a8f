/** What a verification found, gathered block by block in memory that does not grow with the range. */
import type { Address } from "../../base/address";
import { errorFinding, type Finding, note } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { option } from "../../base/terms";
import type { ExtraDataFormat } from "../../consensus/extra-data";
import type { BrokenRule } from "../../consensus/header-rules";
import { type Caveat, describeCaveat } from "./caveats";

export interface VerifiedBlock {
  readonly number: number;
  readonly hash: Hex;
  readonly timestamp: number;
  /** IBFT 1 does not record it. */
  readonly round: number | null;
  readonly proposer: Address;
  readonly signers: readonly Address[];
  /** The set that it was judged by, if one could be had. */
  readonly validators: readonly Address[] | null;
  readonly isValid: boolean;
}

/** A validator's part in the valid blocks. */
export interface ValidatorShare {
  readonly address: Address;
  /** Those in which it was a validator. */
  readonly blocks: number;
  readonly proposed: number;
  /** A header may hold only a quorum of seals, so a healthy validator can be missing from many. */
  readonly sealed: number;
  /** Of all valid blocks, from 0 to 1. */
  readonly proposedShare: number;
  /** Of its own `blocks`, from 0 to 1. */
  readonly sealedShare: number;
}

export interface Verification {
  /** Whether no header broke a rule that could be checked. */
  readonly isValid: boolean;
  /** Whether every rule was checked on every header, with nothing assumed. */
  readonly isComplete: boolean;
  readonly from: number;
  readonly to: number;
  readonly engines: readonly ExtraDataFormat[];
  readonly headerCount: number;
  readonly invalidCount: number;
  /** How many valid blocks were made in each round. */
  readonly rounds: Readonly<Record<number, number>>;
  readonly validators: readonly ValidatorShare[];
  readonly findings: readonly Finding[];
}

const MAX_ERRORS = 200;

export class Report {
  private readonly errors: Finding[] = [];
  private readonly caveats = new Map<Caveat, Span>();
  private readonly counts = new Map<Address, { blocks: number; proposed: number; sealed: number }>();
  private readonly rounds: Record<number, number> = {};
  private readonly engines = new Set<ExtraDataFormat>();
  private range: Span | undefined;
  private invalidCount = 0;
  private errorCount = 0;

  addCaveat(caveat: Caveat, number: number): void {
    this.caveats.set(caveat, extend(this.caveats.get(caveat), number));
  }

  /** Each header is added once. An invalid one has no part in the shares. */
  addHeader(number: number, broken: readonly BrokenRule[], format?: ExtraDataFormat): void {
    this.range = extend(this.range, number);
    if (format) this.engines.add(format);
    if (broken.length > 0) this.invalidCount++;
    for (const rule of broken) {
      if (++this.errorCount <= MAX_ERRORS) this.errors.push(errorFinding(rule.code, rule, `block ${number}`));
    }
  }

  addShares({ round, proposer, signers, validators }: VerifiedBlock): void {
    if (round !== null) this.rounds[round] = (this.rounds[round] ?? 0) + 1;
    for (const address of new Set(validators ?? [proposer, ...signers])) {
      const counts = this.counts.get(address) ?? { blocks: 0, proposed: 0, sealed: 0 };
      counts.blocks++;
      if (address === proposer) counts.proposed++;
      if (signers.includes(address)) counts.sealed++;
      this.counts.set(address, counts);
    }
  }

  /** @param notes What else the reader should know. */
  finish(notes: readonly Finding[]): Verification {
    const { first = 0, last = 0, count = 0 } = this.range ?? {};
    const total = [...this.counts.values()].reduce((sum, { proposed }) => sum + proposed, 0);
    const caveats = [...this.caveats].map(([caveat, span]) => describeCaveat(caveat, formatSpan(span)));
    const unlisted = this.errorCount - this.errors.length;
    const words = {
      problem: `${unlisted} more errors are not listed`,
      fix: `Narrow the range with ${option("from")} and ${option("to")}`,
    };
    const overflow: Finding[] = unlisted > 0 ? [note("MORE_ERRORS", words)] : [];
    return {
      isValid: this.invalidCount === 0,
      isComplete: caveats.every(({ severity }) => severity === "note"),
      from: first,
      to: last,
      engines: [...this.engines],
      headerCount: count,
      invalidCount: this.invalidCount,
      rounds: this.rounds,
      validators: [...this.counts]
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([address, counts]) => ({
          address,
          ...counts,
          proposedShare: counts.proposed / total,
          sealedShare: counts.sealed / counts.blocks,
        })),
      findings: [...this.errors, ...overflow, ...caveats, ...notes],
    };
  }
}

interface Span {
  readonly first: number;
  readonly last: number;
  readonly count: number;
}

function extend(span: Span | undefined, number: number): Span {
  return { first: span?.first ?? number, last: number, count: (span?.count ?? 0) + 1 };
}

function formatSpan({ first, last, count }: Span): string {
  if (first === last) return `block ${first}`;
  return count === last - first + 1
    ? `blocks ${first} to ${last}`
    : `${count} blocks from ${first} to ${last}`;
}
