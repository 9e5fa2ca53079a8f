import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { AbiCoder } from "ethers";

import type { Address } from "../../base/address";
import { toQuantity } from "../../base/hex";
import { type BftHeader, readBftHeader } from "../../consensus/seals";
import type { PlanDocument } from "../../rehearsal/plan/document";
import { serve, type ServedChain } from "./served-chain";

const FOLDER = path.join(__dirname, "..", "recordings", "goquorum");

export const GOQUORUM_RECORDINGS = readdirSync(FOLDER).flatMap(
  (file) => /^(.*)\.json$/.exec(file)?.[1] ?? [],
);

/** One run of real GoQuorum nodes. The folder's README explains the fields. */
export function goQuorumRecording(name: string): any {
  return JSON.parse(readFileSync(path.join(FOLDER, `${name}.json`), "utf8"));
}

/** A recorded node's or account's address, by its letter. */
export function addressIn({ keys }: any, name: string): Address {
  return keys[name].address.toLowerCase();
}

/** The last event that says something of the chain. Those after it only tidy up, or try a follower. */
function lastLookIn({ events }: any): number {
  return events.findLastIndex(
    ({ action, node }) =>
      action === "record" || action === "observe" || (action === "gave-up-waiting" && !node),
  );
}

/** The block after which the real chain made no more, if it halted. */
export function haltIn(recording: any): number | undefined {
  const events = recording.events.slice(0, lastLookIn(recording) + 1);
  const last = events.at(-1);
  const hasWaited = ({ head, time }) => head === last.head && time < last.time - 15;
  return events.some(hasWaited) ? last.head : undefined;
}

/**
 * A plan of what was done to the nodes. Three things do not repeat on real nodes, and are taken from the blocks: which
 * block is the first to show an event, which takes a transaction, and the round in which nodes that start together meet.
 */
export function planOf(recording: any): PlanDocument {
  const { events, genesis, validators } = recording;
  const headers: BftHeader[] = recording.blocks.map((block) => readBftHeader(block));
  const hasPart = (number: number, node: Address) =>
    [validators[number]?.author, ...(validators[number]?.committers ?? [])].some(
      (one) => one?.toLowerCase() === node,
    );

  const due: { after: number; steps: unknown[]; takesBlock?: true }[] = [];
  let lastStop = events[0];
  for (const event of events.slice(1, lastLookIn(recording))) {
    const { action, head, time } = event;
    const nodes: Address[] = event.nodes?.map?.((name) => addressIn(recording, name)) ?? [];
    if (action === "stop") {
      lastStop = event;
      const next = events[events.indexOf(event) + 1];
      const isLate =
        nodes.some((node) => hasPart(head + 1, node)) && headers[head + 1]!.timestamp <= time + 1;
      due.push({ after: isLate && next.head > head ? head + 1 : head, steps: [{ offline: nodes }] });
    } else if (action === "start" && (head === lastStop.head || nodes.length > 1)) {
      const { round = 0 } = headers[head + 1] ?? {};
      const climb = nodes.length > 1 ? genesis.config.qbft.requesttimeoutseconds * (2 ** round - 1) : 0;
      const apart = climb > 0 ? [{ partition: nodes.map((node) => [node]) }] : [];
      const met = climb > 0 ? [{ wait: climb - 1 }, "heal"] : [];
      const wait = Math.floor(time - lastStop.time) - 1;
      due.push({ after: head, steps: [{ wait }, ...apart, { online: nodes }, ...met] });
    } else if (action === "start") {
      const first = headers.find(({ number }) => number > head && hasPart(number, nodes[0]!));
      due.push({ after: first ? first.number - 1 : head, steps: [{ online: nodes }] });
    } else if (event.subject) {
      const way = /add|drop|discard/.exec(action)![0];
      const subject = addressIn(recording, event.subject);
      for (const node of nodes) {
        // A block that was already built lacks the vote.
        const { proposer, vote } = headers[head + 1]!;
        const isMissed = way !== "discard" && proposer === node && vote?.add !== (way === "add");
        due.push({ after: isMissed ? head + 1 : head, steps: [{ vote: { by: [node], [way]: subject } }] });
      }
    }
  }
  for (const { number, transactions } of recording.blocks) {
    const { from, to, input } = transactions.find((transaction) => transaction.to) ?? {};
    if (to) due.push({ after: number - 1, steps: [{ call: { from, to, data: input } }], takesBlock: true });
  }

  const steps: unknown[] = [];
  let head = 0;
  const mineTo = (number: number) => number > head && steps.push({ mine: number - head }) && (head = number);
  for (const one of due.sort((a, b) => a.after - b.after)) {
    mineTo(one.after);
    steps.push(...one.steps);
    if (one.takesBlock) head++;
  }
  mineTo(Math.max(headers.length - 1, events[lastLookIn(recording)].head) + 1);
  return { steps } as PlanDocument;
}

/** A node that has the recorded blocks up to `head`, and of the state only the validators that consensus used. */
export async function serveRecording(
  recording: any,
  head = recording.blocks.length - 1,
): Promise<ServedChain> {
  const { blocks, client, genesis, validators } = recording;
  const answers = {
    web3_clientVersion: () => client,
    eth_chainId: () => toQuantity(genesis.config.chainId),
    eth_blockNumber: () => toQuantity(head),
    eth_getBlockByNumber: (tag) =>
      Number(tag) > head ? null : blocks[tag === "latest" ? head : Number(tag)],
    eth_call({ to }, tag) {
      const set = validators[Number(tag) + 1]?.sealing ?? validators[Number(tag)].getValidators;
      return genesis.alloc[to] ? AbiCoder.defaultAbiCoder().encode(["address[]"], [set]) : "0x";
    },
  };
  return serve({
    async request({ method, params }) {
      if (method in answers) return answers[method](...params);
      throw Object.assign(new Error(`the method ${method} does not exist/is not available`), {
        code: -32601,
      });
    },
  });
}
