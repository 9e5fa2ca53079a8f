import type { Address } from "../base/address";
import type { ConsortiumView } from "../sets/consortium/view";
import { recogniseCode } from "../sets/recognise";
import type { SimulatorNode } from "./node";
import { simulatorReader } from "./state-reader";

/** A view of the head, if there is a ConsortiumValidators contract at that address. */
export async function consortiumAt(
  node: SimulatorNode,
  address: Address | undefined,
): Promise<ConsortiumView | undefined> {
  if (address === undefined) return undefined;
  const { state } = node.chain.head;
  await state.remote?.load(address);
  if (recogniseCode(state.account(address).code.bytes)?.kind !== "consortium") return undefined;
  // Only now, because it loads ethers.
  const { ConsortiumView } = await import("../sets/consortium/view");
  return new ConsortiumView(simulatorReader(node), address);
}
