import { expect } from "chai";
import { Interface } from "ethers";

import { chainOf, codesOf, messageOf, validator } from "../support/rehearsal";

const set = (...indexes: number[]) => indexes.map(validator);
const CONTRACT = "0x0000000000000000000000000000000000007777";

describe("a call in a plan", () => {
  const four = chainOf(4);
  const activate = { call: { from: "v4", function: "activate", args: ["v4"] } };
  const repeat = { call: { from: "v4", function: "activate", args: ["v0"] } };

  it("is mined at once, whether it is given by name, by signature or as data", async () => {
    const data = new Interface(["function activate(address)"]).encodeFunctionData("activate", [validator(4)]);
    const calls = [
      activate.call,
      { from: four.members[4]!.account, to: CONTRACT, function: "activate(address)", args: [validator(4)] },
      { from: "v4.account", function: "activate", args: { newValidator: "v4.validator" } },
      { from: "v4", data },
    ];
    const rehearsals = await Promise.all(calls.map((call) => four.run([{ call }])));
    expect(rehearsals[0]!.validators).to.deep.equal(set(0, 1, 2, 3, 4));
    expect(rehearsals[0]!.steps[0]).to.include({ firstBlock: 1, blockCount: 1, status: "done", quorum: 4 });
    expect(new Set(rehearsals.map(({ end }) => end.hash)).size).to.equal(1);
  });

  it("takes a member's account where the function asks for one", async () => {
    const vote = (from: string) => ({
      call: { from, function: "voteToRemoveAccountFromAllowList", args: "v3" },
    });
    const count = { call: { from: "v0", function: "countVotes", args: ["v3"] } };
    const { validators } = await four.run([...["v0", "v1", "v2", "v4"].map(vote), count]);
    expect(validators).to.deep.equal(set(0, 1, 2));
  });

  it("fails the plan with the reason of a revert, and goes on", async () => {
    const rehearsal = await four.run([repeat, { mine: 1 }]);
    expect(rehearsal).to.include({ verdict: "safe", passed: false });
    expect(rehearsal.steps.map(({ status }) => status)).to.deep.equal(["failed", "done"]);
    expect(messageOf(rehearsal, "CALL_REVERTED")).to.include("'validator is already active'");
  });

  it("passes a revert that is expected, and only for the expected reason", async () => {
    const outcome = async (call: object, revert: unknown) =>
      codesOf(await four.run([call, { expect: { revert } }]));
    expect(await outcome(repeat, true)).to.deep.equal([]);
    expect(await outcome(repeat, "already active")).to.deep.equal([]);
    expect(await outcome(activate, false)).to.deep.equal([]);
    expect(await outcome(repeat, "not on the allowlist")).to.deep.equal(["EXPECTATION_FAILED"]);
    expect(await outcome(activate, true)).to.deep.equal(["EXPECTATION_FAILED"]);
  });

  it("lends gas money, and says that the sender has none", async () => {
    const rehearsal = await chainOf(4, { fees: "market" }).run([activate, { mine: 1 }]);
    expect(rehearsal.validators).to.have.length(5);
    expect(codesOf(rehearsal)).to.deep.equal(["SENDER_UNFUNDED"]);
  });

  it("takes the loan back, and lends nothing for a payment", async () => {
    const pay = { call: { from: "v4", to: "v0", value: "1 wei" } };
    const rehearsal = await chainOf(4, { fees: "market" }).run([activate, pay]);
    expect(messageOf(rehearsal, "CALL_REFUSED")).to.include("the sender has 0 wei");
    expect(rehearsal.end.number).to.equal(1);
  });

  it("fails if it goes to an address without code", async () => {
    const call = { ...activate.call, to: CONTRACT.replace(/7$/, "6") };
    expect(codesOf(await four.run([{ call }]))).to.deep.equal(["CALL_NO_CODE"]);
  });

  it("waits out a halt, and can then cause the next", async () => {
    const halted = [{ offline: ["v2", "v3", "v4"] }, activate];
    expect(codesOf(await four.run(halted))).to.have.members([
      "CALL_NEVER_MINED",
      "NOT_A_VALIDATOR",
      "CHAIN_HALTS",
    ]);
    const rehearsal = await four.run([...halted, { online: "v2" }]);
    expect(rehearsal).to.include({ verdict: "halts", causeStep: 2 });
    expect(rehearsal.steps[1]).to.include({ status: "done", detail: "Mined in block 1." });
  });
});

describe("an expectation in a plan", () => {
  const four = chainOf(4);

  it("holds whatever the order of the validators", async () => {
    const expected = { validators: ["v3", "v1", "v0", "v2"], verdict: "safe", halted: false };
    expect((await four.run([{ expect: expected }])).passed).to.equal(true);
  });

  it("says what differs, and leaves the verdict alone", async () => {
    const expected = { validators: ["v0", "v1", "v2", "v4"], verdict: "degraded", halted: true };
    const { verdict, passed, findings } = await four.run([{ expect: expected }]);
    expect({ verdict, passed }).to.deep.equal({ verdict: "safe", passed: false });
    expect(findings).to.have.length(3);
    expect(findings[0]!.message).to.equal(
      "Step 1 expects other validators: the set lacks v4, and also has v3.",
    );
  });
});

