const MIB = 2 ** 20;

/**
 * How much input quorate takes. Each limit lies above real use and below what would exhaust memory or the call stack.
 * docs/input.md lists them, so change both.
 */
export const INPUT_LIMITS = {
  /** A genesis, an artifact, headers or storage values. Node cannot hold a much longer string. */
  fileBytes: 500 * MIB,
  /** A list, a plan or a record of ours. */
  listBytes: 16 * MIB,
  /** A key, a password, a token, a certificate or settings. */
  smallFileBytes: MIB,

  /** The reply of a node or a signer, or a page of metrics. */
  replyBytes: 16 * MIB,
  /** A node's logs, receipts, pool or whole block. */
  largeReplyBytes: 64 * MIB,

  listLines: 200_000,
  listLineLength: 10_000,
  /** Lines above the first address, without blank ones and comments. */
  listTitleLines: 1000,

  /** A genesis of 140 MiB has 1.3 million. */
  jsonValues: 8_000_000,
  // Besu's JSON library has the same two limits.
  jsonDepth: 1000,
  jsonNumberLength: 1000,

  /** Words, marks and gaps. The YAML library keeps some hundreds of bytes for each. */
  yamlTokens: 2_000_000,
  yamlDepth: 200,
  /** How many values aliases and merges may add to those that are written out. */
  yamlAliasedValues: 1_000_000,
  /** How much text they may add, since one long string is only one value. */
  yamlAliasedCharacters: 64 * MIB,

  /** How much text variables may put in a script, or in one value of a Compose file. */
  expandedCharacters: 4 * MIB,
  /** Hosts of an Ansible inventory, once its ranges are written out, and likewise its groups. */
  inventoryEntries: 2000,

  /** Brackets in a call or a list on the command line. */
  expressionDepth: 64,
  /** Arrays, mappings and structs within each other in a storage layout. */
  storageTypeDepth: 200,
  /** PBKDF2's count, or scrypt's N × r × p. geth uses 2^21. */
  keystoreRounds: 2 ** 26,
} as const;
