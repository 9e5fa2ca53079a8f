/** Numbers, times and names as an operator would say them. */
import type { Address } from "../base/address";
import { formatNumber } from "../base/count";
import { printable } from "../base/errors";
import { named } from "../base/names";
import { type ForkActivation, isTimeFork } from "../consensus/forks";
import { SMALLEST_LIKELY_TIMESTAMP } from "../consensus/transitions";
import type { SecondsRange } from "../simulator/consensus/wait-range";

const ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split(" ");
const UNITS = [
  ["d", 86_400],
  ["h", 3600],
  ["min", 60],
  ["s", 1],
] as const;
const MOST_NAMED = 4;

/** @example isOrAre(3) // "3 are" */
export function isOrAre(count: number): string {
  return `${formatNumber(count)} ${count === 1 ? "is" : "are"}`;
}

/** @example anOrdinal(5) // "a fifth" */
export function anOrdinal(position: number): string {
  const isTeen = position % 100 >= 11 && position % 100 <= 13;
  const suffix = isTeen ? "th" : (["th", "st", "nd", "rd"][position % 10] ?? "th");
  const word = ORDINALS[position - 1] ?? `${position}${suffix}`;
  return `${/^(e|8|1[18]th)/.test(word) ? "an" : "a"} ${word}`;
}

/** In its two largest units. @example formatDuration(4094) // "1 h 8 min" */
export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  const largest = UNITS.findIndex(([, size]) => whole >= size);
  const [major, minor] = largest < 0 ? [] : UNITS.slice(largest);
  if (major === undefined) return "0 s";
  const rest = minor ? Math.floor((whole % major[1]) / minor[1]) : 0;
  return `${formatNumber(Math.floor(whole / major[1]))} ${major[0]}${minor && rest > 0 ? ` ${rest} ${minor[0]}` : ""}`;
}

/** @example formatWait({ least: 15, most: 224 }) // "in 15 s to 3 min 44 s" */
export function formatWait(range: SecondsRange | undefined): string {
  if (range === undefined) return "never";
  if (range.most === 0) return "at once";
  const [least, most] = [formatDuration(range.least), formatDuration(range.most)];
  return least === most ? `in about ${most}` : `in ${least} to ${most}`;
}

/** @example describeMoment({ fork: "london", at: 9 }) // "block 9" */
export function describeMoment({ fork, at }: ForkActivation): string {
  if (!isTimeFork(fork)) return `block ${formatNumber(at)}`;
  const isDate = at >= SMALLEST_LIKELY_TIMESTAMP && at < 2 ** 37;
  return isDate ? new Date(at * 1000).toISOString().replace(".000", "") : `the time ${at}`;
}

/** Joins those that are there. */
export function sentences(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

/** What messages call a plan and its steps. A caller that made the plan up for its user has other words for them. */
export interface PlanWording {
  /** At the start of a sentence: "The plan". */
  readonly plan: string;
  /** At the start of a sentence: "Step 3". */
  readonly subject: (step: number) => string;
  /** Anywhere else: "step 3". */
  readonly step: (step: number) => string;
}

export const PLAN_WORDING: PlanWording = {
  plan: "The plan",
  subject: (step) => `Step ${step}`,
  step: (step) => `step ${step}`,
};

/** Calls addresses by their labels. */
export class Names {
  constructor(private readonly labels: ReadonlyMap<Address, string>) {}

  of(address: Address): string {
    return printable(this.labels.get(address) ?? named(address));
  }

  /** @example names.list(addresses) // "North, East, South and 12 more" */
  list(addresses: readonly Address[]): string {
    const isCut = addresses.length > MOST_NAMED;
    const shown = addresses.slice(0, isCut ? MOST_NAMED - 1 : MOST_NAMED).map((address) => this.of(address));
    const last = isCut ? `${formatNumber(addresses.length - shown.length)} more` : (shown.pop() ?? "nobody");
    return shown.length === 0 ? last : `${shown.join(", ")} and ${last}`;
  }
}
