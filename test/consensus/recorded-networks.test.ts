import { expect } from "chai";
import { AbiCoder, toQuantity } from "ethers";

import { RpcClient } from "../../live/rpc-client";
import type { VerifiedBlock } from "../../live/verify/report";
import { verifyNode } from "../../live/verify/verify";
import { chainToRehearse } from "../../rehearsal/rehearse";
import { applyFault } from "../../simulator/faults";
import { genesisOfChain } from "../../simulator/nodes/setup";
import { RECORDED_NETWORKS, RecordedNetwork } from "../support/recorded-network";
import { replay } from "../support/replay";
import { serve, stopServing } from "../support/served-chain";

/** Answers as the recorded node did. */
async function nodeOf(recorded: RecordedNetwork): Promise<RpcClient> {
  const { besu, blocks, genesis } = recorded.json;
  const answers: Record<string, (...params: any[]) => unknown> = {
    web3_clientVersion: () => besu,
    eth_chainId: () => toQuantity(genesis.config.chainId),
    eth_blockNumber: () => toQuantity(recorded.lastNumber),
    eth_getBlockByNumber: (number) => blocks[Number(number)],
    eth_call: (_, number) =>
      AbiCoder.defaultAbiCoder().encode(["address[]"], [recorded.setOf(Number(number) + 1)]),
  };
  const { url } = await serve({ request: async ({ method, params }) => answers[method]!(...params) });
  return new RpcClient(url);
}

/** Runs of blocks whose proposers had the same genesis. */
function stretchesOf(recorded: RecordedNetwork): { version: number; from: number; to: number }[] {
  const stretches: { version: number; from: number; to: number }[] = [];
  for (const { number, proposer } of recorded.headers.slice(1)) {
    const version = recorded.versionsAt(number).get(proposer)!;
    const last = stretches.at(-1);
    if (last?.version === version) last.to = number;
    else stretches.push({ version, from: number, to: number });
  }
  return stretches;
}

describe("a recorded run of Besu", () => {
  afterEach(stopServing);

  for (const name of RECORDED_NETWORKS) {
    describe(name, () => {
      let recorded: RecordedNetwork;
      before(() => (recorded = new RecordedNetwork(name)));

      it("verifies, under the genesis that each block was made with", async () => {
        const rpc = await nodeOf(recorded);
        const blocks: VerifiedBlock[] = [];
        for (const { version, from, to } of stretchesOf(recorded)) {
          const options = {
            genesis: recorded.genesis(version),
            from,
            to,
            onBlock: (one: VerifiedBlock) => blocks.push(one),
          };
          const { findings } = await verifyNode(rpc, options);
          expect(findings.filter(({ severity }) => severity !== "note")).to.deep.equal([]);
        }
        expect(blocks.map(({ validators }) => validators)).to.deep.equal(
          recorded.headers.slice(1).map(({ number }) => recorded.setOf(number)),
        );

        // A new node that got stuck was stopped by the first block that fails under its file.
        const { events } = recorded.json;
        for (const [index, { action, node, heads }] of events.entries()) {
          if (action !== "no-block" || node === undefined || heads[node] >= recorded.lastNumber) continue;
          const start = events
            .slice(0, index)
            .findLast((one: any) => one.action === "start" && one.node === node);
          const { findings } = await verifyNode(rpc, { genesis: recorded.genesis(start.genesis), from: 0 });
          // The last block before a recovery is valid, and only the new file keeps a node from it.
          const isValid = findings[0].code === "SYNC_NEEDS_OLD_GENESIS";
          expect(findings[0]).to.include({
            severity: isValid ? "warning" : "error",
            path: `block ${heads[node] + 1}`,
          });
        }
      });

      it("is rehearsed with the same sets, proposers, votes and halts", async () => {
        const { node } = await replay(recorded);
        expect(node.chain.head.number).to.equal(recorded.lastNumber);

        // A node with no data gets as far under each file as a real one did.
        const { events, keys, besu } = recorded.json;
        for (const [index, { action, node: name, heads }] of events.entries()) {
          if (action !== "no-block" || name === undefined || heads[name] >= recorded.lastNumber) continue;
          const start = events
            .slice(0, index)
            .findLast((one: any) => one.action === "start" && one.node === name);
          const own = await chainToRehearse({ genesis: recorded.genesis(start.genesis), besuVersion: besu });
          const address = keys[name].address.toLowerCase();
          await applyFault(node, { kind: "restart", validators: [address] }, (fleet) =>
            fleet.change(address, { setup: { genesis: genesisOfChain(own.node.chain) }, lastBlock: 0 }),
          );
          expect(node.fleet!.headOf(address).number, `the head of ${name}`).to.equal(heads[name]);
        }
      });
    });
  }
});
