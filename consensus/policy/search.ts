/**
 * Finds distinct signers for a signature policy, if there are any. In general that is as hard as set packing. But once
 * it is settled which gates hold, filling their principals is a matching problem. So the search branches on gates
 * alone, of which a rule has few, and keeps one matching up to date by augmenting paths.
 */
import { type ConsortiumMember, fits, type Gate } from "./policy";

interface Seat {
  readonly gate: OpenGate;
  readonly candidates: readonly Signer[];
  signer: Signer | undefined;
}

interface Signer {
  readonly member: ConsortiumMember;
  seat: Seat | undefined;
  /** The last path search that came by. */
  visit: number;
}

interface OpenGate {
  readonly threshold: number;
  /** Only those that could hold if they had the signers to themselves. */
  readonly gates: OpenGate[];
  readonly seats: Seat[];
  visit: number;
}

/** A signer or none for each principal, from left to right, such that `rule` holds. */
export function findSigners(
  rule: Gate,
  members: readonly ConsortiumMember[],
): (ConsortiumMember | undefined)[] | undefined {
  const signers = members.map((member): Signer => ({ member, seat: undefined, visit: 0 }));
  const seats: Seat[] = [];
  const search = new Search();

  const open = ({ threshold, terms }: Gate): OpenGate => {
    const gate: OpenGate = { threshold, gates: [], seats: [], visit: 0 };
    for (const term of terms) {
      if (term.type === "gate") {
        const inner = open(term);
        if (search.meet(inner, () => true)) gate.gates.push(inner);
        seats.forEach(vacate);
      } else {
        const candidates = signers.filter(({ member }) => fits(member, term));
        const seat = { gate, candidates, signer: undefined };
        seats.push(seat);
        if (candidates.length > 0) gate.seats.push(seat);
      }
    }
    return gate;
  };
  return search.meet(open(rule), () => true) ? seats.map(({ signer }) => signer?.member) : undefined;
}

class Search {
  #visit = 0;

  /** Tries each way in which `gate` can hold until `rest` succeeds too. On failure, all of its seats are empty. */
  meet(gate: OpenGate, rest: () => boolean, index = 0, needed = gate.threshold): boolean {
    if (needed === 0) return rest();
    if (needed > gate.gates.length - index + gate.seats.length) return false;
    const inner = gate.gates[index];
    if (inner !== undefined) {
      return (
        this.meet(inner, () => this.meet(gate, rest, index + 1, needed - 1)) ||
        this.meet(gate, rest, index + 1, needed)
      );
    }
    let filled = 0;
    for (; filled < needed; filled++) {
      this.#visit++;
      if (!this.#fillAnother(gate)) break;
    }
    if (filled === needed && rest()) return true;
    // Others may have moved to make room, but each gate still has as many seats filled as before.
    gate.seats.forEach(vacate);
    return false;
  }

  #fillAnother(gate: OpenGate): boolean {
    if (gate.visit === this.#visit) return false;
    gate.visit = this.#visit;
    return gate.seats.some((seat) => seat.signer === undefined && this.#fill(seat));
  }

  #fill(seat: Seat): boolean {
    const signer =
      seat.candidates.find((each) => each.seat === undefined) ??
      seat.candidates.find((each) => this.#release(each));
    if (signer === undefined) return false;
    vacate(seat);
    seat.signer = signer;
    signer.seat = seat;
    return true;
  }

  /** Frees a signer, by giving its seat to another or by filling another seat of the same gate. */
  #release(signer: Signer): boolean {
    const { seat } = signer;
    if (seat === undefined || signer.visit === this.#visit) return false;
    signer.visit = this.#visit;
    if (this.#fill(seat)) return true;
    if (!this.#fillAnother(seat.gate)) return false;
    vacate(seat);
    return true;
  }
}

function vacate(seat: Seat): void {
  if (seat.signer !== undefined) seat.signer.seat = undefined;
  seat.signer = undefined;
}
