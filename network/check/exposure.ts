/** What strangers could do through a node's RPC. */
import { isLoopback } from "../read/enode";
import { type FolderNode, hasOwnNetwork } from "../read/hosts";
import type { Reading } from "../read/reading";
import type { Setting } from "../read/settings";
import { type Listener, listenersOf } from "./listeners";

/** What each lets a caller do. */
const API_CAPABILITIES: ReadonlyMap<string, string> = new Map([
  ["ADMIN", "change its peers"],
  ["DEBUG", "rewind or exhaust it"],
  ["MINER", "change its gas settings"],
  ["PERM", "edit its allowlists"],
]);
const VOTING_APIS = ["QBFT", "IBFT"];

/** @param canVote Whether it is a validator on a chain that takes header votes. */
export function checkExposure(node: FolderNode, canVote: boolean, reading: Reading): void {
  const { settings } = node;
  const listeners = listenersOf(node).filter(({ service }) => service.startsWith("rpc-"));
  const wildcards = settings.all.filter(
    (setting) => /^host-(allow|white)list$/.test(setting.name) && hasWildcard(setting),
  );
  for (const { written, place } of listeners.length > 0 ? wildcards : []) {
    const words = {
      problem: `${written} takes any host name, so a web page can reach the RPC through its visitor's browser`,
      fix: "List the names that clients use",
    };
    reading.report("RPC_ANY_HOST", place, words, { node });
  }

  for (const listener of listeners) {
    const { service, label } = listener;
    if (
      settings.isOn(`${service}-authentication-enabled`) ||
      settings.isOn(`${service}-tls-client-auth-enabled`)
    )
      continue;
    const isPublic = isOnNetwork(listener);
    const isOpenToPages =
      wildcards.length > 0 || (service === "rpc-http" && hasWildcard(settings.get("rpc-http-cors-origins")));
    const isOpenToContainers = hasOwnNetwork(node) && !isLoopback(listener.address ?? "localhost");
    const who = isPublic
      ? "Anybody who can reach the machine"
      : isOpenToContainers
        ? "Every container on its network"
        : isOpenToPages
          ? "Any web page opened on the machine"
          : undefined;
    const apis = settings
      .items(`${service}-api`)
      .filter(
        ({ text }) => API_CAPABILITIES.has(text) || (canVote && isPublic && VOTING_APIS.includes(text)),
      );
    const [first] = apis;
    if (who === undefined || first === undefined) continue;
    const names = [...new Set(apis.map(({ text }) => text))];
    const powers = new Intl.ListFormat("en").format(
      names.map((name) => API_CAPABILITIES.get(name) ?? "cast its validator votes"),
    );
    const wayOut = `Take ${names.length > 1 ? "them" : "it"} out, ${isPublic ? "keep the port on 127.0.0.1, " : ""}or turn on authentication`;
    const words = {
      problem: `${label} serves ${names.join(", ")} without authentication. ${who} can ${powers}`,
      fix: wayOut,
    };
    reading.report("API_EXPOSED", first.place, words, { node });
  }
}

function hasWildcard(setting: Setting | undefined): boolean {
  return setting?.items.some(({ text }) => /^["']?(\*|all)["']?$/.test(text)) ?? false;
}

function isOnNetwork({ node, address, port }: Listener): boolean {
  if (address === undefined || isLoopback(address)) return false;
  return (
    !hasOwnNetwork(node) ||
    (node.container?.ports.some((each) => each.target === port && !isLoopback(each.address)) ?? false)
  );
}
