import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Transaction, Wallet } from "ethers";

import { lockFile } from "../../../base/file-lock";
import type { Hex } from "../../../base/hex";
import { deploy } from "../../../live/deploy/deploy";
import { probeNode } from "../../../live/write/candidate";
import { decodeSigned, fetchFate } from "../../../live/write/fate";
import { Writer, type WriterOptions } from "../../../live/write/writer";
import { ALLOWLIST_ABI, VOTE_TO_ADD } from "../../support/allowlist";
import { apply, clientOf, keysOf, offeredTo, startMovingChain } from "../../support/applying";
import { balance, errorReply } from "../../support/faulty-proxy";
import {
  ALLOWLIST_ADDRESS,
  ORGS,
  type RunningChain,
  startChain,
  stopChains,
} from "../../support/running-chain";
import { rejectionOf } from "../../support/simulator";

const [NORTH, EAST, , , FIFTH] = ORGS as any[];
const PAYEE = `0x${"ab".repeat(20)}` as const;
const FUNDED = { fundedAccounts: { [NORTH.account]: 1000n } };
const PAYMENT = [{ call: { from: NORTH.account, to: PAYEE, value: 10 } }];
const VOTE = {
  to: ALLOWLIST_ADDRESS,
  data: ALLOWLIST_ABI.encodeFunctionData(VOTE_TO_ADD, [FIFTH.account]) as Hex,
  description: "The vote",
};
const MINIMUM_PRICE = "Gas price below configured minimum gas price";

const writerOf = (chain: RunningChain, options: Partial<WriterOptions> = {}) =>
  new Writer(clientOf(chain), { sender: keysOf(0).signers[0]!, ...options });
const recordsFile = (chain: RunningChain) => path.join(chain.folder, "deployments.json");
const recorded = (chain: RunningChain) => JSON.parse(readFileSync(recordsFile(chain), "utf8")).chains[0];
function deployOn(chain: RunningChain, options: Partial<WriterOptions> = {}) {
  const source = chain.write(
    "Thing.json",
    JSON.stringify({ contractName: "Thing", abi: [], bytecode: "0x60016000f3" }),
  );
  return deploy(writerOf(chain, options), { kind: "artifact", source }, { file: recordsFile(chain) });
}
const numberFrom = async (chain: RunningChain, method: string, ...params: unknown[]) =>
  Number(await chain.control(method, ...params));
const sentBy = (chain: RunningChain, { account } = NORTH) =>
  numberFrom(chain, "eth_getTransactionCount", account, "latest");
const paid = (chain: RunningChain) => numberFrom(chain, "eth_getBalance", PAYEE, "latest");
const codeOf = async (run: Promise<unknown>) => (await rejectionOf(run)).code;
const killed = () => {
  throw new Error("killed");
};

/** Answers the offers of a transaction with these errors in turn, and keeps what it was offered from the node. */
function refuseOffers(chain: RunningChain, ...messages: string[]) {
  const held: string[] = [];
  chain.served.intercept = (_, call) =>
    call.method === "eth_sendRawTransaction" && held.length < messages.length
      ? { body: errorReply(call, -32000, messages[held.push(call.params[0]) - 1]!) }
      : undefined;
  return held;
}

