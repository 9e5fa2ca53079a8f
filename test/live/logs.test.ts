import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { gzipSync } from "node:zlib";

import { expect } from "chai";

import { toQuantity, toWord } from "../../base/hex";
import { fetchLogs } from "../../live/logs";
import { RpcClient } from "../../live/rpc-client";
import { clientOf } from "../support/applying";
import { ALLOWLIST_ADDRESS as address } from "../support/running-chain";
import { serve, stopServing } from "../support/served-chain";
import { rejectionOf } from "../support/simulator";

const BLOCKS = [3, 5002, 5003, 9999, 12_000];

/** A node with one log in each of {@link BLOCKS}. */
function nodeWithLimit(limit: number) {
  return serve({
    async request({ params: [{ fromBlock, toBlock }] }) {
      if (toBlock - fromBlock >= limit)
        throw { code: -32005, message: "Requested range exceeds maximum RPC range limit" };
      return BLOCKS.filter((block) => block >= Number(fromBlock) && block <= Number(toBlock)).map(
        (block) => ({
          ...{ address, topics: [], data: "0x" },
          ...{ blockNumber: toQuantity(block), transactionHash: toWord(block) },
        }),
      );
    },
  });
}

describe("fetching logs", () => {
  afterEach(stopServing);
  const query = { address, fromBlock: 3, toBlock: 12_000 };

  it("finds each once, in pages that the node takes", async () => {
    for (const [limit, requests] of [
      [5000, 3],
      [2000, 12],
    ] as const) {
      const node = await nodeWithLimit(limit);
      const logs = await fetchLogs(clientOf(node), query);
      expect([logs.map(({ blockNumber }) => blockNumber), node.calls.length]).to.deep.equal([
        BLOCKS,
        requests,
      ]);
    }
  });

  it("makes a page smaller after a time-out, a gateway's time-out or a reply that is too long", async () => {
    const endless = gzipSync(Buffer.alloc(65 * 2 ** 20, " "), { level: 1 });
    const faults: ((response: ServerResponse) => unknown)[] = [
      () => undefined,
      (response) => response.writeHead(504).end(),
      (response) => response.writeHead(200, { "content-encoding": "gzip" }).end(endless),
    ];
    for (const fault of faults) {
      const node = await nodeWithLimit(Infinity);
      node.answer = (method) => (method === "eth_blockNumber" ? { result: "0x2ee0" } : undefined);
      const front = createServer(async (request, response) => {
        const body = await text(request);
        const [page] = JSON.parse(body).params;
        if (page?.toBlock - page?.fromBlock > 3000) return fault(response);
        return response.end(await (await fetch(node.url, { method: "POST", body })).text());
      });
      await once(front.listen(0, "127.0.0.1"), "listening");
      const url = `http://127.0.0.1:${(front.address() as AddressInfo).port}`;
      const rpc = new RpcClient(url, {
        timeoutSeconds: fault === faults[0] ? 0.5 : 20,
        retryDelayMilliseconds: 1,
      });
      const logs = await fetchLogs(rpc, query).finally(() => front.close().closeAllConnections());
      expect(logs.map(({ blockNumber }) => blockNumber)).to.deep.equal(BLOCKS);
    }
  });

  it("does not page down against a node that answers nothing", async () => {
    const node = await nodeWithLimit(Infinity);
    const asked: string[] = [];
    node.intercept = (_, { method }) => new Promise(() => asked.push(method));
    const rpc = new RpcClient(node.url, { timeoutSeconds: 0.1, retryDelayMilliseconds: 1 });
    expect((await rejectionOf(fetchLogs(rpc, query))).code).to.equal("RPC_TIMEOUT");
    expect(asked.filter((method) => method === "eth_getLogs")).to.have.length.below(2);
  });

  it("gives up when one block is too much", async () => {
    expect((await rejectionOf(fetchLogs(clientOf(await nodeWithLimit(0)), query))).code).to.equal(
      "RPC_REFUSED",
    );
  });
});
