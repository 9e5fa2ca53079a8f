import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { parse, stringify } from "yaml";

import { createMonitor, type MonitorOptions } from "../../index";
import { ROOT, scratchFolder } from "../support/cli";
import { describeWith, startService, stopOperations, until } from "../support/operations";
import { stopServing } from "../support/served-chain";
import { type ChainSettings, type Kind, startChain, VALIDATORS, WALLETS } from "../support/watched-chain";

const [A, B, C, D] = VALIDATORS as [any, any, any, any];
const ALERTS = path.join(ROOT, "monitoring", "alerts.yml");
const DRIFTING = { targetGasLimits: { [B]: 5000n } };
const shipped = (name: string) => readFileSync(path.join(ROOT, name), "utf8");
const dashboardQueries = (): string[] =>
  JSON.parse(shipped("monitoring/dashboard.json")).panels.flatMap(({ targets }: any) =>
    targets.map(({ expr }: any) => expr),
  );

async function start(
  kind: Kind = "qbft header",
  options: Partial<MonitorOptions> = {},
  settings: ChainSettings = {},
) {
  const chain = await startChain(kind, settings);
  await chain.wait(8);
  const nodes = [await chain.addNode(WALLETS[0]), await chain.addNode(WALLETS[2])] as const;
  const service = await startService();
  const { logging, operations } = service;
  const urls = nodes.map(({ url }) => url.replace("//", "//operator:hunter2@"));
  const monitor = await createMonitor(urls, {
    intervalSeconds: 5,
    logging,
    operations,
    now: chain.now,
    ...options,
  });
  const pollAfter = async (seconds: number) => {
    await chain.wait(seconds);
    await monitor.poll();
  };
  return { ...service, chain, nodes, monitor, pollAfter };
}

async function stop() {
  stopServing();
  await stopOperations();
}

