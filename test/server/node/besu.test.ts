import { appendFileSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Interface, Wallet } from "ethers";

import { DEV_PRIVATE_KEYS } from "../../../base/dev-keys";
import { scratchFolder } from "../../support/cli";
import { createFrom } from "../../support/created-network";
import { connect, eventually, message, nodes, post } from "../../support/node";
import { ALICE, BOB, genesisWith, rejectionOf, STRANGER } from "../../support/simulator";

/** Reverts with its calldata. */
const ECHO = "0x366000600037366000fd";
const REASON = new Interface([]).encodeErrorResult("Error", ["not yet"]);

const genesis = genesisWith({ londonBlock: 0, zeroBaseFee: true }, { alloc: { [STRANGER]: { code: ECHO } } });
const signed = (fields: object, key: string = DEV_PRIVATE_KEYS[0]!) =>
  new Wallet(key).signTransaction({
    type: 0,
    chainId: 1337,
    to: BOB,
    gasLimit: 50_000,
    gasPrice: 1000,
    ...fields,
  });

describe("quorate node as Besu", () => {
  const { start } = nodes();
  const startBesu = (options: object = {}) => start({ genesis, besu: true, mining: "auto", ...options });
  const failure = async (request: Promise<unknown>) => Object.values(await rejectionOf(request));

  it("has Besu's methods and no more", async () => {
    const { rpc, wsUrl } = await startBesu({ wsApis: ["qbft"] });
    for (const method of [
      "evm_mine",
      "hardhat_setBalance",
      "eth_sign",
      "personal_sign",
      "quorate_health",
      "eth_chainid",
    ])
      expect(await failure(rpc(method)), method).to.deep.equal([-32601, "Method not found"]);
    for (const method of ["qbft_getPendingVotes", "admin_peers", "eth_subscribe"])
      expect(await failure(rpc(method)), method).to.deep.equal([-32604, "Method not enabled"]);
    expect((await failure(rpc("eth_sendTransaction", { from: ALICE })))[0]).to.equal(-32604);
    expect(await rpc("eth_accounts")).to.deep.equal([]);
    expect(await rpc("web3_clientVersion")).to.match(/^besu\/v.*quorate/);
    expect(await rpc("rpc_modules")).to.have.keys("eth", "net", "web3");

    const socket = await connect(wsUrl);
    expect(await socket.rpc("qbft_proposeValidatorVote", BOB, true, "no voter")).to.equal(true);
    expect(await failure(socket.rpc("qbft_proposeValidatorVote", BOB, "yes"))).to.deep.equal([
      -32602,
      "Invalid vote type params",
    ]);
    expect(await failure(socket.rpc("eth_chainId"))).to.deep.equal([-32604, "Method not enabled"]);
    expect((await rejectionOf(startBesu({ httpApis: ["ETH", "HARDHAT"] }))).code).to.equal("BAD_OPTION");
  });

  it("frames errors with Besu's statuses, and runs no notification", async () => {
    const { url, rpc } = await startBesu();
    const outcome = async (body: unknown, headers = {}) => {
      const { status, json } = await post(url, body, headers);
      return [status, json?.error?.message ?? json?.message];
    };
    expect(await outcome("{")).to.deep.equal([400, "Parse error"]);
    expect(await outcome({ id: 1 })).to.deep.equal([400, "Invalid Request"]);
    expect(await outcome(message("nothing"))).to.deep.equal([200, "Method not found"]);
    expect(await outcome(Array(1025).fill(1))).to.deep.equal([
      200,
      "Number of requests exceeds max batch size",
    ]);
    expect(await outcome(message("eth_chainId"), { host: "chain" })).to.deep.equal([
      403,
      "Host not authorized.",
    ]);
    expect((await outcome(message("eth_chainId"), { origin: "http://localhost:3000" }))[0]).to.equal(403);
    await post(url, { jsonrpc: "2.0", method: "eth_sendRawTransaction", params: [await signed({})] });
    expect(await rpc("eth_getTransactionCount", ALICE, "pending")).to.equal("0x0");
  });

  it("words failed calls and bad parameters as Besu does", async () => {
    const { rpc } = await startBesu();
    for (const method of ["eth_call", "eth_estimateGas"]) {
      expect(await failure(rpc(method, { to: STRANGER, data: REASON }, "latest"))).to.deep.equal([
        3,
        "Execution reverted (not yet)",
        REASON,
      ]);
      expect(await failure(rpc(method, { to: STRANGER, data: "0x1234" }, "latest"))).to.deep.equal([
        3,
        "Execution reverted",
        "0x1234",
      ]);
    }
    const halted = "Transaction processing could not be completed due to an exception";
    const cases: [string, unknown[], number, string][] = [
      ["eth_call", [{ data: "0x5b600056", gas: "0xf000" }, "latest"], -32000, `${halted} (Out of gas)`],
      ["eth_estimateGas", [{ to: BOB }, "0x99"], -32000, "Block not found"],
      ["eth_getBalance", ["0xzz", "latest"], -32602, "Invalid address params"],
      ["eth_getBalance", [BOB, "newest"], -32602, "Invalid block param (block not found)"],
      ["eth_getBlockByHash", ["0x1", false], -32602, "Invalid block hash params"],
      ["eth_getBlockByNumber", ["finalized", false], -39001, "Unknown block"],
      ["eth_getLogs", [{ toBlock: "safe" }], -32602, "Invalid block number params"],
      ["eth_getLogs", [{ fromBlock: "0x0", toBlock: "0x1389" }], -32602, "Invalid params"],
    ];
    for (const [method, params, ...expected] of cases)
      expect(await failure(rpc(method, ...params))).to.deep.equal(expected);
    expect(await rpc("eth_getBalance", BOB, "0x99")).to.equal(null);
  });

  it("refuses transactions as Besu does, and lets a future nonce wait", async () => {
    const { rpc } = await startBesu();
    const send = async (fields: object) => rpc("eth_sendRawTransaction", await signed(fields));
    await send({ nonce: 0 });
    const waiting = await send({ nonce: 2 });
    const cases: [object, number, string][] = [
      [{ nonce: 0, value: 1 }, -32001, "Nonce too low"],
      [{ nonce: 2 }, -32000, "Known transaction"],
      [{ nonce: 2, gasPrice: 999 }, -32000, "Replacement transaction underpriced"],
      [{ nonce: 500 }, -32000, "Transaction nonce is too distant from current sender nonce"],
      [{ nonce: 1, gasLimit: 20_000 }, -32003, "Intrinsic gas exceeds gas limit"],
      [{ nonce: 1, gasLimit: 10 ** 9 }, -32005, "Transaction gas limit exceeds block gas limit"],
      [{ nonce: 1, chainId: 5 }, -32000, "Wrong chainId"],
      [{ nonce: 1, chainId: 5, type: 1 }, -32000, "Wrong chainId"],
    ];
    for (const [fields, ...expected] of cases) expect(await failure(send(fields))).to.deep.equal(expected);
    expect((await failure(rpc("eth_sendRawTransaction", "0x1234")))[0]).to.equal(-32602);
    expect(await rpc("eth_getTransactionReceipt", waiting)).to.equal(null);
    await send({ nonce: 1 });
    expect(await rpc("eth_getTransactionReceipt", waiting)).to.include({ status: "0x1" });
  });

  it("refuses a transaction of more than 128 KiB from 26.8.1 on", async () => {
    const raw = await signed({ data: `0x${"00".repeat(128 * 1024)}`, gasLimit: 1_000_000 });
    await (await startBesu({ besuVersion: "26.8.0" })).rpc("eth_sendRawTransaction", raw);
    const { rpc } = await startBesu({ besuVersion: "26.8.1" });
    expect((await rejectionOf(rpc("eth_sendRawTransaction", raw))).message).to.include(
      "tx-pool-max-tx-bytes",
    );
  });

  it("keeps the state of 512 blocks, and of all for a folder whose nodes use Forest", async () => {
    const { out } = await createFrom({ rpcNodes: 0 });
    const oldestBalances = async () => {
      const { rpc, simulator } = await startBesu({ genesis: out });
      await simulator.request({ method: "hardhat_mine", params: [512] });
      return Promise.all(["0x0", "0x1"].map((block) => rpc("eth_getBalance", STRANGER, block)));
    };
    expect(await oldestBalances()).to.deep.equal([null, "0x0"]);
    for (const node of readdirSync(path.join(out, "nodes")))
      appendFileSync(path.join(out, "nodes", node, "config.toml"), 'data-storage-format = "FOREST"\n');
    expect(await oldestBalances()).to.deep.equal(["0x0", "0x0"]);
  });

  it("tells subscribers of a transaction that is replaced, and of the receipts that they ask for", async () => {
    const { rpc, wsUrl } = await startBesu();
    const socket = await connect(wsUrl);
    const dropped = await socket.rpc("eth_subscribe", "droppedPendingTransactions");
    const send = async (fields: object) => rpc("eth_sendRawTransaction", await signed(fields));
    const [first, second] = [await send({ nonce: 1 }), await send({ nonce: 1, gasPrice: 2000 })];
    await socket.rpc("eth_subscribe", "transactionReceipts", { transactionHashes: [second] });
    await send({ nonce: 0 });
    await eventually(() => socket.notifications.length === 2);
    expect(socket.notifications[0]).to.deep.equal({ subscription: dropped, result: first });
    expect(socket.notifications[1].result).to.deep.equal([await rpc("eth_getTransactionReceipt", second)]);
  });

  it("gives the hash of a transaction that reverts, and its reason only if asked to", async () => {
    for (const revertReasonEnabled of [false, true]) {
      const { rpc } = await startBesu({ besu: { revertReasonEnabled } });
      const hash = await rpc("eth_sendRawTransaction", await signed({ to: STRANGER, data: REASON }));
      const { status, revertReason } = await rpc("eth_getTransactionReceipt", hash);
      expect([status, revertReason]).to.deep.equal(["0x0", revertReasonEnabled ? REASON : undefined]);
    }
  });

  it("takes the gas price and a fixed base fee from the minimum", async () => {
    expect(await (await startBesu()).rpc("eth_gasPrice")).to.equal("0x3e8");
    const { rpc } = await startBesu({
      genesis: genesisWith({ londonBlock: 0, fixedBaseFee: true }),
      minGasPriceWei: 7n,
    });
    await rpc("eth_sendRawTransaction", await signed({ gasPrice: await rpc("eth_gasPrice") }));
    expect(await rpc("eth_getBlockByNumber", "0x1", false)).to.include({ baseFeePerGas: "0x7" });
  });

  it("takes transactions only from the accounts of a permissions file", async () => {
    const accountsAllowlistFile = path.join(scratchFolder(), "permissions_config.toml");
    writeFileSync(accountsAllowlistFile, `accounts-allowlist = ["${ALICE}"]\n`);
    const { rpc } = await startBesu({ besu: { accountsAllowlistFile } });
    await rpc("eth_sendRawTransaction", await signed({}));
    expect(await failure(rpc("eth_sendRawTransaction", await signed({}, DEV_PRIVATE_KEYS[1])))).to.deep.equal(
      [-32007, "Sender account not authorized to send transactions"],
    );
  });
});
