/** One part of a change of membership, and how it can end. */
import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { ApplyOptions } from "../apply/session";
import type { RpcClient } from "../rpc-client";
import type { MemberFolder } from "./folder";
import type { Goal } from "./goal";
import type { Standing } from "./standing";

export interface MemberOptions extends Omit<
  ApplyOptions,
  "members" | "journalFile" | "sinceBlock" | "doneStep" | "unsignedFile" | "overwrite"
> {
  /** The network's folder. */
  readonly network: string;
  /** The network file that it was made from. Default: network.yaml in the folder, or else beside it. */
  readonly file?: string | undefined;
  /** Where an edited file of the folder has to change, keeps the edited one as `NAME.edited` and goes on. */
  readonly force?: boolean | undefined;
  readonly unsignedFile?: string | undefined;
}

/** All that a step is worked out from. */
export interface Situation {
  readonly rpc: RpcClient;
  readonly options: MemberOptions;
  readonly folder: MemberFolder;
  readonly standing: Standing;
  readonly goal: Goal;
}

/** Somebody must act before the change can go on. */
export interface MemberPause {
  readonly needs: "operator" | "network-file" | "approvals" | "key" | "votes" | "blocks";
  readonly who: readonly Address[];
  readonly message: string;
  /** The words of each command for them, if it is another than the one that paused. */
  readonly commands: readonly (readonly string[])[];
}

export interface Step {
  readonly place: "folder" | "policy owner" | "validators";
  readonly changes: readonly string[];
  /** Throws if the step could not be made. Changes nothing. Resolves to the verdict, in words, if there is one. */
  rehearse(): Promise<string | undefined>;
  /** Gets as far as it can. Without a pause something has changed, and the steps are worked out afresh. */
  perform(): Promise<MemberPause | undefined>;
}

/** For a rehearsal that is made before the newcomers' nodes can run. The guard judges the real ones later. */
export function inAdvance(options: MemberOptions): MemberOptions {
  const ofNodes = { nodes: undefined, candidates: [], assumeOnline: true };
  return {
    ...options,
    ...ofNodes,
    dryRun: true,
    unsignedFile: undefined,
    onAssessed: undefined,
    onFinding: undefined,
  };
}

export function report({ onFinding }: MemberOptions, findings: readonly Finding[]): void {
  for (const finding of findings) onFinding?.(finding);
}