describe("the monitor", () => {
  afterEach(stop);

  for (const kind of ["qbft contract", "goquorum ibft1"] as const) {
    it(`counts each block of ${kind} once, and fetches only new ones`, async () => {
      const { chain, nodes, pollAfter, scrape, failures } = await start(kind);
      await pollAfter(0);
      await chain.offline(B);
      // A turn of the ring takes three periods and a timeout. In IBFT 1 the timeout includes two of the periods.
      const ring = kind === "goquorum ibft1" ? 6 : 10;
      for (const seconds of [10, 0, 3, 7, 22 * ring - 20]) await pollAfter(seconds);
      const series = await scrape();
      const each = (name: string) =>
        [A, B, C, D].map((one) => series[`quorate_validator_${name}{validator="${one}"}`]);
      expect(each("blocks_proposed_total")).to.deep.equal([22, 0, 22, 22]);
      expect(each("turns_missed_total")).to.deep.equal([0, 22, 0, 0]);
      expect(each("up")).to.deep.equal([1, 0, 1, 1]);
      expect(series).to.include({ quorate_chain_head_number: 70, quorate_chain_failures_tolerated: 0 });
      expect(await failures()).to.deep.equal({});
      const askedForBlock1 = nodes[0].calls.filter(
        ({ method, params }) => method === "eth_getBlockByNumber" && params[0] === "0x1",
      );
      expect(askedForBlock1).to.have.length(1);
    });
  }

  it("reports a stall once, suspects the validator whose node went away, and sees the recovery", async () => {
    const { chain, nodes, pollAfter, scrape, failures, entries } = await start();
    await pollAfter(0);
    await chain.offline(C, D);
    nodes[1].isDown = true;
    await pollAfter(300);
    await pollAfter(5);
    const failed = await failures();
    expect(failed).to.have.keys("blocks", "quorum");
    expect(failed.blocks).to.include("No block has followed block 4 for 5 min 5 s").and.include("restart");
    expect(failed.quorum).to.include(`Likely missing: ${C}`);
    expect(await scrape()).to.include({ quorate_chain_stalled: 1, quorate_chain_failures_tolerated: -1 });

    await chain.restart(A, B, C, D);
    nodes[1].isDown = false;
    await pollAfter(10);
    expect(await failures()).to.deep.equal({});
    const stallLog = entries.filter(({ code }) => code === "CHAIN_STALLED");
    expect(stallLog.map(({ level }) => level)).to.deep.equal(["error", "info"]);
  });

  it("outlives all its nodes, exports nothing stale meanwhile, and logs no password", async () => {
    const { logging, nodes, pollAfter, scrape, scrapeText, failures, entries } = await start();
    logging.spec = "payload";
    await pollAfter(0);
    for (const node of nodes) node.isDown = true;
    await pollAfter(8);
    expect((await failures()).rpc)
      .to.include(nodes[0].url)
      .and.include(nodes[1].url);
    const series = await scrape();
    expect(series).to.include({
      [`quorate_node_up{node="${nodes[0].url}"}`]: 0,
      'quorate_rpc_errors_total{method="eth_blockNumber"}': 2,
    });
    expect(series).to.not.have.any.keys("quorate_chain_head_number", "quorate_chain_stalled");
    expect(JSON.stringify([entries, await failures(), await scrapeText()])).to.not.match(/hunter2|operator/);

    nodes[1].isDown = false;
    await pollAfter(0);
    expect(await failures()).to.deep.equal({});
    expect((await scrape())[`quorate_validator_blocks_proposed_total{validator="${A}"}`]).to.equal(1);
  });

  it("does not call it a stall when only a node that lags is left", async () => {
    const { nodes, pollAfter, scrape, failures } = await start();
    nodes[1].frozenAt = 2;
    await pollAfter(200);
    nodes[0].isDown = true;
    await pollAfter(8);
    expect((await scrape()).quorate_chain_stalled).to.equal(0);
    expect((await failures()).blocks).to.include("lack the newest blocks");
    nodes[0].isDown = false;
    await pollAfter(0);
    expect((await scrape())[`quorate_validator_blocks_proposed_total{validator="${A}"}`]).to.equal(1);
  });

  it("drops the series of a validator that leaves", async () => {
    const { chain, pollAfter, scrape, entries } = await start();
    await pollAfter(0);
    expect(Object.keys(await scrape()).join()).to.include(D);
    await chain.rpc("qbft_proposeValidatorVote", D, false);
    for (const seconds of [2, 2, 2, 2, 2]) await pollAfter(seconds);
    const series = await scrape();
    expect(series).to.include({
      quorate_chain_set_changes_total: 1,
      quorate_chain_validators: 3,
      quorate_chain_quorum: 2,
    });
    expect(Object.keys(series).join()).to.not.include(D);
    expect(entries.filter(({ left }) => left).map(({ left }) => left)).to.deep.equal([[D]]);
  });

  it("fails its checks before the first poll, and when the last is stale", async () => {
    const { chain, pollAfter, failures } = await start();
    expect((await failures()).rpc).to.equal("The first poll has not finished.");
    await pollAfter(0);
    await chain.wait(46);
    expect((await failures()).blocks).to.equal("The last poll was 46 s ago.");
  });

  it("keeps polling through a failure that is not a node's absence", async () => {
    const { nodes, monitor, failures, entries } = await start("qbft header", {
      intervalSeconds: 0.01,
      contractAddress: A,
    });
    const stopper = new AbortController();
    const running = monitor.run(stopper.signal);
    await until(() => nodes[0].calls.filter(({ method }) => method === "eth_blockNumber").length > 2);
    stopper.abort();
    await running;
    expect((await failures()).rpc).to.include("The last poll failed");
    expect(entries.filter(({ level }) => level === "error")).to.have.length(1);
  });

  it("counts down the time that a falling gas limit leaves, and names who lowers it", async () => {
    const { chain, pollAfter, scrape } = await start("qbft contract", {}, DRIFTING);
    const name = `quorate_chain_gas_limit_time_left_seconds{validator="${B}"}`;
    await pollAfter(0);
    const before = await scrape();
    await pollAfter(80);
    const after = await scrape();
    expect(before[name]! - after[name]!).to.equal(80);
    expect(after.quorate_chain_gas_limit).to.equal(
      Number((await chain.rpc("eth_getBlockByNumber", "latest")).gasLimit),
    );
    expect(Object.keys(after).filter((series) => series.includes("time_left"))).to.deep.equal([name]);
    await chain.offline(B);
    await pollAfter(20);
    expect(await scrape()).to.not.have.property(name);
  });

  it("exports every metric that the alerts, the dashboard and the manual name", async () => {
    const { pollAfter, scrape } = await start("qbft header", {}, DRIFTING);
    await pollAfter(0);
    const exported = new Set(Object.keys(await scrape()).map((series) => series.split("{")[0]!));
    const namesIn = (text: string) => [...new Set(text.match(/\bquorate_\w+/g))];
    const queries = [
      ...parse(shipped("monitoring/alerts.yml")).groups[0].rules.map(({ expr }: any) => expr),
      ...dashboardQueries(),
    ];
    // What is left without functions, labels and ranges must be ours, or Prometheus's own `up`.
    const bare = queries
      .join(" ")
      .replace(/\{.*?\}|\[.*?\]|(by|ignoring) \(.*?\)|\b(and|or|sum)\b|\w+\(/g, " ");
    expect([...exported, "up"]).to.include.members([...new Set(bare.match(/[a-z]\w*/gi))]);
    const families = [...exported].map((name) => name.replace(/_(bucket|sum|count)$/, ""));
    expect(namesIn(shipped("docs/monitoring.md"))).to.have.members([...new Set(families)]);
  });
});

describeWith("promtool", "the monitor under promtool", () => {
  afterEach(stop);

  function promtool(words: string[], input?: string) {
    const { status, stdout, stderr } = spawnSync("promtool", words, { input, encoding: "utf8" });
    expect(status, stdout + stderr).to.equal(0);
  }

  it("has metrics that pass its checks", async () => {
    const { pollAfter, scrapeText } = await start("qbft header", {}, DRIFTING);
    await pollAfter(0);
    promtool(["check", "metrics"], await scrapeText());
  });

  it("has valid alert rules and dashboard queries", () => {
    const file = path.join(scratchFolder(), "dashboard.yml");
    const rules = dashboardQueries().map((query, index) => ({
      record: `panel:${index}`,
      expr: query.replace(/\$__\w+/g, "5m"),
    }));
    writeFileSync(file, stringify({ groups: [{ name: "dashboard", rules }] }));
    promtool(["check", "rules", ALERTS, file]);
  });

  it("fires the right alerts on what it exported through an outage", async () => {
    const { chain, nodes, pollAfter, scrape } = await start();
    const scrapes: Record<string, number>[] = [];
    const firing: [minute: number, alerts: string[]][] = [];
    async function pass(minutes: number, alerts: string[]) {
      for (let minute = 0; minute < minutes; minute++) {
        await pollAfter(60);
        scrapes.push(await scrape());
      }
      firing.push([scrapes.length - 1, alerts]);
    }
    await pass(2, []);
    await chain.offline(B);
    await pass(6, ["ChainHasNoMargin", "ValidatorOffline"]);
    await chain.offline(D);
    await pass(2, ["ChainStalled", "ValidatorOffline"]);
    for (const node of nodes) node.isDown = true;
    await pass(3, ["MonitorBlind", "NodeUnreachable"]);
    for (const node of nodes) node.isDown = false;
    await chain.restart(A, B, C, D);
    await pass(1, []);

    const names = [...new Set(scrapes.flatMap(Object.keys))].filter((name) => !name.includes("_rpc_"));
    const series = names.map((name) => ({
      series: name,
      values: scrapes.map((one) => one[name] ?? "stale").join(" "),
    }));
    testRules(series, firing);
  });

  it("fires the other alerts", () => {
    const series = Object.entries({
      'quorate_validator_up{validator="a"}': "1x30",
      'quorate_validator_turns_missed_total{validator="a"}': "0+3x30",
      'quorate_validator_blocks_proposed_total{validator="a"}': "0+4x30",
      quorate_chain_set_changes_total: "0 0 1x28",
      'quorate_node_agrees{node="a"}': "0 0 0 0 1x26",
      'quorate_node_in_sync{node="a"}': "0x30",
      'quorate_chain_gas_limit_time_left_seconds{validator="a"}': "64800-60x30",
      quorate_version: "1x10",
    }).map(([name, values]) => ({ series: name, values }));
    testRules(series, [
      [3, ["NodesDisagree", "ValidatorSetChanged"]],
      [25, ["GasLimitFalling", "MonitorDown", "NodeBehind", "ValidatorMissesTurns"]],
    ]);
  });

  it("names the validator in its alert, where the monitor knows a name", () => {
    const { description } = parse(shipped("monitoring/alerts.yml")).groups[0].rules.find(
      ({ alert }: any) => alert === "ValidatorOffline",
    ).annotations;
    const cases = [
      [{ validator: "0xa" }, "0xa"],
      [{ validator: "0xb", name: "north-1", organisation: "North" }, "north-1 of North (0xb)"],
    ] as const;
    const tests = cases.map(([labels, shown]) => {
      const pairs = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
      const alert = {
        exp_labels: { ...labels, severity: "warning" },
        exp_annotations: { summary: `Validator ${shown} has stopped proposing`, description },
      };
      return {
        input_series: [{ series: `quorate_validator_up{${pairs.join()}}`, values: "0x5" }],
        alert_rule_test: [{ eval_time: "4m", alertname: "ValidatorOffline", exp_alerts: [alert] }],
      };
    });
    const file = path.join(scratchFolder(), "names.yml");
    writeFileSync(file, stringify({ rule_files: [ALERTS], tests }));
    promtool(["test", "rules", file]);
  });

  function testRules(series: object[], firing: [minute: number, alerts: string[]][]) {
    const expectations = firing.map(([minute, alerts]) => ({
      eval_time: `${minute}m`,
      expr: 'group by (alertname) (ALERTS{alertstate="firing"})',
      exp_samples: alerts.map((name) => ({ labels: `{alertname="${name}"}`, value: 1 })),
    }));
    const file = path.join(scratchFolder(), "test.yml");
    const tests = [{ interval: "1m", input_series: series, promql_expr_test: expectations }];
    writeFileSync(file, stringify({ rule_files: [ALERTS], tests }));
    promtool(["test", "rules", file]);
  }
});
