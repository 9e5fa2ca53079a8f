import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Fragment, id, Transaction, Wallet } from "ethers";

import type { Hex } from "../../../base/hex";
import { guard, headerVote } from "../../../live/write/guard";
import { signerFromText } from "../../../live/write/keys";
import { Writer, type WriterOptions } from "../../../live/write/writer";
import { ALLOWLIST_ABI, deployment, VOTE_TO_REMOVE } from "../../support/allowlist";
import { clientOf, offeredTo } from "../../support/applying";
import { hardhatNetworkAt } from "../../support/hardhat-fork";
import {
  ALLOWLIST_ADDRESS,
  ORGS,
  type RunningChain,
  startChain,
  stopChains,
} from "../../support/running-chain";
import { serve } from "../../support/served-chain";
import { rejectionOf } from "../../support/simulator";

const [NORTH, EAST, , WEST, FIFTH, SIXTH] = ORGS as any[];

const writerOf = (chain: RunningChain, org: number, options: Partial<WriterOptions> = {}) =>
  new Writer(clientOf(chain), { sender: signerFromText(ORGS[org]!.key, "The key"), ...options });
const call = (name: string, ...args: string[]) => ({
  to: ALLOWLIST_ADDRESS,
  data: ALLOWLIST_ABI.encodeFunctionData(name, args) as Hex,
  description: name,
});
const ADMIT = call("voteToAddAccountToAllowList", SIXTH.account);
const JOIN = call("activate", FIFTH.validator);
const codesOf = ({ findings }: any) => findings.map(({ code }: any) => code);

async function takeOffline(chain: RunningChain, validator: string) {
  await chain.control("quorate_setOffline", [validator]);
  await chain.control("quorate_wait", 12);
}

