import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { rehearse } from "../../index";
import { codesOf, refusalOf } from "../support/created-network";
import { CALL_PUSH0, COMPASS, londonGenesis } from "../support/node-change-plans";
import { simulatedNetwork, stopSimulatedNetworks } from "../support/simulated-network";

const START = 1_800_000_000;
const ALL = ["North", "East", "South", "West"];

function run(steps: any[], options: object = {}, genesis = londonGenesis()) {
  return rehearse({ start: START, labels: COMPASS, steps }, { genesis, besuVersion: "26.8.0", ...options });
}

const fork = (name: string, nodes?: string[], start: object = { after: 5 }) => ({
  fork: { name, ...start, ...(nodes && { nodes }) },
});
const proposersOf = ({ history, labels }: any): string[] =>
  [...history.blocks()].map(({ proposer }) => labels[proposer]);
const findingOf = ({ findings }: any, code: string) => findings.find((one: any) => one.code === code);

describe("a fork step", () => {
  it("is safe if every node has it in time, at once or one by one", async () => {
    const at = { at: START + 60 };
    for (const forks of [
      [fork("prague")],
      ALL.flatMap((name) => [fork("shanghai", [name], at), { mine: 2 }]),
    ]) {
      const result = await run([...forks, { wait: 70 }, CALL_PUSH0, { restart: ["West"] }, { mine: 4 }]);
      expect(result, result.reason).to.deep.include({ verdict: "safe", passed: true, findings: [] });
    }
  });

  it("names a node that is left out when every validator gets the fork", async () => {
    const { folder } = await simulatedNetwork({
      validators: ALL.map((name) => ({ name })),
      rpcNodes: [{ name: "Gateway" }],
    });
    const steps = [fork("osaka", ALL), { mine: 10 }, { restart: ["Gateway"] }, { mine: 2 }];
    const result = await rehearse({ steps } as never, { genesis: folder }).finally(stopSimulatedNetworks);
    expect(findingOf(result, "FORKS_DIFFER").problem).to.include("The genesis of Gateway");
    expect(codesOf(result)).not.to.include("NOT_A_VALIDATOR");
  });

  it("says that a fork was not reached, since a chain can stop at one that all have", async () => {
    const genesis = londonGenesis({ zeroBaseFee: false, fixedBaseFee: true });
    expect(codesOf(await run([fork("prague"), { mine: 1 }], {}, genesis))).to.include("TRANSITION_AHEAD");
    expect((await run([fork("prague"), { mine: 5 }], {}, genesis)).verdict).to.equal("halts");
  });

  it("is never safe while some validators lack it, and says what will split them", async () => {
    for (const blocks of [0, 12]) {
      const result = await run([fork("shanghai", ["North", "East"]), { mine: blocks }]);
      expect(result).to.include({ verdict: "degraded", causeStep: 1 });
      expect(result.steps[1]).to.include({ blockCount: blocks, highestRound: 0 });
      expect(result.reason).to.include(
        "Shanghai starts at 2027-01-15T08:00:05Z on East and North, and South and West lack it.",
      );
      expect(result.reason).to.match(/PUSH0.* splits them, and the chain halts/);
      expect(codesOf(result)).to.deep.equal(["FORKS_DIFFER"]);
      expect(result.passed).to.equal(true);
    }
    const late = await run([
      fork("shanghai", ALL.slice(1)),
      { mine: 1 },
      fork("shanghai", ["North"], { after: 500 }),
    ]);
    expect(late.reason).to.match(/North starts it later.* the chain goes on without North/);
  });

  it("halts two of four at the first PUSH0, until the others get the same start", async () => {
    const split = [fork("shanghai", ["North", "East"]), { mine: 6 }, CALL_PUSH0, { wait: 20 }, { mine: 1 }];
    const halted = await run(split);
    expect(halted).to.include({ verdict: "halts", passed: false, causeStep: 1 });
    expect(halted.end.number).to.equal(6);
    expect(halted.reason).to.include("runs differently under London and Shanghai");
    expect(findingOf(halted, "CHAIN_HALTS").fix).to.include("same genesis");

    const mended = await run([...split, fork("shanghai", ["South", "West"], {}), { mine: 2 }]);
    expect(mended).to.include({ verdict: "degraded", passed: true });
    expect(mended.steps[2]).to.include({ status: "done", detail: "Mined in block 7." });
    expect(mended.reason).to.include("some validators lacked a fork");
  });

  it("leaves one of four behind at the first PUSH0", async () => {
    const result = await run([fork("shanghai", ALL.slice(0, 3)), { mine: 7 }, CALL_PUSH0, { mine: 4 }]);
    expect(result).to.include({ verdict: "degraded", margin: 0, passed: true });
    // It was West's turn, and West runs the call under London.
    expect([...result.history.blocks()][7]).to.include({ round: 1, proposer: COMPASS.East });
    expect(findingOf(result, "NODE_BEHIND").problem).to.include("West stays at block 7 and refuses the next");
  });

  it("has one that lacks Prague seal on, with its proposals rejected", async () => {
    const result = await run([
      fork("prague", ALL.slice(0, 3), { after: 1 }),
      { mine: 6 },
      { offline: ["North"] },
      { mine: 2 },
    ]);
    expect(result).to.include({ verdict: "degraded", margin: 0 });
    expect(proposersOf(result)).to.have.length(8).and.not.include("West");
  });

  it("cuts off a node that restarts after a fork which its peers lack, and not before", async () => {
    const prague = londonGenesis({ shanghaiTime: 0, cancunTime: 0, pragueTime: 0 });
    const early = await run(
      [fork("osaka", ["West"], { after: 60 }), { mine: 4 }, { restart: ["West"] }],
      {},
      prague,
    );
    expect(early.margin).to.equal(1);
    const late = await run(
      [fork("osaka", ["West"]), { mine: 6 }, { restart: ["West"] }, { offline: ["East"] }],
      {},
      prague,
    );
    expect(late.verdict).to.equal("halts");
    expect(late.reason).to.include("West is cut off");
  });

  it("parts the validators at a London block that only some have", async () => {
    const berlin = londonGenesis({ londonBlock: undefined, zeroBaseFee: undefined });
    const genesis = JSON.parse(JSON.stringify(berlin));
    expect(
      (await run([fork("london", ["North", "East"], { block: 4 }), { mine: 6 }], {}, genesis)).end.number,
    ).to.equal(3);
    expect((await run([fork("london", undefined, { block: 4 }), { mine: 6 }], {}, genesis)).verdict).to.equal(
      "safe",
    );
    expect(codesOf(await run([fork("shanghai")], {}, genesis))).to.deep.equal(["LONDON_MISSING"]);
  });

  it("keeps each node's forks through a transition", async () => {
    const result = await run([
      fork("prague", ["North"], { after: 600 }),
      { transition: { blockperiodseconds: 3, block: 3 } },
      { mine: 4 },
    ]);
    expect(result.reason).to.include("Prague starts at");
    expect(result.end.time).to.equal(START + 8);
  });

  it("fails where Besu would refuse the schedule, or the chain has passed it", async () => {
    const cases: [object[], string][] = [
      [[fork("cancun", undefined, { after: 90 }), fork("prague")], "FORK_ORDER"],
      [[{ mine: 3 }, fork("shanghai", undefined, { at: START })], "TRANSITION_IN_PAST"],
      [[fork("shanghai"), { mine: 6 }, fork("shanghai")], "TRANSITION_IN_PAST"],
      [[fork("shanghai", undefined, {})], "PLAN_VALUE_MISSING"],
    ];
    for (const [steps, code] of cases) {
      const result = await run(steps);
      expect([result.passed, codesOf(result).slice(0, 1), result.steps.at(-1)!.status]).to.deep.equal([
        false,
        [code],
        "failed",
      ]);
    }
  });
});

