export const WRITES_CODES = {
  BALANCE_TOO_LOW: "The sender, or the policy owner, cannot pay for the transaction.",
  CANDIDATE_NOT_READY:
    "A new validator's node is unreachable, behind, cut off, or on another chain or other forks.",
  CANDIDATE_UNPROVEN:
    "Nothing shows that a new validator's node would take part, so it counts as offline. Give `--candidate-rpc`, `--network` or `--assume-online`.",
  CHAIN_ID_MISMATCH: "The node is on another chain than the one that was named.",
  CHAIN_NOT_ADVANCING: "No block came after a change, or while `apply` waited. Find out why with `status`.",
  CHAIN_QUIET: "The chain seems to have stopped, and the deployment goes on because it may only be idle.",
  CHAIN_RESET:
    "The name is on record for a chain with this id and another genesis. This chain gets its own deployment.",
  CHANGE_NOT_AWAITED: "The validators were changed, and it was not seen whether blocks follow.",
  CHANGE_WAITING: "Somebody else's change of the validators is under way, and the guard has taken it in.",
  CODE_TOO_LARGE: "The contract is larger than the chain lets a transaction deploy.",
  CONFIRMATION_NEEDED:
    "The change leaves no margin or is in doubt, and there is no terminal to ask on. Add `--yes`.",
  DECLINED: "The operator answered no, so nothing was sent.",
  DEPLOYED_CODE_MISMATCH: "The deployment was mined, but other code is at its address. Do not use it.",
  DEPLOYMENTS_INVALID: "The record of deployments is damaged, or in a newer format.",
  DEPLOYMENT_ABANDONED:
    "A transaction that an earlier run signed is given up: it created nothing, or the node refuses it.",
  DEPLOYMENT_DIFFERS: "The name is on record with other code or arguments. Give `--name` or `--replace`.",
  DEPLOYMENT_MISSING: "The record has a deployment that the node does not show.",
  DEPLOYMENT_PENDING: "An earlier or a parallel run's deployment is not mined yet.",
  DEPLOYMENT_RESUMED: "A transaction that an earlier run signed is taken up again.",
  DISCARD_UNSEEN: "No block can show whether a node has discarded its vote.",
  GAS_LIMIT_UNFIT: "The transaction needs more gas than it is given, or than a block holds.",
  JOURNAL_INVALID: "A plan's journal is damaged.",
  JOURNAL_OTHER_CHAIN: "The journal is of another chain, or the node is behind it.",
  JOURNAL_OTHER_PLAN: "The plan has changed since its journal was begun.",
  JOURNAL_VERSION_UNSUPPORTED: "The journal is in a newer format. Upgrade quorate.",
  NONCE_AHEAD: "`--nonce` is past the sender's next one, so the transaction would wait.",
  NONCE_USED:
    "The nonce has been used, as by the transaction that `--nonce` was to replace. Nothing was sent.",
  NOT_A_VOTER: "A given node is not a validator's, so it is only read from.",
  PLAN_WOULD_FAIL: "The rest of the plan fails in rehearsal, so nothing more was sent.",
  POOL_NOT_CHECKED: "The node does not show all that waits in its pool, which may change the validators.",
  PROXY_NOT_TRIED: "The registry's proxy needs the first transaction mined, so it was not tried.",
  SENDER_BUSY:
    "An earlier transaction of the sender still waits. Let it be mined, or replace it with `--nonce`.",
  SENDING: "A transaction is about to be sent, with its hash, or its receipt is slow to come.",
  SIGNER_ACCOUNT_UNKNOWN: "The remote signer lacks the account, or has several. Choose one with `--from`.",
  SIGNER_MISMATCH: "The remote signer signed another transaction, or with another key. Nothing was sent.",
  STEP_DONE: "`apply` has finished a step of the plan.",
  TRANSACTION_REPLACED: "Another transaction took its nonce, so it can never be mined.",
  TRANSACTION_REVERTED: "The transaction passed its rehearsal, but failed when it was mined.",
  TRANSACTION_UNCONFIRMED:
    "No receipt came in time. It may still be mined, and the message says how to settle it.",
  TRANSITION_MISSING: "The plan has passed a `transition` step, and the given genesis lacks that transition.",
  VALIDATOR_SILENT: "A new validator has joined, and has proposed no block in two turns.",
  VOTER_NOT_READY: "A node given with `--voter-rpc` cannot vote.",
  VOTE_NOT_DISCARDED: "A node may still hold its vote.",
  VOTE_NOT_TAKEN: "A node does not take the vote. Check its log.",
  VOTING_UNAVAILABLE: "The chain or the node takes no header votes.",
  WOULD_HALT:
    "The change would halt the chain, so it was not made. Where a change is sent, `--allow-halt` overrides this.",
  WOULD_REVERT: "The call failed when it was tried, so it was not sent.",
};
