/** ConsortiumValidators as its documentation describes it: whole copies, with no seats and nothing settled lazily. */
import { ZeroAddress, ZeroHash } from "ethers";

import { type Call, type Founders, hashAfter, LIMITS, OWNER, word } from "./consortium-validators";

export interface Membership {
  /** By the organisation's word. */
  readonly admins: Map<string, string>;
  readonly nodes: Map<string, { organisation: string; active: boolean }>;
  limits: typeof LIMITS;
}

interface Change {
  kind: "draft" | "commit" | "rotation";
  fromBlock: number;
  readonly next: Membership;
  readonly node?: string;
}

export const validatorsOf = ({ nodes }: Membership) =>
  [...nodes].flatMap(([address, { active }]) => (active ? address : [])).sort();

class Refusal extends Error {}

function need(isMet: unknown): asserts isMet {
  if (!isMet) throw new Refusal();
}

export class ConsortiumModel {
  state: {
    current: Membership;
    change?: Change;
    hash: string;
    spacedUntil: number;
    mayRotateFrom: Map<string, number>;
  };

  /** @param proofs For each proof that is valid, "NODE ORGANISATION". */
  constructor(
    { organisations, nodes, limits }: Founders,
    private readonly proofs: ReadonlyMap<unknown, string>,
  ) {
    const current = {
      admins: new Map(organisations.map(({ name, admin }) => [word(name), admin])),
      nodes: new Map(
        nodes.map(({ address, organisation, active }) => [
          address,
          { organisation: word(organisation), active },
        ]),
      ),
      limits,
    };
    this.state = { current, hash: ZeroHash, spacedUntil: 0, mayRotateFrom: new Map() };
  }

  reach(block: number): void {
    const { change } = this.state;
    if (change === undefined || change.kind === "draft" || block < change.fromBlock) return;
    const spacedUntil = change.fromBlock + change.next.limits.rotationSpacing;
    this.state = { ...this.state, current: change.next, change: undefined, spacedUntil };
  }

  /** Whether the call succeeds. One that does not changes nothing. */
  apply(block: number, from: string, call: Call): boolean {
    this.reach(block);
    const before = structuredClone(this.state);
    try {
      if (/^(rotateKey|swapInStandby)$/.test(call[0])) this.rotate(block, from, call);
      else if (call[0] === "cancelRotation") this.cancelRotation(from, call[1] as string);
      else this.govern(block, from, call);
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.state = before;
      return false;
    }
  }

  private govern(block: number, from: string, call: Call): void {
    const { state } = this;
    const [name, hash] = call;
    const { change } = state;
    need(from === OWNER);
    if (name === "commit") {
      need(change?.kind === "draft" && hash === state.hash);
      need(validatorsOf(change.next).length >= change.next.limits.minimumSize);
      Object.assign(change, { kind: "commit", fromBlock: block + state.current.limits.commitDelay });
      return;
    }
    if (name === "discardDraft" || name === "cancelCommit") {
      need(
        name === "discardDraft" ? change?.kind === "draft" : change?.kind === "commit" && hash === state.hash,
      );
      state.change = undefined;
    } else {
      need(change?.kind !== "commit");
      state.change =
        change?.kind === "draft"
          ? change
          : { kind: "draft", fromBlock: 0, next: structuredClone(state.current) };
      this.edit(state.change.next, call);
    }
    state.hash = hashAfter([call], state.hash);
  }

  private edit(draft: Membership, [name, subject, ...rest]: readonly any[]): void {
    const { admins, nodes } = draft;
    const record = nodes.get(subject);
    if (name === "addOrganisation" || name === "setAdmin") {
      need(admins.has(subject) === (name === "setAdmin"));
      admins.set(subject, rest[0]);
    } else if (name === "removeOrganisation") {
      need(admins.delete(subject));
      for (const [address, { organisation }] of nodes) if (organisation === subject) nodes.delete(address);
    } else if (name === "addNode") {
      need(admins.has(rest[0]));
      this.enter(draft, subject, rest[0], rest[1], rest[2]);
    } else if (name === "setLimits") {
      need(Object.values(subject).every((limit) => limit !== 0));
      draft.limits = subject;
    } else {
      need(record?.active === (name === "deactivateNode" || name === "retireNode"));
      if (name.startsWith("retire")) nodes.delete(subject);
      else record.active = !record.active;
    }
  }

