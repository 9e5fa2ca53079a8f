/** The values of options that only some releases take. */
import { CHANGELOG, type Row, TAGS } from "./row";

/** For each option whose values are checked, every value that it has ever had. */
export const OPTION_VALUES = {
  "rpc-http-api": {
    ...Object.fromEntries(
      "ETH DEBUG MINER NET PERM WEB3 ADMIN TXPOOL TRACE PLUGINS IBFT ENGINE QBFT TESTING"
        .split(" ")
        .map((api) => [api, TAGS]),
    ),
    EEA: { until: "25.7.0", ...CHANGELOG },
    PRIV: { until: "25.7.0", ...CHANGELOG },
    CLIQUE: { until: "26.4.0", source: "#9992", evidence: "read" },
  },
  "sync-mode": {
    FULL: TAGS,
    SNAP: TAGS,
    FAST: { until: "26.2.0", ...CHANGELOG },
    CHECKPOINT: { until: "26.2.0", ...CHANGELOG },
    X_SNAP: { until: "24.7.1", ...CHANGELOG },
    X_CHECKPOINT: { until: "24.7.1", ...CHANGELOG },
  },
} as const satisfies Record<string, Record<string, Row>>;
