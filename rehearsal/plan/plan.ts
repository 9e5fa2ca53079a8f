/** A plan that has been read: every name is an address, every call is calldata, and nothing in it is malformed. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import type { Fork } from "../../consensus/forks";
import type { Release } from "../../consensus/rules/releases/release";
import type { Transition } from "../../consensus/settings";
import type { Contracts } from "../contracts";

export const VERDICTS = ["safe", "degraded", "halts"] as const;
export type Verdict = (typeof VERDICTS)[number];

/** Who "all" are is known only when the step runs. */
export type Nodes = readonly Address[] | "all";

export interface Plan {
  readonly title: string | undefined;
  readonly startTime: number | undefined;
  readonly steps: readonly PlanStep[];
  /** What to call an address. */
  readonly labels: ReadonlyMap<Address, string>;
  /** By validator. The registry and Validator Config know a member by its account. */
  readonly accounts: ReadonlyMap<Address, Address>;
  /** The nodes that it names by their host or organisation, whether or not they are validators. */
  readonly grouped: ReadonlySet<Address>;
  readonly contracts: Contracts;
  /** The validator sets besides QBFT's that the plan sets up, calls or asks about. */
  readonly mentioned: ReadonlySet<"registry" | "validator-config">;
  readonly epochLength: number;
  /** Warnings. Errors are thrown. */
  readonly findings: readonly Finding[];
  /** Where a step is written, as a finding's path. */
  placeOf(stepNumber: number): string;
}

/** `number` counts from 1. */
export type PlanStep = Action & { readonly number: number; readonly note: string | undefined };

export type Action =
  | { readonly kind: "offline" | "online" | "restart"; readonly validators: Nodes }
  | { readonly kind: "slow"; readonly validators: Nodes; readonly delaySeconds: number }
  | { readonly kind: "partition"; readonly groups: readonly (readonly Address[])[] }
  | { readonly kind: "heal" }
  | ({ readonly kind: "call" } & Call)
  /** Without `add`, the proposal is discarded. */
  | {
      readonly kind: "vote";
      readonly by: Nodes;
      readonly subject: Address;
      readonly add: boolean | undefined;
    }
  | { readonly kind: "transition"; readonly transitions: readonly PlannedTransition[] }
  /** Without `start`, the fork starts when it does on the nodes that have it. */
  | {
      readonly kind: "fork";
      readonly validators: Nodes;
      readonly fork: Fork;
      readonly start: ForkStart | undefined;
    }
  | { readonly kind: "upgrade"; readonly validators: Nodes; readonly release: Release }
  | { readonly kind: "gasLimit"; readonly validators: Nodes; readonly target: bigint }
  | { readonly kind: "wipe"; readonly validators: Nodes }
  | { readonly kind: "mine"; readonly blocks: number }
  | { readonly kind: "wait"; readonly seconds: number }
  | { readonly kind: "expect"; readonly expectations: readonly Expectation[] };

export type StepOf<Kind extends PlanStep["kind"]> = PlanStep & { readonly kind: Kind };

export type NodeChangeStep = StepOf<"fork" | "upgrade" | "gasLimit" | "wipe">;

/** `at` is a time, or for a fork before Shanghai a block. */
export type ForkStart = { readonly at: number } | { readonly afterSeconds: number };

export interface Call {
  readonly from: Address;
  /** With none, the validator contract of the moment. */
  readonly to: Address | undefined;
  readonly data: Hex;
  readonly valueWei: bigint;
  /** For people: `activate(North)`. */
  readonly description: string;
}

/** With no `block`, it is for the next one. */
export type PlannedTransition = Omit<Transition, "block"> & { readonly block: number | undefined };

export type Expectation =
  | { readonly kind: "validators" | "signers" | "players"; readonly addresses: readonly Address[] }
  | { readonly kind: "verdict"; readonly verdict: Verdict }
  | { readonly kind: "halted"; readonly isHalted: boolean }
  | { readonly kind: "revert"; readonly callStep: number; readonly reverts: boolean; readonly reason: string }
  /** A weight of `undefined` matches any. */
  | {
      readonly kind: "committee" | "pendingCommittee";
      readonly weights: ReadonlyMap<Address, number | undefined>;
    }
  | { readonly kind: "leader"; readonly address: Address; readonly view: number | undefined }
  | { readonly kind: "epoch"; readonly epoch: number }
  | { readonly kind: "ceremony"; readonly ceremony: "reshare" | "full" };

/** Whether it restarts nodes with another genesis, release or option, or with no data. */
export function isNodeChange(step: PlanStep): step is NodeChangeStep {
  return ["fork", "upgrade", "gasLimit", "wipe"].includes(step.kind);
}

/** The nodes that a step calls by name or address. */
export function nodesNamedIn(step: PlanStep): readonly Address[] {
  if (step.kind === "partition") return step.groups.flat();
  return "validators" in step && step.validators !== "all" ? step.validators : [];
}
