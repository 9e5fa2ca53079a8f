/** A new ConsortiumValidators contract's state, as its constructor takes it and as a genesis holds it. */
import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import { encodeStorage } from "../../storage/encode";
import { compiledLayout } from "../compiled-layout";
import { CONSORTIUM_CONTRACT, encodeOrganisationName, encodeSeats, placeOfSeat } from "./layout";
import type { SeatedNode, ValidatorLimits, ValidatorMembership } from "./membership";

/** What the constructor takes after the owner, and what `getMembership()` returns. */
export type FlatMembership = [
  organisations: { name: Hex; admin: Address }[],
  nodes: { node: Address; organisation: Hex; active: boolean }[],
  limits: ValidatorLimits,
];

export function flatMembership({ organisations, nodes, limits }: ValidatorMembership): FlatMembership {
  return [
    organisations.map(({ name, admin }) => ({ name: encodeOrganisationName(name), admin })),
    nodes.map(({ address, organisation, active }) => ({
      node: address,
      organisation: encodeOrganisationName(organisation),
      active,
    })),
    limits,
  ];
}

/** The slots that the constructor would leave. It gives the founders the first seats, in order. */
export function consortiumStorage(owner: Address, membership: ValidatorMembership): Map<bigint, bigint> {
  const { organisations, nodes, limits } = membership;
  const seatsOf = (fits: (node: SeatedNode) => boolean): bigint[] =>
    encodeSeats(nodes.flatMap((node, seat) => (fits(node) ? seat : [])));
  const version = {
    active: seatsOf(({ active }) => active),
    taken: seatsOf(() => true),
    limits,
    size: nodes.filter(({ active }) => active).length,
  };
  const pages = new Map<number, Map<bigint, object>>();
  for (const [seat, { address, organisation }] of nodes.entries()) {
    const { page, bit } = placeOfSeat(seat);
    const occupant = { node: address, organisation: encodeOrganisationName(organisation) };
    pages.set(page, (pages.get(page) ?? new Map<bigint, object>()).set(bit, occupant));
  }
  return encodeStorage(compiledLayout(CONSORTIUM_CONTRACT), {
    _owner: owner,
    _usesSecondPage: pages.size > 1,
    _settled: version,
    _next: version,
    _seats: pages,
    _seatNumbers: new Map(nodes.map(({ address }, seat) => [address, seat])),
    _names: organisations.map(({ name }) => encodeOrganisationName(name)),
    _organisations: new Map(
      organisations.map(({ name, admin }) => [
        encodeOrganisationName(name),
        {
          edited: { isMember: true, admin },
          isListed: true,
          seats: seatsOf(({ organisation }) => organisation === name),
        },
      ]),
    ),
  });
}
