import { expect } from "chai";

import { toQuantity, toWord } from "../../base/hex";
import { fetchLogs } from "../../live/logs";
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

  it("gives up when one block is too much", async () => {
    expect((await rejectionOf(fetchLogs(clientOf(await nodeWithLimit(0)), query))).code).to.equal(
      "RPC_REFUSED",
    );
  });
});
