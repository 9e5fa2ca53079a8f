// Written by `npm run pins` from entry/network.ts.
export {
  FindingsError,
  InputError,
  QuorateError,
  checkNetwork,
  createListedOrganisations,
  createNetwork,
  createOrganisation,
  exportTemplate,
  generateBlockchainConfig,
  importTemplate,
  installOrganisation,
  readOrganisation,
  validateTemplate,
} from "./library";
