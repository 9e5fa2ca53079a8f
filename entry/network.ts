/** `quorate/network`: a Besu network's folder, its organisations and its templates. */
export {
  type BlockchainConfigOptions,
  generateBlockchainConfig,
} from "../network/blockchain-config/generate";
export { checkNetwork, type NetworkCheckOptions, type NetworkReport } from "../network/check/check";
export { type CreatedNetwork, createNetwork, type CreateNetworkOptions } from "../network/create/create";
export type { NetworkDescription } from "../network/description";
export type { Network } from "../network/model";
export { type CreatedOrganisation, createOrganisation } from "../network/org/create";
export { createListedOrganisations } from "../network/org/create-listed";
export { installOrganisation } from "../network/org/install";
export type { PublicOrganisation } from "../network/org/organisation";
export { readOrganisation } from "../network/org/public-file";
export type { OrganisationOptions } from "../network/org/request";
export type { NetworkFinding } from "../network/read/reading";
export { type ExportedTemplate, exportTemplate } from "../network/template/export";
export {
  type ImportedTemplate,
  importTemplate,
  type ImportTemplateOptions,
} from "../network/template/import";
export type { TemplateOptions } from "../network/template/prepare";
export { type TemplateValidation, validateTemplate } from "../network/template/validate";
export * from "./errors";
