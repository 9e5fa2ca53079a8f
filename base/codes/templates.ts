export const TEMPLATES_CODES = {
  CONTRACT_INCOMPLETE: "A contract's ABI or bytecode in the template is only a stub.",
  DEFAULTS_CHOSEN:
    "The template names no fork or mode, so ChainLaunch's are taken: Berlin, and validators in headers.",
  DUPLICATE_VALIDATOR: "Two of the template's validators have one key.",
  FABRIC_TEMPLATE: "The template is for Hyperledger Fabric, and quorate makes only Besu networks.",
  FIELD_IGNORED: "A setting in the template is passed over.",
  INVALID_VARIABLE_BINDING: "The value given for a variable is empty, or fails its `validation`.",
  INVALID_VARIABLE_TYPE: "A variable's value is not of its declared type.",
  INVALID_VERSION: "The template has no usable `version`.",
  KEY_NOT_FOUND: "A key is bound by its id in a ChainLaunch database, which quorate cannot look up.",
  MISSING_BESU_CONFIG: "The template is for Besu, and has no Besu settings.",
  MISSING_FABRIC_CONFIG: "The template's platform is unknown. The code is the one that ChainLaunch gives.",
  MISSING_REQUIRED_FIELD: "The template has no chain id, or no validators.",
  MISSING_VARIABLE_BINDING: "A variable that is required, or used, has no value.",
  NODE_NOT_FOUND: "A node is bound by its id in a ChainLaunch database, which quorate cannot look up.",
  NOT_A_TEMPLATE: "The file is not a network template.",
  NOT_CARRIED:
    "The exported chain has a setting that the template cannot carry. To join that chain, use its own genesis file.",
  NOT_EXPORTABLE: "The network would give a template that cannot be imported.",
  OLD_ADDRESS_KEPT:
    "A node or account has a new key, but its old address is still in the genesis, as a contract's owner would be.",
  OLD_HOST_KEPT:
    "The keys are yours, but the hosts are still the template's, and the playbook would install on them.",
  ORG_NOT_FOUND:
    "An organisation is bound by its id in a ChainLaunch database, which quorate cannot look up.",
  PATTERN_UNCHECKED: "A variable's pattern is not JavaScript's, or takes too long. Check the value yourself.",
  TEMPLATE_NAMES_FILE:
    "The template names a path. A template may not make quorate read a file on your machine.",
  UNDECLARED_VARIABLE: "A placeholder or a binding names a variable that the template does not declare.",
  UNKNOWN_PROPERTY: "A placeholder or a binding names a property that its variable does not have.",
  VERSION_NEWER: "The template's version is above 2.0.0, so parts of it may be passed over.",
};
