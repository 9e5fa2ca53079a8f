/** `quorate/live`: watch, verify and change a running chain. */
export { type BftHeader, readBftHeader, recoverSigners } from "../consensus/seals";
export {
  checkSignatures,
  createValidatorSet,
  type SignatureCheck,
  type ValidatorSet,
} from "../consensus/validator-set";
export { type AllowlistChange, type AllowlistOutcome, changeAllowlist } from "../live/allowlist/change";
export { type AllowlistOverview, fetchAllowlist } from "../live/allowlist/overview";
export { type Applied, applyPlan } from "../live/apply/apply";
export type { ApplyOptions } from "../live/apply/session";
export { deploy, type Deployment, type DeployRequest } from "../live/deploy/deploy";
export type { Diagnosis } from "../live/doctor/diagnosis";
export { createNodeReport, doctor, type DoctorOptions } from "../live/doctor/doctor";
export {
  castVote,
  discardVotes,
  fetchTally,
  type HeaderTally,
  type VoteOptions,
  type VoteOutcome,
} from "../live/header-vote";
export { chainHistory, type HistoryOptions } from "../live/history/history";
export type { ChainHistory } from "../live/history/report";
export type { TransactionOptions } from "../live/open-writer";
export { approveProposal, signProposal, withdrawApproval } from "../live/proposals/approve";
export { createProposal, type ProposalRequest } from "../live/proposals/create";
export { executeProposal } from "../live/proposals/execute";
export { inspectProposal } from "../live/proposals/inspect";
export { fetchConsortium } from "../live/proposals/owner";
export type { Proposal } from "../live/proposals/proposal";
export type { ProposalReview } from "../live/proposals/review";
export { rehearseLive } from "../live/rehearse-live";
export { RpcClient } from "../live/rpc-client";
export type { ChainStatus } from "../live/status/report";
export { chainStatus, type ChainStatusOptions, type StatusOptions } from "../live/status/watcher";
export type { Verification } from "../live/verify/report";
export { verifyFile, verifyNode } from "../live/verify/verify";
export type { Assessment, Change } from "../live/write/assess";
export { guard, type GuardOptions } from "../live/write/guard";
export { signerFromKeyFile, signerFromKeystore } from "../live/write/keys";
export { remoteSigner } from "../live/write/remote-signer";
export { localSigner, type Signer } from "../live/write/signer";
export { type Write, Writer, type WriteResult, type WriterOptions } from "../live/write/writer";
export { Logging } from "../server/logging/logging";
export { createMonitor, type MonitorOptions } from "../server/monitor";
export { type OperationsOptions, startOperations } from "../server/operations/service";
export * from "./errors";