  private enter(next: Membership, node: string, organisation: string, active: boolean, proof: unknown): void {
    need(this.proofs.get(proof) === `${node} ${organisation}`);
    need(!next.nodes.has(node) && !this.state.current.nodes.has(node));
    next.nodes.set(node, { organisation, active });
  }

  private rotate(block: number, from: string, [name, node, replacement, proof]: readonly any[]): void {
    const { state } = this;
    const next = structuredClone(state.current);
    const record = next.nodes.get(node);
    need(state.change === undefined && record);
    const { organisation, active } = record;
    need(from !== ZeroAddress && from === next.admins.get(organisation));
    need(block >= (state.mayRotateFrom.get(organisation) ?? 0));
    const size = validatorsOf(next).length;
    need(!active || size - Math.ceil((2 * size) / 3) >= 1);
    if (name === "rotateKey") {
      this.enter(next, replacement, organisation, active, proof);
      next.nodes.delete(node);
    } else {
      const standby = next.nodes.get(replacement);
      need(active && standby?.active === false && standby.organisation === organisation);
      [record.active, standby.active] = [false, true];
    }
    const fromBlock = Math.max(block + next.limits.rotationDelay, state.spacedUntil);
    state.change = { kind: "rotation", fromBlock, next, node };
    state.mayRotateFrom.set(organisation, fromBlock + next.limits.rotationSpacing);
  }

  private cancelRotation(from: string, node: string): void {
    const { change, current } = this.state;
    need(change?.kind === "rotation" && change.node === node);
    need(from === OWNER || from === current.admins.get(current.nodes.get(node)!.organisation));
    this.state.change = undefined;
  }
}

/** The membership after a block, from nothing but the contract's events, as an auditor would rebuild it. */
export function rebuild(events: readonly { name: string; args: any }[], block: number): Membership {
  const membership: Membership = { admins: new Map(), nodes: new Map(), limits: LIMITS };
  const { admins, nodes } = membership;
  const counts = (draft: bigint) =>
    events.some(
      ({ name, args }) => name === "Committed" && args.draft === draft && args.fromBlock <= block,
    ) && !events.some(({ name, args }) => name === "CommitCancelled" && args.draft === draft);
  for (const [index, { name, args }] of events.entries()) {
    const { organisation } = args;
    const node = args.node?.toLowerCase();
    if (name === "RotationScheduled") {
      if (args.fromBlock > block || events[index + 1]?.name === "RotationCancelled") continue;
      nodes.set(args.replacement.toLowerCase(), { organisation, active: args.active });
      if (args.isSwap) nodes.set(node, { organisation, active: false });
      else nodes.delete(node);
    }
    if (args.draft === undefined || !counts(args.draft)) continue;
    if (name === "OrganisationAdded" || name === "AdminChanged")
      admins.set(organisation, args.admin.toLowerCase());
    if (name === "OrganisationRemoved") admins.delete(organisation);
    if (/^Node(Added|Activated|Deactivated)$/.test(name))
      nodes.set(node, { organisation, active: args.active ?? name === "NodeActivated" });
    if (name === "NodeRetired") nodes.delete(node);
    if (name === "LimitsChanged") membership.limits = plainLimits(args.limits);
  }
  return membership;
}

export function plainLimits(limits: any): typeof LIMITS {
  return Object.fromEntries(Object.keys(LIMITS).map((key) => [key, Number(limits[key])])) as typeof LIMITS;
}