describe("an upgrade step", () => {
  const upgrade = (to: string, nodes?: string[]) => ({ upgrade: { to, ...(nodes && { nodes }) } });

  it("warns of releases that cannot change round together, and fails once they must", async () => {
    const half = [{ mine: 1 }, upgrade("26.8.0", ["North", "East"])];
    const old = { besuVersion: "25.12.0" };
    expect(findingOf(await run([...half, { mine: 4 }], old), "BESU_MIXED")).to.include({
      severity: "warning",
    });
    expect((await run([...half, { mine: 4 }], old)).verdict).to.equal("degraded");
    const lost = await run([...half, { offline: ["West"] }, { mine: 4 }], old);
    expect(findingOf(lost, "BESU_MIXED")).to.include({ severity: "error" });
    expect(codesOf(await run([upgrade("26.8.0"), { offline: ["West"] }, { mine: 4 }], old))).not.to.include(
      "BESU_MIXED",
    );
  });

  it("has the new release read the genesis anew", async () => {
    const genesis = londonGenesis();
    genesis.config.qbft.xemptyblockperiodseconds = 60;
    const { steps } = await run([{ mine: 2 }, { wait: 120 }, upgrade("26.10.2"), { wait: 120 }], {}, genesis);
    expect(steps[1]!.blockCount).to.equal(2);
    expect(steps[3]!.blockCount).to.be.within(59, 61);
    expect((await run([upgrade("26.10.2", ["North"])], {}, genesis)).verdict).to.equal("degraded");
  });

  it("leaves a node down that goes back below its database, until it is wiped", async () => {
    const steps = [
      { mine: 1 },
      upgrade("26.10.2", ["North"]),
      upgrade("26.8.0", ["North"]),
      { wipe: ["North"] },
    ];
    const result = await run(steps);
    expect(result.steps.map(({ status, margin }) => `${status} ${margin}`)).to.deep.equal([
      "done 1",
      "done 1",
      "failed 0",
      "done 1",
    ]);
  });
});

