import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { preparePlan } from "../../besu/plan/prepare";
import { buildGenesis, planChanges, recoverChain, rehearse } from "../../index";
import { scratchFolder } from "../support/cli";
import {
  callStep,
  CHANGES_GENESIS,
  CHANGES_PLAN,
  CHANGES_SETS,
  DELAY,
  proofOf,
} from "../support/consortium-plan";
import {
  adminOf,
  type Call,
  FOUNDERS,
  hashAfter,
  LIMITS,
  node,
  OWNER,
  word,
} from "../support/consortium-validators";
import { refusalOf } from "../support/created-network";
import { codesOf } from "../support/rehearsal";

const genesisWith = (limits: object = {}) =>
  buildGenesis({ consortiumValidators: { ...FOUNDERS, limits: { ...LIMITS, ...limits }, owner: OWNER } });
const genesis = genesisWith();
const sorted = (...indexes: number[]) => indexes.map(node).sort();
const admission: Call = ["addNode", node(5), word("East"), true, proofOf(5, "East")];
const admit = [callStep(OWNER, ...admission), callStep(OWNER, "commit", hashAfter([admission]))];
const doomed = { steps: [{ offline: [node(3), node(5)] }, ...admit] };

describe("a plan for ConsortiumValidators", () => {
  it("calls its functions by name, with an organisation's name as text", async () => {
    const steps = [
      { call: { from: OWNER, function: "addNode", args: [node(5), "East", true, proofOf(5, "East")] } },
      { call: { from: OWNER, function: "commit", args: [hashAfter([admission])] } },
      { mine: 2 },
      { expect: { validators: sorted(0, 1, 2, 3) } },
      { mine: 1 },
      { expect: { validators: sorted(0, 1, 2, 3, 5) } },
    ];
    expect(await rehearse({ steps }, { genesis })).to.include({ passed: true, verdict: "safe" });
  });

  it("is judged through a commit that is still pending when its steps end, however long the delay", async () => {
    const result = await rehearse({ steps: admit }, { genesis: genesisWith({ commitDelay: 20_000 }) });
    expect(result.validators).to.deep.equal(sorted(0, 1, 2, 3, 5));
    expect(result.end.number).to.equal(2 + 20_000 + 1);
    expect(codesOf(result)).to.include("CHANGE_PENDING");

    const halted = await rehearse(doomed, { genesis });
    expect(halted).to.include({ verdict: "halts", causeStep: 3 });
    expect(halted.end.number).to.equal(2 + LIMITS.commitDelay);
  });

  it("is judged through a pending rotation, and not through one that was cancelled", async () => {
    const steps = [
      { offline: [node(3), node(4)] },
      callStep(adminOf("North"), "swapInStandby", node(0), node(4)),
    ];
    expect((await rehearse({ steps }, { genesis })).verdict).to.equal("halts");
    const cancelled = [...steps, callStep(OWNER, "cancelRotation", node(0)), { mine: 8 }];
    expect((await rehearse({ steps: cancelled }, { genesis })).verdict).to.equal("degraded");
  });

  it("can be recovered from, by the nodes' return or by an override", async () => {
    const back = await recoverChain({ genesis, plan: doomed });
    expect(back.remedy).to.equal("bring-back");
    const london = buildGenesis({ consortiumValidators: { ...FOUNDERS, owner: OWNER }, fork: "london" });
    const lost = await recoverChain({ genesis: london, plan: doomed, lost: [node(3), node(5)] });
    expect(lost.remedy).to.equal("override");
    expect(lost.rehearsal?.validators).to.deep.equal(sorted(0, 1, 2));
  });

  describe("under stand-in keys", () => {
    const prepare = (plan: object) => {
      const file = path.join(scratchFolder(), "genesis.json");
      writeFileSync(file, JSON.stringify(CHANGES_GENESIS));
      return preparePlan(plan as any, { genesis: file });
    };

    it("has its proofs signed and its drafts hashed again, so that every call goes through", async () => {
      const { steps, standIns } = await prepare(CHANGES_PLAN);
      expect(steps.map(({ outcome }) => outcome.status)).to.deep.equal(steps.map(() => "done"));
      expect(steps.at(-1)!.running).to.deep.equal(CHANGES_SETS[2]!.map(standIns.of));
    });

    it("is refused if it ends before a change counts", async () => {
      const error = await refusalOf(prepare({ steps: CHANGES_PLAN.steps.slice(0, 2) }));
      expect(error.code).to.equal("PLAN_NOT_FOR_BESU");
    });

    // test/besu/replay.test.ts makes every block of this run again.
    it("gave, on Besu 26.8.0, a set for the commit, one for the rotation, and none for the cancelled two", () => {
      const file = path.join(__dirname, "..", "recordings", "besu", "plans", "consortium.json");
      const { validators, blocks } = JSON.parse(readFileSync(file, "utf8"));
      const called = blocks.flatMap(({ transactions }: any, number: number) =>
        transactions.map(() => number),
      );
      const changed = validators.flatMap((set: string[], number: number) =>
        number > 0 && set.toSorted().join() !== validators[number - 1].toSorted().join() ? number : [],
      );
      expect(called).to.have.length(8);
      expect(changed).to.deep.equal([called[1] + DELAY, called[2] + DELAY]);
      expect(blocks.length).to.be.above(called[6] + DELAY + 1);
    });
  });
});

describe("planning changes of ConsortiumValidators", () => {
  it("replaces a dead node in one commit, so that the minimum holds, and activates a standby with no proof", async () => {
    const plan = await planChanges({
      genesis: genesisWith({ minimumSize: 4 }),
      add: [{ validator: node(5), proof: proofOf(5, "West") }, node(4)],
      remove: [node(3)],
      offline: [node(3)],
    });
    expect(plan.found, plan.reason).to.equal(true);
    expect(plan.changes.map(({ add, remove }) => [add, remove])).to.deep.equal([
      [node(5), node(3)],
      [node(4), undefined],
    ]);
    expect(
      plan
        .text!.match(/function: \w+/g)!
        .join()
        .replaceAll("function: ", ""),
    ).to.equal("addNode,retireNode,commit,activateNode,commit");
    expect(plan.rehearsal!.validators).to.deep.equal(sorted(0, 1, 2, 4, 5));
  });

  const refused: [string, string, object][] = [
    ["a new node with no proof", "NODE_PROOF_INVALID", { add: [node(5)] }],
    [
      "a proof for a stranger",
      "NODE_PROOF_INVALID",
      { add: [{ validator: node(5), proof: proofOf(5, "Fifth") }] },
    ],
    ["a set below the minimum", "FEW_VALIDATORS", { remove: [node(0), node(1)] }],
  ];
  for (const [title, code, wishes] of refused)
    it(`refuses ${title}`, async () =>
      expect((await refusalOf(planChanges({ genesis, ...wishes }))).code).to.equal(code));
});
