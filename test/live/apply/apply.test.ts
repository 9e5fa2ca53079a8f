import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Wallet } from "ethers";

import { readJournal } from "../../../live/apply/journal";
import { WrittenPlan } from "../../../live/apply/written-plan";
import { ALLOWLIST_ABI, VOTE_TO_ADD } from "../../support/allowlist";
import { ADMISSION, apply, clientOf, keysOf, sendersTo, startMovingChain } from "../../support/applying";
import { ROOT } from "../../support/cli";
import {
  ALLOWLIST_ADDRESS,
  ORGS,
  type RunningChain,
  startChain,
  stopChains,
} from "../../support/running-chain";
import { rejectionOf } from "../../support/simulator";

const [NORTH, EAST, SOUTH, WEST, FIFTH] = ORGS as any[];

async function sendByHand(chain: RunningChain, { key, account }: any, name: string, ...args: string[]) {
  const nonce = await chain.control("eth_getTransactionCount", account, "latest");
  const data = ALLOWLIST_ABI.encodeFunctionData(name, args);
  const fields = {
    to: ALLOWLIST_ADDRESS,
    data,
    nonce,
    chainId: 1337,
    gasLimit: 300_000,
    gasPrice: 0,
    type: 0,
  };
  await chain.control("eth_sendRawTransaction", await new Wallet(key).signTransaction(fields));
}

