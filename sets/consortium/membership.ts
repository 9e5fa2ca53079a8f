/** Who is in a ConsortiumValidators contract, and what its founders must satisfy. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { Code } from "../../base/codes/all";
import { quote } from "../../base/errors";
import { errorFinding, type Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { repeatsIn } from "../../base/repeats";
import type { Words } from "../../base/words";
import { isPolicyName, POLICY_LIMITS } from "../../consensus/policy/policy";
import { assertNoErrors } from "../../input/list/entry-checker";
import { addressOf, inRange } from "../../input/option-checks";
import { MOST_DELAY_BLOCKS, MOST_NODES, MOST_VALIDATORS } from "./layout";

export interface ValidatorLimits {
  /** No commit may leave fewer validators. */
  readonly minimumSize: number;
  /** Blocks from a commit until it counts. */
  readonly commitDelay: number;
  /** Blocks from a rotation's call until it counts. */
  readonly rotationDelay: number;
  /** Blocks after any change before a rotation may count. */
  readonly rotationSpacing: number;
}

export interface SeatedNode {
  readonly address: Address;
  readonly organisation: string;
  /** A validator. Otherwise it is on standby. */
  readonly active: boolean;
}

export interface ValidatorMembership {
  /** `admin` may rotate the organisation's nodes. It is the zero address if nobody may. */
  readonly organisations: readonly { readonly name: string; readonly admin: Address }[];
  /** In the contract's order. */
  readonly nodes: readonly SeatedNode[];
  readonly limits: ValidatorLimits;
}

/** The one change that may be under way. */
export type PendingChange = { readonly next: ValidatorMembership } & (
  | { readonly kind: "draft" }
  | { readonly kind: "commit"; readonly fromBlock: number }
  | {
      readonly kind: "rotation";
      readonly fromBlock: number;
      readonly node: Address;
      readonly replacement: Address;
    }
);

/** A ConsortiumValidators contract at one block. A change's `fromBlock` is the last that the old set seals. */
export interface ConsortiumValidatorsState extends ValidatorMembership {
  readonly owner: Address;
  readonly draftHash: Hex;
  readonly pending?: PendingChange;
}

/** The founders, as a caller gives them. */
export interface Founders {
  readonly organisations: readonly { readonly name: string; readonly admin?: string | undefined }[];
  /** `active` is true unless given. */
  readonly nodes: readonly {
    readonly address: string;
    readonly organisation: string;
    readonly active?: boolean;
  }[];
  /** Default: a minimum of four or as many as there are; 30 blocks for a commit, 60 for a rotation, 150 between. */
  readonly limits?: Partial<ValidatorLimits> | undefined;
}

export function validatorsIn({ nodes }: Pick<ValidatorMembership, "nodes">): Address[] {
  return nodes.filter(({ active }) => active).map(({ address }) => address);
}

/** Throws an `InputError` for founders that the constructor would refuse. */
export function resolveFounders(founders: Founders): ValidatorMembership {
  const organisations = founders.organisations.map(({ name, admin = ZERO_ADDRESS }) => ({
    name,
    admin: addressOf(`admin of ${quote(name, 32)}`, admin),
  }));
  const nodes = founders.nodes.map(({ address, organisation, active = true }) => ({
    address: addressOf("node", address),
    organisation,
    active,
  }));
  assertNoErrors(checkFounders({ organisations, nodes }));

  const size = validatorsIn({ nodes }).length;
  const { minimumSize = Math.min(4, size), ...delays } = founders.limits ?? {};
  const blocks = (subject: string, count: number): number =>
    Number(inRange(`${subject} in blocks`, count, 1n, BigInt(MOST_DELAY_BLOCKS)));
  const limits = {
    minimumSize: Number(inRange("minimum number of validators", minimumSize, 1n, BigInt(size))),
    commitDelay: blocks("commit delay", delays.commitDelay ?? 30),
    rotationDelay: blocks("rotation delay", delays.rotationDelay ?? 60),
    rotationSpacing: blocks("rotation spacing", delays.rotationSpacing ?? 150),
  };
  return { organisations, nodes, limits };
}

function checkFounders({ organisations, nodes }: Omit<ValidatorMembership, "limits">): Finding[] {
  const findings: Finding[] = [];
  const refuse = (code: Code, words: Words): void => {
    findings.push(errorFinding(code, words));
  };
  const names = organisations.map(({ name }) => name);
  for (const name of names.filter((one) => !isPolicyName(one))) {
    refuse("POLICY_NAME_INVALID", {
      problem: `${quote(name, 32)} cannot be an organisation's name`,
      fix: `Use 1 to ${POLICY_LIMITS.nameLength} of A-Z, a-z, 0-9, dots and hyphens`,
    });
  }
  for (const name of repeatsIn(names))
    refuse("CONFLICTING_OPTIONS", {
      problem: `The organisation ${name} is given twice`,
      fix: "Give it once",
    });
  for (const address of repeatsIn(nodes.map((node) => node.address)))
    refuse("REPEATED_VALIDATOR", { problem: `The node ${address} is given twice`, fix: "Give it once" });
  for (const { address, organisation } of nodes) {
    if (address === ZERO_ADDRESS)
      refuse("ZERO_ADDRESS", {
        problem: "A node is the zero address, whose key nobody has",
        fix: "Give the real one",
      });
    if (!names.includes(organisation)) {
      refuse("ORGANISATION_UNKNOWN", {
        problem: `The node ${address} belongs to ${quote(organisation, 32)}, which is none of the organisations`,
        fix: "Add it, or correct the name",
      });
    }
  }
  const size = validatorsIn({ nodes }).length;
  if (size === 0)
    refuse("NO_VALIDATORS", {
      problem: "No node is active, so no block could be made",
      fix: "Give at least one",
    });
  if (size > MOST_VALIDATORS || nodes.length > MOST_NODES) {
    refuse("TOO_MANY_VALIDATORS", {
      problem: `The contract holds ${MOST_VALIDATORS} validators among ${MOST_NODES} nodes, and these are ${size} among ${nodes.length}`,
      fix: "Leave some out",
    });
  }
  return findings;
}
