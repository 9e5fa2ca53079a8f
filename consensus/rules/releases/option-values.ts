/** The values of options that only some releases take. */
import { type Row, TAGS } from "./row";

const ALWAYS = "ETH DEBUG MINER NET PERM WEB3 ADMIN TXPOOL TRACE PLUGINS IBFT".split(" ");

/** For each option whose values are checked, every value that it has ever had. */
export const OPTION_VALUES = {
  "rpc-http-api": {
    ...Object.fromEntries(ALWAYS.map((api) => [api, TAGS])),
    ENGINE: { since: "22.1.1", ...TAGS },
    QBFT: TAGS,
    TESTING: { since: "26.4.0", ...TAGS },
    GOQUORUM: { until: "23.4.0", ...TAGS },
    EEA: { until: "25.7.0", ...TAGS },
    PRIV: { until: "25.7.0", ...TAGS },
    CLIQUE: { until: "26.4.0", ...TAGS },
  },
  "sync-mode": {
    FULL: TAGS,
    SNAP: { since: "24.2.0", ...TAGS },
    FAST: { until: "26.2.0", ...TAGS },
    CHECKPOINT: { since: "24.2.0", until: "26.2.0", ...TAGS },
    X_SNAP: { since: "22.4.0", until: "24.7.1", ...TAGS },
    X_CHECKPOINT: { since: "22.4.3", until: "24.7.1", ...TAGS },
  },
} as const satisfies Record<string, Record<string, Row>>;