describe("applying a plan", () => {
  afterEach(stopChains);

  it("goes from member to member, each with a journal of its own, in whatever order they act", async () => {
    const chain = await startMovingChain();
    const north = () => apply(chain, ADMISSION, keysOf(0), "north.json");
    expect((await north()).pause).to.deep.include({ needs: "key", who: [EAST.account] });

    await sendByHand(chain, SOUTH, VOTE_TO_ADD, FIFTH.account);
    // Too early to have any effect, so it must not pass for step 4.
    await sendByHand(chain, NORTH, "countVotes", FIFTH.account);
    expect((await apply(chain, ADMISSION, keysOf(1), "east.json")).next).to.include({ step: 4 });
    const { next, startBlock } = await north();
    expect(next).to.include({ step: 5 });

    const fifth = { ...keysOf(4), sinceBlock: startBlock, candidates: [clientOf(await chain.nodeOf(4))] };
    expect((await apply(chain, ADMISSION, fifth, "fifth.json")).validators).to.include(FIFTH.validator);
    expect([(await north()).status, sendersTo(chain)]).to.deep.equal(["done", [0, 1, 0, 4]]);
  });

  it("stops at a new validator that does not propose, and goes on once it does", async () => {
    const chain = await startMovingChain({ memberCount: 5 });
    await chain.control("quorate_setOffline", [FIFTH.validator]);
    const steps = [ADMISSION[4], { call: { from: WEST.account, function: "deactivate" } }];
    const run = () => apply(chain, steps, { ...keysOf(3, 4), assumeOnline: true });
    expect([(await rejectionOf(run())).code, sendersTo(chain)]).to.deep.equal(["VALIDATOR_SILENT", [4]]);
    await chain.control("quorate_setOnline", [FIFTH.validator]);
    expect([(await run()).status, sendersTo(chain)]).to.deep.equal(["done", [4, 3]]);
  });

  it("writes a multisig's call to a file, and knows it once the multisig has made it", async () => {
    const multisig = `0x${"cd".repeat(20)}` as const;
    // It passes whatever it is given on to the allowlist.
    const code = "0x3660006000376000600036600060006177775af100";
    const members = [
      ...ORGS.slice(0, 4).map(({ account, validator }) => ({ account, validator })),
      { account: multisig },
    ];
    const chain = await startMovingChain({ members, alloc: { [multisig]: { balance: "0", code } } });
    const steps = [{ call: { from: multisig, function: VOTE_TO_ADD, args: [FIFTH.account] } }];
    const unsignedFile = path.join(chain.folder, "tx.json");
    expect((await apply(chain, steps, { unsignedFile })).status).to.equal("paused");
    const { transaction } = JSON.parse(readFileSync(unsignedFile, "utf8"));
    expect(transaction).to.have.keys("from", "to", "data", "value", "chainId");
    const relayed = { from: NORTH.account, to: multisig, data: transaction.data, gas: "0x50000" };
    await chain.control("eth_sendTransaction", relayed);
    expect((await apply(chain, steps)).status).to.equal("done");
  });

  it("stops when blocks stop coming", async () => {
    const chain = await startChain();
    const { code } = await rejectionOf(apply(chain, ADMISSION, { ...keysOf(0, 1), waitSeconds: 0 }));
    expect([code, sendersTo(chain)]).to.deep.equal(["CHAIN_NOT_ADVANCING", [0]]);
  });

  it("does not blame the plan for a chain that has stopped already", async () => {
    const chain = await startChain({ simulator: { clock: () => 0 } });
    await chain.control("quorate_setOffline", [EAST.validator, WEST.validator]);
    const { code, message } = await rejectionOf(apply(chain, ADMISSION, keysOf(0)));
    expect([code, sendersTo(chain)]).to.deep.equal(["CHAIN_NOT_ADVANCING", []]);
    expect(message).to.include("quorate recover").and.not.include("allowHalt");
  });

  it("sends nothing if a later step would fail or halt the chain, or in a dry run", async () => {
    const chain = await startMovingChain();
    const halting = [ADMISSION[0], { offline: [EAST.validator, WEST.validator] }];
    expect((await rejectionOf(apply(chain, halting, keysOf(0)))).code).to.equal("WOULD_HALT");
    const { code, message } = await rejectionOf(apply(chain, ADMISSION.slice(1), keysOf(1)));
    expect([code, message.includes("Step 4 calls activate")]).to.deep.equal(["PLAN_WOULD_FAIL", true]);
    const { status, journalFile } = await apply(chain, ADMISSION, { ...keysOf(0), dryRun: true });
    expect([status, existsSync(journalFile), sendersTo(chain)]).to.deep.equal(["dry-run", false, []]);
  });

  it("votes through the voters' own nodes, and discards only once the vote has carried", async () => {
    const chain = await startMovingChain({ mode: "header" });
    const by = [NORTH, EAST, SOUTH].map(({ validator }) => validator);
    const steps = [
      { expect: { validators: [...by, WEST.validator] } },
      { vote: { by, add: FIFTH.validator } },
      { mine: 4 },
      { vote: { by, discard: FIFTH.validator } },
      ADMISSION[6],
    ];
    const nodes = await Promise.all([0, 1, 2].map(chain.nodeOf));
    const run = (...voters: typeof nodes) =>
      apply(chain, steps, { voters: voters.map(clientOf), assumeOnline: true });
    expect((await run(nodes[0]!, nodes[1]!)).pause).to.deep.include({
      needs: "votes",
      who: [SOUTH.validator],
    });
    const { validators, startBlock } = await run(...nodes);
    expect(validators).to.have.length(5);
    // A member who comes late finds the first expectation untrue, and is let past it only with the plan's start.
    expect((await rejectionOf(apply(chain, steps, {}, "late.json"))).message).to.include("`sinceBlock`");
    expect((await apply(chain, steps, { sinceBlock: startBlock }, "late.json")).status).to.equal("done");
    expect(await chain.control("qbft_getPendingVotes")).to.deep.equal({});
    for (const { calls } of nodes)
      expect(calls.filter(({ method }) => /propose/.test(method))).to.have.length(1);
  });

  it("leaves nodes to the operator, and checks what it can", async () => {
    const chain = await startMovingChain();
    const steps = [
      { wait: 2 },
      { offline: WEST.validator },
      { restart: EAST.validator },
      { expect: { halted: false } },
    ];
    expect((await apply(chain, steps)).pause!.message).to.equal(`Stop the node of ${WEST.validator}.`);
    expect((await rejectionOf(apply(chain, steps, { doneStep: 3 }))).code).to.equal("BAD_USAGE");
    await chain.control("quorate_setOffline", [WEST.validator]);
    await chain.control("quorate_wait", 12);
    expect((await apply(chain, steps)).next).to.include({ step: 3 });
    expect((await apply(chain, steps, { doneStep: 3 })).status).to.equal("done");
  });

  it("refuses the journal of another plan or chain, and a damaged one", async () => {
    const [chain, twin] = [await startChain(), await startChain({ simulator: { clock: () => 0 } })];
    const { journalFile } = await apply(chain, ADMISSION);
    const codeOf = async (run: Promise<unknown>) => (await rejectionOf(run)).code;
    expect(await codeOf(apply(chain, ADMISSION.slice(0, 4)))).to.equal("JOURNAL_OTHER_PLAN");
    expect(await codeOf(apply(twin, ADMISSION, { journalFile }))).to.equal("JOURNAL_OTHER_CHAIN");
    const text = readFileSync(journalFile, "utf8");
    expect(await codeOf(readJournal(chain.write("cut", text.slice(0, -20))))).to.equal("JOURNAL_INVALID");
    expect(await codeOf(readJournal(chain.write("new", '{"version":2}')))).to.equal(
      "JOURNAL_VERSION_UNSUPPORTED",
    );
  });

  it("still reads the first release's journal, and knows its plan", async () => {
    const plan = path.join(ROOT, "test", "fixtures", "apply-1", "plan.yaml");
    const { planHash, done, sending } = (await readJournal(`${plan}.journal.json`))!;
    expect([planHash, done.length, sending?.step]).to.deep.equal([
      (await WrittenPlan.load(plan)).hash([]),
      1,
      2,
    ]);
  });
});
