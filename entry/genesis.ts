/** `quorate/genesis`: make, check and edit a genesis, and the storage and validator sets in it. */
export { type ReadLayoutOptions, readStorageLayout } from "../evm/artifact";
export { type BlsKey, blsKeyFromSecret, findBlsFault, generateBlsKey } from "../consensus/bls";
export { formatBls, parseBls } from "../input/bls-text";
export { buildSchedule, type CommitteeMember, type Schedule, weightThresholds } from "../consensus/committee";
export {
  activeKeysV1,
  activeKeysV2,
  type Epoch,
  epochOf,
  type EpochReading,
  firstEpoch,
  nextEpoch,
  readingBlockOf,
} from "../consensus/epochs";
export { type BftExtraData, decodeExtraData, encodeExtraData } from "../consensus/extra-data";
export { decodeAnyExtraData, genesisExtraData } from "../consensus/extra-data-formats";
export { leaderOf } from "../consensus/leader";
export { findAssignment } from "../consensus/policy/evaluate";
export type { Consortium, Policy } from "../consensus/policy/policy";
export { explainShortfall } from "../consensus/policy/shortfall";
export { formatPolicy, parsePolicy } from "../consensus/policy/text";
export { buildGenesis, type GenesisJson } from "../genesis/build/build";
export type { GenesisOptions } from "../genesis/build/options";
export { checkGenesis, type GenesisFinding, type GenesisReport } from "../genesis/check/check";
export type { CheckOptions } from "../genesis/check/examine";
export { fixGenesis } from "../genesis/check/fix";
export { diffGenesis, type GenesisDiff } from "../genesis/diff/diff";
export { type GenesisInspection, inspectGenesis, type InspectOptions } from "../genesis/inspect/inspect";
export { predeployContract, type Predeployment } from "../genesis/predeploy/predeploy";
export type { PredeployOptions } from "../genesis/predeploy/request";
export {
  type AddedTransition,
  addTransition,
  type TransitionRequest,
} from "../genesis/transition/transition";
export { AllowlistError, type Member } from "../sets/allowlist/members";
export { type Allowlist, type AllowlistOptions, readAllowlist } from "../sets/allowlist/read";
export { allowlistStorage } from "../sets/allowlist/storage";
export { readConsortium } from "../sets/policy-owner/read";
export { signNodeProof } from "../sets/consortium/proof";
export { policyOwnerArguments } from "../sets/policy-owner/setup";
export { describeRegistry } from "../sets/registry/describe";
export { readRegistryList } from "../sets/registry/read";
export { registryStorage } from "../sets/registry/storage";
export { readValidatorConfigList } from "../sets/validator-config/read";
export { type CreatedGenesis, createGenesis, type CreateGenesisOptions } from "../simulator/create-genesis";
export { type DecodedStorage, type DecodeOptions, decodeStorage } from "../storage/decode";
export { type EncodeOptions, encodeStorage, storageToJson } from "../storage/encode";
export { type LayoutOptions, parseStorageLayout, type StorageLayout } from "../storage/layout";
export { locateStorage, type StorageLocation } from "../storage/locate";
export { mappingSlot } from "../storage/slots";
export * from "./errors";
