/** What the policy owner and a ConsortiumValidators contract still lack of a goal. */
import { isDeepStrictEqual } from "node:util";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import { InputError } from "../../base/errors";
import { type ConsortiumMember, ROLES } from "../../consensus/policy/policy";
import { quorumSize } from "../../consensus/quorum";
import type { DraftCall } from "../../sets/consortium/draft";
import { encodeOrganisationName } from "../../sets/consortium/layout";
import { validatorsIn } from "../../sets/consortium/membership";
import { isProofOf } from "../../sets/consortium/proof";
import type { ChangeRequest } from "../proposals/change";
import type { MemberNode } from "./folder";
import { type Goal, validatorsAmong } from "./goal";
import { type ConsortiumKeeper, isSeated, type Standing } from "./standing";

export interface Edit<Change> {
  readonly change: Change;
  readonly description: string;
}

export function policyEdit(
  { action, name, isWhole, file }: Goal,
  { policyOwner }: Standing,
): Edit<ChangeRequest> | undefined {
  if (policyOwner === undefined || !isWhole) return undefined;
  const isIn = policyOwner.organisations.some((one) => one.name === name);
  if (action === "retire") {
    const description = `Take ${name} and its accounts out of the policy owner`;
    return isIn ? { change: { removeOrganisations: [name] }, description } : undefined;
  }
  if (file === undefined) {
    if (isIn) return undefined;
    throw new InputError("ORGANISATION_NOT_ADMITTED", {
      problem: `${name} is not in the policy owner, and a name does not say which accounts speak for it`,
      fix: "Give its public file",
    });
  }
  const present = policyOwner.members.filter(({ organisation }) => organisation === name);
  const spell = ({ account, roles }: Omit<ConsortiumMember, "organisation">): string =>
    [account, ...ROLES.filter((role) => role !== "member" && roles.includes(role))].join();
  const addMembers = file.members
    .filter((member) => !present.map(spell).includes(spell(member)))
    .map(({ account, roles }) => ({ account, roles, organisation: name }));
  if (!isIn) {
    const policies = Object.entries(file.policies).map(([policy, rule]) => ({
      organisation: name,
      name: policy,
      rule,
    }));
    const description = `Add ${name}, its accounts and its policies to the policy owner`;
    return { change: { addOrganisations: [name], addMembers, policies }, description };
  }
  const removeMembers = present
    .map(({ account }) => account)
    .filter((account) => !file.members.some((member) => member.account === account));
  const description = `Give ${name} the accounts of its public file in the policy owner`;
  return addMembers.length + removeMembers.length > 0
    ? { change: { addMembers, removeMembers }, description }
    : undefined;
}

/** The call by which an organisation makes a rotation itself, if the contract lets it. */
export function ownRotation(
  { action, joining: [successor], leaving: [node] }: Goal,
  standing: Standing,
  keeper: ConsortiumKeeper,
): (Edit<DraftCall> & { readonly admin: Address }) | undefined {
  const { validators } = standing;
  const seat = keeper.nodes.find(({ address }) => address === node?.address);
  const admin = keeper.organisations.find(({ name }) => name === seat?.organisation)?.admin ?? ZERO_ADDRESS;
  if (action !== "rotate" || !successor || !node || !seat || admin === ZERO_ADDRESS) return undefined;
  const hasNoSpare = seat.active && quorumSize(validators.length) === validators.length;
  if (hasNoSpare || validators.includes(successor.address)) return undefined;
  const addresses = [node.address, successor.address];
  if (isSeated(standing, successor.address)) {
    const description = `Let the standby ${successor.name} change places with ${node.name}`;
    return seat.active
      ? { change: { name: "swapInStandby", args: addresses }, description, admin }
      : undefined;
  }
  const args = [...addresses, proofOf(successor, seat.organisation, standing, keeper)];
  return {
    change: { name: "rotateKey", args },
    description: `Replace ${node.name} with ${successor.name}`,
    admin,
  };
}

/** Whether the successor in a rotation is a standby. The two then change places, and both stay. */
function isStandbyNext({ action, joining }: Goal, { nodes }: ConsortiumKeeper): boolean {
  return (
    action === "rotate" && nodes.some(({ address, active }) => !active && address === joining[0]?.address)
  );
}

/**
 * The edits of one draft, for the contract's owner.
 * @param isSwap For a draft that is half made, and no longer shows that the successor was a standby.
 */
