/** Signs that a transition which quorate was not shown has changed the validators of the next block. */
import { parseAddress } from "../../base/address";
import { formatList } from "../../base/format-list";
import { named } from "../../base/names";
import { RpcRefusal } from "../rpc-client";
import type { ChainEvidence } from "./evidence";
import type { NodeReading } from "./watched-node";

export interface HiddenChange {
  readonly problem: string;
  readonly isContractFailing: boolean;
}

const INTERNAL_ERROR = -32603;

/** For a chain whose next block is late. Every node that can say must say the same. */
export async function findHiddenChange(
  nodes: readonly NodeReading[],
  { set, rules, head }: ChainEvidence,
): Promise<HiddenChange | undefined> {
  if (set.brokenContract) return undefined;
  const isContractMode = rules.rulebook.toBuild(head).validatorContract !== undefined;
  const said = await Promise.all(
    nodes.map(({ node }) =>
      node.call("qbft_getValidatorsByBlockNumber", "pending").then(
        (answer) =>
          Array.isArray(answer) ? answer.flatMap((one) => parseAddress(String(one)) ?? []).sort() : undefined,
        (error: unknown) =>
          error instanceof RpcRefusal && error.rpcCode === INTERNAL_ERROR ? "fails" : undefined,
      ),
    ),
  );
  const [first, ...others] = said.filter((answer) => answer !== undefined);
  if (first === undefined || others.some((answer) => String(answer) !== String(first))) return undefined;
  const who = others.length > 0 ? "The nodes" : named(nodes[said.indexOf(first)]?.node.name ?? "");
  if (first === "fails") {
    const problem = `${who} can name no validators for block ${head.number + 1}: a transition has put a contract in charge that fails, or has no code`;
    return { problem, isContractFailing: true };
  }
  // In header mode the answer overlooks a list in the genesis, so a difference shows nothing.
  if (!isContractMode || set.isGuessed || first.join() === set.members.join()) return undefined;
  const problem = `${who} expect ${formatList(first) || "nobody"} to make block ${head.number + 1}: a transition has changed the validators`;
  return { problem, isContractFailing: false };
}

/** The time of a fork or transition that the nodes have reached with the head, or since. */
export function stageReachedAt({ leader, steps }: ChainEvidence): number | undefined {
  const time = leader.forks?.current.activationTime ?? 0;
  return time > (steps[0]?.parent.timestamp ?? Infinity) ? time : undefined;
}
