/** The options that Besu gained and lost up to the end of 2024. `options-since-25.ts` goes on from there. */
import { type OptionRow, TAGS } from "./row";

export const OPTIONS_UNTIL_24: readonly OptionRow[] = [
  // Those of 21.1.0, the oldest release that was read.
  {
    ...TAGS,
    boolean: `
      Xaltbn128-native-enabled Xdns-enabled Xdns-update-enabled Xmetrics-timers-enabled
      Xnat-method-fallback-enabled Xsecp256k1-native-enabled auto-log-bloom-caching-enabled color-enabled
      discovery-enabled graphql-http-enabled metrics-enabled metrics-push-enabled p2p-enabled
      permissions-accounts-config-file-enabled permissions-nodes-config-file-enabled
      random-peer-priority-enabled remote-connections-limit-enabled revert-reason-enabled
      rpc-http-authentication-enabled rpc-http-enabled rpc-http-tls-ca-clients-enabled
      rpc-http-tls-client-auth-enabled rpc-http-tls-enabled rpc-ws-authentication-enabled rpc-ws-enabled`,
    number: `
      Xeth65-tx-announced-buffering-period-milliseconds Xewp-max-get-bodies Xewp-max-get-headers
      Xewp-max-get-node-data Xewp-max-get-pooled-transactions Xewp-max-get-receipts Xhttp-timeout-seconds
      Xincoming-tx-messages-keep-alive-seconds Xp2p-check-maintained-connections-frequency
      Xp2p-initiate-connections-frequency Xplugin-rocksdb-background-thread-count
      Xplugin-rocksdb-cache-capacity Xplugin-rocksdb-max-open-files Xsynchronizer-computation-parallelism
      Xsynchronizer-downloader-chain-segment-size Xsynchronizer-downloader-change-target-threshold-by-height
      Xsynchronizer-downloader-checkpoint-timeouts-permitted Xsynchronizer-downloader-header-request-size
      Xsynchronizer-downloader-parallelism Xsynchronizer-transactions-parallelism
      Xsynchronizer-world-state-hash-count-per-request
      Xsynchronizer-world-state-max-requests-without-progress
      Xsynchronizer-world-state-min-millis-before-stalling Xsynchronizer-world-state-request-parallelism
      Xsynchronizer-world-state-task-cache-size Xws-timeout-seconds api-gas-price-blocks api-gas-price-max
      api-gas-price-percentile graphql-http-port max-peers metrics-port metrics-push-interval
      metrics-push-port min-block-occupancy-ratio min-gas-price network-id p2p-port
      remote-connections-max-percentage reorg-logging-threshold rpc-http-port rpc-tx-feecap rpc-ws-port
      target-gas-limit tx-pool-max-size tx-pool-price-bump tx-pool-retention-hours`,
    string: `
      Xsynchronizer-block-propagation-range Xsynchronizer-downloader-change-target-threshold-by-td
      config-file data-path genesis-file graphql-http-host identity key-value-storage logging metrics-host
      metrics-protocol metrics-push-host metrics-push-prometheus-job miner-extra-data nat-method network
      node-private-key-file p2p-host p2p-interface permissions-accounts-config-file
      permissions-nodes-config-file pid-path rpc-http-authentication-credentials-file
      rpc-http-authentication-jwt-public-key-file rpc-http-host rpc-http-tls-keystore-file
      rpc-http-tls-keystore-password-file rpc-http-tls-known-clients-file
      rpc-ws-authentication-credentials-file rpc-ws-authentication-jwt-public-key-file rpc-ws-host
      security-module static-nodes-file sync-mode`,
    list: `
      banned-node-id banned-node-ids bootnodes graphql-http-cors-origins host-allowlist metrics-categories
      metrics-category override-genesis-config required-block required-blocks rpc-http-api rpc-http-apis
      rpc-http-cors-origins rpc-ws-api rpc-ws-apis`,
    untyped: `
      Xdata-storage-format Xeth-65-enabled Xethstats Xethstats-contact Xlauncher Xlauncher-force
      Xminer-remote-sealers-hashrate-ttl Xminer-remote-sealers-limit Xminer-stratum-extranonce
      Xnat-kube-service-name Xplugin-rocksdb-max-background-compactions Xpruning-block-confirmations
      Xpruning-blocks-retained Xsynchronizer-fast-sync-full-validation-rate
      Xsynchronizer-fast-sync-pivot-distance compatibility-eth64-forkid-enabled fast-sync-min-peers
      goquorum-compatibility-enabled host-whitelist miner-coinbase miner-enabled miner-stratum-enabled
      miner-stratum-host miner-stratum-port permissions-accounts-contract-address
      permissions-accounts-contract-enabled permissions-nodes-contract-address
      permissions-nodes-contract-enabled permissions-nodes-contract-version
      privacy-enable-database-migration privacy-enabled privacy-flexible-groups-enabled
      privacy-marker-transaction-signing-key-file privacy-multi-tenancy-enabled
      privacy-onchain-groups-enabled privacy-precompiled-address privacy-public-key-file privacy-tls-enabled
      privacy-tls-keystore-file privacy-tls-keystore-password-file privacy-tls-known-enclave-file
      privacy-url pruning-block-confirmations pruning-blocks-retained pruning-enabled
      tx-pool-hashes-max-size`,
  },
  {
    release: "21.1.0",
    ...TAGS,
    removes: "Xpruning-block-confirmations Xpruning-blocks-retained",
  },
  {
    release: "21.1.2",
    ...TAGS,
    number: "rpc-http-max-active-connections rpc-ws-max-active-connections",
  },
  {
    release: "21.1.4",
    ...TAGS,
    string: "discovery-dns-url",
  },
  {
    release: "21.1.5",
    ...TAGS,
    untyped: "Xbonsai-maximum-back-layers-to-load",
  },
  {
    release: "21.1.6",
    ...TAGS,
    removes: "Xeth-65-enabled",
  },
  {
    release: "21.7.0",
    ...TAGS,
    string: "ethstats ethstats-contact",
    removes: "Xethstats Xethstats-contact goquorum-compatibility-enabled",
  },
  {
    release: "21.7.1",
    ...TAGS,
    untyped: "Xprivacy-plugin-enabled",
  },
  {
    release: "21.7.3",
    ...TAGS,
    boolean: "Xsecp-native-enabled",
    untyped: `
      Xmax-ommers-depth Xminer-pow-job-ttl Xp2p-tls-crl-file Xp2p-tls-enabled Xp2p-tls-keystore-file
      Xp2p-tls-keystore-password-file Xp2p-tls-keystore-type Xp2p-tls-truststore-file
      Xp2p-tls-truststore-password-file Xp2p-tls-truststore-type Xpki-block-creation-crl-file
      Xpki-block-creation-enabled Xpki-block-creation-keystore-certificate-alias
      Xpki-block-creation-keystore-file Xpki-block-creation-keystore-password-file
      Xpki-block-creation-keystore-type Xpki-block-creation-truststore-file
      Xpki-block-creation-truststore-password-file Xpki-block-creation-truststore-type`,
    removes: "privacy-precompiled-address",
  },
  {
    release: "21.7.4",
    ...TAGS,
    number: "Xmetrics-idle-timeout",
  },
  {
    release: "21.10.0",
    ...TAGS,
    number: "Xevm-jumpdest-cache-weight-kb",
  },
  {
    release: "21.10.1",
    ...TAGS,
    untyped: "Xmerge-support",
  },
  {
    release: "21.10.7",
    ...TAGS,
    string: "rpc-http-authentication-jwt-algorithm rpc-ws-authentication-jwt-algorithm",
  },
  {
    release: "22.1.0",
    ...TAGS,
    boolean: "strict-tx-replay-protection-enabled",
    number: "rpc-ws-max-frame-size",
    string: "Xp2p-dns-discovery-server",
    list: `
      rpc-http-tls-cipher-suite rpc-http-tls-cipher-suites rpc-http-tls-protocol rpc-http-tls-protocols`,
  },
  {
    release: "22.1.1",
    ...TAGS,
    number: "engine-rpc-http-port",
    list: `
      engine-host-allowlist rpc-http-api-method-no-auth rpc-http-api-methods-no-auth
      rpc-ws-api-method-no-auth rpc-ws-api-methods-no-auth`,
  },
  {
    release: "22.1.2",
    ...TAGS,
    string: "engine-jwt-secret",
    untyped: "engine-jwt-enabled engine-rpc-ws-port",
  },
  {
    release: "22.1.3",
    ...TAGS,
    string: "data-storage-format",
    untyped: "bonsai-maximum-back-layers-to-load",
    removes: "Xbonsai-maximum-back-layers-to-load Xdata-storage-format",
  },
  {
    release: "22.4.0",
    ...TAGS,
    boolean: "Xrpc-ipc-enabled",
    number: `
      Xsnapsync-synchronizer-bytecode-count-per-request
      Xsnapsync-synchronizer-pivot-block-distance-before-caching
      Xsnapsync-synchronizer-pivot-block-window-validity Xsnapsync-synchronizer-storage-count-per-request
      Xsnapsync-synchronizer-trienode-count-per-request`,
    string: "Xrpc-ipc-path",
    list: "Xrpc-ipc-api Xrpc-ipc-apis",
  },
  {
    release: "22.4.1",
    ...TAGS,
    boolean: "engine-rpc-enabled",
    number: "engine-rpc-port",
    removes: "engine-rpc-ws-port",
  },
  {
    release: "22.4.2",
    ...TAGS,
    boolean: "engine-jwt-disabled",
  },
  {
    release: "22.7.0",
    ...TAGS,
    boolean: "Xv5-discovery-enabled",
    number: "Xeth-max-message-size",
  },
  {
    release: "22.7.1",
    ...TAGS,
    number: "p2p-peer-upper-bound",
    untyped: "Xp2p-peer-lower-bound",
  },
  {
    release: "22.7.2",
    ...TAGS,
    untyped: "tx-pool-future-max-by-account",
  },
  {
    release: "22.7.3",
    ...TAGS,
    boolean: "Xblake2bf-native-enabled Xplugin-rocksdb-high-spec-enabled",
    number: "tx-pool-limit-by-account-percentage",
  },
  {
    release: "22.10.0",
    ...TAGS,
    number: "Xpos-block-creation-max-time",
    untyped: "Xbonsai-use-snapshots",
    removes: "Xmerge-support tx-pool-hashes-max-size",
  },
  {
    release: "22.10.1",
    ...TAGS,
    untyped: "Xfilter-on-enr-fork-id",
  },
  {
    release: "22.10.3",
    ...TAGS,
    boolean: "Xmodexp-native-enabled",
    number: "Xeth-capability-max Xeth-capability-min rpc-max-logs-range",
  },
  {
    release: "23.1.0",
    ...TAGS,
    boolean: "Xcheckpoint-post-merge-enabled",
    number: "Xchain-pruning-blocks-retained Xchain-pruning-frequency rpc-http-max-batch-size",
    string: "Xchain-pruning-enabled",
  },
  {
    release: "23.1.1",
    ...TAGS,
    number: "Xpos-block-creation-repetition-min-duration",
    string: "kzg-trusted-setup",
  },
  {
    release: "23.4.0",
    ...TAGS,
    number: "bonsai-historical-block-limit",
    string: "ethstats-cacert-file",
    removes: `
      Xbonsai-use-snapshots Xlauncher Xlauncher-force Xplugin-rocksdb-max-background-compactions
      tx-pool-future-max-by-account`,
  },
  {
    release: "23.4.1",
    ...TAGS,
    boolean: "tx-pool-enable-save-restore",
    number: "rpc-http-max-request-content-length",
    string: "tx-pool-save-file",
    untyped: `
      Xlayered-tx-pool Xlayered-tx-pool-layer-max-capacity Xlayered-tx-pool-max-future-by-sender
      Xlayered-tx-pool-max-prioritized Xp2p-tls-clienthello-sni tx-pool-disable-locals`,
  },
  {
    release: "23.4.2",
    ...TAGS,
    number: `
      Xsnapsync-synchronizer-flat-account-healed-count-per-request
      Xsnapsync-synchronizer-flat-slot-healed-count-per-request`,
    untyped: "Xsnapsync-synchronizer-flat-db-healing-enabled",
  },
  {
    release: "23.7.1",
    ...TAGS,
    boolean: "json-pretty-print-enabled",
  },
  {
    release: "23.10.0",
    ...TAGS,
    number: "tx-pool-layer-max-capacity tx-pool-max-future-by-sender tx-pool-max-prioritized",
    string: "tx-pool",
    removes: `
      Xlayered-tx-pool Xlayered-tx-pool-layer-max-capacity Xlayered-tx-pool-max-future-by-sender
      Xlayered-tx-pool-max-prioritized`,
  },
  {
    release: "23.10.1",
    ...TAGS,
    boolean: "tx-pool-no-local-priority",
    number: "cache-last-blocks",
    list: "tx-pool-priority-senders",
  },
  {
    release: "23.10.2",
    ...TAGS,
    number: "min-priority-fee",
    string: "Xevm-worldstate-update-mode",
    untyped: "Xblock-txs-selection-max-time Xpoa-block-txs-selection-max-time",
  },
  {
    release: "23.10.3",
    ...TAGS,
    boolean: "api-gas-and-priority-fee-limiting-enabled",
    number: `
      api-gas-and-priority-fee-lower-bound-coefficient api-gas-and-priority-fee-upper-bound-coefficient
      rpc-gas-cap tx-pool-min-gas-price`,
    untyped: `
      Xbonsai-trie-log-pruning-enabled Xbonsai-trie-log-pruning-limit Xbonsai-trie-log-retention-threshold`,
  },
  {
    release: "24.1.1",
    ...TAGS,
    number: "block-txs-selection-max-time poa-block-txs-selection-max-time sync-min-peers",
    removes: `
      Xblock-txs-selection-max-time Xpoa-block-txs-selection-max-time privacy-onchain-groups-enabled`,
  },
  {
    release: "24.2.0",
    ...TAGS,
    boolean: `
      Xbonsai-code-using-code-hash-enabled filter-on-enr-fork-id version-compatibility-protection`,
    number: "rpc-max-trace-filter-range",
    string: "profile",
    untyped: "Xbonsai-limit-trie-logs-enabled Xbonsai-trie-logs-pruning-window-size",
    removes: `
      Xbonsai-trie-log-pruning-limit Xbonsai-trie-log-retention-threshold Xfilter-on-enr-fork-id
      engine-jwt-enabled`,
  },
  {
    release: "24.4.0",
    ...TAGS,
    boolean: "receipt-compaction-enabled",
    untyped: "Xsnapsync-server-enabled",
    removes: "pruning-block-confirmations pruning-blocks-retained pruning-enabled",
  },
  {
    release: "24.5.0",
    ...TAGS,
    boolean: "genesis-state-hash-cache-enabled",
    number: "Xsynchronizer-downloader-checkpoint-RETRIES tx-pool-blob-price-bump",
    list: "plugins tx-pool-max-prioritized-by-type",
  },
  {
    release: "24.5.2",
    ...TAGS,
    boolean: "Xbonsai-full-flat-db-enabled",
  },
  {
    release: "24.6.0",
    ...TAGS,
    boolean: "bonsai-limit-trie-logs-enabled",
    number: "bonsai-trie-logs-pruning-window-size",
    untyped: "Xchain-pruning-blocks-retained-limit",
  },
  {
    release: "24.7.0",
    ...TAGS,
    list: "net-restrict",
    removes: "Xp2p-peer-lower-bound",
  },
  {
    release: "24.7.1",
    ...TAGS,
    boolean: "poa-discovery-retry-bootnodes",
    untyped: `
      Xbonsai-parallel-tx-processing-enabled Xsnapsync-bft-enabled privacy-nonce-always-increments`,
    removes: `
      Xpki-block-creation-crl-file Xpki-block-creation-enabled
      Xpki-block-creation-keystore-certificate-alias Xpki-block-creation-keystore-file
      Xpki-block-creation-keystore-password-file Xpki-block-creation-keystore-type
      Xpki-block-creation-truststore-file Xpki-block-creation-truststore-password-file
      Xpki-block-creation-truststore-type`,
  },
  {
    release: "24.8.0",
    ...TAGS,
    boolean: "Xin-process-rpc-enabled",
    list: "Xin-process-rpc-api Xin-process-rpc-apis",
  },
  {
    release: "24.9.0",
    ...TAGS,
    boolean: "Xplugins-external-enabled",
  },
  {
    release: "24.9.1",
    ...TAGS,
    number: "tx-pool-min-score",
  },
  {
    release: "24.10.0",
    ...TAGS,
    boolean: "Xpeertask-system-enabled plugin-continue-on-error",
    string: "print-paths-and-exit",
  },
  {
    release: "24.12.0",
    ...TAGS,
    boolean: "rpc-ws-ssl-client-auth-enabled rpc-ws-ssl-enabled",
    string: `
      rpc-ws-ssl-cert-file rpc-ws-ssl-key-file rpc-ws-ssl-keystore-file rpc-ws-ssl-keystore-password
      rpc-ws-ssl-keystore-password-file rpc-ws-ssl-keystore-type rpc-ws-ssl-trustcert-file
      rpc-ws-ssl-truststore-file rpc-ws-ssl-truststore-password rpc-ws-ssl-truststore-password-file
      rpc-ws-ssl-truststore-type`,
    removes: `
      Xp2p-tls-clienthello-sni Xp2p-tls-crl-file Xp2p-tls-enabled Xp2p-tls-keystore-file
      Xp2p-tls-keystore-password-file Xp2p-tls-keystore-type Xp2p-tls-truststore-file
      Xp2p-tls-truststore-password-file Xp2p-tls-truststore-type`,
  },
];
