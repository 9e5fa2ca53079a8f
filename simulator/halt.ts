import { ZERO_ADDRESS } from "../base/address";
import { QuorateError } from "../base/errors";
import { formatList } from "../base/format-list";
import { describeStranded } from "../consensus/restart";
import type { Objection } from "../consensus/rules/rulebook";
import { type Conditions, isWorking, largestTeam } from "./consensus/conditions";
import type { HeightRules } from "./consensus/height";

/** No block can follow the head, however long the validators try. */
export class ChainHaltedError extends QuorateError {
  override readonly name = "ChainHaltedError";

  /** Whether enough validators are at work together, so that something else stops them. */
  readonly hasQuorum: boolean;
  /** Whether that is their refusing each other's blocks. */
  readonly isSplit: boolean;

  /** @param reason Why, as one or two sentences. */
  constructor(
    readonly afterBlock: number,
    readonly reason: string,
    { isSplit = false, hasQuorum = isSplit }: { isSplit?: boolean; hasQuorum?: boolean } = {},
  ) {
    super("CHAIN_HALTED", { problem: `The chain makes no block after block ${afterBlock}. ${reason}` });
    this.hasQuorum = hasQuorum;
    this.isSplit = isSplit;
  }
}

/** Lets a halt through as a value, and throws anything else on. */
export function halt(error: unknown): ChainHaltedError {
  if (error instanceof ChainHaltedError) return error;
  throw error;
}

/** Why validators refuse their own proposals, unless waiting mends it. */
export function explainRefusal(objection: Objection | undefined): string | undefined {
  if (objection === "mode")
    return "A transition that Besu reads as a timestamp switches the validator mode here, so the block is built in the old mode and checked in the new one.";
  if (objection === "engine")
    return "A time fork, or a QBFT transition that Besu reads as a timestamp, has come before startblock, so nodes take the old engine's blocks for QBFT's, and cannot read them. Move it to after the migration.";
  return undefined;
}

export function explainMissingRequestsHash(baseFee: string): string {
  return (
    `Under ${baseFee}BaseFee this Besu builds headers without the requests hash that Prague needs, ` +
    "so the validators refuse each other's proposals."
  );
}

/** Why validators that have a set to work with still agree on nothing. */
export function explainStall({ members, quorum }: HeightRules, conditions: Conditions): string {
  const distinct = [...new Set(members)].filter((member) => member !== ZERO_ADDRESS);
  const need = `A set of ${members.length} needs ${quorum} ${quorum === 1 ? "seal" : "seals"}`;
  if (distinct.length < quorum) {
    return `${need}, and only ${distinct.length} can be had: a repeated validator seals once, and the zero address never does.`;
  }
  const offline = distinct.filter((member) => conditions.offline.has(member));
  const online = distinct.length - offline.length;
  const stranded = offline.filter((member) => conditions.stranded.has(member));
  if (online < quorum) {
    const shortage = `${need}, and only ${online} ${online === 1 ? "is" : "are"} online. Offline: ${formatList(offline)}.`;
    return stranded.length > 0 ? `${shortage} ${describeStranded(formatList(stranded))}` : shortage;
  }
  const together = largestTeam(conditions, members).length;
  const lagging = distinct.filter((member) => conditions.reach?.lagging.has(member));
  if (together < quorum && conditions.reach && conditions.sides.size === 0) {
    const cause =
      lagging.length > 0
        ? `Without the newest block: ${formatList(lagging)}.`
        : "Consensus messages pass only between validators that are peers, or through other validators.";
    return `${need}, and at most ${together} can work together. ${cause}`;
  }
  if (together < quorum)
    return `${need}, and the partition leaves at most ${together} in touch with each other.`;
  const absent = distinct.filter((member) => !isWorking(conditions, member)).length;
  return `A quorum is online, but no round that it can reach in a lifetime has a proposer among it: ${absent} are absent.`;
}
