/** Which nodes can be believed about the validator contract. One that has lost its state answers as a broken contract does. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import { errorFinding, type Finding } from "../../base/findings";
import { formatList } from "../../base/format-list";
import { toQuantity } from "../../base/hex";
import { named } from "../../base/names";
import { callValidatorContract } from "../node-reads";
import { askedOf, type NodeGroup } from "./agreement";
import type { NodeReading } from "./watched-node";

export interface Witnesses {
  /** The most advanced of those that can be believed. */
  readonly leader: NodeReading;
  /** Those that the others contradict. */
  readonly contradicted: ReadonlyMap<NodeReading, Finding>;
}

/** Well within the blocks whose state Bonsai keeps. */
const MOST_LAG_BLOCKS = 64;

/**
 * A list of validators outweighs a failure, and otherwise the most nodes are right. Nodes that gave one answer with
 * their heads are asked nothing more.
 * @param contracts The validator contract, or where it may be.
 */
export async function compareAnswers(group: NodeGroup, contracts: readonly Address[]): Promise<Witnesses> {
  const [newest] = group;
  const near = group.filter(({ head }) => newest.head.number - head.number <= MOST_LAG_BLOCKS);
  const contradicted = new Map<NodeReading, Finding>();
  const first = newest.contractAnswer?.join();
  const areAlike =
    first !== undefined && near.every(({ contractAnswer }) => contractAnswer?.join() === first);
  if (near.length === 1 || areAlike) return { leader: newest, contradicted };

  const number = Math.min(...near.map(({ head }) => head.number));
  const byContract = await Promise.all(
    contracts.map((contract) =>
      Promise.all(near.map(({ node }) => askedOf(node, callValidatorContract(node, contract, number)))),
    ),
  );
  const answers = byContract.find((all) => all.some(Boolean)) ?? [];
  const votesFor = (answer: readonly Address[]): number =>
    answers.filter((other) => other?.join() === answer.join()).length;
  const [believed] = answers
    .filter((answer) => answer !== undefined)
    .sort((a, b) => Math.sign(b.length) - Math.sign(a.length) || votesFor(b) - votesFor(a));
  const [leader, ...others] = near.filter((_, at) => believed && answers[at]?.join() === believed.join());
  if (believed === undefined || leader === undefined) return { leader: newest, contradicted };

  for (const [at, reading] of near.entries()) {
    const [{ node }, answer] = [reading, answers[at]];
    if (reading === leader || others.includes(reading)) continue;
    // A node that refuses every call says nothing about the contract.
    const probe = (): Promise<unknown> => node.tryCall("eth_call", { to: ZERO_ADDRESS }, toQuantity(number));
    if (!answer && !(await askedOf(node, probe()))) continue;
    const gives = answer?.length ? formatList(answer) : "no validators";
    const words = {
      problem: `Its getValidators() gives ${gives} at block ${number}, unlike that of ${named(leader.node.name)}, so it is not believed`,
      fix: "Check its rpc-gas-cap, its forks and any proxy before it. If its state is damaged, resync it",
    };
    contradicted.set(reading, errorFinding("VALIDATORS_DIFFER", words, node.name));
  }
  return { leader, contradicted };
}
