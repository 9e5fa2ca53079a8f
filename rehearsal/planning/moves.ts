/** Turns an order of changes into what people must do for each: votes in headers, or transactions to the allowlist. */
import type { Address } from "../../base/address";
import { countOf, formatNumber } from "../../base/count";
import { InputError } from "../../base/errors";
import { option } from "../../base/terms";
import { votesToChange } from "../../consensus/voting";
import { voteFunction } from "../../sets/allowlist/view";
import { applyFault } from "../../simulator/faults";
import type { SimulatorNode } from "../../simulator/node";
import type { StepDocument } from "../plan/document";
import type { MemberChange } from "./changes";
import { campaignFor } from "./header-votes";
import type { Labelling } from "./labelling";
import type { SetChange } from "./order";
import { type Roster } from "./roster";

export interface Move extends SetChange {
  /** In the allowlist: the member concerned, and whether it is voted in or out. For a commit: the contract's owner. */
  readonly account?: Address;
  readonly election?: MemberChange["election"];
  /** Present if it is a commit: the blocks until that counts. */
  readonly commitDelay?: number;
  /** 0 if the member's own transaction is enough. */
  readonly votesNeeded: number;
  /** Validators in header mode, and accounts in the allowlist. Votes that already stand are not asked for again. */
  readonly voters: readonly Address[];
  readonly steps: readonly StepDocument[];
}

/** Resolves to why a vote cannot be carried, if one cannot. It leaves `node` at the end of the moves. */
export async function headerMoves(
  node: SimulatorNode,
  order: readonly SetChange[],
  offline: ReadonlySet<Address>,
  { refer }: Labelling,
): Promise<Move[] | string> {
  const moves: Move[] = [];
  for (const change of order) {
    const address = change.add ?? change.remove;
    if (address === undefined) continue;
    const vote = { address, add: address === change.add };
    const start = node.snapshot();
    let campaign = await campaignFor(node, vote, offline);
    let lead: StepDocument[] = [];
    if (typeof campaign === "string" && (await isMigrationInTheWay(node))) {
      node.revert(start);
      lead = await passMigration(node, offline, refer);
      campaign = await campaignFor(node, vote, offline);
    }
    if (typeof campaign === "string") return campaign;
    const { votesNeeded, voters, blocks, epochBlock } = campaign;
    const [by, subject] = [voters.map(refer), refer(address)];
    const wipe =
      epochBlock && `Block ${formatNumber(epochBlock)} starts an epoch and wipes the votes before it.`;
    const steps: StepDocument[] = [
      ...lead,
      { vote: change.add ? { by, add: subject } : { by, drop: subject } },
      { mine: blocks, ...(wipe && { note: wipe }) },
      { vote: { by, discard: subject } },
    ];
    moves.push({ ...change, votesNeeded, voters, steps });
  }
  return moves;
}

/** Whether QBFT takes over before each validator has had its turn, or has taken over from nodes that still run. */
async function isMigrationInTheWay({ chain, planner, proposals }: SimulatorNode): Promise<boolean> {
  const { members } = await planner.validators.setAfter(chain.head);
  const blocksLeft = (chain.rules.migrationBlock ?? 0) - chain.head.number;
  return (
    (blocksLeft > 0 && blocksLeft <= 2 * members.length) || !members.every((one) => proposals.isHeard(one))
  );
}

async function passMigration(
  node: SimulatorNode,
  offline: ReadonlySet<Address>,
  refer: Labelling["refer"],
): Promise<StepDocument[]> {
  const { chain, planner } = node;
  const { members } = await planner.validators.setAfter(chain.head);
  const validators = members.filter((one) => !offline.has(one));
  const blocks = Math.max(0, (chain.rules.migrationBlock ?? 0) - 1 - chain.head.number);
  for (let made = 0; made < blocks; made++) await node.mine();
  await applyFault(node, { kind: "restart", validators });
  const note = "Once QBFT has taken over, a node casts votes only after a restart. Restart one at a time.";
  return [...(blocks > 0 ? [{ mine: blocks }] : []), { restart: validators.map(refer), note }];
}

export async function allowlistMoves(
  roster: Roster,
  order: readonly MemberChange[],
  offline: ReadonlySet<Address>,
  { refer }: Labelling,
  firstVoters: readonly Address[] = [],
): Promise<Move[]> {
  const validatorOf = new Map(roster.members.map(({ account, validator }) => [account, validator]));
  const expelled = order.filter(({ election }) => election === "expel").map(({ account }) => account);
  let { memberCount } = roster;
  const call = (from: Address, signature: string, argument?: Address): StepDocument => ({
    call: { from: refer(from), function: signature, ...(argument && { args: [refer(argument)] }) },
  });
  /** A member whose node is down may be out of reach altogether, and one on its way out may not care to help. */
  const reluctanceOf = (voter: Address, subject: Address): number => {
    const validator = validatorOf.get(voter);
    const isDown = validator !== undefined && offline.has(validator);
    return (
      16 * Number(!firstVoters.includes(voter)) +
      8 * Number(isDown) +
      4 * Number(voter === subject) +
      2 * Number(expelled.includes(voter)) +
      Number(!validator)
    );
  };

  const moves: Move[] = [];
  for (const change of order) {
    const { account, election, add, remove } = change;
    const steps: StepDocument[] = [];
    const votesNeeded = election ? votesToChange(memberCount) : 0;
    let voters: Address[] = [];
    if (election) {
      const able = [...validatorOf.keys()].sort(
        (a, b) => reluctanceOf(a, account) - reluctanceOf(b, account),
      );
      const [counter] = able;
      if (counter === undefined || able.length < votesNeeded) refuseUnnamed(votesNeeded, able.length);
      const standing = (await roster.votersOn(account)).filter((voter) => validatorOf.has(voter));
      voters = able
        .filter((voter) => !standing.includes(voter))
        .slice(0, Math.max(0, votesNeeded - standing.length));
      steps.push(
        ...voters.map((voter) => call(voter, `${voteFunction(election === "admit")}(address)`, account)),
        call(counter, "countVotes(address)", account),
      );
      memberCount += election === "admit" ? 1 : -1;
    }
    if (add) steps.push(call(account, "activate(address)", add));
    else if (remove && !election) steps.push(call(account, "deactivate()"));

    if (election === "expel") validatorOf.delete(account);
    else validatorOf.set(account, add);
    // A block under the new set shows that it works before the next change relies on it.
    if (add ?? remove) steps.push({ mine: 1 });
    moves.push({ ...change, votesNeeded, voters, steps });
  }
  return moves;
}

function refuseUnnamed(votesNeeded: number, named: number): never {
  const words = {
    problem: `An election takes ${countOf(votesNeeded, "vote")}, and the contract's storage names only ${countOf(named, "member")}`,
    fix: `Give the others' accounts in a list, with ${option("members")}`,
  };
  throw new InputError("MEMBERS_UNKNOWN", words);
}
