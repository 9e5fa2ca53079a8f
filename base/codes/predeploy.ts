export const PREDEPLOY_CODES = {
  ADDRESS_RESERVED: "The address is too low to predeploy at: precompiles live there.",
  ADDRESS_TAKEN: "The address already has code, a nonce or storage. Choose another, or add `--force`.",
  ARGUMENT_INVALID: "A value for a constructor or a set-up call does not fit its type.",
  ARTIFACT_INVALID: "The file holds no compiled contract.",
  BAD_ARGUMENT: "An argument does not fit the function's parameter.",
  CALL_TARGET_EMPTY: "A set-up call goes to an address that has no code.",
  CHAIN_STILL_HALTS: "After the predeploy, the genesis still cannot make block 1.",
  CHAIN_WOULD_HALT: "The validator contract worked before the predeploy, and would not after it.",
  CODE_OVER_SIZE_LIMIT: "The code is larger than a transaction could deploy. That does no harm in a genesis.",
  COMPILE_FAILED: "solc refused the source. The message has the compiler's own.",
  CONTRACT_AMBIGUOUS: "The file holds several contracts. Choose one with `--contract`.",
  CONTRACT_NOT_DEPLOYABLE: "The artifact has no creation code, or its constructor leaves no code.",
  CONTRACT_UNKNOWN:
    "The contract cannot be found by its name, or is not one that the command knows how to use.",
  FUNCTION_AMBIGUOUS: "The name fits several functions. Give the signature.",
  FUNCTION_UNKNOWN: "The contract has no such function.",
  LIBRARY_NO_CODE: "A library is linked to an address that has no code.",
  LIBRARY_UNKNOWN: "A link names no library of the contract.",
  LIBRARY_UNLINKED: "The contract calls a library whose address was not given.",
  LOGS_DROPPED: "A predeploy emitted events, which no node will see, as block 0 has no receipts.",
  PREDEPLOY_FAILED: "A constructor or set-up call reverted, ran out of gas or left no code.",
  READS_BLOCK_NUMBER:
    'A predeploy\'s code read `block.number` and got 0. Check that it does not take 0 for "never".',
  READS_TIMESTAMP:
    "A predeploy's code read `block.timestamp`, so its deadlines count from the genesis's timestamp.",
  SENDER_ASSUMED:
    "A predeploy's code read `msg.sender`, and no sender was given, so it got the zero address. Give `--from`.",
  SOLC_MISSING: "Compiling needs the `solc` package. Install it, or give an artifact.",
};
