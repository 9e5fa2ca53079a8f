/** Besu's answers over HTTP to everything that is not a JSON-RPC request. */
import type { Reply } from "../rpc/pages";
import { jsonReply, type Pages } from "../rpc/pages";
import type { NetworkPlace } from "./context";
import { syncProgressOf } from "./peers";

const text = (status: number, body = "", type = "text/plain"): Reply => ({ status, text: body, type });

export const BESU_PAGES: Pages = {
  home: text(201),
  // Besu is ready once it has a peer, and the simulator never has one.
  readiness: (query) =>
    Number(query.get("minPeers") || 1) === 0
      ? jsonReply(200, { status: "UP" })
      : jsonReply(503, { status: "DOWN" }),
  plainOptions: text(405),
  notFound: text(404, "<html><body><h1>Resource not found</h1></body></html>", "text/html"),
  notPost: text(405),
  wrongOrigin: () => text(403, "Exception thrown handling RPC"),
  noLogin: text(400),
  unreadableLogin: text(500, "Internal Server Error"),
  loginFailed: (status, message) => text(status, message),
};

const MOST_BLOCKS_BEHIND = 2;

/** A node of a network is ready once it has its peers, and is not far behind them. */
export function pagesOf({ fleet, address, isP2pEnabled }: NetworkPlace): Pages {
  return {
    ...BESU_PAGES,
    readiness(query) {
      const { current = 0, highest = 0 } = syncProgressOf(fleet, address) ?? {};
      const hasPeers =
        !isP2pEnabled || fleet.nodeAt(address).peers.size >= Number(query.get("minPeers") || 1);
      const isUp =
        hasPeers && highest - current <= Number(query.get("maxBlocksBehind") || MOST_BLOCKS_BEHIND);
      return isUp ? jsonReply(200, { status: "UP" }) : jsonReply(503, { status: "DOWN" });
    },
  };
}
