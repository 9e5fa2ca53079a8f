import { type Address, ZERO_ADDRESS } from "../../base/address";

/** How the validators' nodes and the links between them are doing. */
export interface Conditions {
  readonly offline: ReadonlySet<Address>;
  /** Seconds that each message to or from a validator takes. */
  readonly delays: ReadonlyMap<Address, number>;
  /** Which side of a partition each validator is on. Those not named share a side of their own. */
  readonly sides: ReadonlyMap<Address, number>;
  /** Those that a partition has kept from the newest block. They cannot work on the next until they get it. */
  readonly behind: ReadonlySet<Address>;
  /** In GoQuorum, those that stopped when a restart was fatal. They stay among the offline for good. */
  readonly stranded: ReadonlySet<Address>;
  /** In GoQuorum, the head at which each was last stopped. One that has restarted takes turns in another order. */
  readonly stoppedAt: ReadonlyMap<Address, number>;
  /** Absent while every running node has the newest block, and is a peer of every other on its side. */
  readonly reach?: Reach | undefined;
}

/** What keeps running nodes from working together, besides a partition. */
export interface Reach {
  /** For each node, those that are not its peers. */
  readonly apart: ReadonlyMap<Address, ReadonlySet<Address>>;
  /** Those that lack the newest block. */
  readonly lagging: ReadonlySet<Address>;
}

/** What stopping does to GoQuorum's nodes for good. */
export interface Aftermath {
  readonly stopped: readonly Address[];
  readonly atBlock: number;
  readonly isFatal: boolean;
}

/** Something that happens to validators. */
export type Incident =
  | {
      readonly kind: "offline" | "online" | "restart";
      readonly validators: readonly Address[];
      readonly aftermath?: Aftermath;
    }
  /** A delay of 0 ends it. */
  | { readonly kind: "slow"; readonly validators: readonly Address[]; readonly delaySeconds: number }
  /** No groups heals it. */
  | { readonly kind: "partition"; readonly groups: readonly (readonly Address[])[] };

/** An incident, or the change of peers and data that comes with one. */
export type Change = Incident | { readonly kind: "reach"; readonly reach: Reach | undefined };

export const ALL_WELL: Conditions = {
  offline: new Set(),
  delays: new Map(),
  sides: new Map(),
  behind: new Set(),
  stranded: new Set(),
  stoppedAt: new Map(),
};

const UNNAMED_SIDE = -1;

export function sideOf({ sides }: Conditions, validator: Address): number {
  return sides.get(validator) ?? UNNAMED_SIDE;
}

/** Whether a validator is at work on the next block. The zero address has no key, so it never is. */
export function isWorking({ offline, behind, reach }: Conditions, validator: Address): boolean {
  const isAway = offline.has(validator) || behind.has(validator) || reach?.lagging.has(validator);
  return validator !== ZERO_ADDRESS && !isAway;
}

/** Sorts nodes into the groups that links join, directly or through others of them. Each keeps the given order. */
export function groupsOf(
  nodes: readonly Address[],
  areLinked: (one: Address, other: Address) => boolean,
): Address[][] {
  const groups: Address[][] = [];
  const left = new Set(nodes);
  for (const first of left) {
    const group = new Set([first]);
    for (const one of group) {
      left.delete(one);
      for (const other of left) if (areLinked(one, other)) group.add(other);
    }
    groups.push(nodes.filter((node) => group.has(node)));
  }
  return groups;
}

/** The validators at work that hear each other. Validators pass consensus messages on, and other nodes do not. */
export function teamsOf(conditions: Conditions, members: readonly Address[]): Address[][] {
  const teams = new Map<number, Address[]>();
  for (const member of new Set(members)) {
    if (!isWorking(conditions, member)) continue;
    const side = sideOf(conditions, member);
    const team = teams.get(side);
    if (team) team.push(member);
    else teams.set(side, [member]);
  }
  const apart = conditions.reach?.apart;
  if (apart === undefined) return [...teams.values()];
  return [...teams.values()].flatMap((side) => groupsOf(side, (one, other) => !apart.get(one)?.has(other)));
}

