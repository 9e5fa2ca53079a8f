export const COMMAND_CODES = {
  ACTION_UNDECODED:
    "A proposal's calldata cannot be decoded, so you cannot see what you would approve. Give `--function`.",
  APPROVAL_WITHDRAWN:
    "A member has withdrawn, so their signature no longer counts. They can approve with `--on-chain`.",
  BAD_MNEMONIC: "The mnemonic is not a BIP-39 phrase in English.",
  DEFAULT_TYPE: "The extraData is for IBFT 2.0, as with Besu's own command. For QBFT, add `--type qbft`.",
  INTERNAL: "quorate failed unexpectedly. Add `--debug` to see where, and report it.",
  OWNER_MISMATCH: "The proposal is for another policy owner.",
  PASSWORD_MISMATCH: "The password and its repeat differ.",
  SENDING: "A transaction is about to be sent, with its hash, or its receipt is slow to come.",
  SETTING_INVALID: "A setting of the operations service has a value that it cannot take.",
  SETTING_MISSING: "A setting of the operations service needs another that is not set.",
  STEP_DONE: "`apply` has finished a step of the plan.",
};
