export const VERIFY_CODES = {
  GENESIS_UNCHECKED: "No header rule applies to block 0.",
  HEADERS_MISSING: "The run of headers has a hole.",
  HEADER_BASE_FEE: "A header has a base fee before the London fork.",
  HEADER_DIFFICULTY: "A header's difficulty is not 1.",
  HEADER_EXTRA_DATA: "A header's extraData does not decode for the chain's engine.",
  HEADER_GAS_LIMIT:
    "A header's gas limit is below 5,000, or moves by 1/1024 of its parent's or more. GoQuorum has no such rule.",
  HEADER_GAS_USED: "A block uses more gas than its limit.",
  HEADER_HASH: "A header's fields do not give the `hash` that came with it, or for block 0 the genesis hash.",
  HEADER_MIX_HASH: "A header's `mixHash` is not the constant that marks a BFT header.",
  HEADER_NONCE:
    "An IBFT 2.0 header's nonce is not zero, or an IBFT 1 header's is neither all zeros nor all ones.",
  HEADER_NUMBER: "A header's number is not one more than its parent's.",
  HEADER_OMMERS_HASH:
    "A header names ommers. Besu checks this under IBFT 2.0, and GoQuorum under both of its engines.",
  HEADER_PARENT_HASH: "A header's `parentHash` is not the hash of the header before it.",
  HEADER_PROPOSER: "A header's proposer is not one of the validators.",
  HEADER_REPEATED: "The run has two headers of one number.",
  HEADER_TIMESTAMP_EARLY: "A block comes less than a block period after its parent.",
  HEADER_TIMESTAMP_FUTURE: "A header's timestamp is over a second ahead of this machine's clock.",
  HEADER_UNREADABLE: "The input is not a block as `eth_getBlockByNumber` returns it.",
  HEADER_VALIDATORS:
    "A header's list of validators is not the expected set in ascending order, or in contract mode is not empty.",
  HEADER_VOTE: "A header casts a vote, though a contract names the validators.",
  NO_HEADERS: "The file holds no headers.",
  PARENT_UNCHECKED: "A header's parent was not given, so the rules that compare the two were not checked.",
  SEALS_TOO_FEW:
    "Fewer validators sealed a block than a node demands: two thirds on Besu, and one third on GoQuorum, rounded up.",
  SEAL_FOREIGN: "One of a block's seals is not a validator's. The block is invalid even if the rest suffice.",
  SEAL_REPEATED: "One validator has sealed a block twice. The block is invalid even if the rest suffice.",
  SEAL_UNREADABLE: "One of a block's seals is not a signature from which a signer can be recovered.",
  SETTINGS_ASSUMED:
    "Without the genesis, the real block period, the number of votes and the transitions were not checked. Give `--genesis`.",
  SIMULATED_WITHOUT_KEYS:
    "The node is quorate's simulator, which seals only with the keys that it was given, so its blocks have no seals.",
  VALIDATORS_FROM_NODE: "The validators are the node's word: no header proves them.",
  VALIDATORS_GIVEN: "The headers were checked against the set in `--validators`.",
  VALIDATORS_ON_TRUST:
    "Nothing proves that the first header lists the true set. Start at block 1, or give `--validators`.",
  VALIDATORS_UNEXPLAINED:
    "The validators change in a way that no vote explains. A transition can do that: give `--genesis` to check it.",
  VALIDATORS_UNKNOWN:
    "A contract names the validators and could not be read, so the proposer, the signers and the quorum were not checked. Give `--validators`, or a node with the state.",
  VOTES_UNSEEN:
    "It was not checked that a change of validators had enough votes. That takes `--genesis`, and the headers since the epoch began.",
};
