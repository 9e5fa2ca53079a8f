export const SETS_CODES = {
  ACCOUNTS_UNUSED: "Header mode has no members, so listed accounts without a validator get no say.",
  BAD_ENDPOINT: "A validator's inbound or outbound address is not one that Validator Config takes.",
  BAD_VALIDATOR_CLAIM: "A field given to `signAddValidator` or `signRotateValidator` cannot be signed.",
  BAD_VALIDATOR_CONFIG: "The simulator's `validatorConfig` option has a value that it cannot take.",
  CHANGE_PENDING: "The validator contract has a commit or a rotation that takes effect at a later block.",
  COMMITTEE_DUPLICATE_KEY: "Two members have one key, so nodes reject the committee.",
  COMMITTEE_EMPTY: "No member has a valid key and proof, so nodes reject the committee.",
  COMMITTEE_NO_LEADER: "No valid member is a leader, so nodes reject the committee.",
  COMMITTEE_ZERO_WEIGHT: "A member weighs 0, so nodes reject the committee.",
  CONSORTIUM_STORAGE_DAMAGED: "The slots of a ConsortiumValidators contract contradict each other.",
  FEW_VALIDATORS: "There are fewer than four validators, so one faulty one can stop the chain.",
  HOSTNAME_BLOCKS_MIGRATION:
    "Some validators in Validator Config V1 have host names, which V2 does not take, so a migration would wait for them.",
  LEADER_FREQUENCY_ZERO: "The registry's leader frequency is 0. Nodes divide by it.",
  MIGRATION_BLOCKED:
    "A validator has a host name, which V2 does not take. It must change to an IP address first.",
  MISPLACED_ADDRESS:
    "An address stands outside a list's account and validator columns, or a line labels its addresses in another order than the list's.",
  MISSING_ACCOUNT:
    "A validator has no account where others have one, or a node's key stands in the account's place.",
  NODE_PROOF_INVALID: "A new node has no proof of its key for this chain, contract and organisation.",
  NOT_A_VALIDATOR: "An address is named as a validator, and is none.",
  NO_VALIDATORS: "There would be no validator, and so no block.",
  OWNER_MISSING: "A predeployed validator set has no owner, so nobody could change it.",
  PRECOMPILE_NEEDS_NODE_SUPPORT:
    "The genesis has only the precompile's marker, and on stock Besu every call to it fails.",
  REGISTRY_DELAY_INVALID: "The activation delay is out of range.",
  REGISTRY_DUPLICATE_KEY: "Two of the registry's validators have one key.",
  REGISTRY_DUPLICATE_OWNER: "Two of the registry's validators have one owner.",
  REGISTRY_FREQUENCY_INVALID: "The leader frequency is out of range.",
  REGISTRY_NO_LEADER: "No active validator is a leader.",
  REGISTRY_OWNER_INVALID: "The owner of a validator in the registry is zero, or no address.",
  REGISTRY_STORAGE_DAMAGED: "A ConsensusRegistry's slots contradict each other.",
  REGISTRY_WEIGHT_INVALID: "A validator's weight in the registry is out of range.",
  REPEATED_ACCOUNT: "A list has one account twice.",
  REPEATED_ENDPOINT: "Two validators have one inbound address.",
  REPEATED_KEY: "Two validators have one public key.",
  REPEATED_VALIDATOR: "A list has one validator twice.",
  TOO_MANY_ADDRESSES:
    "A line of a list has more addresses than an account and a validator, or two columns that disagree on one of them.",
  TOO_MANY_VALIDATORS:
    "There are more validators than the contract holds, or than such a rehearsal can simulate.",
  VALIDATORS_AS_ACCOUNTS: "The list has no accounts, so votes must be signed with the node keys.",
  VALIDATORS_UNGOVERNED: "A network has a rule for validators, and keeps them where that rule has no say.",
  VALIDATOR_CONFIG_STORAGE_DAMAGED: "Validator Config's slots contradict each other.",
};
