/** quorate's own node makes a block only when one is wanted, so the head's age says nothing there. */
import type { RpcClient } from "./rpc-client";

/**
 * Whether it is quorate's own node, with or without `--besu`.
 * @param client The answer to `web3_clientVersion`.
 */
export function isSimulator(client: unknown): boolean {
  return typeof client === "string" && /\bquorate[/-]/.test(client);
}

/** Whether quorate's own node could make a block now. `undefined` for any other client, or if it does not say. */
export async function fetchSimulatorLiveness(
  node: Pick<RpcClient, "tryCall">,
  client: unknown,
): Promise<boolean | undefined> {
  // With `--besu`, which writes "quorate-", it is judged as Besu would be.
  const isAsked = typeof client === "string" && client.includes("quorate/");
  const health = isAsked ? await node.tryCall("quorate_health") : undefined;
  const { isLive } = (health ?? {}) as { isLive?: unknown };
  return typeof isLive === "boolean" ? isLive : undefined;
}
