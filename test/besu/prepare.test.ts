import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { assertRoomFor } from "../../besu/memory";
import { MovedSchedule } from "../../besu/plan/moved-schedule";
import { preparePlan } from "../../besu/plan/prepare";
import { checkGenesis } from "../../index";
import { scratchFolder } from "../support/cli";
import { chainOf, validator } from "../support/rehearsal";
import { simulatedNetwork, stopSimulatedNetworks } from "../support/simulated-network";

const ALLOWLIST = "0x0000000000000000000000000000000000007777";

function preparedFrom({ genesis, members }: any, steps: unknown[], rest: object = {}) {
  const file = path.join(scratchFolder(), "genesis.json");
  writeFileSync(file, JSON.stringify(genesis));
  return preparePlan({ ...rest, steps } as any, { genesis: file, members });
}

async function refusalOf(prepared: Promise<unknown>) {
  const { code, message } = await prepared.then(
    () => expect.fail("It was taken."),
    (error) => error,
  );
  return `${code} ${message}`;
}

describe("a plan that is made ready for real nodes", () => {
  afterEach(stopSimulatedNetworks);

  it("keeps the forks and the peers of each node of a folder, and refuses other differences", async () => {
    const { folder, addressOf, edit } = await simulatedNetwork({
      fork: "london",
      nodes: { North: { config: { shanghaiTime: 4_102_444_800 } }, West: { peers: ["Gateway"] } },
    });
    const plan = { steps: [{ mine: 4 }] };
    const prepared = await preparePlan(plan, { genesis: folder });
    const standIn = (name: string) => prepared.standIns.of(addressOf(name));
    expect(prepared.nodes).to.have.length(5);
    expect([...prepared.firstRules.keys()]).to.deep.equal([standIn("North")]);
    expect(
      ["East", "Gateway"].map((name) => prepared.areApart(standIn("West"), standIn(name))),
    ).to.deep.equal([true, false]);
    const schedule = new MovedSchedule(prepared, prepared.startTime + 30, true);
    expect(schedule.genesis.config).not.to.have.property("shanghaiTime");
    expect(schedule.firstGenesisUnder(prepared.firstRules.get(standIn("North"))!).config).to.include({
      shanghaiTime: 4_102_444_830,
    });

    edit("East", { config: { contractSizeLimit: 100_000 } });
    expect(await refusalOf(preparePlan(plan, { genesis: folder }))).to.match(
      /^PLAN_NOT_FOR_BESU .*more than their forks/,
    );
  });

  it("has a node for everyone who validates at some time, and none of the user's addresses", async () => {
    const chain = chainOf(4);
    const { nodes, members, standIns, genesis, steps, names } = await preparedFrom(chain, [
      { offline: "v0" },
      { call: { from: "v4", function: "activate", args: ["v4"] } },
    ]);
    expect(nodes.map(({ address }) => standIns.originalOf(address))).to.have.members(
      [0, 1, 2, 3, 4].map(validator),
    );
    expect(names.list([...steps[1]!.offline])).to.equal("v0");
    const newcomer = standIns.of(validator(4));
    expect(steps[1]).to.include({ to: ALLOWLIST });
    expect(steps[1]!.step)
      .to.include({ from: members.get(newcomer)!.address })
      .and.property("data")
      .includes(newcomer.slice(2));
    for (const { account } of chain.members.slice(0, 5))
      expect(JSON.stringify(genesis)).not.to.include(account.slice(2));
  });

  it("starts from today's date, as real nodes will", async () => {
    const before = Math.floor(Date.now() / 1000);
    expect((await preparedFrom(chainOf(4), [{ mine: 1 }])).rehearsal.start.time).to.be.at.least(before);
  });

  it("gives a sender the gas money that the simulator lends, and nothing where gas is free", async () => {
    const steps = [{ call: { from: "v0", function: "deactivate" } }];
    const fundsOf = async (fees: any) => {
      const {
        genesis,
        steps: [call],
      } = await preparedFrom(chainOf(4, { fees }), steps);
      return BigInt((genesis.alloc as any)[(call!.step as any).from]?.balance ?? 0);
    };
    expect(await fundsOf("free")).to.equal(0n);
    expect(await fundsOf("market")).to.be.at.least(100_000_000n * 10n ** 9n);
  });

  it("is refused for a call that no key can sign", async () => {
    const steps = [{ mine: 1 }, { call: { from: ALLOWLIST, function: "deactivate" } }];
    expect(await refusalOf(preparedFrom(chainOf(4), steps))).to.match(
      /^PLAN_NOT_FOR_BESU .*Step 2 sends from 0x0+7777/,
    );
  });

  it("is refused for a step that the simulator cannot do, and not for a call that reverts", async () => {
    const past = [{ mine: 5 }, { transition: { block: 2, validators: ["v0"] } }];
    expect(await refusalOf(preparedFrom(chainOf(4, { mode: "header" }), past))).to.include(
      "Step 2 fails in the simulator",
    );
    const unpaid = [{ call: { from: "v0", function: "deactivate", value: "1 ether" } }];
    expect(await refusalOf(preparedFrom(chainOf(4), unpaid))).to.include("Step 1 fails in the simulator");
    const { steps } = await preparedFrom(chainOf(4), [{ call: { from: "v4", function: "deactivate" } }]);
    expect(steps[0]!.outcome).to.include({ status: "failed", blockCount: 1 });
  });

  it("is refused if it takes another course under stand-in keys", async () => {
    const chain = chainOf(4);
    const { account } = chain.members[0]!;
    // Reverts unless the caller's address is a fixed one with all its bits flipped, which no search for it finds.
    const flipped = (BigInt(account) ^ (2n ** 256n - 1n)).toString(16);
    const to = "0x00000000000000000000000000000000000c0de0";
    chain.genesis.alloc[to] = { balance: "0x0", code: `0x7f${flipped}193314602b57600080fd5b00` };
    const steps = [{ mine: 1 }, { call: { from: "v0", to, data: "0x01" } }];
    expect((await chain.run(steps)).passed).to.equal(true);
    expect(await refusalOf(preparedFrom(chain, steps))).to.match(
      /^STAND_INS_IMPOSSIBLE .*Step 2 comes out otherwise/,
    );
  });

  it("is refused for another curve, and for GoQuorum", async () => {
    const [curved, other] = [chainOf(4), chainOf(4, { mode: "header", fork: "berlin" })];
    curved.genesis.config.ecCurve = "secp256r1";
    Object.assign(other.genesis.config, { isQuorum: true, eip155Block: 0 });
    expect(await refusalOf(preparedFrom(curved, [{ mine: 1 }]))).to.include("secp256r1");
    expect(await refusalOf(preparedFrom(other, [{ mine: 1 }]))).to.include("GoQuorum");
  });

  it("is refused if the nodes would not fit in memory", async () => {
    expect(() => assertRoomFor(8, 4000)).not.to.throw();
    expect(() => assertRoomFor(9, 4000))
      .to.throw("9 Besu nodes would need about 4,050 MB")
      .with.property("code", "TOO_MANY_NODES");
    const crowd = Array.from({ length: 10_000 }, (_, index) => validator(index));
    const steps = [{ vote: { by: crowd, add: "v4" } }];
    expect(await refusalOf(preparedFrom(chainOf(4, { mode: "header" }), steps))).to.include("TOO_MANY_NODES");
  });
});

