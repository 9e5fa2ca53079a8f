/** The first release that suits a BFT chain under each fork, newest fork first. */
import type { Fork } from "../../forks";
import type { Release } from "./release";
import { CHANGELOG, type Row } from "./row";

export const LEAST_RELEASES: readonly (Row & { readonly fork: Fork; readonly since: Release })[] = [
  // BFT chains no longer call the system contracts, which few of them have.
  { fork: "cancun", since: "26.1.0", ...CHANGELOG },
  // 24.3.0 made Shanghai blocks with wrong withdrawals.
  { fork: "shanghai", since: "24.5.1", source: "#6765", evidence: "read" },
  // It mended BFT blocks under zeroBaseFee, and the validator contract under a base fee.
  { fork: "london", since: "23.4.0", ...CHANGELOG },
  // It declared QBFT ready for production.
  { fork: "frontier", since: "22.1.1", ...CHANGELOG },
];
