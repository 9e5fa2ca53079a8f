import { expect } from "chai";

import { connect, eventually, message, nodes, post } from "../../support/node";
import { ALICE, BOB, genesisWith, rejectionOf } from "../../support/simulator";

describe("the node's transports", () => {
  const { start } = nodes();

  it("answers a batch in order, runs notifications without a reply, and refuses what is malformed", async () => {
    const { url, rpc } = await start();
    const mine = { jsonrpc: "2.0", method: "evm_mine" };
    const batch = [
      message("eth_blockNumber", [], "a"),
      mine,
      7,
      message("eth_blockNumber", [], null),
      message("no", [], 0),
    ];
    const { json } = await post(url, batch);
    expect(json.map(({ id, result, error }: any) => [id, result ?? error.code])).to.deep.equal([
      ["a", "0x0"],
      [null, -32600],
      [null, "0x1"],
      [0, -32601],
    ]);
    expect(await post(url, mine)).to.include({ status: 204, json: undefined });
    expect(await rpc("eth_blockNumber")).to.equal("0x2");
    for (const [body, code] of [
      ["{", -32700],
      ["", -32700],
      ["[]", -32600],
      ["null", -32600],
      ['{"id":{},"method":"x"}', -32600],
    ]) {
      const reply = await post(url, body);
      expect([reply.status, reply.json.error.code], String(body)).to.deep.equal([400, code]);
    }
  });

  it("answers over HTTP/1.1 when a client offers HTTP/2", async () => {
    const { url } = await start();
    const offer = { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "AAMAAABk" };
    expect((await post(url, message("eth_chainId"), offer)).json.result).to.equal("0x539");
  });

  it("keeps a subscription to its connection, and ends it with it", async () => {
    const { wsUrl, rpc, simulator } = await start();
    const [first, second] = [await connect(wsUrl), await connect(wsUrl)];
    const id = await first.rpc("eth_subscribe", "newHeads");
    expect(await second.rpc("eth_unsubscribe", id)).to.equal(false);
    await rpc("evm_mine");
    expect(await eventually(() => first.notifications[0])).to.nested.include({
      subscription: id,
      "result.number": "0x1",
    });
    await second.rpc("eth_chainId");
    expect(second.notifications).to.deep.equal([]);

    let made = 0;
    simulator.on("message", () => made++);
    first.socket.terminate();
    await eventually(async () => {
      made = 0;
      await rpc("evm_mine");
      return made === 0;
    });
    expect((await rejectionOf(rpc("eth_subscribe", "newHeads"))).code).to.equal(-32604);
  });

  it("turns away other sites' pages and rebound names, on both transports", async () => {
    const { url, wsUrl, rpc, port } = await start();
    const rebound = { host: `shop.example:${port}`, origin: `http://shop.example:${port}` };
    const origins = [
      "https://shop.example",
      "null",
      "http://localhost.shop.example",
      "http://127.0.0.1.shop.example",
    ];
    for (const headers of [rebound, ...origins.map((origin) => ({ origin }))]) {
      expect((await post(url, message("evm_mine"), headers)).status).to.equal(403);
      expect((await rejectionOf(connect(wsUrl, headers))).message).to.include("403");
    }
    expect(await rpc("eth_blockNumber")).to.equal("0x0");
  });

  it("lets in local pages, and others that it is told of", async () => {
    const preflight = async (url: string, origin: string) => {
      const { headers } = await post(
        url,
        "",
        { origin, "access-control-request-headers": "content-type" },
        "OPTIONS",
      );
      return [headers["access-control-allow-origin"], headers["access-control-allow-headers"]];
    };
    const local = "http://localhost:5173";
    expect(await preflight((await start()).url, local)).to.deep.equal([local, "content-type"]);
    const { url } = await start({ corsOrigins: ["https://App.example/"], hostAllowlist: ["*"] });
    expect((await preflight(url, "https://app.example"))[0]).to.equal("https://app.example");
    expect((await preflight(url, local))[0]).to.equal(undefined);
    expect((await post(url, message("eth_chainId"), { host: "chain" })).status).to.equal(200);
  });

  it("explains a port that is taken", async () => {
    const { port } = await start();
    const error = await rejectionOf(start({ port }));
    expect(error.code).to.equal("CANNOT_LISTEN");
    expect(error.message).to.include(`127.0.0.1:${port}`).and.include("`port: 0`");
  });
});

describe("blocks on the genesis's period", () => {
  const { start } = nodes();
  const genesisOf = (qbft: object) => genesisWith({ berlinBlock: 0, qbft });
  const validator = (number: number) => `0x${String(number).padStart(40, "0")}`;

  it("pools transactions, stops without a quorum, and goes on after a restart", async () => {
    const { rpc } = await start({ genesis: genesisOf({ xblockperiodmilliseconds: 100 }), mining: "period" });
    await eventually(async () => (await rpc("eth_blockNumber")) >= 2);
    await rpc("quorate_setOffline", [validator(1), validator(2)]);
    const hashes = [];
    for (const from of [ALICE, ALICE, BOB]) hashes.push(await rpc("eth_sendTransaction", { from, to: BOB }));
    expect(await rpc("quorate_health")).to.include({ isLive: false });
    expect(await rpc("eth_pendingTransactions")).to.have.length(3);

    await rpc("quorate_restart", [1, 2, 3, 4].map(validator));
    const { blockHash } = await eventually(() => rpc("eth_getTransactionReceipt", hashes[0]));
    expect((await rpc("eth_getBlockByHash", blockHash, false)).transactions).to.have.members(hashes);
  });

  it("makes a missing proposer's block a round later, and not before its time", async () => {
    const genesis = genesisOf({ blockperiodseconds: 1, requesttimeoutseconds: 1 });
    const { rpc } = await start({ genesis, mining: "period" });
    await eventually(async () => (await rpc("eth_blockNumber")) >= 1);
    // The two proposers that come next, in case one block slips in meanwhile: only the later one is stopped.
    const { miner, number } = await rpc("eth_getBlockByNumber", "latest", false);
    await rpc("quorate_setOffline", validator(((Number(miner) + 1) % 4) + 1));
    const blockAt = (offset: number) => rpc("eth_getBlockByNumber", Number(number) + offset, false);
    const late = await eventually(() => blockAt(2));
    expect(Number(late.timestamp) * 1000).to.be.at.most(Date.now());
    expect(Number(late.miner)).to.equal(((Number(miner) + 2) % 4) + 1);
    expect(late.timestamp - (await blockAt(1)).timestamp).to.be.at.least(2);
  });

  it("holds an empty block back, but not one with a transaction", async () => {
    const qbft = { blockperiodseconds: 1, requesttimeoutseconds: 600, emptyblockperiodseconds: 300 };
    const genesis = { ...genesisOf(qbft), timestamp: Math.floor(Date.now() / 1000) - 5 };
    const { rpc } = await start({ genesis, mining: "period" });
    expect(await rpc("eth_blockNumber")).to.equal("0x0");
    const hash = await rpc("eth_sendTransaction", { from: ALICE, to: BOB });
    expect(await eventually(() => rpc("eth_getTransactionReceipt", hash))).to.include({ blockNumber: "0x1" });
  });
});
