export const GENESIS_CHECK_CODES = {
  ACCOUNT_REPEATED: "The genesis's `alloc` has one account twice.",
  ADDRESS_SHORT: "An address in the genesis has fewer than 40 digits.",
  ALLOWLIST_INCONSISTENT:
    "In the allowlist's storage, the list, the members' records, the owners and the count disagree.",
  CHAIN_ID_MISSING: "The genesis has no `chainId`.",
  CHAIN_ID_PUBLIC: "The chain id is that of a well-known public network.",
  CODE_IS_CREATION_CODE: "An account holds solc's creation code, where the deployed code belongs.",
  CODE_NEEDS_LATER_FORK: "An account's code can reach an opcode that the chain's starting fork lacks.",
  CONTRACT_CALL_FAILS:
    "The validator contract's `getValidators()` reverts, runs out of gas or returns no `address[]`, at once or under a later cap on gas.",
  CONTRACT_CREATION_CODE:
    "The validator contract's account holds creation code, where the deployed code belongs.",
  CONTRACT_IS_PRECOMPILE:
    "The validator contract's account holds only the Validator Config precompile's marker.",
  CONTRACT_NEEDS_LATER_FORK:
    "The validator contract's `getValidators()` meets an opcode that the fork lacks.",
  CONTRACT_NOT_IN_GENESIS: "A later transition names a validator contract that `alloc` lacks.",
  CONTRACT_NOT_RUN:
    "The validator contract needs something that quorate's EVM lacks, so its answer was not checked.",
  CONTRACT_NO_CODE: "There is no code at the address of block 1's validator contract.",
  CONTRACT_SIZE_LIMIT_LOW: "The limit on a contract's size is below the usual 24,576 bytes.",
  ENGINE_CONFLICT: "The genesis has two BFT engines without `startblock`, or `startblock` with only one.",
  ENGINE_MISSING:
    "The genesis names no consensus engine. From 26.7.0 on Besu starts with it, and makes no block.",
  ENGINE_NOT_BFT:
    "The engine is Ethash or Clique, on a release that still runs it, so there is no BFT validator set to check.",
  ENGINE_OVERRIDDEN:
    "`ethash`, `fixeddifficulty`, `mergeNetsplitBlock` or `terminalTotalDifficulty` stands beside a BFT engine, and takes its place.",
  ENGINE_UNSUPPORTED:
    "The chain's engine is not one that Besu, or this command, runs. Besu refuses a genesis with only `ibft` or `clique`, and makes no block with only `istanbul` or `ethash`.",
  EXTRA_DATA_INVALID: "extraData is missing, damaged, or in another engine's layout.",
  FILE_ENCODING: "The genesis starts with a byte order mark, or is not UTF-8.",
  FIXED_FEES_HALT:
    "The genesis has `fixedBaseFee` with Prague or later, or with calls to the beacon roots contract. Only a lone node makes blocks then.",
  FORK_ORDER: "A fork is scheduled before one that must precede it.",
  FORK_REPEATED: "The genesis gives Petersburg under both of its names.",
  FORK_TOO_OLD: "The chain starts before Byzantium, or its fork is too old for one of its contracts.",
  GAS_LIMIT_BELOW_TRANSFER: "`gasLimit` or `pertxgaslimit` is below the 21,000 that a plain transfer needs.",
  GAS_LIMIT_INVALID: "The genesis's gas limit is below 5,000, the least that a header may have.",
  GAS_LIMIT_LOW:
    "`gasLimit` or `pertxgaslimit` is below 2,000,000, which is too little to deploy an ordinary contract.",
  HEADER_NOT_BFT: "The genesis's `mixHash` is not the BFT constant, or its `difficulty` is not 1.",
  KEY_BESU: "The genesis is read as GoQuorum's, and has a key that only Besu reads.",
  KEY_GOQUORUM: "The genesis is read as Besu's, and has a key that only GoQuorum reads.",
  KEY_PUBLIC:
    "Everybody knows the key of a funded account: it is from Besu's tutorials, Hardhat, Ganache, Truffle or Remix, or is a number up to 256.",
  KEY_REPEATED:
    "A genesis gives one key twice, in any letter case. When a network is made, it means that two nodes have the same key or account.",
  LONDON_MISSING: "The genesis has a fee key without London, or a time fork without `londonBlock`.",
  NO_FUNDS: "Gas has a price, and the genesis gives neither a balance nor a block reward.",
  PRECOMPILE_MARKER:
    "An account holds only the Validator Config precompile's marker, `0xef`, which stock Besu cannot run.",
  PRIVATE_KEY_PUBLISHED: "The genesis holds a `privateKey`, a `mnemonic` or another secret.",
  REQUEST_TIMEOUT_INVALID:
    "The request timeout is 0 or less. It is a warning for a lone validator, and for an IBFT 2.0 timeout at or below the block period.",
  RESTART_UNSAFE:
    "A GoQuorum chain's set changes by a contract or a transition, and a node that restarts before the next checkpoint, at every 1024th block, does not learn of it.",
  SLOT_REPEATED: "An account's storage gives one slot twice, in two spellings.",
  SYNC_NEEDS_OLD_GENESIS:
    "The genesis has the two entries by which `recover` leaves a contract after a time fork. A node that syncs needs the old genesis up to the halt.",
  SYSTEM_CONTRACT_MISSING:
    "One of Prague's request contracts has an address and no code, or fails. Before Besu 26.1.0 it also means Prague without the three addresses.",
  TIMESTAMP_AHEAD: "The genesis's timestamp is over a minute ahead of this machine's clock.",
  TIMESTAMP_IN_FUTURE: "The genesis's timestamp is over a year ahead, as one in milliseconds is.",
  TRANSITIONS_ARRAY: "`transitions` is a list, as in GoQuorum, where Besu takes an object.",
  TRANSITION_BLOCK_INVALID: "A transition's `block` is missing, 0 or repeated.",
  TRANSITION_CLEAN_SWITCH:
    "The genesis has the three entries that switch mode under a time fork, so the block of the switch waits for their time.",
  TRANSITION_IGNORED:
    "A transition has no effect: it is in another engine's list, names an unknown mode, gives an address without a mode, or changes a fixed setting.",
  TRANSITION_INCOMPLETE:
    "A transition names a mode without its contract's address or its list of validators.",
  TRANSITION_OVERTAKEN: "A transition is at a block that a chain started now reaches only after a time fork.",
  TRANSITION_READ_AS_TIME:
    "A transition's block number, below 10^9, falls after a time fork, so Besu reads it as a timestamp that has long passed.",
  TRANSITION_SWITCH_BY_TIME:
    "A transition switches mode by time or after a time fork, and is not a clean switch whose time can be met.",
  TRANSITION_TIMER_UNCHANGED:
    "A transition changes the block period or the validator contract by time, which older releases follow only in part.",
  UNFUNDED_MEMBERS: "Gas has a price, and some members of the allowlist have no ether to vote with.",
  UNFUNDED_OWNER:
    "Gas has a price, and the owner of the registry or of Validator Config has no ether to make a change with.",
  VALIDATORS_FEW: "The genesis has fewer than four validators.",
  VALIDATORS_IGNORED: "The genesis lists validators where a contract decides who validates.",
  VALIDATORS_NONE: "The genesis's list of validators, or its validator contract's answer, is empty.",
  VALIDATORS_NO_QUORUM: "Repeated validators and zero addresses leave too few signers to seal a block.",
  VALIDATOR_KEY_PUBLIC: "Everybody knows the key of one of the validators.",
  VALIDATOR_REPEATED: "The set has one validator twice, which raises the quorum and adds no signer.",
  VALIDATOR_ZERO:
    "The set has the zero address as a validator. It counts towards the quorum, and never signs.",
  VALUE_MISREAD:
    "The client may read a number otherwise than it was meant: it has a leading 0 (octal), is hex without `0x`, or has a fraction that is dropped.",
};
