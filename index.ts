export { InputError, QuorateError } from "./base/errors";
export { type Finding, FindingsError } from "./base/findings";
export type { Simulator } from "./simulator/provider";
export { RpcError } from "./simulator/rpc/errors";
export { createSimulator, type SimulatorOptions } from "./simulator/simulator";
export type { Plugin, PluginContext, PluginHandler } from "./simulator/plugins";
export type { NodeLimits } from "./server/node/limits";
export { type RunningNode, startNode } from "./server/node/node";
export type { NodeOptions } from "./server/node/options";
export { type ReadLayoutOptions, readStorageLayout } from "./evm/artifact";
export { type DecodedStorage, type DecodeOptions, decodeStorage } from "./storage/decode";
export { type EncodeOptions, encodeStorage, storageToJson } from "./storage/encode";
export { type LayoutOptions, parseStorageLayout, type StorageLayout } from "./storage/layout";
export { locateStorage, type StorageLocation } from "./storage/locate";
export { AllowlistError, type Member } from "./sets/allowlist/members";
export { type Allowlist, type AllowlistOptions, readAllowlist } from "./sets/allowlist/read";
export { allowlistStorage } from "./sets/allowlist/storage";
export { buildGenesis, type GenesisJson } from "./genesis/build/build";
export type { GenesisOptions } from "./genesis/build/options";
export { type CreatedGenesis, createGenesis, type CreateGenesisOptions } from "./simulator/create-genesis";
export { definePrecompile, type Precompile } from "./evm/precompile/define";
export type { GasSchedule } from "./evm/precompile/gas";
export type { PrecompileCall, PrecompileView } from "./evm/precompile/handlers";
export { VALIDATOR_CONFIG_ADDRESS, VALIDATOR_CONFIG_V2_ADDRESS } from "./precompiles/validator-config/layout";
export type { ValidatorConfigOptions } from "./precompiles/validator-config/settings";
export { signAddValidator, signRotateValidator } from "./precompiles/validator-config/sign";
export {
  type ProposerPolicy,
  type ProposerTurn,
  randomProposer,
  roundRobinProposer,
  stickyProposer,
} from "./consensus/proposer";
export type { ChainHealth } from "./simulator/faults";
export { validatorControls, type ValidatorControls } from "./simulator/validator-controls";
export { diffGenesis, type GenesisDiff } from "./genesis/diff/diff";
export { type GenesisInspection, inspectGenesis, type InspectOptions } from "./genesis/inspect/inspect";
export { predeployContract, type Predeployment } from "./genesis/predeploy/predeploy";
export type { PredeployOptions } from "./genesis/predeploy/request";
export { type BftExtraData, decodeExtraData, encodeExtraData } from "./consensus/extra-data";
export { decodeAnyExtraData, genesisExtraData } from "./consensus/extra-data-formats";
export { checkGenesis, type GenesisFinding, type GenesisReport } from "./genesis/check/check";
export type { CheckOptions } from "./genesis/check/examine";
export { fixGenesis } from "./genesis/check/fix";
export { type AddedTransition, addTransition, type TransitionRequest } from "./genesis/transition/transition";
export { type BlsKey, blsKeyFromSecret, findBlsFault, generateBlsKey } from "./consensus/bls";
export { formatBls, parseBls } from "./input/bls-text";
export { buildSchedule, type CommitteeMember, type Schedule, weightThresholds } from "./consensus/committee";
export {
  activeKeysV1,
  activeKeysV2,
  type Epoch,
  epochOf,
  type EpochReading,
  firstEpoch,
  nextEpoch,
  readingBlockOf,
} from "./consensus/epochs";
export { leaderOf } from "./consensus/leader";
export { describeRegistry } from "./sets/registry/describe";
export { readRegistryList } from "./sets/registry/read";
export { registryStorage } from "./sets/registry/storage";
export { readValidatorConfigList } from "./sets/validator-config/read";
export { type BftHeader, readBftHeader, recoverSigners } from "./consensus/seals";
export {
  checkSignatures,
  createValidatorSet,
  type SignatureCheck,
  type ValidatorSet,
} from "./consensus/validator-set";
export { mappingSlot } from "./storage/slots";
export { rehearsalPage } from "./rehearsal/report/page";
export type { PlanDocument } from "./rehearsal/plan/document";
export { rehearse, type RehearseOptions } from "./rehearsal/rehearse";
export type { Rehearsal } from "./rehearsal/result";
export { type ChangePlan, planChanges, type PlanChangesOptions } from "./rehearsal/planning/plan-changes";
export { recoverChain, type RecoverOptions } from "./rehearsal/recovery/recover";
export type { Recovery } from "./rehearsal/recovery/recovery";
export { RpcClient } from "./live/rpc-client";
export type { Assessment, Change } from "./live/write/assess";
export { guard, type GuardOptions } from "./live/write/guard";
export { signerFromKeyFile, signerFromKeystore } from "./live/write/keys";
export { remoteSigner } from "./live/write/remote-signer";
export { localSigner, type Signer } from "./live/write/signer";
export { type Write, Writer, type WriteResult, type WriterOptions } from "./live/write/writer";
export { findAssignment } from "./consensus/policy/evaluate";
export type { Consortium, Policy } from "./consensus/policy/policy";
export { explainShortfall } from "./consensus/policy/shortfall";
export { formatPolicy, parsePolicy } from "./consensus/policy/text";
export { readConsortium } from "./sets/policy-owner/read";
export { policyOwnerArguments } from "./sets/policy-owner/setup";
export { rehearseLive } from "./live/rehearse-live";
export type { Verification } from "./live/verify/report";
export { verifyFile, verifyNode } from "./live/verify/verify";
export type { ChainStatus } from "./live/status/report";
export { chainStatus, type StatusOptions } from "./live/status/watcher";
export { type Applied, applyPlan } from "./live/apply/apply";
export type { ApplyOptions } from "./live/apply/session";
export { Logging } from "./server/logging/logging";
export { createMonitor, type MonitorOptions } from "./server/monitor";
export { type OperationsOptions, startOperations } from "./server/operations/service";
export { type CreatedNetwork, createNetwork, type CreateNetworkOptions } from "./network/create/create";
export type { NetworkDescription } from "./network/description";
export type { Network } from "./network/model";
export { type CreatedOrganisation, createOrganisation } from "./network/org/create";
export { createListedOrganisations } from "./network/org/create-listed";
export { installOrganisation } from "./network/org/install";
export type { PublicOrganisation } from "./network/org/organisation";
export { readOrganisation } from "./network/org/public-file";
export type { OrganisationOptions } from "./network/org/request";
export { deploy, type Deployment, type DeployRequest } from "./live/deploy/deploy";
export { type BlockchainConfigOptions, generateBlockchainConfig } from "./network/blockchain-config/generate";
export { checkNetwork, type NetworkCheckOptions, type NetworkReport } from "./network/check/check";
export type { NetworkFinding } from "./network/read/reading";
export { type ExportedTemplate, exportTemplate } from "./network/template/export";
export { type ImportedTemplate, importTemplate, type ImportTemplateOptions } from "./network/template/import";
export type { TemplateOptions } from "./network/template/prepare";
export { type TemplateValidation, validateTemplate } from "./network/template/validate";
