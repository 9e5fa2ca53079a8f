/** The names of the options of Besu 26.3.0, and of those that it has lost. */

export const NAMES_BY_TYPE = {
  boolean: `
    Xaltbn128-native-enabled Xbal-lenient-on-state-root-mismatch Xbal-log-bals-on-mismatch
    Xbal-perfect-parallelization-enabled Xbal-trust-state-root Xblake2bf-native-enabled
    Xbonsai-code-using-code-hash-enabled Xbonsai-full-flat-db-enabled Xcheckpoint-post-merge-enabled
    Xdns-enabled Xdns-update-enabled Xevm-optimized-opcodes Xin-process-rpc-enabled Xmetrics-timers-enabled
    Xmodexp-native-enabled Xnat-method-fallback-enabled Xp256verify-native-enabled
    Xpeer-tracker-forget-evicted-txs Xpeertask-system-enabled
    Xplugin-rocksdb-blockchain-blob-garbage-collection-enabled Xplugin-rocksdb-high-spec-enabled
    Xplugin-rocksdb-read-cache-snapshots-enabled Xplugins-external-enabled Xqbft-enable-early-round-change
    Xrpc-ipc-enabled Xsecp-native-enabled Xv5-discovery-enabled api-gas-and-priority-fee-limiting-enabled
    auto-log-bloom-caching-enabled bonsai-limit-trie-logs-enabled
    bonsai-parallel-state-root-computation-enabled bonsai-parallel-tx-processing-enabled
    cache-last-block-headers-preload-enabled cache-precompiles color-enabled discovery-enabled
    engine-jwt-disabled engine-rpc-enabled era1-import-prepipeline-enabled filter-on-enr-fork-id
    genesis-state-hash-cache-enabled graphql-http-enabled graphql-mtls-enabled graphql-tls-enabled
    history-expiry-prune json-pretty-print-enabled metrics-enabled metrics-push-enabled p2p-enabled
    p2p-ipv6-outbound-enabled permissions-accounts-config-file-enabled permissions-nodes-config-file-enabled
    plugin-continue-on-error poa-discovery-retry-bootnodes random-peer-priority-enabled
    receipt-compaction-enabled remote-connections-limit-enabled revert-reason-enabled
    rpc-http-authentication-enabled rpc-http-enabled rpc-http-tls-ca-clients-enabled
    rpc-http-tls-client-auth-enabled rpc-http-tls-enabled rpc-ws-authentication-enabled rpc-ws-enabled
    rpc-ws-ssl-client-auth-enabled rpc-ws-ssl-enabled snapsync-server-enabled
    snapsync-synchronizer-pre-checkpoint-headers-only-enabled
    snapsync-synchronizer-transaction-indexing-enabled strict-tx-replay-protection-enabled
    tx-pool-enable-balance-check tx-pool-enable-save-restore tx-pool-no-local-priority
    version-compatibility-protection`,
  number: `
    Xbal-processing-timeout Xbal-state-root-timeout Xchain-pruning-bals-retained
    Xchain-pruning-blocks-retained Xchain-pruning-frequency Xchain-pruning-retained-minimum
    Xeth-capability-max Xeth-capability-min Xeth-max-message-size Xeth-max-transactions-message-size
    Xeth65-tx-announced-buffering-period-milliseconds Xevm-jumpdest-cache-weight-kb Xewp-max-get-bodies
    Xewp-max-get-headers Xewp-max-get-node-data Xewp-max-get-pooled-transactions Xewp-max-get-receipts
    Xhttp-timeout-seconds Xincoming-tx-messages-keep-alive-seconds Xmax-tracked-seen-txs-per-peer
    Xmetrics-idle-timeout Xp2p-check-maintained-connections-frequency Xp2p-initiate-connections-frequency
    Xp2p-peer-task-timeout Xplugin-rocksdb-background-thread-count Xplugin-rocksdb-cache-capacity
    Xplugin-rocksdb-max-open-files Xpos-block-creation-max-time Xpos-block-creation-repetition-min-duration
    Xpos-block-finalization-timeout-ms Xpos-slot-duration Xpre-merge-pruning-quantity
    Xsnapsync-synchronizer-bytecode-count-per-request
    Xsnapsync-synchronizer-flat-account-healed-count-per-request
    Xsnapsync-synchronizer-flat-slot-healed-count-per-request
    Xsnapsync-synchronizer-pivot-block-distance-before-caching
    Xsnapsync-synchronizer-pivot-block-window-validity Xsnapsync-synchronizer-storage-count-per-request
    Xsnapsync-synchronizer-trienode-count-per-request
    Xsynchronizer-backward-headers-download-step-timeout-millis
    Xsynchronizer-bodies-download-step-timeout-millis Xsynchronizer-computation-parallelism
    Xsynchronizer-downloader-bodies-request-size Xsynchronizer-downloader-chain-segment-size
    Xsynchronizer-downloader-change-target-threshold-by-height Xsynchronizer-downloader-checkpoint-RETRIES
    Xsynchronizer-downloader-header-request-size Xsynchronizer-downloader-parallelism
    Xsynchronizer-header-download-parallelism-factor Xsynchronizer-pivot-distance
    Xsynchronizer-receipts-download-step-timeout-millis Xsynchronizer-transactions-parallelism
    Xsynchronizer-world-state-hash-count-per-request Xsynchronizer-world-state-max-requests-without-progress
    Xsynchronizer-world-state-min-millis-before-stalling Xsynchronizer-world-state-request-parallelism
    Xsynchronizer-world-state-task-cache-size Xtx-pool-save-restore-timeout Xws-timeout-seconds
    api-gas-and-priority-fee-lower-bound-coefficient api-gas-and-priority-fee-upper-bound-coefficient
    api-gas-price-blocks api-gas-price-max api-gas-price-percentile block-txs-selection-max-time
    bonsai-historical-block-limit bonsai-trie-logs-pruning-window-size cache-last-block-headers
    cache-last-blocks engine-rpc-port era1-import-prepipeline-concurrency estimate-gas-tolerance-ratio
    ethstats-report-interval graphql-http-port max-blobs-per-block max-blobs-per-transaction max-peers
    metrics-port metrics-push-interval metrics-push-port min-block-occupancy-ratio min-gas-price
    min-priority-fee network-id p2p-port p2p-port-ipv6 plugin-block-txs-selection-max-time
    poa-block-txs-selection-max-time remote-connections-max-percentage reorg-logging-threshold rpc-gas-cap
    rpc-http-max-active-connections rpc-http-max-batch-size rpc-http-max-request-content-length
    rpc-http-port rpc-max-logs-range rpc-max-trace-filter-range rpc-tx-feecap rpc-ws-max-active-connections
    rpc-ws-max-frame-size rpc-ws-port sync-min-peers target-gas-limit tx-pool-blob-price-bump
    tx-pool-layer-max-capacity tx-pool-limit-by-account-percentage tx-pool-max-future-by-sender
    tx-pool-max-prioritized tx-pool-max-size tx-pool-min-gas-price tx-pool-min-score tx-pool-price-bump
    tx-pool-retention-hours`,
  string: `
    Xchain-pruning-enabled Xevm-worldstate-update-mode Xp2p-dns-discovery-server
    Xplugin-rocksdb-blob-garbage-collection-age-cutoff
    Xplugin-rocksdb-blob-garbage-collection-force-threshold Xrpc-ipc-path
    Xsynchronizer-block-propagation-range Xsynchronizer-downloader-change-target-threshold-by-td config-file
    data-path data-storage-format discovery-dns-url engine-jwt-secret era1-data-uri ethstats
    ethstats-cacert-file ethstats-contact genesis-file graphql-http-host graphql-tls-keystore-file
    graphql-tls-keystore-password-file graphql-tls-truststore-file graphql-tls-truststore-password-file
    identity key-value-storage kzg-trusted-setup logging metrics-host metrics-protocol metrics-push-host
    metrics-push-prometheus-job miner-extra-data nat-method network node-private-key-file p2p-host
    p2p-host-ipv6 p2p-interface p2p-interface-ipv6 permissions-accounts-config-file
    permissions-nodes-config-file pid-path plugins-verification-mode print-paths-and-exit profile
    rpc-http-authentication-credentials-file rpc-http-authentication-jwt-algorithm
    rpc-http-authentication-jwt-public-key-file rpc-http-host rpc-http-tls-keystore-file
    rpc-http-tls-keystore-password-file rpc-http-tls-known-clients-file rpc-http-tls-truststore-file
    rpc-http-tls-truststore-password-file rpc-ws-authentication-credentials-file
    rpc-ws-authentication-jwt-algorithm rpc-ws-authentication-jwt-public-key-file rpc-ws-host
    rpc-ws-ssl-cert-file rpc-ws-ssl-key-file rpc-ws-ssl-keystore-file rpc-ws-ssl-keystore-password
    rpc-ws-ssl-keystore-password-file rpc-ws-ssl-keystore-type rpc-ws-ssl-trustcert-file
    rpc-ws-ssl-truststore-file rpc-ws-ssl-truststore-password rpc-ws-ssl-truststore-password-file
    rpc-ws-ssl-truststore-type security-module static-nodes-file sync-mode tx-pool tx-pool-save-file`,
  list: `
    Xin-process-rpc-api Xrpc-ipc-api banned-node-ids bootnodes engine-host-allowlist
    graphql-http-cors-origins host-allowlist metrics-category net-restrict override-genesis-config plugins
    required-blocks rpc-http-api rpc-http-api-method-no-auth rpc-http-cors-origins rpc-http-tls-cipher-suite
    rpc-http-tls-protocol rpc-ws-api rpc-ws-api-methods-no-auth tx-pool-max-prioritized-by-type
    tx-pool-priority-senders`,
};