describe("a gasLimit step", () => {
  it("forecasts the end of a limit that one validator pulls down", async () => {
    const result = await run([{ gasLimit: { target: 5000, nodes: ["North"] } }, { mine: 8 }]);
    expect(result.verdict).to.equal("degraded");
    // Two turns, each of a 1024th less one.
    expect(findingOf(result, "GAS_LIMIT_FALLING").problem).to.match(/^North lowers .* now 99,804,786\./);
    const restored = await run([
      { gasLimit: { target: 5000, nodes: ["North"] } },
      { gasLimit: { target: "200000000" } },
      { mine: 8 },
    ]);
    expect(restored.verdict).to.equal("safe");
  });
});

describe("a wipe step", () => {
  it("lets a node sync, and tells of a halt meanwhile", async () => {
    expect(await run([{ mine: 3 }, { wipe: ["South"] }, { mine: 4 }])).to.deep.include({
      verdict: "safe",
      findings: [],
    });
    expect(codesOf(await run([{ mine: 3 }, { wipe: ["South", "West"] }, { mine: 4 }]))).to.deep.equal([
      "HALT_HEALED",
    ]);
  });

  it("is not safe if the chain has to wait for the sync", async () => {
    const result = await run([{ mine: 3 }, { wipe: ["South", "West"] }, { mine: 4 }]);
    expect(result).to.include({ verdict: "degraded", causeStep: 2 });
    expect(findingOf(result, "HALT_HEALED").problem).to.include("can take hours");
  });

  it("syncs the validators from a folder's RPC node, unless that is down", async () => {
    const { folder } = await simulatedNetwork({
      validators: ALL.map((name) => ({ name })),
      rpcNodes: [{ name: "Gateway" }],
    });
    const verdictAfter = async (...first: object[]) =>
      (
        await rehearse({ steps: [{ mine: 3 }, ...first, { wipe: ALL }, { mine: 4 }] } as never, {
          genesis: folder,
        })
      ).verdict;
    await stopSimulatedNetworks();
    expect([await verdictAfter(), await verdictAfter({ offline: ["Gateway"] })]).to.deep.equal([
      "degraded",
      "halts",
    ]);
    const steps = [
      { offline: ["Gateway"] },
      { mine: 3 },
      { wipe: ALL },
      { online: ["Gateway"] },
      { mine: 1 },
    ];
    expect((await rehearse({ steps } as never, { genesis: folder })).verdict).to.equal("halts");
  });

  it("loses the chain with the last copy of its data", async () => {
    const result = await run([{ mine: 3 }, { wipe: "all" }, { mine: 1 }]);
    expect(result.verdict).to.equal("halts");
    expect(result.reason).to.include("No node has block 3 any more");
  });

  it("shows that a transition has made earlier blocks invalid", async () => {
    const shanghai = londonGenesis({ shanghaiTime: 0 });
    const steps = [{ mine: 3 }, { transition: { blockreward: "5" } }, { mine: 2 }, { wipe: ["South"] }];
    const result = await run(steps, {}, shanghai);
    expect(findingOf(result, "NODE_BEHIND").problem).to.include("South stays at block 0");
    expect((await run(steps)).verdict).to.equal("safe");
  });
});

