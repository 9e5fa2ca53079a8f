export const REHEARSAL_CODES = {
  ACCOUNT_TAKEN: "The member already runs a validator, and can have only one.",
  BAD_START_TIME: "The start time is not whole seconds since 1970, or lies before the newest block.",
  CALL_NEVER_MINED: "A step sends a call to a halted chain.",
  CALL_NO_CODE: "A step calls an address that has no code.",
  CALL_REFUSED: "A step's call cannot be sent, because a node would turn the transaction down.",
  CALL_REVERTED: "A step's call was mined, and reverted or ran out of gas.",
  CEREMONY_FAILED:
    "An epoch's key ceremony fails, so Validator Config's old signers and network key carry on.",
  CHAIN_HALTS: "The rehearsed plan ends with a chain that makes no block.",
  COMMITTEE_PENDING: "The plan ends before the pending committee takes over.",
  COMMITTEE_UNCOMMITTED: "The registry has changes that are not committed.",
  CONTRACT_LEFT: "After the recovery the chain stays in header mode.",
  CONTRADICTION: "One validator is both added and removed.",
  DROPPED_VALIDATORS:
    "The validators that a recovery drops must never run with the old genesis again, or the chain could split.",
  EXPECTATION_FAILED: "An `expect` step does not hold.",
  GAS_LIMIT_FALLING:
    "A validator's `target-gas-limit` is pulling the gas limit down to where the chain halts. The message says when.",
  GENESIS_ASSUMED: "With no `--genesis`, the chain is taken to have the defaults of `genesis create`.",
  HALTS_AGAIN: "The recovered chain stops again later.",
  HALT_ELSEWHERE: "The plan halts the registry's or Validator Config's set, which `recover` does not judge.",
  HALT_HEALED: "The chain stopped during the plan, and a later step let it go on.",
  HALT_REHEARSED: "The recovery is for a plan's halt. A real one will have another block and time.",
  HALT_UNCONFIRMED: "The next block is not yet overdue, so the halt rests on `--offline` and `--lost` alone.",
  HEAD_TIME_NEEDED:
    "The genesis has a time fork, so a recovery needs the last block's timestamp. Give `--head N@TIME` or `--rpc`.",
  LABEL_AMBIGUOUS: "A name in a plan or on the command line fits several addresses.",
  LABEL_INVALID: "A label is too long, or holds an address or a key.",
  LABEL_UNKNOWN: "A word in a plan or on the command line is neither an address nor a known name.",
  MARGIN_EXHAUSTED: "For part of the plan, one more failure would have stopped the chain.",
  MEMBERS_UNKNOWN: "Some members cannot be named from the allowlist's storage. Give them in `--list`.",
  NEEDS_BESU_26_3: "The recovery works only on Besu 26.4.0 or later.",
  NO_MARGIN: "Only just enough validators are online: one more failure stops the chain.",
  PENDING_COMMITTEE_HALTS:
    "A committee or a set of validators that is already decided will stop the chain when it takes over.",
  PLAN_KEY_UNKNOWN: "A plan has a key that means nothing there.",
  PLAN_TOO_LONG: "The plan makes more blocks than can be made or kept.",
  PLAN_VALUE_INVALID: "A value in a plan is not of the kind that its step takes.",
  PLAN_VALUE_MISSING: "A step of a plan lacks a value that it needs.",
  PLAN_VERSION_UNSUPPORTED: "The plan is in a newer format. Upgrade quorate.",
  QUORUM_ASSUMED: "The chain needs 2F + 1 seals. The order is planned for two thirds, which is never fewer.",
  SENDER_UNFUNDED: "The rehearsal lent a sender its fee. Fund it before the real call.",
  SIGNERS_ASSUMED:
    "A copied chain's signers were worked out from its last three epochs, as far as the node has their state.",
  SIGNERS_PENDING:
    "The plan ends before Validator Config's active validators have become its signers, so that change was not judged.",
  SIGNER_KEY_CHANGED:
    "A step changes a validator's key in Validator Config while the old one still signs, so a node with the old key is needed until it has left the signers.",
  SLOW_RECOVERY:
    "The first block after a halt takes a minute or more. The message says whether restarting all validators is quicker.",
  STALL_ASSUMED: "The chain is taken to have only just stopped. Give `--stalled-for`.",
  STALL_TOO_YOUNG: "No block is overdue yet, so a halt cannot show. Ask again in a minute.",
  START_TIME_ASSUMED:
    "The rehearsal's clock starts at the genesis timestamp, before a fork or transition that real nodes may have passed. Give a start time.",
  TIMEOUT_TOO_SHORT:
    "Most blocks are proposed in round 0, but not agreed on before it runs out; or IBFT 2.0's timeout is not above its block period.",
  TRANSITION_AHEAD:
    "The plan ends before a transition that changes who validates, before QBFT takes over, or before a fork that it schedules, so that was not judged.",
  VALIDATORS_ABSENT:
    "The plan ends with some validators offline or cut off. Each of their turns costs a round.",
  VALIDATORS_ASSUMED:
    "The validators are taken to be those of the genesis. If they have changed, give `--current`.",
  VALIDATORS_NEEDED: "The current or the new validators cannot be worked out. Name them.",
  VALIDATOR_IGNORED: "Nodes cannot use a validator's key in Validator Config, and ignore its entry.",
  VALIDATOR_TAKEN: "The validator belongs to another member. Remove it in one plan, and add it in the next.",
  VOTER_OFFLINE: "A step's vote is lost, because the node that should cast it is offline.",
  VOTE_CHANGES_NOTHING: "A step votes for what is already so. Check the address.",
  VOTE_IN_CONTRACT_MODE:
    "A step casts a header vote while a contract names the validators, and nodes take no votes then.",
  VOTE_NOT_CARRIED: "The vote has not carried, although every validator has had its turn.",
};