describe("the genesis that real nodes get", () => {
  const READY_AT = 2_000_000_000;
  const configOf = (genesis: any) => genesis.config;

  it("is dated so that QBFT nodes begin block 1 together, and otherwise keeps its date", async () => {
    const qbft = await preparedFrom(chainOf(4), [{ mine: 1 }]);
    const dated = new MovedSchedule(qbft, READY_AT, true);
    expect([Number(dated.genesis.timestamp) + 2, dated.opensAt]).to.deep.equal([READY_AT + 1, READY_AT]);
    expect(new MovedSchedule(qbft, READY_AT, false).genesis.timestamp).to.equal("0x0");
    const ibft2 = await preparedFrom(chainOf(4, { engine: "ibft2", mode: "header" }), [{ mine: 1 }]);
    expect(new MovedSchedule(ibft2, READY_AT, true).genesis.timestamp).to.equal("0x0");
  });

  it("has a fork and a transition as long after the start as the plan has them", async () => {
    const [chain, start] = [chainOf(4), 4_000_000_000];
    chain.genesis.config.shanghaiTime = start - 500;
    chain.genesis.config.cancunTime = start + 20;
    chain.genesis.config.transitions = {
      qbft: [
        { block: 7, blockreward: "5" },
        { block: start + 30, blockperiodseconds: 5 },
      ],
    };
    const { genesis } = new MovedSchedule(
      await preparedFrom(chain, [{ mine: 1 }], { start }),
      READY_AT,
      true,
    );
    expect(configOf(genesis)).to.deep.include({
      shanghaiTime: READY_AT - 500,
      cancunTime: READY_AT + 20,
      transitions: {
        qbft: [
          { block: 7, blockreward: "5" },
          { block: READY_AT + 30, blockperiodseconds: 5 },
        ],
      },
    });
  });

  it("has a plan's transitions as many blocks ahead of Besu's chain as they were of the simulator's", async () => {
    const prepared = await preparedFrom(chainOf(4), [
      { mine: 10 },
      { transition: { block: 20, validatorselectionmode: "blockheader", validators: ["v0", "v1"] } },
      { transition: { block: 25, miningbeneficiary: "", blockperiodseconds: 3 } },
    ]);
    const schedule = new MovedSchedule(prepared, READY_AT, false);
    const at = (number: number) => ({
      head: { number, timestamp: prepared.startTime },
      at: prepared.startTime,
    });
    schedule.genesisFor(prepared.steps[1]!.rules, at(10), at(13));
    const genesis = schedule.genesisFor(prepared.steps[2]!.rules, at(10), at(14));
    expect(configOf(genesis).transitions.qbft).to.deep.equal([
      {
        block: 23,
        validatorselectionmode: "blockheader",
        validators: [0, 1].map(validator).map(prepared.standIns.of),
      },
      { block: 29, blockperiodseconds: 3, miningbeneficiary: "" },
    ]);
    expect(
      (await checkGenesis(genesis)).findings.filter(({ severity }) => severity === "error"),
    ).to.deep.equal([]);
  });

  it("times what restarts a halted chain by Besu's own last block", async () => {
    const start = 1_800_000_000;
    const steps = [
      { mine: 3 },
      { offline: "all" },
      { wait: 60 },
      { transition: { block: start + 5, blockperiodseconds: 3 } },
    ];
    const prepared = await preparedFrom(chainOf(4, { fork: "shanghai" }), steps, { start });
    const { rules, head, outcome } = prepared.steps[3]!;
    expect(head.timestamp).to.equal(start + 4);
    const real = { head: { number: 3, timestamp: READY_AT + 30 }, at: READY_AT + 200 };
    const genesis = new MovedSchedule(prepared, READY_AT, false).genesisFor(
      rules,
      { head, at: outcome.startedAt },
      real,
    );
    expect(configOf(genesis).transitions.qbft).to.deep.equal([
      { block: READY_AT + 31, blockperiodseconds: 3 },
    ]);
  });
});