describe("a transaction is mined once", () => {
  afterEach(stopChains);

  describe("when a node answers it with an error", () => {
    it("that leaves the outcome open: only the same bytes are offered again, whatever refusal follows", async () => {
      const chain = await startChain();
      const held = refuseOffers(chain, "Timeout expired", MINIMUM_PRICE, "Nonce too low", "words never seen");
      expect((await writerOf(chain).send(VOTE)).status).to.equal("confirmed");
      expect([held.length, new Set([...held, ...offeredTo(chain)]).size]).to.deep.equal([4, 1]);
    });

    it("until time is up: it stays on record, and the next run finds it", async () => {
      const chain = await startChain();
      const held = refuseOffers(chain, "Timeout expired");
      const { code, message } = await rejectionOf(deployOn(chain, { waitSeconds: 0 }));
      expect(code).to.equal("TRANSACTION_UNCONFIRMED");
      expect(message).to.include("Timeout expired").and.not.include("Nothing was sent");
      const transactionHash = await chain.control("eth_sendRawTransaction", held[0]);
      expect((await deployOn(chain)).contracts[0]).to.include({ status: "deployed", transactionHash });
      expect(await sentBy(chain)).to.equal(1);
    });

    it("that is final: it is not offered again, and is still found if another node had it", async () => {
      const chain = await startChain();
      const held = refuseOffers(chain, MINIMUM_PRICE);
      expect(await codeOf(deployOn(chain))).to.equal("TRANSACTION_REFUSED");
      expect(recorded(chain).pending).to.deep.equal([]);
      const transactionHash = await chain.control("eth_sendRawTransaction", held[0]);
      expect((await deployOn(chain)).contracts[0]).to.include({ transactionHash });
      expect([await sentBy(chain), recorded(chain).abandoned]).to.deep.equal([1, undefined]);
    });

    it("after a kill: the same key signs anew with that nonce, and another key does not go on", async () => {
      const chain = await startChain(FUNDED);
      await rejectionOf(deployOn(chain, { onSending: killed }));
      const held = refuseOffers(chain, MINIMUM_PRICE, MINIMUM_PRICE);
      expect(await codeOf(deployOn(chain, { sender: keysOf(1).signers[0] }))).to.equal("DEPLOYMENT_PENDING");
      await deployOn(chain, { gasLimit: 200_000n });
      expect(offeredTo(chain)).to.have.length(1).and.not.include(held[0]);
      expect([await sentBy(chain), await sentBy(chain, EAST)]).to.deep.equal([1, 0]);
    });
  });

  describe("behind a load balancer", () => {
    it("whose older node is asked for every receipt", async () => {
      const chain = await startChain();
      const height = await numberFrom(chain, "eth_blockNumber");
      balance(chain.served, height, ({ method }) => /^eth_getTransaction(Receipt|ByHash)$/.test(method));
      for (let run = 0; run < 2; run++) {
        expect(await codeOf(deployOn(chain, { waitSeconds: 0.1 }))).to.equal("TRANSACTION_UNCONFIRMED");
        expect(recorded(chain).pending).to.have.length(1);
      }
      // Now only the code is read from the older node, at first.
      let staleAnswers = 3;
      balance(chain.served, height, ({ method }) => method === "eth_getCode" && staleAnswers-- > 0);
      expect((await deployOn(chain)).contracts[0]!.status).to.equal("deployed");
      expect(await sentBy(chain)).to.equal(1);
    });

    it("whose older node tries the call, while the newer gives the nonce", async () => {
      const chain = await startChain();
      const height = await numberFrom(chain, "eth_blockNumber");
      const { receipt } = await writerOf(chain).send(VOTE);
      let staleAnswers = 5;
      balance(
        chain.served,
        height,
        ({ method, params }) => method === "eth_call" && params[1] === "pending" && staleAnswers-- > 0,
      );
      const { code, fix } = await rejectionOf(writerOf(chain, { assumeYes: true }).send(VOTE));
      expect([code, await sentBy(chain)]).to.deep.equal(["WOULD_REVERT", 1]);
      expect(fix).to.include(receipt!.transactionHash);
    });

    it("that shows only the older node until the transaction is signed again, with other fees", async () => {
      const chain = await startChain();
      const height = await numberFrom(chain, "eth_blockNumber");
      const first = await writerOf(chain).send(VOTE);
      balance(chain.served, height, () => true);
      const onSending = () => void (chain.served.intercept = undefined);
      const second = await writerOf(chain, { gasLimit: 500_000n, onSending }).send(VOTE);
      expect([second.receipt, await sentBy(chain)]).to.deep.equal([first.receipt, 1]);
    });

    it("whose older node has no logs of a call that was made out of the plan's order", async () => {
      const chain = await startMovingChain(FUNDED);
      const sinceBlock = await numberFrom(chain, "eth_blockNumber");
      await writerOf(chain).send(VOTE);
      balance(chain.served, sinceBlock, ({ method }) => method === "eth_getLogs");
      const steps = [
        ...PAYMENT,
        { call: { from: NORTH.account, function: VOTE_TO_ADD, args: [FIFTH.account] } },
      ];
      expect((await apply(chain, steps, { ...keysOf(0), sinceBlock })).status).to.equal("done");
      expect([await paid(chain), await sentBy(chain)]).to.deep.equal([10, 2]);
    });

    it("and no vote goes to a URL that leads to several validators", async () => {
      const chain = await startChain({ mode: "header" });
      const [north, east] = [await chain.nodeOf(0), await chain.nodeOf(1)];
      let turn = 0;
      north.intercept = async (_, call) =>
        call.method === "net_enode" && turn++ % 2 ? { body: await east.pass(call) } : undefined;
      expect(await probeNode(clientOf(chain), clientOf(north)))
        .to.have.nested.property("fault.problem")
        .that.includes("more than one node");
    });
  });

  describe("when it is run again", () => {
    it("while it still waits in the pool: it is followed", async () => {
      const chain = await startChain();
      await chain.control("evm_setIntervalMining", 0);
      expect((await rejectionOf(writerOf(chain, { waitSeconds: 0 }).send(VOTE))).fix).to.include(
        "`nonce: 0`",
      );
      const { receipt } = await writerOf(chain, { onSending: () => void chain.control("evm_mine") }).send(
        VOTE,
      );
      expect(offeredTo(chain).map((raw) => Transaction.from(raw).hash)).to.deep.equal([
        receipt!.transactionHash,
      ]);
    });

    it("by a second run of the plan, which waits for the first", async () => {
      const chain = await startMovingChain(FUNDED);
      const codes: string[] = [];
      const run = () => apply(chain, PAYMENT, { ...keysOf(0), onFinding: ({ code }) => codes.push(code) });
      const ends = await Promise.all([run(), run()]);
      expect([ends.map(({ status }) => status), await paid(chain), codes]).to.deep.equal([
        ["done", "done"],
        10,
        ["STATE_IN_USE"],
      ]);
    });

    it("and a run that waits in vain sends and writes nothing, though a dry run goes ahead", async () => {
      const chain = await startMovingChain(FUNDED);
      const journalFile = path.join(chain.folder, "journal.json");
      const lock = await lockFile(journalFile);
      const options = { ...keysOf(0), journalFile, waitSeconds: 0 };
      expect(await codeOf(apply(chain, PAYMENT, options))).to.equal("STATE_IN_USE");
      expect((await apply(chain, PAYMENT, { ...options, dryRun: true })).status).to.equal("dry-run");
      await lock.release();
      expect([existsSync(journalFile), offeredTo(chain)]).to.deep.equal([false, []]);
    });

    it("with the journal's own bytes, though fees have fallen since", async () => {
      const chain = await startMovingChain({
        fees: "market",
        fundedAccounts: { [NORTH.account]: 10n ** 20n },
      });
      let hash: string | undefined;
      await rejectionOf(
        apply(chain, PAYMENT, { ...keysOf(0), onSending: (signed) => ((hash = signed.hash), killed()) }),
      );
      expect((await apply(chain, PAYMENT, keysOf(0))).done[0]!.transaction!.hash).to.equal(hash);
    });
  });

  it("and is given up only for what a block shows, or what is older than any lag", async () => {
    const chain = await startChain();
    const sign = async (nonce: number, data: string) =>
      decodeSigned(
        (await new Wallet(NORTH.key).signTransaction({
          to: PAYEE,
          data,
          nonce,
          chainId: 1337,
          gasLimit: 50_000,
          gasPrice: 0,
          type: 0,
        })) as Hex,
      );
    const [lost, winner, next] = [await sign(0, "0x01"), await sign(0, "0x02"), await sign(1, "0x01")];
    await chain.control("eth_sendRawTransaction", winner.raw);
    const fateOf = async (signed: typeof lost) =>
      fetchFate(clientOf(chain), signed, await numberFrom(chain, "eth_blockNumber"));
    await chain.control("hardhat_mine", "0x7");
    expect([await fateOf(lost), await fateOf(next)]).to.deep.equal([
      { status: "replaced", by: winner.hash },
      { status: "open" },
    ]);

    // Besu gives a count of 0 for a block whose state it has dropped.
    const firstKept = (await numberFrom(chain, "eth_blockNumber")) - 1;
    chain.served.answer = (method, [, block]) =>
      method === "eth_getTransactionCount" && Number(block) < firstKept ? { result: "0x0" } : undefined;
    expect(await fateOf(lost)).to.deep.equal({ status: "unknown" });
    await chain.control("hardhat_mine", "0x64");
    expect(await fateOf(lost)).to.deep.equal({ status: "replaced", by: undefined });
    expect((await fateOf(winner)).status).to.equal("mined");
  });
});
