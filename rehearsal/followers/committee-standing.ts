/** A registry's committee, judged as its nodes judge it: by weight, and by whether a leader is there to propose. */
import { formatNumber } from "../../base/count";
import { isError } from "../../base/findings";
import { sentenceOf } from "../../base/words";
import { buildSchedule, type Schedule, totalWeight, weightThresholds } from "../../consensus/committee";
import { leaderOf } from "../../consensus/leader";
import type { Committee, Seat } from "../../sets/registry/state";
import type { Conditions } from "../../simulator/consensus/conditions";
import { describeRemedy, type Standing } from "../standing";
import { type Names, sentences } from "../words";
import { attendanceOf } from "./follower";

export interface CommitteeStanding extends Standing {
  /** None if nodes cannot work with the committee. */
  readonly schedule: Schedule<Seat> | undefined;
  readonly present: ReadonlySet<Seat>;
  readonly quorumWeight: number;
}

/** A turn of more views than this takes weeks to time out, so it is as good as endless. */
const ENDLESS_TURN_VIEWS = 1_000_000n;

export function standingOfCommittee(
  { seats, leaderSelection }: Committee,
  view: number,
  conditions: Conditions,
  names: Names,
): CommitteeStanding {
  const { schedule, findings } = buildSchedule(seats, leaderSelection);
  if (schedule === undefined || leaderSelection.frequency === 0n) {
    const fault = findings.find(isError) ?? findings.at(-1);
    return {
      schedule: undefined,
      present: new Set(),
      quorumWeight: 0,
      margin: -1,
      isHalted: true,
      hasAbsentees: false,
      need: "",
      supply: fault ? sentenceOf({ problem: fault.problem }) : "",
      remedy: "Correct the registry's draft before it is committed.",
    };
  }

  const { members } = schedule;
  const { present, offline, cutOff } = attendanceOf(members, conditions);
  const { quorum } = weightThresholds(totalWeight(members));
  const weight = totalWeight(present);
  const isEndless = leaderSelection.frequency > ENDLESS_TURN_VIEWS;
  const leaders = isEndless ? [leaderOf(schedule, view)] : members.filter(({ leader }) => leader);
  const ready = leaders.filter((leader) => present.includes(leader));
  const absent = members.filter((member) => !present.includes(member));
  const byWeight =
    weight < quorum
      ? -heaviestToReach(absent, quorum - weight)
      : heaviestToReach(present, weight - quorum + 1) - 1;

  const state = cutOff.length > 0 ? "online and in touch" : "online";
  const leadership =
    ready.length === 0
      ? "No leader is among them."
      : `Only ${names.list(ready.map(({ address }) => address))} can lead.`;
  const margin = Math.min(byWeight, ready.length - 1);
  return {
    schedule,
    present: new Set(present),
    quorumWeight: quorum,
    margin,
    isHalted: margin < 0,
    hasAbsentees: absent.length > 0,
    need: `The registry's committee needs a weight of ${formatNumber(quorum)} out of ${formatNumber(totalWeight(members))}.`,
    supply: sentences(
      `Members with ${weight < quorum ? "only " : ""}${formatNumber(weight)} are ${state}.`,
      ready.length - 1 < byWeight && ready.length < 2 && leadership,
    ),
    remedy: describeRemedy(offline.length, offline, cutOff.length > 0, names),
  };
}

/** How many of `seats`, the heaviest first, it takes to make up `weight`. */
function heaviestToReach(seats: readonly Seat[], weight: number): number {
  let sum = 0;
  return (
    1 + seats.toSorted((a, b) => b.weight - a.weight).findIndex((seat) => (sum += seat.weight) >= weight)
  );
}
