/** `quorate/rehearsal`: plans, the safest order of changes, and recovery. Nothing here sends anything. */
export { rehearseLive } from "../live/rehearse-live";
export type { PlanDocument } from "../rehearsal/plan/document";
export { type ChangePlan, planChanges, type PlanChangesOptions } from "../rehearsal/planning/plan-changes";
export { recoverChain, type RecoverOptions } from "../rehearsal/recovery/recover";
export type { Recovery } from "../rehearsal/recovery/recovery";
export { rehearse, type RehearseOptions } from "../rehearsal/rehearse";
export { rehearsalPage } from "../rehearsal/report/page";
export type { Rehearsal } from "../rehearsal/result";
export * from "./errors";