/** Second names, each with the first. */
export const ALIASES: Readonly<Record<string, string>> = {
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

/** By the first release that is known to lack them. Releases were sampled, so some went a little earlier. */
export const NAMES_GONE_BY = {
  "21.1.0": `
    Xpruning-block-confirmations Xpruning-blocks-retained`,
  "22.1.0": `
    Xeth-65-enabled Xethstats Xethstats-contact goquorum-compatibility-enabled privacy-precompiled-address`,
  "24.1.0": `
    Xbonsai-maximum-back-layers-to-load Xdata-storage-format Xlauncher Xlauncher-force Xmerge-support
    Xplugin-rocksdb-max-background-compactions tx-pool-hashes-max-size`,
  "24.7.0": `
    Xblock-txs-selection-max-time Xbonsai-trie-log-pruning-limit Xbonsai-trie-log-retention-threshold
    Xfilter-on-enr-fork-id Xp2p-peer-lower-bound Xpoa-block-txs-selection-max-time engine-jwt-enabled
    privacy-onchain-groups-enabled pruning-block-confirmations pruning-blocks-retained pruning-enabled`,
  "25.1.0": `
    Xp2p-tls-clienthello-sni Xp2p-tls-crl-file Xp2p-tls-enabled Xp2p-tls-keystore-file
    Xp2p-tls-keystore-password-file Xp2p-tls-keystore-type Xp2p-tls-truststore-file
    Xp2p-tls-truststore-password-file Xp2p-tls-truststore-type Xpki-block-creation-crl-file
    Xpki-block-creation-enabled Xpki-block-creation-keystore-certificate-alias
    Xpki-block-creation-keystore-file Xpki-block-creation-keystore-password-file
    Xpki-block-creation-keystore-type Xpki-block-creation-truststore-file
    Xpki-block-creation-truststore-password-file Xpki-block-creation-truststore-type host-whitelist`,
  "25.4.0": `
    Xnat-kube-service-name`,
  "25.6.0": `
    Xprivacy-plugin-enabled Xsnapsync-synchronizer-flat-db-healing-enabled
    Xsnapsync-synchronizer-transaction-indexing-enabled compatibility-eth64-forkid-enabled
    permissions-accounts-contract-address permissions-accounts-contract-enabled
    permissions-nodes-contract-address permissions-nodes-contract-enabled permissions-nodes-contract-version
    privacy-enable-database-migration privacy-enabled privacy-flexible-groups-enabled
    privacy-marker-transaction-signing-key-file privacy-multi-tenancy-enabled
    privacy-nonce-always-increments privacy-public-key-file privacy-tls-enabled privacy-tls-keystore-file
    privacy-tls-keystore-password-file privacy-tls-known-enclave-file privacy-url tx-pool-disable-locals`,
  "25.7.0": `
    Xbonsai-limit-trie-logs-enabled Xbonsai-trie-log-pruning-enabled Xbonsai-trie-logs-pruning-window-size
    Xminer-stratum-extranonce Xsnapsync-bft-enabled miner-stratum-enabled miner-stratum-host
    miner-stratum-port`,
  "25.11.0": `
    bonsai-maximum-back-layers-to-load`,
  "25.12.0": `
    Xapi-block-access-list-enabled Xbonsai-parallel-tx-processing-enabled Xhistory-expiry-prune
    Xmax-ommers-depth Xminer-pow-job-ttl Xminer-remote-sealers-hashrate-ttl Xminer-remote-sealers-limit
    Xsnapsync-server-enabled Xsnapsync-synchronizer-pre-merge-headers-only-enabled miner-coinbase
    miner-enabled`,
  "26.1.0": `
    Xenable-extra-debug-tracers`,
  "26.2.0": `
    Xbal-api-enabled Xchain-pruning-blocks-retained-limit Xsynchronizer-fast-sync-full-validation-rate
    Xsynchronizer-fast-sync-pivot-distance fast-sync-min-peers`,
  "26.3.0": `
    Xbal-optimization-enabled`,
};

/** What Besu's changelog and sample configuration have added since, up to 26.10. Their types are not checked. */
export const LATER_NAMES = `
  Xbft-legacy-protocol-encoding Xbonsai-cross-block-cache-account-max-size Xbonsai-cross-block-cache-enabled
  Xbonsai-cross-block-cache-storage-max-size Xevm-v2 Xmax-tracked-seen-txs Xv5-fast-discovery-interval-seconds
  checkpoint discovery-mode graphql-max-blocks-range logging-format p2p-discovery-port p2p-discovery-port-ipv6
  p2p-tx-feecap rpc-filter-timeout-seconds rpc-max-active-filters rpc-max-log-filter-addresses
  rpc-ws-max-active-subscriptions tx-pool-forget-invalid-txn-mins tx-pool-max-tx-bytes tx-pool-no-late-funding
  tx-sender-nonce-index-enabled`;

/** And what it has lost since. */
export const LATER_GONE_BY = {
  "26.8.0": "Xv5-discovery-enabled",
  "26.8.1": "Xmax-tracked-seen-txs-per-peer min-block-occupancy-ratio",
  "26.10.0": "Xsnapsync-synchronizer-pivot-block-distance-before-caching",
};
