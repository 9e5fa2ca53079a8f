/** A commit, a rotation, and the cancellation of each, with room for real nodes to take a call some blocks late. */
import { buildGenesis } from "../../index";
import type { PlanDocument } from "../../rehearsal/plan/document";
import {
  adminOf,
  type Call,
  CONSORTIUM_ADDRESS,
  dataOf,
  FOUNDERS,
  hashAfter,
  node,
  nodeKey,
  OWNER,
  proofBy,
  word,
} from "./consortium-validators";

export const DELAY = 8;
const limits = { minimumSize: 3, commitDelay: DELAY, rotationDelay: DELAY, rotationSpacing: 2 };

export const CHANGES_GENESIS = buildGenesis({
  consortiumValidators: { ...FOUNDERS, nodes: FOUNDERS.nodes.slice(0, 3), limits, owner: OWNER },
  fork: "london",
  requestTimeoutSeconds: 8,
});

export const proofOf = (index: number, organisation: string) =>
  proofBy(nodeKey(index), organisation, 1337, CONSORTIUM_ADDRESS);
export const callStep = (from: string, ...call: Call) => ({ call: { from, data: dataOf(call) } });

const admission: Call = ["addNode", node(3), word("West"), true, proofOf(3, "West")];
const retirement: Call = ["retireNode", node(1)];
const pass = { mine: DELAY + 2 };

export const CHANGES_SETS = [
  [0, 1, 2],
  [0, 1, 2, 3],
  [4, 1, 2, 3],
].map((set) => set.map(node).sort());

export const CHANGES_PLAN = {
  title:
    "A commit admits a fourth validator, North rotates its key, and a rotation and a commit are cancelled.",
  steps: [
    callStep(OWNER, ...admission),
    callStep(OWNER, "commit", hashAfter([admission])),
    pass,
    callStep(adminOf("North"), "rotateKey", node(0), node(4), proofOf(4, "North")),
    pass,
    callStep(adminOf("East"), "rotateKey", node(1), node(5), proofOf(5, "East")),
    callStep(OWNER, "cancelRotation", node(1)),
    callStep(OWNER, ...retirement),
    callStep(OWNER, "commit", hashAfter([admission, retirement])),
    callStep(OWNER, "cancelCommit", hashAfter([admission, retirement])),
    pass,
    { expect: { validators: CHANGES_SETS[2] } },
  ],
} as PlanDocument;