describe("a write", () => {
  afterEach(stopChains);

  describe("is sent", () => {
    const FUNDED = { [NORTH.account]: 10n ** 20n };
    for (const [name, options, expected] of [
      ["with zero fees on a free network", {}, { type: 2, maxFeePerGas: 0n, maxPriorityFeePerGas: 0n }],
      ["as a legacy transaction before London", { fork: "berlin" }, { type: 0, gasPrice: 0n }],
      ["with fees where gas has a price", { fees: "market", fundedAccounts: FUNDED }, { type: 2 }],
    ] as const) {
      it(name, async () => {
        const chain = await startChain(options);
        const { receipt } = await writerOf(chain, 0).send(ADMIT);
        const sent = Transaction.from(offeredTo(chain)[0]);
        for (const [key, value] of Object.entries({
          ...expected,
          chainId: 1337n,
          hash: receipt!.transactionHash,
        }))
          expect((sent as any)[key], key).to.equal(value);
        expect(sent.gasLimit > (receipt!.gasUsed * 5n) / 4n).to.equal(true);
        expect(ALLOWLIST_ABI.parseLog(receipt!.logs[0] as any)!.name).to.equal("Vote");
      });
    }

    it("to create a contract, at the address that a dry run foretold", async () => {
      const chain = await startChain();
      const write = {
        data: deployment([NORTH.account], [NORTH.validator]).data as Hex,
        description: "a list",
      };
      const dry = await writerOf(chain, 0, { sender: NORTH.account, dryRun: true }).send(write);
      expect(offeredTo(chain)).to.have.length(0);
      const { receipt } = await writerOf(chain, 0).send(write);
      expect(receipt!.contractAddress).to.equal(dry.contractAddress).and.match(/^0x/);
    });

    it("by a wallet, from the file that it was written to", async () => {
      const chain = await startChain();
      const unsignedFile = path.join(chain.folder, "tx.json");
      await writerOf(chain, 0, { sender: NORTH.account, unsignedFile }).send(ADMIT);
      expect(offeredTo(chain)).to.have.length(0);
      const overKey = { sender: NORTH.account, unsignedFile: chain.keyFile(0), overwrite: true };
      expect((await rejectionOf(writerOf(chain, 0, overKey).send(ADMIT))).code).to.equal("FILE_EXISTS");
      const { transaction, serialized } = JSON.parse(readFileSync(unsignedFile, "utf8"));
      const raw = await new Wallet(NORTH.key).signTransaction({ ...transaction, gasLimit: transaction.gas });
      expect(Transaction.from(raw).unsignedSerialized).to.equal(serialized);
      const hash = await chain.control("eth_sendRawTransaction", raw);
      expect((await chain.control("eth_getTransactionReceipt", hash)).status).to.equal("0x1");
    });
  });

  it("names a custom error, and on a chain that is not BFT says what was not rehearsed", async () => {
    const hardhat = await hardhatNetworkAt("london");
    const writer = new Writer(clientOf(await serve(hardhat)), {
      sender: signerFromText(NORTH.key, "The key"),
    });
    const abi = ["error Closed(uint256 until)"].map((entry) => Fragment.from(entry));
    // Creation code that reverts with Closed(7).
    const data = `0x63${id("Closed(uint256)").slice(2, 10)}60005260076020526024601cfd` as Hex;
    const { code, message } = await rejectionOf(writer.send({ data, abi, description: "It" }));
    expect([code, message.includes("'Closed(7)'")], message).to.deep.equal(["WOULD_REVERT", true]);
    const { status, rehearsal } = await writer.send({ data: "0x00", description: "Nothing" });
    expect([status, rehearsal.verdict]).to.deep.equal(["confirmed", "unknown"]);
  });

  it("is not sent if it cannot succeed", async () => {
    const chain = await startChain({ fees: "market" });
    const refusals = [
      ["WOULD_REVERT", "sender is not on the allowlist", () => writerOf(chain, 5).send(ADMIT)],
      ["CHAIN_ID_MISMATCH", "chain 1337, not 5", () => writerOf(chain, 0, { chainId: 5n }).send(ADMIT)],
      ["CONTRACT_NOT_FOUND", EAST.account, () => writerOf(chain, 0).send({ ...ADMIT, to: EAST.account })],
      ["BALANCE_TOO_LOW", NORTH.account, () => writerOf(chain, 0).send(ADMIT)],
      ["GAS_LIMIT_UNFIT", "`gasLimit`", () => writerOf(chain, 0, { gasLimit: 21_000n }).send(ADMIT)],
    ] as const;
    for (const [code, words, send] of refusals) {
      const error = await rejectionOf(send());
      expect([error.code, error.message.includes(words)], error.message).to.deep.equal([code, true]);
    }
    expect(offeredTo(chain)).to.have.length(0);
  });

  describe("is guarded", () => {
    it("by asking when a new validator that nobody has seen leaves no margin", async () => {
      const chain = await startChain({ memberCount: 5 });
      const { code, assessment } = await rejectionOf(writerOf(chain, 4).send(JOIN));
      expect(code).to.equal("CONFIRMATION_NEEDED");
      expect(assessment.set).to.deep.include({ quorum: 4, margin: 0, added: [FIFTH.validator] });
      expect(assessment.reason).to.match(/^This change adds a fifth validator, so 4 must sign/);
      expect(codesOf(assessment)).to.include("CANDIDATE_UNPROVEN");
      const declined = await rejectionOf(writerOf(chain, 4, { confirm: async () => false }).send(JOIN));
      expect([declined.code, offeredTo(chain)]).to.deep.equal(["DECLINED", []]);
      expect((await writerOf(chain, 4, { confirm: async () => true }).send(JOIN)).status).to.equal(
        "confirmed",
      );
    });

    it("against a chain that changes while the question waits", async () => {
      const chain = await startChain({ memberCount: 5 });
      const confirm = () => takeOffline(chain, WEST.validator).then(() => true);
      expect((await rejectionOf(writerOf(chain, 4, { confirm }).send(JOIN))).code).to.equal("WOULD_HALT");
    });

    it("by refusing a halt, which a yes does not allow, and the rehearsal was right", async () => {
      const chain = await startChain({ memberCount: 5 });
      await takeOffline(chain, WEST.validator);
      await chain.control("quorate_setOffline", [FIFTH.validator]);
      expect((await writerOf(chain, 0).send(ADMIT)).rehearsal).to.include({
        risk: "none",
        verdict: "degraded",
      });
      expect((await rejectionOf(writerOf(chain, 4, { assumeYes: true }).send(JOIN))).code).to.equal(
        "WOULD_HALT",
      );
      await writerOf(chain, 4, { allowHalt: true }).send(JOIN);
      expect((await chain.control("quorate_health")).isLive).to.equal(false);
    });

    it("with a candidate's node as evidence only if it is that validator's, on this chain and in sync", async () => {
      const chain = await startChain({ memberCount: 5 });
      const other = await startChain({ validatorCount: 3 });
      const behind = await chain.nodeOf(4);
      behind.answer = (method) => (method === "eth_blockNumber" ? { result: "0x1" } : undefined);
      const riskWith = async (options: Partial<WriterOptions>) =>
        (await writerOf(chain, 4, { ...options, dryRun: true }).send(JOIN)).rehearsal.risk;
      for (const node of [await chain.nodeOf(5), await other.nodeOf(4), behind])
        expect(await riskWith({ candidates: [clientOf(node)] })).to.equal("no-margin");
      expect(await riskWith({ candidates: [clientOf(await chain.nodeOf(4))] })).to.equal("none");
      // With no enode to go by, eth_coinbase says whose node it is.
      const bare = Object.assign(await chain.nodeOf(4), { hidden: /^net_/ });
      expect(await riskWith({ candidates: [clientOf(bare)] })).to.equal("none");
      expect(await riskWith({ assumeOnline: true })).to.equal("none");
      const mistaken = { dryRun: true, candidates: [clientOf(await chain.nodeOf(5))] };
      const { findings } = (await writerOf(chain, 4, mistaken).send(JOIN)).rehearsal;
      expect(findings.find(({ code }) => code === "CANDIDATE_UNPROVEN")?.message).to.include(SIXTH.validator);
    });

    it("against a second newcomer while the first has yet to show itself", async () => {
      const chain = await startChain({ validatorCount: 3, memberCount: 5 });
      await chain.control("quorate_setOffline", [WEST.validator]);
      await writerOf(chain, 3, { assumeYes: true }).send(call("activate", WEST.validator));
      expect((await rejectionOf(writerOf(chain, 4, { assumeYes: true }).send(JOIN))).code).to.equal(
        "WOULD_HALT",
      );
    });

    it("by what a ballot does when it passes, from its first vote", async () => {
      const chain = await startChain({ validatorCount: 7 });
      for (const org of [5, 6]) await takeOffline(chain, ORGS[org]!.validator);
      await chain.control("quorate_wait", 40);
      const against = (org: number) => writerOf(chain, 0).send(call(VOTE_TO_REMOVE, ORGS[org]!.account));
      const { code, assessment } = await rejectionOf(against(1));
      expect([code, assessment.set.removed]).to.deep.equal(["CONFIRMATION_NEEDED", [EAST.validator]]);
      expect((await against(5)).rehearsal.set).to.include({ quorum: 4, margin: 1 });
    });

    it("by what a header vote does when it passes", async () => {
      const chain = await startChain({ mode: "header" });
      await takeOffline(chain, WEST.validator);
      const judge = (subject: any, add: boolean) =>
        guard(clientOf(chain), headerVote(subject.validator, add), {});
      const { code, message } = await rejectionOf(judge(FIFTH, true));
      expect([code, message.includes("Once it has passed, it adds a fifth")]).to.deep.equal([
        "WOULD_HALT",
        true,
      ]);
      expect((await judge(WEST, false)).set).to.deep.include({ removed: [WEST.validator], margin: 1 });
    });

    it("by asking on a chain that has stopped", async () => {
      const chain = await startChain({ simulator: { clock: () => 0 } });
      await chain.control("quorate_setOffline", [EAST.validator, WEST.validator]);
      const { code, assessment } = await rejectionOf(writerOf(chain, 0).send(ADMIT));
      expect([code, assessment.risk]).to.deep.equal(["CONFIRMATION_NEEDED", "doubt"]);
    });
  });

  describe("on a bad connection", () => {
    it("is sent once, though the reply to it is lost", async () => {
      const chain = await startChain();
      chain.served.intercept = (_, body) => {
        if (body.method !== "eth_sendRawTransaction") return undefined;
        chain.served.calls.push(body);
        void chain.control(body.method, ...body.params);
        return "cut";
      };
      expect((await writerOf(chain, 0).send(ADMIT)).status).to.equal("confirmed");
      expect(offeredTo(chain)).to.have.length(1);
    });

    it("is offered again, byte for byte, if it never arrived", async () => {
      const chain = await startChain();
      const lost: string[] = [];
      chain.served.intercept = (_, { method, params }) =>
        method === "eth_sendRawTransaction" && lost.length === 0 && lost.push(params[0]) ? "cut" : undefined;
      await writerOf(chain, 0).send(ADMIT);
      expect(offeredTo(chain)).to.deep.equal(lost);
    });

    it("says where it waits when time is up, and a second run does not double it", async () => {
      const chain = await startChain();
      await chain.control("evm_setIntervalMining", 0);
      const notices: string[] = [];
      const impatient = writerOf(chain, 0, { waitSeconds: 0, onDelayed: (notice) => notices.push(notice) });
      const { code, message } = await rejectionOf(impatient.send(ADMIT));
      expect(code).to.equal("TRANSACTION_UNCONFIRMED");
      expect(notices).to.have.length(1);
      expect(notices[0]).to.include("no block has followed");
      expect(message)
        .to.include(Transaction.from(offeredTo(chain)[0]).hash)
        .and.include("waits in the pool");
      const again = writerOf(chain, 0).send(call("voteToAddAccountToAllowList", FIFTH.account));
      expect((await rejectionOf(again)).code).to.equal("SENDER_BUSY");
    });

    it("refuses a nonce that leaves a gap, unless a wallet is to send it", async () => {
      const chain = await startChain();
      const { code } = await rejectionOf(writerOf(chain, 0, { nonce: 1, waitSeconds: 0 }).send(ADMIT));
      expect([code, offeredTo(chain)]).to.deep.equal(["NONCE_AHEAD", []]);
      const unsignedFile = path.join(chain.folder, "later.json");
      expect((await writerOf(chain, 0, { nonce: 1, unsignedFile }).send(ADMIT)).status).to.equal("unsigned");
    });

    it("names the node's setting when a free transaction is below its minimum price", async () => {
      const chain = await startChain({ fees: "market" });
      const { code, message } = await rejectionOf(writerOf(chain, 0, { gasPriceWei: 0n }).send(ADMIT));
      expect(code).to.equal("TRANSACTION_REFUSED");
      expect(message).to.include("min-gas-price=0");
    });

    it("tells when another transaction has taken its nonce or spoilt it", async () => {
      const chain = await startChain();
      const first = (org: number, write: typeof ADMIT) => ({
        beforeSending: async () => void (await writerOf(chain, org, { assumeYes: true }).send(write)),
      });
      const replaced = writerOf(chain, 0).send(
        ADMIT,
        first(0, call("voteToAddAccountToAllowList", FIFTH.account)),
      );
      expect((await rejectionOf(replaced)).code).to.equal("TRANSACTION_REPLACED");
      const spoilt = await rejectionOf(writerOf(chain, 0, { assumeYes: true }).send(JOIN, first(1, JOIN)));
      expect(spoilt.code).to.equal("TRANSACTION_REVERTED");
      expect(spoilt.message).to.include("validator is already active");
    });
  });
});
