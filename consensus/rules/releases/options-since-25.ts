/** The options that each release of Besu gained and lost, oldest first. */
import { CHANGELOG, type OptionRow, TAGS } from "./row";

const RAN = { source: "besu validate-config, on every name in this table", evidence: "run" } as const;

export const OPTIONS_SINCE_25: readonly OptionRow[] = [
  {
    release: "25.1.0",
    ...TAGS,
    string: "rpc-http-tls-truststore-file rpc-http-tls-truststore-password-file",
    removes: "host-whitelist",
  },
  {
    release: "25.2.0",
    ...TAGS,
    boolean: "Xqbft-enable-early-round-change",
  },
  {
    release: "25.3.0",
    ...TAGS,
    boolean: "graphql-mtls-enabled graphql-tls-enabled",
    string: `
      graphql-tls-keystore-file graphql-tls-keystore-password-file graphql-tls-truststore-file
      graphql-tls-truststore-password-file`,
    untyped: "Xsnapsync-synchronizer-transaction-indexing-enabled",
    removes: "Xnat-kube-service-name",
  },
  {
    release: "25.4.0",
    ...TAGS,
    boolean: "cache-precompiles",
  },
  {
    release: "25.4.1",
    ...TAGS,
    boolean: "Xpeer-tracker-forget-evicted-txs",
    number: "Xmax-tracked-seen-txs-per-peer",
    removes: "compatibility-eth64-forkid-enabled",
  },
  {
    release: "25.5.0",
    ...TAGS,
    number: "estimate-gas-tolerance-ratio",
    untyped: "Xsnapsync-synchronizer-pre-merge-headers-only-enabled",
  },
  {
    release: "25.6.0",
    ...TAGS,
    boolean: `
      Xplugin-rocksdb-blockchain-blob-garbage-collection-enabled
      Xplugin-rocksdb-read-cache-snapshots-enabled snapsync-synchronizer-transaction-indexing-enabled`,
    number: "Xpre-merge-pruning-quantity",
    string: `
      Xplugin-rocksdb-blob-garbage-collection-age-cutoff
      Xplugin-rocksdb-blob-garbage-collection-force-threshold`,
    untyped: "Xhistory-expiry-prune",
    removes: `
      Xprivacy-plugin-enabled Xsnapsync-synchronizer-flat-db-healing-enabled
      Xsnapsync-synchronizer-transaction-indexing-enabled permissions-accounts-contract-address
      permissions-accounts-contract-enabled permissions-nodes-contract-address
      permissions-nodes-contract-enabled permissions-nodes-contract-version
      privacy-enable-database-migration privacy-enabled privacy-flexible-groups-enabled
      privacy-marker-transaction-signing-key-file privacy-multi-tenancy-enabled
      privacy-nonce-always-increments privacy-public-key-file privacy-tls-enabled privacy-tls-keystore-file
      privacy-tls-keystore-password-file privacy-tls-known-enclave-file privacy-url tx-pool-disable-locals`,
  },
  {
    release: "25.7.0",
    ...TAGS,
    boolean: `
      bonsai-parallel-tx-processing-enabled history-expiry-prune snapsync-server-enabled
      snapsync-synchronizer-pre-checkpoint-headers-only-enabled`,
    removes: `
      Xbonsai-limit-trie-logs-enabled Xbonsai-trie-log-pruning-enabled Xbonsai-trie-logs-pruning-window-size
      Xminer-stratum-extranonce Xsnapsync-bft-enabled miner-stratum-enabled miner-stratum-host
      miner-stratum-port`,
  },
  {
    release: "25.8.0",
    ...TAGS,
    boolean: "Xp256verify-native-enabled era1-import-prepipeline-enabled",
    number: "era1-import-prepipeline-concurrency",
    string: "era1-data-uri",
    untyped: "Xenable-extra-debug-tracers",
  },
  {
    release: "25.9.0",
    ...TAGS,
    number: "plugin-block-txs-selection-max-time",
    untyped: "Xapi-block-access-list-enabled",
    removes: "bonsai-maximum-back-layers-to-load",
  },
  {
    release: "25.10.0",
    ...TAGS,
    boolean: `
      Xevm-optimized-opcodes cache-last-block-headers-preload-enabled tx-pool-enable-balance-check`,
    number: "Xpos-slot-duration cache-last-block-headers ethstats-report-interval",
  },
  {
    release: "25.11.0",
    ...TAGS,
    number: "Xpos-block-finalization-timeout-ms",
  },
  {
    release: "25.12.0",
    ...TAGS,
    boolean: "Xbal-lenient-on-state-root-mismatch Xbal-log-bals-on-mismatch Xbal-trust-state-root",
    number: "Xbal-state-root-timeout Xeth-max-transactions-message-size",
    untyped: "Xbal-api-enabled Xbal-optimization-enabled",
    removes: `
      Xapi-block-access-list-enabled Xbonsai-parallel-tx-processing-enabled Xhistory-expiry-prune
      Xmax-ommers-depth Xminer-pow-job-ttl Xminer-remote-sealers-hashrate-ttl Xminer-remote-sealers-limit
      Xsnapsync-server-enabled Xsnapsync-synchronizer-pre-merge-headers-only-enabled miner-coinbase
      miner-enabled`,
  },
  {
    release: "26.1.0",
    ...TAGS,
    boolean: "Xbal-perfect-parallelization-enabled bonsai-parallel-state-root-computation-enabled",
    number: "Xbal-processing-timeout",
    string: "plugins-verification-mode",
    removes: "Xenable-extra-debug-tracers",
  },
  {
    release: "26.2.0",
    ...TAGS,
    boolean: "p2p-ipv6-outbound-enabled",
    number: `
      Xchain-pruning-bals-retained Xchain-pruning-retained-minimum Xp2p-peer-task-timeout
      Xsynchronizer-backward-headers-download-step-timeout-millis
      Xsynchronizer-downloader-bodies-request-size Xsynchronizer-header-download-parallelism-factor
      Xsynchronizer-pivot-distance Xsynchronizer-receipts-download-step-timeout-millis p2p-port-ipv6`,
    string: "p2p-host-ipv6 p2p-interface-ipv6",
    removes: `
      Xbal-api-enabled Xchain-pruning-blocks-retained-limit Xsynchronizer-fast-sync-full-validation-rate
      Xsynchronizer-fast-sync-pivot-distance fast-sync-min-peers`,
  },
  {
    release: "26.4.0",
    ...TAGS,
    boolean: "Xevm-go-fast Xevm-v2",
    number: `
      Xhttp-streaming-timeout-seconds Xmax-send-queue-size-per-peer Xmax-tracked-seen-txs
      Xsynchronizer-bodies-download-step-timeout-millis Xtx-pool-save-restore-timeout
      Xv5-discovery-interval-seconds Xv5-discovery-timeout-seconds Xv5-minimum-peer-ratio
      max-blobs-per-block max-blobs-per-transaction`,
    removes: "Xbal-optimization-enabled",
  },
  {
    release: "26.5.0",
    ...TAGS,
    boolean: "Xbal-state-root-enabled",
    removes: "Xewp-max-get-node-data Xpeertask-system-enabled",
  },
  {
    release: "26.6.0",
    ...TAGS,
    boolean: "Xbft-legacy-protocol-encoding Xbonsai-cross-block-cache-enabled Xsnap2-enabled",
    number: "Xbonsai-cross-block-cache-account-max-size Xbonsai-cross-block-cache-storage-max-size",
    removes: "Xbal-processing-timeout Xbal-state-root-timeout",
  },
  {
    release: "26.6.1",
    ...TAGS,
    boolean: "tx-sender-nonce-index-enabled",
    removes: "Xbal-lenient-on-state-root-mismatch Xbal-trust-state-root",
  },
  {
    release: "26.7.1",
    ...TAGS,
    number: "rpc-filter-timeout-seconds rpc-max-active-filters rpc-ws-max-active-subscriptions",
  },
  {
    release: "26.8.0",
    ...RAN,
    number: `
      Xsnapsync-server-max-concurrent-requests Xsnapsync-server-max-concurrent-requests-per-peer
      Xsnapsync-synchronizer-pivot-block-check-interval-millis graphql-max-blocks-range p2p-tx-feecap
      rpc-max-trace-steps`,
    string: "checkpoint discovery-mode logging-format",
    removes: "Xv5-discovery-enabled",
  },
  {
    release: "26.8.1",
    ...CHANGELOG,
    boolean: "Xbonsai-archive-state-proofs-enabled",
    number: `
      p2p-discovery-port p2p-discovery-port-ipv6 rpc-max-log-filter-addresses tx-pool-max-tx-bytes`,
    removes: "Xmax-tracked-seen-txs-per-peer min-block-occupancy-ratio",
  },
  {
    release: "26.10.0",
    ...CHANGELOG,
    number: "Xv5-fast-discovery-interval-seconds",
    removes: "Xsnapsync-synchronizer-pivot-block-distance-before-caching",
  },
  {
    // They came after 26.8.0. The changelog does not say when, so the earliest possible release stands here.
    release: "26.8.1",
    source: "Besu's sample configuration",
    evidence: "read",
    untyped: "tx-pool-forget-invalid-txn-mins tx-pool-no-late-funding",
  },
];

/** Second names, each with the first. */
export const OPTION_ALIASES: Readonly<Record<string, string>> = {
  "Xevm-go-fast": "Xevm-v2",
  "Xin-process-rpc-apis": "Xin-process-rpc-api",
  "Xrpc-ipc-apis": "Xrpc-ipc-api",
  "Xsecp256k1-native-enabled": "Xsecp-native-enabled",
  "Xsynchronizer-downloader-checkpoint-timeouts-permitted": "Xsynchronizer-downloader-checkpoint-RETRIES",
  "banned-node-id": "banned-node-ids",
  "engine-rpc-http-port": "engine-rpc-port",
  "metrics-categories": "metrics-category",
  "p2p-peer-upper-bound": "max-peers",
  "required-block": "required-blocks",
  "rpc-http-api-methods-no-auth": "rpc-http-api-method-no-auth",
  "rpc-http-apis": "rpc-http-api",
  "rpc-http-tls-cipher-suites": "rpc-http-tls-cipher-suite",
  "rpc-http-tls-protocols": "rpc-http-tls-protocol",
  "rpc-ws-api-method-no-auth": "rpc-ws-api-methods-no-auth",
  "rpc-ws-apis": "rpc-ws-api",
};