/** The most validators that are at work and can hear each other, each once and in the set's order. */
export function largestTeam(conditions: Conditions, members: readonly Address[]): Address[] {
  const teams = teamsOf(conditions, members);
  return teams.reduce((largest, team) => (team.length > largest.length ? team : largest), []);
}

/** The validators that run, and that their peers or their data keep out of consensus. A partition is not meant. */
export function leftOutAmong(conditions: Conditions, members: readonly Address[]): Address[] {
  if (conditions.reach === undefined) return [];
  const linked = largestTeam(conditions, members);
  const side = sideOf(conditions, linked[0] ?? ZERO_ADDRESS);
  const isLeftOut = (one: Address): boolean =>
    !linked.includes(one) && !conditions.offline.has(one) && sideOf(conditions, one) === side;
  return [...new Set(members)].filter((one) => one !== ZERO_ADDRESS && isLeftOut(one));
}

export function conditionsAfter(
  conditions: Conditions,
  incident: Change,
  members: readonly Address[],
): Conditions {
  switch (incident.kind) {
    case "reach":
      return { ...conditions, reach: incident.reach };
    case "offline":
      return conditionsAfterStop(
        { ...conditions, offline: new Set([...conditions.offline, ...incident.validators]) },
        incident.aftermath,
      );
    case "online":
    case "restart": {
      const staysDown = (one: Address): boolean =>
        !incident.validators.includes(one) || conditions.stranded.has(one);
      const offline = new Set([...conditions.offline].filter(staysDown));
      return conditionsAfterStop({ ...conditions, offline }, incident.aftermath);
    }
    case "slow": {
      const delays = new Map(conditions.delays);
      for (const validator of incident.validators) delays.set(validator, incident.delaySeconds);
      return { ...conditions, delays: new Map([...delays].filter(([, seconds]) => seconds > 0)) };
    }
    case "partition": {
      const sides = new Map(
        incident.groups.flatMap((group, side) => group.map((one) => [one, side] as const)),
      );
      const parted = { ...conditions, sides };
      // Any side with a validator that has the newest block gets it. Its other nodes serve it even if that one is down.
      const informed = new Set(
        members.filter((one) => !conditions.behind.has(one)).map((one) => sideOf(parted, one)),
      );
      const behind =
        sides.size === 0 ? [] : [...conditions.behind].filter((one) => !informed.has(sideOf(parted, one)));
      return { ...parted, behind: new Set(behind) };
    }
  }
}

function conditionsAfterStop(conditions: Conditions, aftermath: Aftermath | undefined): Conditions {
  if (aftermath === undefined) return conditions;
  const { stopped, atBlock, isFatal } = aftermath;
  const stoppedAt = new Map([...conditions.stoppedAt, ...stopped.map((one) => [one, atBlock] as const)]);
  if (!isFatal) return { ...conditions, stoppedAt };
  const withStopped = (set: ReadonlySet<Address>): Set<Address> => new Set([...set, ...stopped]);
  return {
    ...conditions,
    stoppedAt,
    offline: withStopped(conditions.offline),
    stranded: withStopped(conditions.stranded),
  };
}

/** The conditions once a block has become final on `finaliser`'s side. */
export function conditionsAfterBlock(
  conditions: Conditions,
  finaliser: Address,
  members: readonly Address[],
): Conditions {
  if (conditions.sides.size === 0) return conditions;
  const side = sideOf(conditions, finaliser);
  const behind = new Set(
    [...members, ...conditions.sides.keys()].filter((one) => sideOf(conditions, one) !== side),
  );
  const isSame =
    behind.size === conditions.behind.size && [...behind].every((one) => conditions.behind.has(one));
  return isSame ? conditions : { ...conditions, behind };
}
