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
}

/** Something that happens to validators. */
export type Incident =
  | { readonly kind: "offline" | "online" | "restart"; readonly validators: readonly Address[] }
  /** A delay of 0 ends it. */
  | { readonly kind: "slow"; readonly validators: readonly Address[]; readonly delaySeconds: number }
  /** No groups heals it. */
  | { readonly kind: "partition"; readonly groups: readonly (readonly Address[])[] };

export const ALL_WELL: Conditions = {
  offline: new Set(),
  delays: new Map(),
  sides: new Map(),
  behind: new Set(),
};

const UNNAMED_SIDE = -1;

export function sideOf({ sides }: Conditions, validator: Address): number {
  return sides.get(validator) ?? UNNAMED_SIDE;
}

/** Whether a validator is at work on the next block. The zero address has no key, so it never is. */
export function isWorking({ offline, behind }: Conditions, validator: Address): boolean {
  return validator !== ZERO_ADDRESS && !offline.has(validator) && !behind.has(validator);
}

/** The most validators that are at work and can hear each other, each once and in the set's order. */
export function largestTeam(conditions: Conditions, members: readonly Address[]): Address[] {
  const teams = new Map<number, Address[]>();
  for (const member of new Set(members)) {
    if (!isWorking(conditions, member)) continue;
    const side = sideOf(conditions, member);
    const team = teams.get(side);
    if (team) team.push(member);
    else teams.set(side, [member]);
  }
  return [...teams.values()].reduce((largest, team) => (team.length > largest.length ? team : largest), []);
}

export function conditionsAfter(
  conditions: Conditions,
  incident: Incident,
  members: readonly Address[],
): Conditions {
  switch (incident.kind) {
    case "offline":
      return { ...conditions, offline: new Set([...conditions.offline, ...incident.validators]) };
    case "online":
    case "restart":
      return {
        ...conditions,
        offline: new Set([...conditions.offline].filter((one) => !incident.validators.includes(one))),
      };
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
