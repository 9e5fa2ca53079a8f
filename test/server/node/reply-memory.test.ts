import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { json } from "node:stream/consumers";

import { expect } from "chai";

import { ReplyMemory } from "../../../server/rpc/reply-memory";
import { connect, eventually, message, nodes, post } from "../../support/node";
import { ALICE, rejectionOf, STRANGER } from "../../support/simulator";

const MIB = 2 ** 20;
const LIMIT_EXCEEDED = -32005;
/** Returns 5 MiB of zeros, which is more than the sockets of loopback take in unread. */
const LONG_ANSWER = "0x625000006000f3";
/** Logs 64 KiB. */
const LONG_LOG = "0x620100006000a0";
const CALL = [{ to: STRANGER }, "latest", { [STRANGER]: { code: LONG_ANSWER } }];

describe("the memory of replies that clients have not read", () => {
  const { start, launch } = nodes();

  /** Resolves when the reply begins, and reads none of it. */
  async function begin(url: string, body: unknown): Promise<IncomingMessage> {
    const [response] = await once(
      request(url, { method: "POST", agent: false }).end(JSON.stringify(body)),
      "response",
    );
    return response.on("error", () => undefined);
  }

  it("makes large replies wait for slow readers, refuses them in the end, and keeps no small one waiting", async () => {
    const { url, wsUrl, rpc } = await start({ limits: { totalUnreadBytes: 48 * MIB } });
    const call = message("eth_call", CALL);
    const slow = [await begin(url, call), await begin(url, [call])];

    const socket = await connect(wsUrl);
    const refused = Promise.all([
      post(url, [call, message("evm_mine")]),
      rejectionOf(socket.rpc("eth_call", ...CALL)),
    ]);
    expect(await rpc("eth_getBalance", STRANGER)).to.equal("0x0");
    const [batch, alone] = await refused;
    expect([...batch.json.map(({ error }: any) => error.code), alone.code]).to.deep.equal(
      Array(3).fill(LIMIT_EXCEEDED),
    );
    expect(await rpc("eth_blockNumber")).to.equal("0x0");

    // One reads at last and one leaves. More than would fit at once are then answered in turn.
    const waiting = Promise.all([
      rpc("eth_call", ...CALL),
      rpc("eth_call", ...CALL),
      socket.rpc("eth_call", ...CALL),
    ]);
    slow[1]!.destroy();
    const { result } = (await json(slow[0]!)) as { result: string };
    expect([result, ...(await waiting)].map(({ length }) => length)).to.deep.equal(
      Array(4).fill(2 + 10 * MIB),
    );
  });

  it("counts the data of logs, and leaves a filter the rest for its next poll", async () => {
    const { rpc } = await start({ limits: { replyBytes: 200_000 } });
    await rpc("hardhat_setCode", STRANGER, LONG_LOG);
    const filter = await rpc("eth_newFilter", {});
    for (let count = 0; count < 3; count++) await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER });
    expect((await rejectionOf(rpc("eth_getLogs", { fromBlock: "0x1" }))).code).to.equal(LIMIT_EXCEEDED);
    expect(await rpc("eth_getFilterChanges", filter)).to.have.length(2);
    expect(await rpc("eth_getFilterChanges", filter)).to.have.length(1);
  });

  it("outlives subscriptions whose notifications of one block are several times its heap", async () => {
    const { rpc, wsUrl } = await launch([], ["env", "NODE_OPTIONS=--max-old-space-size=128"]);
    // Logs 16 KiB, 32 times: 1 MiB as text, for each of 600 subscriptions.
    await rpc("hardhat_setCode", STRANGER, `0x${"6140006000a0".repeat(32)}`);
    for (let count = 0; count < 6; count++) {
      const greedy = await connect(wsUrl);
      await Promise.all(Array.from({ length: 100 }, () => greedy.rpc("eth_subscribe", "logs", {})));
      greedy.socket.pause();
    }
    const reader = await connect(wsUrl);
    await reader.rpc("eth_subscribe", "logs", {});
    await rpc("eth_sendTransaction", { from: ALICE, to: STRANGER, gas: "0x500000" });
    expect(await reader.rpc("eth_blockNumber")).to.equal("0x1");
    expect(reader.notifications.map(({ result }) => Number(result.logIndex))).to.deep.equal([
      ...Array(32).keys(),
    ]);
  });

  it("shares one limit among the requests that are arriving, over HTTP and WebSocket", async () => {
    const { url, wsUrl, rpc } = await start({ limits: { totalUnreadBytes: 4 * MIB } });
    const long = JSON.stringify(message("eth_chainId")).padEnd(2 * MIB);
    const statusIs = (status: number) => eventually(async () => (await post(url, long)).status === status);
    // It is twice the limit, and is served while it is alone.
    expect((await post(url, long)).json.result).to.equal("0x539");

    const upload = request(url, { method: "POST", agent: false }).on("error", () => undefined);
    await new Promise((sent) => upload.write(long, sent));
    await eventually(async () => (await post(url, long.slice(0, 100_000))).status === 503);
    expect((await post(url, long)).json.error.code).to.equal(LIMIT_EXCEEDED);
    const late = await connect(wsUrl);
    expect([await rpc("eth_chainId"), await late.rpc("eth_chainId")]).to.deep.equal(["0x539", "0x539"]);
    late.socket.send(long);
    await once(late.socket, "close");
    upload.destroy();
    await statusIs(200);

    const { socket } = await connect(wsUrl);
    await new Promise((sent) => socket.send(long, { fin: false }, sent));
    await eventually(async () => (await post(url, long.slice(0, 100_000))).status === 503);
    socket.send(" ", { fin: true });
    expect(String((await once(socket, "message"))[0])).to.include("0x539");
    await statusIs(200);
  });

  it("drops whoever has been behind for longest, to hold what cannot be made again", () => {
    const memory = new ReplyMemory(10 * MIB);
    const dropped: string[] = [];
    const [quiet, first, second, last] = ["quiet", "first", "second", "last"].map((name) =>
      memory.shareFor(() => dropped.push(name)),
    );
    quiet!.take(1000);
    for (const share of [first, second, last]) share!.take(4 * MIB);
    expect(dropped).to.deep.equal(["first"]);
    last!.take(20 * MIB);
    expect(dropped).to.deep.equal(["first", "second"]);
  });
});
