/** What Besu does on a BFT chain in some releases and not in others. */
import type { Row } from "./row";

export const BEHAVIOUR = {
  /** After a migration, QBFT's epochs count from the last block of the old engine, and not from block 0. */
  epochsCountFromMigration: { since: "25.3.0", source: "#8262", evidence: "read" },
  /** A validator cannot put transactions in a block under rules older than Byzantium. */
  needsByzantium: { since: "25.8.0", source: "BlockTransactionSelector", evidence: "run" },
  /** From Cancun on every block calls the system contracts, and from Prague on the genesis must name three. */
  alwaysCallsSystemContracts: { until: "26.1.0", source: "the changelog", evidence: "read" },
  /** A genesis that schedules Prague without the three addresses is refused. */
  refusesPragueWithoutAddresses: {
    since: "25.5.0",
    until: "26.1.0",
    source: "RequestContractAddresses",
    evidence: "read",
  },
  /** The system contracts run if, and only if, the genesis names all three request contracts. */
  callsNamedSystemContracts: { since: "26.4.0", source: "#10196", evidence: "run" },
  /** Under `zeroBaseFee`, headers have Cancun's fields. Before, they ended as they still do under `fixedBaseFee`. */
  freeGasHasBlobFields: { since: "25.11.0", source: "ZeroBlobFeeMarket", evidence: "run" },
  /** The exact spelling `mergeNetsplitBlock` marks a genesis as geth's, which selects Ethash. */
  readsGethGenesis: { since: "26.1.0", source: "GenesisConfig and BesuCommand", evidence: "run" },
  /**
   * A `miningbeneficiary` of the zero address is paid. Before, the proposer paid itself as it built the block, which
   * is not simulated.
   */
  paysZeroBeneficiary: { since: "26.1.0", source: "#9679", evidence: "read" },
  /** Round changes and proposals carry a block access list, and releases without it cannot decode them. */
  newRoundChangeEncoding: { since: "26.1.0", source: "#10499", evidence: "read" },
  /**
   * An epoch block clears the open votes to drop a validator too. The changelog lists this under 26.2.0. A running
   * node starts a fresh tally there in any case, so the rulebook does not ask.
   */
  epochClearsDropVotes: { since: "26.4.0", source: "#9870", evidence: "read" },
  /** Under a time fork, the block timer and the validator source compare a transition with the parent's time. */
  timersFollowTime: { since: "26.4.0", source: "#9785", evidence: "run" },
  /** A Clique chain that has not merged to proof of stake starts. */
  runsClique: { until: "26.4.0", source: "#9852", evidence: "run" },
  /** Every validator waits out the empty-block period. Before, only the proposer did, and the others' rounds ran. */
  allWaitForEmptyBlock: { since: "26.6.0", source: "#10153", evidence: "run" },
  /** A block parameter in decimal is refused. */
  refusesDecimalBlocks: { since: "26.6.0", source: "the changelog", evidence: "run" },
  /** A genesis that names no engine starts as proof of stake. Before, it was refused. */
  startsWithoutEngine: { since: "26.7.0", source: "#10266", evidence: "run" },
  /** A node can mine an Ethash chain. */
  minesEthash: { until: "26.7.0", source: "#10656", evidence: "run" },
  /** A proposer with a vote to cast does not wait out the empty-block period. */
  voteEndsEmptyBlockWait: { since: "26.8.1", source: "#11111", evidence: "read" },
  /** A transaction at a validator that is not the proposer ends its wait, and it moves to the next round. */
  transactionEndsEmptyBlockWait: { since: "26.8.1", source: "#11031", evidence: "read" },
  /** The withdrawals of a proposed block are validated. */
  validatesWithdrawals: { since: "26.8.1", source: "GHSA-p4h2-gvh4-pv6j", evidence: "read" },
  /** The pool refuses a transaction of more than 128 KiB, unless `tx-pool-max-tx-bytes` allows it. */
  limitsTransactionSize: { since: "26.8.1", source: "GHSA-rw6m-h55m-hggm", evidence: "read" },
  /** Osaka's cap of 2^24 gas applies to `eth_simulateV1` too. */
  capsSimulatedGas: { until: "26.8.1", source: "#10885", evidence: "read" },
  /** A block is invalid if the call of the beacon roots or the block hashes contract fails. */
  failedHistoryCallHalts: { until: "26.10.0", source: "#11415", evidence: "run" },
  /** The first start upgrades a Bonsai database, which older releases then cannot open. */
  upgradesBonsai: { since: "26.10.0", source: "#11327", evidence: "read" },
} as const satisfies Record<string, Row>;

export type Behaviour = keyof typeof BEHAVIOUR;
