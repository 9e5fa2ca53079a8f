/** What the validators' round timers make of nodes that come back, with and without a restart of all. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { currentConditions } from "../../simulator/consensus/network";
import { healthOf, nextIfLive, suffer } from "../../simulator/faults";
import type { SimulatorNode } from "../../simulator/node";

/** Seconds until the next block, or nothing if it never comes. */
export interface Waits {
  readonly withoutRestart: number | undefined;
  readonly withRestart: number | undefined;
}

/** Brings `returning` online and ends any partition. It leaves the nodes as they were, unless that restarts the chain. */
export async function tryReturn(node: SimulatorNode, returning: readonly Address[]): Promise<Waits> {
  const { network, proposals } = node;
  const { validators } = await healthOf(node);
  const { offline, sides } = currentConditions(network, validators);
  if (sides.size > 0) await suffer(node, { kind: "partition", groups: [] });
  if (returning.length > 0) await suffer(node, { kind: "online", validators: returning });
  const withoutRestart = await waitOf(node);

  const running = validators.filter(
    (one) => one !== ZERO_ADDRESS && (!offline.has(one) || returning.includes(one)),
  );
  await suffer(node, { kind: "restart", validators: running });
  const withRestart = await waitOf(node);
  if (withRestart === undefined) Object.assign(node, { network, proposals });
  return { withoutRestart, withRestart };
}

export async function waitOf(node: SimulatorNode): Promise<number | undefined> {
  const next = await nextIfLive(node);
  return next && Math.max(0, Math.ceil(next.decision.finalAt - node.clock.nowSeconds));
}

/** The seconds that a restart gains. */
export function savingOf({ withoutRestart = Infinity, withRestart = Infinity }: Waits): number {
  return withoutRestart > withRestart ? withoutRestart - withRestart : 0;
}
