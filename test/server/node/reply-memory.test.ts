import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import { json } from "node:stream/consumers";

import { expect } from "chai";

import { ReplyMemory } from "../../../server/rpc/reply-memory";
import { connect, message, nodes, post } from "../../support/node";
import { ALICE, rejectionOf, STRANGER } from "../../support/simulator";

const MIB = 2 ** 20;
const LIMIT_EXCEEDED = -32005;
/** Returns 5 MiB of zeros, which is more than the sockets of loopback take in unread. */
const LONG_ANSWER = "0x625000006000f3";
/** Logs 64 KiB. */
const LONG_LOG = "0x620100006000a0";
const CALL = [{ to: STRANGER }, "latest", { [STRANGER]: { code: LONG_ANSWER } }];

describe("the memory of replies that clients have not read", () => {
  const { start } = nodes();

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
