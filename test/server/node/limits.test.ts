import { once } from "node:events";

import { expect } from "chai";

import { Logging } from "../../../server/logging/logging";
import { connect, ENDLESS_LOOP, eventually, message, nodes, post } from "../../support/node";
import { ALICE, BOB, genesisWith, rejectionOf, type Rpc, startRpc, STRANGER } from "../../support/simulator";

const LIMIT_EXCEEDED = -32005;

describe("the node's limits", () => {
  const { start } = nodes();
  const codeOf = async (request: Promise<unknown>) => (await rejectionOf(request)).code;
  const withLoop = genesisWith(
    { berlinBlock: 0 },
    { gasLimit: "0x1fffffffffffff", alloc: { [STRANGER]: { code: ENDLESS_LOOP } } },
  );

  it("refuses a request that is too large, too long or too deep", async () => {
    const { url, wsUrl, rpc } = await start();
    const large = JSON.stringify(message("web3_sha3", [`0x${"00".repeat(3 * 2 ** 20)}`]));
    for (const framing of [{}, { "transfer-encoding": "chunked" }] as Record<string, string>[])
      expect((await post(url, large, { connection: "keep-alive", ...framing })).status).to.equal(413);
    const { socket } = await connect(wsUrl);
    socket.send(large);
    expect((await once(socket, "close"))[0]).to.equal(1009);

    const batchOf = (length: number) =>
      post(
        url,
        Array.from({ length }, (_, id) => message("net_version", [], id)),
      );
    expect((await batchOf(1024)).json).to.have.length(1024);
    expect((await batchOf(1025)).json.error.code).to.equal(LIMIT_EXCEEDED);
    expect((await post(url, "[".repeat(100_000))).json.error.code).to.equal(-32600);
    expect((await post(url, message("net_version", [`\\"${"[".repeat(100)}`]))).json.result).to.equal("1337");
    expect(await codeOf(rpc("eth_getLogs", { address: Array(1025).fill(BOB) }))).to.equal(LIMIT_EXCEEDED);
  });

  it("bounds log ranges, filters, subscriptions, replies and the pool", async () => {
    const limits = {
      logRangeBlocks: 10,
      filters: 1,
      subscriptions: 1,
      replyBytes: 100,
      poolTransactions: 1,
      nonceGap: 5,
    };
    const { url, wsUrl, rpc } = await start({ limits, mining: "manual" });
    const filter = await rpc("eth_newBlockFilter");
    expect(await codeOf(rpc("eth_newBlockFilter"))).to.equal(LIMIT_EXCEEDED);
    await rpc("hardhat_mine", 12);
    expect(await rpc("eth_getFilterChanges", filter)).to.have.length(10);
    expect(await rpc("eth_getFilterChanges", filter)).to.have.length(2);
    expect(await rpc("eth_getLogs", { fromBlock: "0x2", toBlock: "0xffff" })).to.deep.equal([]);
    expect(await codeOf(rpc("eth_getLogs", { fromBlock: "0x1" }))).to.equal(LIMIT_EXCEEDED);

    const client = await connect(wsUrl);
    await client.rpc("eth_subscribe", "newHeads");
    expect(await codeOf(client.rpc("eth_subscribe", "newHeads"))).to.equal(LIMIT_EXCEEDED);
    const { json } = await post(url, [message("eth_getBlockByNumber", ["0x0"]), message("evm_mine")]);
    expect(json[1].error.code).to.equal(LIMIT_EXCEEDED);

    const send = (nonce: number) => rpc("eth_sendTransaction", { from: ALICE, to: BOB, nonce });
    expect((await rejectionOf(send(6))).message).to.include("more than 5 ahead");
    await send(2);
    expect((await rejectionOf(send(3))).message).to.include("pool is full");
    await send(0);
  });

  it("forgets a filter that nobody polls", async () => {
    const { rpc } = await start({ limits: { filters: 1, filterIdleSeconds: 0.01 } });
    const first = await rpc("eth_newBlockFilter");
    await eventually(() => rpc("eth_newBlockFilter").catch(() => undefined));
    expect((await rejectionOf(rpc("eth_getFilterChanges", first))).message).to.equal("Filter not found");
  });

  it("hands a filter more logs than a reply holds over several polls", async () => {
    const { rpc } = await start({ limits: { logsPerReply: 2 } });
    const filter = await rpc("eth_newFilter", {});
    // Creation code that runs LOG0.
    for (let sent = 0; sent < 3; sent++)
      await rpc("eth_sendTransaction", { from: ALICE, data: "0x600080a0" });
    expect(await codeOf(rpc("eth_getLogs", { fromBlock: "0x0" }))).to.equal(LIMIT_EXCEEDED);
    expect(await rpc("eth_getFilterChanges", filter)).to.have.length(2);
    expect(await rpc("eth_getFilterChanges", filter)).to.have.length(1);
  });

  it("refuses minutes of BLAKE2 at once, and charges other calls to it as the simulator does", async () => {
    const { rpc } = await start();
    const blake2 = (rounds: string, lastByte = "01") => ({
      from: ALICE,
      to: `0x${"9".padStart(40, "0")}`,
      data: `0x${rounds}${"00".repeat(208)}${lastByte}`,
      gas: 90_000_000,
    });
    expect(await codeOf(rpc("eth_call", blake2("05000000")))).to.equal(LIMIT_EXCEEDED);
    const gasUsedOn = async (chain: Rpc) => {
      const used = [];
      for (const transaction of [blake2("0000000c"), blake2("0000000c", "02")]) {
        await chain("eth_sendTransaction", transaction).catch(() => undefined);
        used.push((await chain("eth_getBlockReceipts", "latest"))[0].gasUsed);
      }
      return used;
    };
    expect(await gasUsedOn(rpc)).to.deep.equal(await gasUsedOn(await startRpc()));
  });

  it("gives a call no more gas than the cap", async () => {
    const { rpc } = await start({ limits: { callGas: 60_000 } });
    // Creation code that returns what GAS gives.
    expect(Number(await rpc("eth_call", { data: "0x5a60005260206000f3", gas: "0xffffffff" }))).to.be.within(
      1,
      7000,
    );
  });

  it("serves others during an endless call and a long run of blocks, and breaks both off to stop", async () => {
    const node = await start({ genesis: withLoop, limits: { evmSeconds: 600, callGas: Infinity } });
    const busy = await connect(node.wsUrl);
    const ended: string[] = [];
    const long = [
      busy.rpc("eth_call", { to: STRANGER }),
      busy.rpc("hardhat_mine", 4_000_000),
      busy.rpc("quorate_wait", 8_000_000),
    ];
    for (const request of long) request.catch((error) => ended.push(error.message));

    const hash = await node.rpc("eth_sendTransaction", { from: ALICE, to: BOB });
    expect(await node.rpc("eth_getTransactionReceipt", hash)).to.include({ status: "0x1" });
    expect(await node.rpc("eth_call", { to: BOB })).to.equal("0x");
    expect(ended).to.deep.equal([]);
    await node.close();
    expect(ended).to.deep.equal(Array(3).fill("The node is shutting down."));
  });

  it("answers questions while a transaction runs on and on", async () => {
    const node = await start({ genesis: withLoop, limits: { evmSeconds: 600 } });
    const { rpc } = await connect(node.wsUrl);
    const waiting = [rpc("eth_sendTransaction", { from: ALICE, to: STRANGER }), rpc("evm_mine")].map(
      rejectionOf,
    );
    expect([await rpc("eth_blockNumber"), await rpc("eth_call", { to: BOB })]).to.deep.equal(["0x0", "0x"]);
    await node.close();
    for (const { message } of await Promise.all(waiting))
      expect(message).to.equal("The node is shutting down.");
  });

  it("gives up on an endless call or transaction, and goes on", async () => {
    const { rpc } = await start({ genesis: withLoop, limits: { evmSeconds: 0.2 } });
    for (const method of ["eth_call", "eth_estimateGas", "eth_sendTransaction"])
      expect(await rejectionOf(rpc(method, { from: ALICE, to: STRANGER }))).to.include({
        code: LIMIT_EXCEEDED,
      });
    expect(await rpc("eth_pendingTransactions")).to.deep.equal([]);
    await rpc("eth_sendTransaction", { from: ALICE, to: BOB });
    expect(await rpc("eth_blockNumber")).to.equal("0x1");
  });

  it("tells a client past the last connection so, and takes it once there is room", async () => {
    const { url, wsUrl, rpc } = await start({ limits: { connections: 1 } });
    const first = await connect(wsUrl);
    expect(await post(url, message("eth_chainId"))).to.nested.include({
      status: 503,
      "json.error.code": LIMIT_EXCEEDED,
    });
    expect((await rejectionOf(connect(wsUrl))).message).to.include("503");
    expect(await first.rpc("eth_chainId")).to.equal("0x539");
    first.socket.close();
    await eventually(() => rpc("eth_chainId").catch(() => undefined));
  });

  it("answers all of a burst that is past what one connection may have pending", async () => {
    const { rpc } = await connect((await start({ limits: { pendingRequests: 2 } })).wsUrl);
    const answers = await Promise.all(Array.from({ length: 300 }, () => rpc("evm_snapshot")));
    expect(answers.map(Number)).to.deep.equal(answers.map((_, index) => index + 1));
  });

  it("drops a subscriber that does not read, and keeps one that does", async () => {
    const lines: string[] = [];
    const logging = new Logging({ write: (line) => lines.push(line) });
    const { wsUrl, rpc } = await start({ logging, limits: { unreadBytes: 2 ** 20 } });
    const [idle, reader] = [await connect(wsUrl), await connect(wsUrl)];
    await Promise.all(Array.from({ length: 200 }, () => idle.rpc("eth_subscribe", "newHeads")));
    await reader.rpc("eth_subscribe", "newHeads");
    idle.socket.pause();
    await eventually(
      async () => (await rpc("hardhat_mine", 5)) && lines.some((line) => line.includes("unread")),
    );
    const head = Number(await reader.rpc("eth_blockNumber"));
    expect(reader.notifications).to.have.length(head);
    idle.socket.terminate();
  });
});
