import { InputError } from "../../base/errors";
import { toWord } from "../../base/hex";
import { repeatsIn } from "../../base/repeats";
import { type PathReader, pathReader } from "../../storage/locate";
import { addressIn } from "../../storage/slots";
import { compiledLayout } from "../compiled-layout";
import type { Slots, StorageDecoder } from "../contract";
import {
  CHANGE_KINDS,
  CONSORTIUM_CONTRACT,
  decodeOrganisationName,
  decodeSeats,
  placeOfSeat,
} from "./layout";
import {
  type ConsortiumValidatorsState,
  type PendingChange,
  type ValidatorMembership,
  validatorsIn,
} from "./membership";
import { flatMembership } from "./setup";

export const CONSORTIUM_DECODER: StorageDecoder<ConsortiumValidatorsState> = {
  describe: describeConsortiumValidators,
  answers: (state) => [
    ["owner", [state.owner]],
    ["getMembership", flatMembership(state)],
    ["getNextMembership", flatMembership(state.pending?.next ?? state)],
  ],
  validators: validatorsIn,
  payers: ({ owner }) => ({ owner }),
};

/** The contract in block 0. Throws an `InputError` for slots that it would not have written. */
export function describeConsortiumValidators(slots: Slots): ConsortiumValidatorsState {
  const read = pathReader(compiledLayout(CONSORTIUM_CONTRACT), slots);
  if (read("_names.length") > slots.size) throw damaged("It counts more organisations than it has slots");
  const owner = read("_owner");
  if (owner === 0n) throw damaged("It has no owner, so nobody could change it");

  const current = membershipIn(read, "_settled");
  const next = membershipIn(read, "_next");
  const pending = pendingIn(read, next);
  if (pending?.kind !== "draft") assertLargeEnough(next);
  assertLargeEnough(current);
  if (pending === undefined && JSON.stringify(current) !== JSON.stringify(next))
    throw damaged("Its two copies of the membership differ, so the next change would bring in the other");
  return {
    owner: addressIn(owner),
    draftHash: toWord(read("_draftHash")),
    ...current,
    ...(pending && { pending }),
  };
}

function pendingIn(read: PathReader, next: ValidatorMembership): PendingChange | undefined {
  const kind = CHANGE_KINDS[Number(read("_change"))];
  const fromBlock = Number(read("_fromBlock"));
  if (fromBlock > 0 !== (kind === "commit" || kind === "rotation"))
    throw damaged("The block of its pending change does not fit the kind of change");
  if (kind === undefined) return undefined;
  if (kind === "draft") return { kind, next };
  if (kind === "commit") return { kind, fromBlock, next };
  const [node, replacement] = [addressIn(read("_rotatedNode")), addressIn(read("_replacement"))];
  return { kind, fromBlock, node, replacement, next };
}

/** As `_membership` in Membership.sol. */
function membershipIn(read: PathReader, version: "_settled" | "_next"): ValidatorMembership {
  const isDrafted =
    version === "_next" && ["draft", "commit"].includes(CHANGE_KINDS[Number(read("_change"))] ?? "");
  const organisations = Array.from({ length: Number(read("_names.length")) }).flatMap((_, index) => {
    const word = toWord(read(`_names[${index}]`));
    if (read(`_organisations[${word}].isListed`) === 0n)
      throw damaged(`Organisation ${index + 1} has no record`);
    const draft = read(`_organisations[${word}].draft`);
    const counts = draft === 0n || (isDrafted && draft === read("_draft"));
    const standing = `_organisations[${word}].${counts ? "edited" : "earlier"}`;
    if (read(`${standing}.isMember`) === 0n) return [];
    return { name: decodeOrganisationName(word), admin: addressIn(read(`${standing}.admin`)) };
  });

  const seatsIn = (set: string): number[] =>
    decodeSeats([0, 1].map((page) => read(`${version}.${set}[${page}]`)));
  const active = seatsIn("active");
  const nodes = seatsIn("taken").map((seat) => {
    const { page, bit } = placeOfSeat(seat);
    const node = read(`_seats[${page}][${bit}].node`);
    const address = addressIn(node);
    const word = toWord(read(`_seats[${page}][${bit}].organisation`));
    const organisation = decodeOrganisationName(word);
    if (node === 0n) throw damaged(`Seat ${seat} is taken, and has no node`);
    if (read(`_seatNumbers[${address}]`) !== BigInt(seat))
      throw damaged(`${address} has seat ${seat}, and is filed under another, so it could never be retired`);
    if (!organisations.some(({ name }) => name === organisation))
      throw damaged(`${address} belongs to none of its organisations`);
    if ((read(`_organisations[${word}].seats[${page}]`) & bit) === 0n)
      throw damaged(
        `${address} is not among the seats of ${organisation}, so it would outlast that organisation`,
      );
    return { address, organisation, active: active.includes(seat) };
  });
  const validators = validatorsIn({ nodes });
  if (validators.length !== active.length || repeatsIn(validators).length > 0)
    throw damaged("An active seat has no node of its own");
  const size = read(`${version}.size`);
  if (size !== BigInt(active.length)) throw damaged(`It counts ${size} validators, and has ${active.length}`);

  const limit = (name: string): number => Number(read(`${version}.limits.${name}`));
  const limits = {
    minimumSize: limit("minimumSize"),
    commitDelay: limit("commitDelay"),
    rotationDelay: limit("rotationDelay"),
    rotationSpacing: limit("rotationSpacing"),
  };
  if (Object.values(limits).includes(0)) throw damaged("One of its limits is zero");
  return { organisations, nodes, limits };
}

function assertLargeEnough(membership: ValidatorMembership): void {
  const [size, { minimumSize }] = [validatorsIn(membership).length, membership.limits];
  if (size < minimumSize) throw damaged(`It has ${size} validators, and a minimum of ${minimumSize}`);
}

function damaged(cause: string): InputError {
  const words = {
    problem: `The storage of ${CONSORTIUM_CONTRACT} is damaged. ${cause}`,
    fix: "Generate it again",
  };
  return new InputError("CONSORTIUM_STORAGE_DAMAGED", words);
}
