export const LIVE_CODES = {
  ASSUMED_BLOCK_PERIOD:
    "No genesis shows the block period. It is taken from the shortest gap between recent blocks, or from GoQuorum's default.",
  ASSUMED_ENGINE:
    "Without the genesis, the engine and the client are taken from the layout of extraData and the node's version.",
  ASSUMED_FEES:
    "Without the genesis, recent headers decide whether the base fee is zero, follows EIP-1559 or is fixed.",
  ASSUMED_FORK: "Without the genesis, the fork is taken from the fields of the newest header.",
  ASSUMED_MODE:
    "Without the genesis, header or contract mode is taken from whether the header lists validators, and epochs are taken as 30,000 blocks.",
  ASSUMED_NO_TRANSITIONS:
    "Without the genesis, the copy has no transitions, empty-block period or block reward.",
  ASSUMED_REQUEST_TIMEOUT:
    "Without the genesis, the request timeout is taken from the node, from blocks of later rounds, or else as twice the block period.",
  BLOCK_UNKNOWN: "The node does not have that block.",
  CONTRACT_MISMATCH: "The contract that was named is not where the chain takes its validators from.",
  CONTRACT_NOT_FOUND: "The expected contract is not at that address.",
  GENESIS_MISMATCH: "The genesis is not that of the node's chain.",
  GENESIS_OUTDATED: "The chain's blocks show a transition that the given genesis lacks.",
  LIVE_COPY: "The rehearsal ran on a copy of a running chain. Nothing was sent to it.",
  OFFLINE_GUESSED: "No block shows who has failed, so those silent for longest are taken to be offline.",
  OPEN_VOTES: "The copy counts the votes in this epoch's headers, but cannot know those still to be cast.",
  RPC_BAD_ANSWER: "What answers at the URL is not an Ethereum node's JSON-RPC.",
  RPC_FORBIDDEN: "The node's `host-allowlist` lacks the host name of the URL.",
  RPC_REFUSED: "The node answered a request with a JSON-RPC error, which the message repeats.",
  RPC_TIMEOUT: "The node did not answer in time. `--rpc-timeout` allows more.",
  RPC_UNAUTHORIZED: "The node wants a JWT that permits the method. Give `--jwt-file`, or set `QUORATE_JWT`.",
  RPC_UNAVAILABLE: "The node, or a proxy before it, is too busy to answer.",
  RPC_UNREACHABLE: "No connection can be made to the node, or its certificate is not trusted.",
  RPC_URL_INVALID: "The node's URL is not an `http://` or `https://` one.",
  STATE_UNAVAILABLE: "The node no longer has the state of that block.",
};
