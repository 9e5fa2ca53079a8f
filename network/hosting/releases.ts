/** The releases that generated networks run. Each is pinned, so that a folder starts the same way a year later. */
import { PINNED_RELEASE } from "../../consensus/rules/releases/release";

/** The digest and the checksum are the pinned release's, and change with it. */
export const BESU = {
  version: PINNED_RELEASE,
  imageDigest: "sha256:bc599f5ef95a3d5d03f966cd2c1f7dfd7353834c84bc5651ffb4af884860a2c7",
  archiveSha256: "8cc633e19cb23cd38b5d6ad988b725c8533389a773aea65782fd16d37946825b",
  javaVersion: 25,
} as const;

export const IMAGES = {
  besu: `hyperledger/besu:${BESU.version}@${BESU.imageDigest}`,
  prometheus: "prom/prometheus:v3.5.2",
  grafana: "grafana/grafana:12.3.5",
  node: "node:24.22.2-bookworm-slim",
} as const;