export function draftEdits(
  goal: Goal,
  standing: Standing,
  keeper: ConsortiumKeeper,
  isSwap = isStandbyNext(goal, keeper),
): Edit<DraftCall>[] {
  const { action, isWhole, organisation } = goal;
  const edit = (description: string, name: string, ...args: unknown[]): Edit<DraftCall> => ({
    description,
    change: { name, args },
  });
  const { validators } = standing;
  const isActive = ({ address }: MemberNode): boolean => validators.includes(address);
  // A node that has changed places with a standby is itself the standby now, and stays.
  const leaving = goal.leaving.filter((node) =>
    action === "rotate" ? isActive(node) : isSeated(standing, node.address),
  );
  const joining = validatorsAmong(goal.joining).filter((node) =>
    action === "rotate" ? leaving.length > 0 && !isActive(node) : !isSeated(standing, node.address),
  );
  assertLargeEnough(validators.length + joining.length - leaving.filter(isActive).length, keeper);
  if (organisation === undefined) {
    if (joining.length === 0) return [];
    throw new InputError("ORGANISATION_UNKNOWN", {
      problem: `${goal.name} has no organisation, and in this contract every validator belongs to one`,
      fix: "Give its organisation's public file",
    });
  }

  const word = encodeOrganisationName(organisation);
  const entry = keeper.organisations.find(({ name }) => name === organisation);
  if (action === "retire" && isWhole)
    return entry
      ? [edit(`Take ${organisation} and its nodes out of the validator contract`, "removeOrganisation", word)]
      : [];

  const admins = adminsAfter(goal, standing);
  const [admin = ZERO_ADDRESS] = admins ?? [];
  const isAdminStale = isWhole && entry && admins && ![...admins, ZERO_ADDRESS].includes(entry.admin);
  return [
    ...(entry || action === "retire"
      ? []
      : [edit(`Add ${organisation} to the validator contract`, "addOrganisation", word, admin)]),
    ...(isAdminStale
      ? [
          edit(
            `Let ${admin} rotate the nodes of ${organisation}, in place of ${entry.admin}`,
            "setAdmin",
            word,
            admin,
          ),
        ]
      : []),
    ...joining.map((node) =>
      isSeated(standing, node.address)
        ? edit(`Make the standby ${node.name} a validator`, "activateNode", node.address)
        : edit(
            `Add the validator ${node.name}`,
            "addNode",
            node.address,
            word,
            true,
            proofOf(node, organisation, standing, keeper),
          ),
    ),
    ...leaving.map((node) =>
      isSwap
        ? edit(`Keep ${node.name} on standby`, "deactivateNode", node.address)
        : edit(`Retire ${node.name}`, isActive(node) ? "retireNode" : "retireStandby", node.address),
    ),
  ];
}

/** What the open draft still lacks. Nothing if there is none, or if it holds anything that is not part of the goal. */
export function editsLeftInDraft(
  goal: Goal,
  standing: Standing,
  keeper: ConsortiumKeeper,
): Edit<DraftCall>[] | undefined {
  if (keeper.pending?.kind !== "draft") return undefined;
  const { next } = keeper.pending;
  const { organisation, joining, leaving, action, isWhole } = goal;
  const isAmong = (nodes: readonly MemberNode[], node: Address): boolean =>
    nodes.some(({ address }) => address === node);
  const [admin = ZERO_ADDRESS] = adminsAfter(goal, standing) ?? [];
  const lacking = <Item>(some: readonly Item[], others: readonly Item[]): Item[] =>
    some.filter((one) => !others.some((other) => isDeepStrictEqual(one, other)));
  const isSwap = isStandbyNext(goal, keeper);
  const isOwn =
    isDeepStrictEqual(keeper.limits, next.limits) &&
    lacking(next.organisations, keeper.organisations).every(
      (one) => one.name === organisation && one.admin === admin,
    ) &&
    lacking(keeper.organisations, next.organisations).every(
      ({ name }) =>
        name === organisation &&
        isWhole &&
        (action === "retire" || next.organisations.some((one) => one.name === name)),
    ) &&
    lacking(next.nodes, keeper.nodes).every(
      (one) =>
        one.organisation === organisation &&
        (one.active ? isAmong(joining, one.address) : isSwap && isAmong(leaving, one.address)),
    ) &&
    lacking(keeper.nodes, next.nodes).every(
      ({ address, active }) =>
        (isAmong(leaving, address) && (!isSwap || next.nodes.some((one) => one.address === address))) ||
        (!active && isAmong(joining, address) && validatorsIn(next).includes(address)),
    );
  if (!isOwn) return undefined;
  const drafted = { ...keeper, ...next };
  const edits = draftEdits(
    goal,
    { ...standing, validators: validatorsIn(next), keeper: drafted },
    drafted,
    isSwap,
  );
  // A draft that only retires the old node of a rotation would be committed without its successor.
  const isHalfRotation =
    action === "rotate" &&
    edits.length === 0 &&
    !joining.every(({ address }) => validatorsIn(next).includes(address));
  return isHalfRotation ? undefined : edits;
}

/** Nothing if neither a public file nor a policy owner tells. */
function adminsAfter({ file, organisation }: Goal, { policyOwner }: Standing): Address[] | undefined {
  const members =
    file?.members ?? policyOwner?.members.filter((member) => member.organisation === organisation);
  return members?.filter(({ roles }) => roles.includes("admin")).map(({ account }) => account);
}

function assertLargeEnough(size: number, { limits: { minimumSize } }: ConsortiumKeeper): void {
  if (size >= minimumSize) return;
  throw new InputError("FEW_VALIDATORS", {
    problem: `That leaves ${size} of the validators, and the contract keeps at least ${minimumSize}`,
    fix: "Admit another first, or have the owner lower the minimum with setLimits",
  });
}

function proofOf(
  node: MemberNode,
  organisation: string,
  { chainId }: Standing,
  { address: contract }: ConsortiumKeeper,
): string {
  const { proof } = node;
  if (proof !== undefined && isProofOf(node.address, proof, { chainId, contract, organisation }))
    return proof;
  throw new InputError("NODE_PROOF_INVALID", {
    problem: `${node.name} enters only with its key's proof for this chain and contract, and has ${proof === undefined ? "none" : "another"}`,
    fix: `${organisation} runs "quorate org create ${organisation} --chain-id ${chainId} --contract-address ${contract}", and sends its public file again`,
  });
}