describe("a vote in a plan", () => {
  const four = chainOf(4, { mode: "header" });
  const three = ["v0", "v1", "v2"];

  it("carries with more than half, from the block after the last of them", async () => {
    const steps = [...three.map((by) => ({ vote: { by, add: "v4" } })), { mine: 4 }];
    const { history, reason, findings } = await four.run(steps);
    expect([...history.blocks()].map(({ validators }) => validators.length)).to.deep.equal([4, 4, 4, 5]);
    expect(reason).to.include("Step 3 adds a fifth validator");
    expect(findings).to.deep.equal([]);
  });

  it("says why it never carried", async () => {
    const why = async (...steps: object[]) => messageOf(await four.run(steps), "VOTE_NOT_CARRIED");
    const vote = (by: string[]) => ({ vote: { by, add: "v4" } });
    expect(await why(vote(["v0", "v1"]), { mine: 8 }))
      .to.include("takes 3 votes, and 2 are")
      .and.include("1 more");
    expect(await why(vote(["v0", "v1", "v5"]), { mine: 8 })).to.include("leaves out v5");
    expect(await why(vote(three), { restart: "v2" }, { mine: 8 })).to.include("Have v2 vote again");
    expect(await why(vote(three), { mine: 2 })).to.include("Mine more");
  });

  it("is lost on a node that is offline, and gone once discarded", async () => {
    const lost = await four.run([
      { offline: "v0" },
      { vote: { by: three, drop: "v3" } },
      { online: "v0" },
      { mine: 8 },
    ]);
    expect(codesOf(lost)).to.deep.equal(["VOTER_OFFLINE", "VOTE_NOT_CARRIED"]);
    const steps = [{ vote: { by: "all", drop: "v3" } }, { vote: { by: "all", discard: "v3" } }, { mine: 8 }];
    expect(await four.run(steps)).to.deep.include({ validators: set(0, 1, 2, 3), findings: [] });
  });

  it("doubts a vote for what is already so", async () => {
    expect(codesOf(await four.run([{ vote: { by: "v0", drop: "v5" } }]))).to.deep.equal([
      "VOTE_CHANGES_NOTHING",
    ]);
  });

  it("lets the last validator drop itself", async () => {
    const { reason } = await chainOf(1, { mode: "header" }).run([
      { vote: { by: "v0", drop: "v0" } },
      { mine: 3 },
    ]);
    expect(reason).to.match(
      /^Step 1 leaves the chain without validators\..*after block 1, and no transaction/,
    );
  });
});

describe("a transition in a plan", () => {
  const outage = [{ mine: 3 }, { offline: ["v2", "v3"] }, { wait: 600 }];

  it("restarts a halted chain with the validators that are left, from that moment", async () => {
    const transition = { validatorselectionmode: "blockheader", validators: ["v0", "v1"] };
    const rehearsal = await chainOf(4).run([...outage, { transition }, { mine: 2 }]);
    expect(rehearsal).to.deep.include({ verdict: "degraded", validators: set(0, 1), causeStep: 4 });
    expect([...rehearsal.history.timestamps].slice(3)).to.deep.equal([606, 608]);
  });

  it("gives the blocks of a genesis that always had it", async () => {
    const entry = { block: 4, validators: set(0, 1, 4), blockperiodseconds: 5 };
    const [late, early] = [chainOf(4, { mode: "header" }), chainOf(4, { mode: "header" })];
    early.genesis.config.transitions = { qbft: [entry] };
    const planned = await late.run([{ mine: 2 }, { transition: entry }, { mine: 5 }]);
    const written = await early.run([{ mine: 7 }]);
    expect(planned.end).to.deep.equal(written.end);
    expect(written.reason).to.include("The transition at block 4 changes the set to 3 validators");
    expect(codesOf(await early.run([{ mine: 2 }]))).to.deep.equal(["TRANSITION_AHEAD"]);
  });

  it("halts at a switch to a contract that is not there", async () => {
    const transition = { block: 6, validatorselectionmode: "contract", validatorcontractaddress: CONTRACT };
    const rehearsal = await chainOf(4, { mode: "header" }).run([{ transition }, { mine: 10 }]);
    expect(rehearsal.reason).to.match(
      /^Step 1 leaves the chain without validators\. There is no code.*after block 5/,
    );
  });

  it("fails at a block that exists, and warns where Besu reads a time", async () => {
    const past = await chainOf(4).run([{ mine: 3 }, { transition: { block: 3, blockperiodseconds: 9 } }]);
    expect(codesOf(past)).to.deep.equal(["TRANSITION_IN_PAST"]);
    const timed = await chainOf(4, { fork: "prague" }).run([
      { mine: 3 },
      { transition: { blockperiodseconds: 9 } },
    ]);
    expect(codesOf(timed)).to.deep.equal(["TRANSITION_READ_AS_TIME"]);
  });

  it("fails a vote once a switch to a contract has come", async () => {
    const chain = chainOf(4, { mode: "header" });
    chain.genesis.alloc = chainOf(4).genesis.alloc;
    const transition = { block: 2, validatorselectionmode: "contract", validatorcontractaddress: CONTRACT };
    const rehearsal = await chain.run([{ transition }, { wait: 10 }, { vote: { by: "v0", add: "v4" } }]);
    expect(codesOf(rehearsal)).to.deep.equal(["VOTE_IN_CONTRACT_MODE"]);
  });
});