describe("a step that changes nodes", () => {
  it("is refused with its place when it is malformed", async () => {
    const faults: [object, RegExp][] = [
      [{ fork: { name: "shangai", after: 1 } }, /fork\.name/],
      [{ fork: { name: "shanghai", block: 9 } }, /starts at a time/],
      [{ fork: { name: "london", after: 9 } }, /starts at a block/],
      [{ fork: { name: "prague", after: 9, at: START } }, /one of after, at or block/],
      [{ fork: { name: "prague", after: 9, nodes: null } }, /fork\.nodes/],
      [{ fork: { name: "prague", after: 9, nodes: [] } }, /fork\.nodes/],
      [{ upgrade: { to: 26.1 } }, /all three numbers/],
      [{ upgrade: { to: "latest" } }, /not a Besu version/],
      [{ gasLimit: { target: 10 } }, /from 5000/],
      [{ wipe: ["Nobody"] }, /Nobody/],
    ];
    for (const [step, words] of faults) {
      const { findings } = await refusalOf(run([step]));
      expect(findings[0].message, JSON.stringify(step)).to.match(words);
    }
  });
});

describe("a folder whose nodes differ", () => {
  afterEach(stopSimulatedNetworks);

  it("is rehearsed with each node's own genesis and peers", async () => {
    const updated = { config: { shanghaiTime: START + 5 } };
    const { folder } = await simulatedNetwork({
      fork: "london",
      timestamp: START,
      nodes: { North: updated, East: updated },
    });
    const forked = await rehearse({ steps: [{ mine: 6 }] }, { genesis: folder });
    expect(forked.verdict).to.equal("degraded");
    expect(forked.reason).to.include("Shanghai starts at");
    const mended = await rehearse(
      { steps: [fork("shanghai", undefined, {}), { mine: 6 }] },
      { genesis: folder },
    );
    expect(mended, mended.reason).to.deep.include({ verdict: "safe", findings: [] });
    expect(readFileSync(path.join(folder, "genesis.json"), "utf8")).not.to.include("shanghaiTime");

    const hub = await simulatedNetwork({ nodes: { West: { peers: ["Gateway"] } } });
    const result = await rehearse({ steps: [{ mine: 4 }, { offline: ["North"] }] }, { genesis: hub.folder });
    expect(result.verdict).to.equal("halts");
    expect(result.reason).to.include("West is in sync and takes no part");

    const relayed = await simulatedNetwork({ nodes: { West: { peers: ["East"] } } });
    const thin = await rehearse({ steps: [{ mine: 4 }] }, { genesis: relayed.folder });
    expect(thin).to.include({ verdict: "degraded", margin: 0 });
    expect(thin.reason).to.include("Too few reach each other without East.");
  });
});
