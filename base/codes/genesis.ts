export const GENESIS_CODES = {
  ACCOUNT_AMBIGUOUS: "Several accounts of the genesis could be meant. Choose one with `--address`.",
  ACCOUNT_UNKNOWN: "The genesis has no account at the given address.",
  DEFAULT_TYPE: "The extraData is for IBFT 2.0, as with Besu's own command. For QBFT, add `--type qbft`.",
  FUTURE_START: "Block 0's timestamp has not come yet, and no block is made before it.",
  GENESIS_HAS_ERRORS: "The genesis has errors of its own. Run `genesis check`.",
  GENESIS_INVALID: "The genesis cannot be read. Run `genesis check`.",
  HASH_UNKNOWN:
    "Amsterdam's header is not final, so a release other than 26.8.0 may give another genesis hash.",
  MEMBER_MISSING: "A member is on the list, but not in the genesis.",
  MEMBER_NOT_LISTED: "A member is in the genesis, but not on the list.",
  MEMBER_VALIDATOR_DIFFERS: "In the genesis a member runs another validator than the list gives it, or none.",
  PROOF_FAILED:
    "The new genesis did not behave as it should when it was run, so nothing was written. Report it.",
  SLOTS_INVALID: "The file holds neither slots nor a genesis with the account.",
  STORAGE_DIFFERS:
    "The genesis has the list's members and validators, yet its slots are not those that the list gives.",
  TRANSITION_CONVERTED:
    "Besu would read the block number as a timestamp, so the entry gives the time at which that block is due.",
  TRANSITION_EXISTS: "The genesis already has another transition at that block.",
  TRANSITION_FILLED_IN: "The transition's contract or validators were taken from the genesis. Check them.",
  TRANSITION_INVALID:
    "The transition that was asked for has a value that Besu would refuse, or changes nothing.",
  TRANSITION_IN_PAST:
    "The chain already has the block of the transition or the fork, which would change its past.",
  VALIDATOR_MISSING: "A validator is on the list, but not in the genesis.",
  VALIDATOR_NOT_LISTED: "A validator is in the genesis, but not on the list.",
  VALIDATOR_ORDER_DIFFERS:
    "The allowlist has the list's validators in another order, and so another genesis hash.",
};
