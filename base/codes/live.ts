export const LIVE_CODES = {
  ASSUMED_ENGINE: "",
  ASSUMED_FEES: "",
  ASSUMED_FORK: "",
  ASSUMED_MODE: "",
  JWT_INVALID: "The token's file holds no JWT.",
  LIVE_COPY: "The rehearsal ran on a copy of a running chain. Nothing was sent to it.",
  MIGRATION_BLOCKED:
    "A validator has a host name, which V2 does not take. It must change to an IP address first.",
  NOT_A_VOTER: "A given node is not a validator's, so it is only read from.",
  OPEN_VOTES: "The copy counts the votes in this epoch's headers, but cannot know those still to be cast.",
  RPC_BAD_ANSWER: "What answers at the URL is not an Ethereum node's JSON-RPC.",
  RPC_FORBIDDEN: "The node's `host-allowlist` lacks the host name of the URL.",
  RPC_UNAVAILABLE: "The node, or a proxy before it, is too busy to answer.",
  RPC_UNREACHABLE: "No connection can be made to the node, or its certificate is not trusted.",
  RPC_URL_INVALID: "The node's URL is not an `http://` or `https://` one.",
  VOTE_NOT_DISCARDED: "A node may still hold its vote.",
};
