import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";

import { expect } from "chai";

import { doctor } from "../../../live/doctor/doctor";
import { checksThatAre, consortium, MEMBERS, WITH_ADMIN } from "../../support/doctor";
import { stopSimulatedNetworks } from "../../support/simulated-network";

const inAnHour = () => Math.floor(Date.now() / 1000) + 3600;
const servers: Server[] = [];

async function listen(server: Server): Promise<string> {
  servers.push(server);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe("doctor", () => {
  afterEach(async () => {
    for (const server of servers.splice(0)) server.close().closeAllConnections();
    await stopSimulatedNetworks();
  });

  it("finds a sound folder ready, by member and by name, and warns that it is on one machine", async () => {
    const { run, print } = await consortium();
    const diagnosis = await run("--network .");
    expect(checksThatAre("not-checked", diagnosis)).to.deep.equal([]);
    expect(diagnosis).to.include({ status: 0, ready: true, verdict: "ready" });
    expect(diagnosis.findings.map(({ code }) => code)).to.deep.equal(["QUORUM_ON_ONE_HOST"]);
    expect((await print("--network .")).stdout).to.match(
      /\nNorth +North +validator.*\nNorth +Gateway +other/,
    );
  });

  it("is not ready on what URLs cannot show, and fails if they show too little", async () => {
    const { run, everyUrl, rpcOf, network } = await consortium();
    const all = await run(everyUrl);
    expect(all).to.include({ status: 0, ready: false, verdict: "nothing-wrong" });
    expect(checksThatAre("not-checked", all)).to.deep.equal([
      ...network.urls.map((url) => `${url} settings`),
      "hosts",
    ]);

    const one = await run(rpcOf("North"));
    expect(one).to.include({ status: 1, ready: false, verdict: "unproven" });
    const west = one.nodes.find(({ address }) => address === network.addressOf("West"))!;
    expect(west).to.include({ source: "blocks", release: "26.10.2" });
    expect(one.findings.at(-1)).to.include({ code: "NOT_CHECKED" });
    expect(one.findings.at(-1)!.fix).to.include("doctor --report");
  });

  it("names the one validator of four that has osakaTime, before the fork", async () => {
    const osakaTime = inAnHour();
    const { run, everyUrl, network } = await consortium({
      fork: "prague",
      nodes: { West: { config: { osakaTime } } },
    });
    const diagnosis = await run(everyUrl);
    expect(diagnosis).to.include({ status: 1, verdict: "wrong" });
    expect(checksThatAre("error", diagnosis)).to.deep.equal([`${network.urlOf("West")} forks`]);
    expect(diagnosis.findings[0]!.problem).to.include(
      `Osaka at ${new Date(osakaTime * 1000).toISOString().slice(0, 19)}`,
    );
    // A fork is rolled out by restarting one node after another.
    expect((await run("--network . --can-spare North")).status).to.equal(0);
  });

  it("finds two validators that lack Shanghai while blocks still come, even unasked, by their headers", async () => {
    const timestamp = Math.floor(Date.now() / 1000) - 40;
    const having = { config: { shanghaiTime: timestamp + 9 } };
    const { run, network } = await consortium({
      fork: "london",
      timestamp,
      nodes: { North: having, East: having, Gateway: having },
    });
    const asked = await doctor(network.urls);
    expect(checksThatAre("error", asked)).to.deep.equal(
      ["South", "West"].map((name) => `${network.urlOf(name)} forks`),
    );
    const unasked = await run("--network . --rpc North");
    expect(checksThatAre("error", unasked)).to.have.members(["South forks", "West forks"]);
    expect(unasked.findings[0]!.problem).to.include("lacks the withdrawalsRoot");
    expect((await run("--network . --can-spare North")).spare).to.include({
      result: "wrong",
      code: "WOULD_HALT",
    });
  });

  it("tells another chain id, another genesis and another transition apart", async () => {
    const transitions = { qbft: [{ block: 5000, blockperiodseconds: 9 }] };
    const { run } = await consortium({
      fork: "london",
      rpcNodes: ["Gateway", "Stray"].map((name) => ({ name, organisation: "North" })),
      nodes: {
        West: { config: { transitions } },
        Gateway: { config: { chainId: 5 } },
        Stray: { editGenesis: (genesis) => (genesis.gasLimit = "0x1000000") },
      },
    });
    const diagnosis = await run("--network .");
    expect(checksThatAre("error", diagnosis)).to.deep.equal([
      "West settings",
      "Gateway chain",
      "Stray chain",
    ]);
    expect(diagnosis.findings[0]!.problem).to.include(
      "config.transitions.qbft[block 5000].blockperiodseconds",
    );
  });

  it("finds a validator whose only peer is the RPC node", async () => {
    const { run } = await consortium({ all: WITH_ADMIN, nodes: { West: { peers: ["Gateway"] } } });
    const diagnosis = await run("--network .");
    expect(checksThatAre("error", diagnosis)).to.deep.equal(["West peers", "West turns", "margin"]);
    expect(diagnosis.findings.map(({ code }) => code)).to.include("VALIDATOR_CUT_OFF");
    expect((await run("--network . --can-spare North")).status).to.equal(1);
    expect((await run("--network . --can-spare West")).status).to.equal(0);
  });

  for (const [apis, all, result] of [
    ["ADMIN", WITH_ADMIN, "wrong"],
    ["plain APIs", undefined, "not-checked"],
  ] as const)
    it(`does not spare the hub of a star, though all sign, with ${apis}`, async () => {
      const spoke = { peers: ["North", "Gateway"] };
      const { run, everyUrl, network } = await consortium({
        ...(all && { all }),
        nodes: { East: spoke, South: spoke, West: spoke },
      });
      for (const line of [
        "--network . --can-spare North",
        `${everyUrl} --can-spare ${network.urlOf("North")}`,
      ]) {
        const { status, spare } = await run(line);
        expect([status, spare!.result]).to.deep.equal([1, result]);
      }
      await network.stop("North");
      expect(await network.wait(600)).to.equal(0);
    });

  it("spares one of four by name, address or URL, and no second one", async () => {
    const { run, print, everyUrl, rpcOf, network } = await consortium();
    expect((await print("--network . --can-spare east")).stdout).to.match(/^East may be stopped now\./);
    for (const node of [network.addressOf("East"), network.urlOf("East")])
      expect((await run(`${everyUrl} --can-spare ${node}`)).status).to.equal(0);
    expect((await run(`${rpcOf("East")} --can-spare ${network.urlOf("East")}`)).spare!.result).to.equal(
      "not-checked",
    );
    for (const node of ["Eest", `0x${"12".repeat(20)}`, "http://user:secret@127.0.0.1:1"]) {
      const { status, error } = await run(`--network . --can-spare ${node}`);
      expect([status, error.code]).to.deep.equal([2, "NODE_UNKNOWN"]);
      expect(error.message).not.to.include("secret");
    }

    // No block shows it yet.
    await network.stop("West");
    const refusal = await run("--network . --can-spare East");
    expect(refusal.status).to.equal(1);
    expect(refusal.spare).to.include({ code: "WOULD_HALT", fix: "See to West first" });
    expect((await run(`${everyUrl} --can-spare ${network.urlOf("East")}`)).status).to.equal(1);
    for (const name of ["West", "Gateway"])
      expect((await run(`--network . --can-spare ${name}`)).status).to.equal(0);
  });

  it("names a node that is down, one that is syncing, and a chain that has stopped", async () => {
    const { run, network } = await consortium({ ageSeconds: 60 });
    await network.wipe("Gateway");
    await network.stop("West");
    expect(checksThatAre("error", await run("--network ."))).to.include.members([
      "West identity",
      "Gateway sync",
    ]);
    const later = await doctor(network.urls, {
      now: () => Date.now() + 3_600_000,
      canSpare: network.urlOf("East"),
    });
    expect(later.findings.map(({ code }) => code)).to.include("CHAIN_STALLED");
    expect(later.spare).to.include({ code: "WOULD_HALT" });
  });

  it("sees in the headers who lowers the gas limit, and in the answers who asks another price", async () => {
    const { network } = await consortium({
      nodes: {
        South: { options: { "target-gas-limit": 5_000_000 } },
        Gateway: { options: { "min-gas-price": 7 } },
      },
    });
    const diagnosis = await doctor(network.urls);
    const [south, gateway] = ["South", "Gateway"].map(network.urlOf);
    expect(checksThatAre("error", diagnosis)).to.include.members([`${south} gas-target`, `${gateway} price`]);
    expect(diagnosis.findings.map(({ problem }) => problem).join()).to.include(
      `${south} lowers the gas limit`,
    );
  });

  it("knows releases that cannot decode each other, unless the newer has the old encoding", async () => {
    const { run, network } = await consortium({ nodes: { West: { release: "25.12.0" } } });
    const mixed = await run("--network .");
    expect(checksThatAre("error", mixed)).to.deep.equal(["North release", "East release", "South release"]);
    expect(mixed.findings.find(({ path }) => path === "West")).to.include({
      code: "BESU_DEFECT",
      severity: "warning",
    });
    for (const name of MEMBERS.slice(0, 3))
      network.edit(name, { options: { "Xbft-legacy-protocol-encoding": true } });
    expect(checksThatAre("error", await run("--network ."))).to.deep.equal([]);
  });

  it("says when one member holds the quorum", async () => {
    const validators = MEMBERS.map((name) => ({ name, organisation: name === "West" ? name : "North" }));
    const { findings, ready } = await (
      await consortium({ validators, organisations: ["North", "West"] })
    ).run("--network .");
    expect([ready, findings[0]!.code]).to.deep.equal([false, "QUORUM_IN_ONE_ORGANISATION"]);
    expect(findings[0]!.problem)
      .to.include("3 of the 4 validators belong to North")
      .and.include("holds the quorum alone");
  });

  it("does not say that the forks are right for a node that lacks eth_config, or answers every call", async () => {
    const { network } = await consortium();
    const changed = (name: string, method: string, answer: object) =>
      listen(
        createServer(async (request, response) => {
          const body = Buffer.concat(await request.toArray()).toString();
          const [calls, answers] = [
            JSON.parse(body),
            await (await fetch(network.urlOf(name), { method: "POST", body })).json(),
          ];
          const edit = (one: any) =>
            [calls].flat().find(({ id }) => id === one.id).method === method
              ? { id: one.id, ...answer }
              : one;
          response.end(JSON.stringify(Array.isArray(answers) ? answers.map(edit) : edit(answers)));
        }),
      );
    const urls = [
      await changed("North", "eth_call", { result: "0x" }),
      await changed("East", "eth_config", { error: { code: -32601, message: "Method not found" } }),
      ...["South", "West", "Gateway"].map(network.urlOf),
    ];
    const diagnosis = await doctor(urls);
    expect([diagnosis.ready, diagnosis.findings[0]!.code]).to.deep.equal([false, "VALIDATORS_DIFFER"]);
    expect(diagnosis.findings[0]!.problem).to.include(urls[0]);
    expect(checksThatAre("not-checked", diagnosis).filter((one) => one.endsWith("forks"))).to.deep.equal(
      urls.slice(0, 2).map((url) => `${url} forks`),
    );
  });

  it("goes on without a node that hangs", async () => {
    const { network } = await consortium();
    const url = await listen(createServer());
    const diagnosis = await doctor([url.replace("//", "//user:secret@"), ...network.urls], {
      timeoutSeconds: 1,
    });
    expect(checksThatAre("error", diagnosis)).to.deep.equal([`${url} identity`]);
    expect(JSON.stringify(diagnosis)).not.to.include("secret");
  });

  it("refuses words that make no sense together, and says when no node answers", async () => {
    const { run, rpcOf, network } = await consortium();
    for (const line of [
      "--rpc-timeout 1",
      `${rpcOf("North")} --key-file a`,
      `${rpcOf("North", "East")} --metrics http://127.0.0.1:1`,
      "--network . --report a.json",
    ])
      expect((await run(line)).error.code, line).to.equal("BAD_USAGE");
    await network.stop("North");
    expect(await run(rpcOf("North"))).to.nested.include({ status: 2, "error.code": "RPC_UNREACHABLE" });
  });
});
