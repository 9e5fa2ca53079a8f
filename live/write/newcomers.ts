/** Which of the validators that no block vouches for count as online. */
import type { Address } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { named } from "../../base/names";
import { option } from "../../base/terms";
import { type KnownNodes, namesOf, type Vouching } from "./known-nodes";

export interface Newcomers {
  readonly online: readonly Address[];
  readonly offline: readonly Address[];
  readonly findings: readonly Finding[];
  /** Those of the findings that are about a node which was to be checked, and did not pass. */
  readonly concerns: readonly Finding[];
}

export interface Joining {
  /** Those that this change brings in, and those that have only just joined. */
  readonly own: readonly Address[];
  /** Those that somebody else's change brings in. The operator's word is not taken for them. */
  readonly others: readonly Address[];
  readonly before: readonly Address[];
  readonly after: readonly Address[];
}

export function vetNewcomers(nodes: KnownNodes, joining: Joining, vouching: Vouching): Newcomers {
  const { own, others, before, after } = joining;
  const { candidates = [], assumeOnline = false } = vouching;
  const newcomers = [...new Set([...own, ...others])];
  const online: Address[] = [];
  const unseen: Address[] = [];
  const faults = new Map<Address, Finding>();
  for (const validator of newcomers) {
    const outcome = nodes.judgeNewcomer(validator, after);
    const isVouchedFor = assumeOnline && own.includes(validator) && outcome?.result !== "wrong";
    if (isVouchedFor || outcome?.result === "right") online.push(validator);
    else if (outcome === undefined) unseen.push(validator);
    else {
      const problem = `${named(validator)} counts as offline. ${outcome.problem}`;
      const vouch = `Once you have checked that yourself, vouch for it with ${option("assumeOnline", true)}`;
      faults.set(
        validator,
        outcome.result === "wrong"
          ? warning("CANDIDATE_NOT_READY", { problem, fix: outcome.fix })
          : warning("CANDIDATE_UNPROVEN", { problem, fix: outcome.fix ? `${outcome.fix}. ${vouch}` : vouch }),
      );
    }
  }
  // A validator that has missed its turn may have come back since.
  const returned = before.filter(
    (one) => nodes.isCandidate(one) && nodes.judgeNewcomer(one, after)?.result === "right",
  );

  const probes = nodes.probes;
  const known = [...newcomers, ...before];
  const strangers = probes.flatMap((probe) =>
    "validator" in probe && !known.includes(probe.validator) ? probe.validator : [],
  );
  const unready = probes.flatMap((probe) =>
    "fault" in probe && ![...faults.keys()].some((one) => one === probe.of)
      ? warning("CANDIDATE_NOT_READY", probe.fault)
      : [],
  );
  const ownUnseen = unseen.filter((one) => own.includes(one));
  const aboutUnseen = ownUnseen.length > 0 ? [describeUnseen(ownUnseen, strangers, vouching)] : [];
  const isJoining = (one: Address): boolean =>
    own.includes(one) && after.includes(one) && !before.includes(one);
  const wasLookedFor = candidates.length > 0 || vouching.nodes !== undefined;
  return {
    online: [...online, ...returned],
    offline: [...unseen, ...faults.keys()],
    findings: [...unready, ...faults.values(), ...aboutUnseen],
    concerns: [
      ...[...faults].flatMap(([validator, finding]) => (isJoining(validator) ? finding : [])),
      ...(wasLookedFor && unseen.some(isJoining) ? aboutUnseen : []),
    ],
  };
}

function describeUnseen(
  unseen: Address[],
  strangers: Address[],
  { candidates = [], nodes }: Vouching,
): Finding {
  const fact = `${namesOf(unseen)} ${unseen.length === 1 ? "counts" : "count"} as offline`;
  const found = strangers.length > 0 ? `. Found instead: ${namesOf(strangers)}` : "";
  return warning(
    "CANDIDATE_UNPROVEN",
    candidates.length > 0
      ? { problem: `${fact}: no node given with ${option("candidates")} answers with that address${found}` }
      : {
          problem: `${fact}, since nothing shows a running node`,
          fix: `${nodes?.some(({ address }) => unseen.includes(address)) ? "Start it, give" : "Give"} its URL with ${option("candidates")}, or vouch for it with ${option("assumeOnline", true)}`,
        },
  );
}
