import { expect } from "chai";
import { encodeRlp } from "ethers";

import { createSimulator } from "../../index";
import { rehearseLive } from "../../live/rehearse-live";
import { guard, headerVote } from "../../live/write/guard";
import { planChanges } from "../../rehearsal/planning/plan-changes";
import { recoverChain } from "../../rehearsal/recovery/recover";
import { rehearse } from "../../rehearsal/rehearse";
import { serve, stopServing } from "../support/served-chain";
import { rejectionOf } from "../support/simulator";

const addressAt = (index: number) => `0x${(0x100000 + index).toString(16).padEnd(40, "a")}`;

const outageOf = (offline: string[]) => [{ offline }, { wait: 3600 }, { online: offline }, { mine: 2 }];

function chainOf(size: number) {
  const validators = Array.from({ length: size }, (_, index) => addressAt(index));
  const genesis = {
    config: { chainId: 1337, berlinBlock: 0, qbft: { blockperiodseconds: 2, requesttimeoutseconds: 4 } },
    gasLimit: "0x5f5e100",
    difficulty: "0x1",
    mixHash: "0x63746963616c2062797a616e74696e65206661756c7420746f6c6572616e6365",
    alloc: {},
    extraData: encodeRlp([`0x${"00".repeat(32)}`, validators, [], "0x", []]),
  };
  return { genesis, validators, tooMany: validators.slice(0, Math.floor(size / 3) + 2) };
}

describe("the largest set of a rehearsal", () => {
  const { genesis, validators, tooMany } = chainOf(2500);
  async function expectRefusal(work: Promise<unknown>, size: string) {
    const { code, message } = await rejectionOf(work);
    expect(code).to.equal("TOO_MANY_VALIDATORS");
    expect(message).to.include(size).and.include("at most 1,000");
  }

  it("refuses the rounds of a lost quorum, and slow links", async () => {
    await expectRefusal(rehearse({ steps: outageOf(tooMany) }, { genesis }), "2,500");
    const slow = { validators: [validators[0]!], seconds: 1 };
    await expectRefusal(rehearse({ steps: [{ slow }, { mine: 3 }] }, { genesis }), "2,500");
    await expectRefusal(recoverChain({ genesis, offline: tooMany, stalledSeconds: 3600 }), "2,500");
  });

  it("goes by the set that a plan has led to", async () => {
    const small = chainOf(1000);
    const steps = [{ vote: { by: "all", add: addressAt(1000) } }, { mine: 600 }, ...outageOf(small.tooMany)];
    await expectRefusal(rehearse({ steps } as never, { genesis: small.genesis }), "1,001");
  });

  describe("on a copy of a running chain", () => {
    const { genesis, validators, tooMany } = chainOf(1001);
    afterEach(stopServing);

    it("refuses the rounds of a lost quorum", async () => {
      const { url } = await serve(await createSimulator({ genesis }));
      await expectRefusal(rehearseLive(url, { steps: outageOf(tooMany) }, { genesis }), "1,001");
    });

    it("keeps the guard from clearing a change that it cannot rehearse, whatever is vouched for", async () => {
      const { url } = await serve(await createSimulator({ genesis }));
      const change = { ...headerVote(validators[0] as `0x${string}`, false), whenPassed: outageOf(tooMany) };
      await expectRefusal(guard(url, change, { genesis, assumeYes: true, assumeOnline: true }), "1,001");
    });
  });

  it("still answers what needs no messages", async () => {
    const verdictOf = async (offline: string[]) =>
      (await rehearse({ steps: [{ offline }, { mine: 10 }] }, { genesis })).verdict;
    expect([await verdictOf(validators.slice(0, 1)), await verdictOf(tooMany)]).to.deep.equal([
      "degraded",
      "halts",
    ]);
    const plan = await planChanges({ genesis, add: [addressAt(2500)], offline: tooMany });
    expect(plan.bringOnline).not.to.have.length(0);
  });
});
