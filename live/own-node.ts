/** quorate's own node makes a block only when one is wanted, so the head's age says nothing there. */
import type { RpcClient } from "./rpc-client";

/**
 * Whether it is quorate's own node, with or without `--besu`.
 * @param client The answer to `web3_clientVersion`.
 */
export function isSimulator(client: unknown): boolean {
  return typeof client === "string" && /\bquorate[/-]/.test(client);
}

/** Whether it is quorate's node in Besu's guise, and makes a block only when there is something to put in it. */
export function minesOnDemand(client: unknown): boolean {
  return isSimulator(client) && String(client).endsWith("/on-demand");
}

/** What quorate's own node says of its validators. `undefined` for any other client, or if it does not say. */
export async function fetchSimulatorHealth(
  node: Pick<RpcClient, "tryCall">,
  client: unknown,
): Promise<{ isLive: boolean; available: readonly unknown[] } | undefined> {
  // With `--besu`, which writes "quorate-", it is judged as Besu would be.
  const isAsked = typeof client === "string" && client.includes("quorate/");
  const health = isAsked ? await node.tryCall("quorate_health") : undefined;
  const { isLive, available } = (health ?? {}) as { isLive?: unknown; available?: unknown };
  return typeof isLive === "boolean" ? { isLive, available: [available].flat() } : undefined;
}

/** Whether quorate's own node could make a block now. */
export async function fetchSimulatorLiveness(
  node: Pick<RpcClient, "tryCall">,
  client: unknown,
): Promise<boolean | undefined> {
  return (await fetchSimulatorHealth(node, client))?.isLive;
}
