import { LOOPBACK } from "./ports";

/** The options that keep a node on this machine, and its log readable. On the command line they outrank any file. */
export const ISOLATION: readonly string[] = [
  `--p2p-interface=${LOOPBACK}`,
  `--p2p-host=${LOOPBACK}`,
  `--rpc-http-host=${LOOPBACK}`,
  "--discovery-enabled=false",
  "--nat-method=NONE",
  "--color-enabled=false",
];
