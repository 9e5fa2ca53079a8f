import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";

import { expect } from "chai";
import { decodeRlp, encodeRlp, HDNodeWallet, Wallet, ZeroHash } from "ethers";
import fc from "fast-check";

import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import { quorate, ROOT, scratchFolder } from "../support/cli";
import { connect, eventually, nodes } from "../support/node";
import { ACCOUNTS, ALICE, BOB, genesisWith, rejectionOf } from "../support/simulator";

const MNEMONIC = `${"abandon ".repeat(11)}about`;

function saved(folder: string, name: string, content: string): string {
  const file = path.join(folder, name);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, content);
  return file;
}

describe("quorate node", function () {
  this.timeout(120_000);
  const { launch } = nodes();

  it("takes anvil's and Hardhat's flags, prints no key of the user's, and stops on SIGINT", async () => {
    const flags =
      "--hostname 127.0.0.1 --chain-id 99 -a 2 --balance 1.5 --gas-limit 8000000 --hardfork london --no-mining";
    const node = await launch([...flags.split(" "), "-m", MNEMONIC, "--json", "--log-spec", "payload"]);
    const wallet = HDNodeWallet.fromPhrase(MNEMONIC);
    const hash = await node.rpc("eth_sendTransaction", { from: wallet.address, to: BOB });
    expect(await node.rpc("eth_getTransactionReceipt", hash)).to.equal(null);
    expect(await node.rpc("eth_getBlockByNumber", "0x0"))
      .to.include({ gasLimit: "0x7a1200" })
      .and.not.have.property("withdrawals");
    await connect(node.wsUrl);
    node.child.kill("SIGINT");
    expect(await node.exited).to.equal(0);

    const { chainId, accounts } = JSON.parse(node.printed.stdout);
    expect([chainId, accounts.length]).to.deep.equal([99, 2]);
    expect(accounts[0]).to.deep.equal({
      address: wallet.address.toLowerCase(),
      balanceWei: "1500000000000000000",
      isUnlocked: true,
    });
    expect(node.printed.stdout + node.printed.stderr)
      .to.not.include(wallet.privateKey.slice(2))
      .and.not.include("abandon");
  });

  it("seals with a network folder's keys, reports its health, and stops on SIGTERM", async () => {
    const folder = scratchFolder();
    const wallets = [1, 2, 3].map((digit) => new Wallet(`0x${String(digit).repeat(64)}`));
    const addresses = wallets.map(({ address }) => address);
    const extraData = encodeRlp([ZeroHash, addresses.slice(0, 3), [], "0x", []]);
    saved(folder, "genesis.json", JSON.stringify(genesisWith({ berlinBlock: 0 }, { extraData })));
    [`keys/${addresses[0]}/key.priv`, "node-2/key", "Node-3/data/key"].forEach((name, index) =>
      saved(folder, name, `${wallets[index]!.privateKey}\r\n`),
    );
    const node = await launch([folder, "--operations-listen-address", "127.0.0.1:0"]);
    const sealCount = async () => {
      await node.rpc("evm_mine");
      return decodeRlp((await node.rpc("eth_getBlockByNumber", "latest")).extraData)[4]!.length;
    };
    expect(await sealCount()).to.be.at.least(2);
    expect(node.printed.stdout).to.include(DEV_PRIVATE_KEYS[0]).and.not.include("1".repeat(64));

    const operations = /metrics are on (\S+)/.exec(node.printed.stdout)![1];
    expect((await fetch(`${operations}/healthz`)).status).to.equal(200);
    await node.rpc("quorate_setOffline", addresses.slice(0, 2));
    expect((await fetch(`${operations}/healthz`)).status).to.equal(503);
    const metrics = await (await fetch(`${operations}/metrics`)).text();
    expect(metrics)
      .to.match(/chain_head_number 1\n/)
      .and.include('method="evm_mine"');
    node.child.kill("SIGTERM");
    expect(await node.exited).to.equal(0);
  });

  it("loads CommonJS and ES plugins, serves the enabled ones, and outlives their stray errors", async () => {
    const folder = scratchFolder();
    const stray = "setInterval(() => { throw new Error('stray'); }, 50); Promise.reject(new Error('stray'))";
    const modules = [
      path.join(ROOT, "examples", "plugins", "validators.js"),
      saved(
        folder,
        "a.mjs",
        `await 0; export default { namespace: "late", methods: { go() { ${stray}; return 1; } } };`,
      ),
      saved(folder, "b.mjs", 'export const namespace = "off"; export const methods = { go: () => 2 };'),
    ];
    const node = await launch([
      "--besu",
      "--rpc-http-api=ETH,VALIDATORS,Late,QUORATE",
      ...modules.flatMap((file) => ["--plugin", file]),
    ]);
    for (const rpc of [node.rpc, (await connect(node.wsUrl)).rpc]) {
      expect(await rpc("late_go")).to.equal(1);
      await eventually(() => node.printed.stderr.includes("stray"));
      const [first] = await rpc("validators_list");
      expect(await rpc("validators_canStop", first)).to.equal(true);
      expect(await rejectionOf(rpc("validators_canStop", BOB))).to.include({
        code: -32602,
        message: "Not a validator",
      });
      expect(await rpc("quorate_health")).to.include({ margin: 1 });
      expect((await rejectionOf(rpc("off_go"))).code).to.equal(-32601);
    }
    node.child.kill("SIGTERM");
    expect(await node.exited).to.equal(0);
  });

  it("refuses flags that cannot work, with status 2", () => {
    const cases = {
      "--genesis g.json --chain-id 5": "CONFLICTING_OPTIONS",
      "--rpc-http-authentication-credentials-file a --rpc-ws-authentication-credentials-file b":
        "CONFLICTING_OPTIONS",
      "--plugin ./nowhere.js": "BAD_PLUGIN",
    };
    for (const [flags, code] of Object.entries(cases)) {
      const { status, stdout } = quorate(["node", "--port", "0", "--json", ...flags.split(" ")]);
      expect([status, JSON.parse(stdout).error.code], flags).to.deep.equal([2, code]);
    }
  });

  it("has every block and receipt that a client was told of, whenever it is killed", async () => {
    const folder = scratchFolder();
    const heads = new Map<string, string>();
    const transactions = new Map<string, string | undefined>();

    for (const delay of [
      ...fc.sample(fc.integer({ min: 0, max: 300 }), { seed: 6, numRuns: 3 }),
      undefined,
    ]) {
      const node = await launch(["--state", folder, "--silent", "--json"]);
      const { rpc, notifications } = await connect(node.wsUrl);
      for (const [number, hash] of heads)
        expect(await rpc("eth_getBlockByNumber", number)).to.include({ hash });
      for (const [hash, blockHash] of transactions)
        expect(await rpc("eth_getTransactionReceipt", hash)).to.include(
          blockHash ? { blockHash } : { status: "0x1" },
        );
      if (delay === undefined) break;

      await rpc("eth_subscribe", "newHeads");
      const before = transactions.size;
      const load = ACCOUNTS.map(async (from) => {
        for (;;) {
          const hash = await node.rpc("eth_sendTransaction", { from, to: BOB, value: "0x1" });
          transactions.set(hash, undefined);
          transactions.set(hash, (await node.rpc("eth_getTransactionReceipt", hash)).blockHash);
          if (from === ALICE) await node.rpc("hardhat_mine", 20);
        }
      });
      const ended = Promise.allSettled(load);
      await eventually(() => transactions.size > before + 5);
      await setTimeout(delay);
      node.child.kill("SIGKILL");
      await Promise.all([ended, node.exited]);
      for (const { result } of notifications) heads.set(result.number, result.hash);
    }
    expect(heads.size).to.be.above(20);
  });

  it("acknowledges nothing that it could not save, and stops", async function () {
    if (process.platform === "win32") this.skip();
    const folder = scratchFolder();
    // No file may grow past 64 blocks, as if the disk were full.
    const node = await launch(["--state", folder], ["sh", "-c", 'ulimit -f 64; exec "$@"', "sh"]);
    const hash = await node.rpc("eth_sendTransaction", { from: ALICE, to: BOB });
    const error = await rejectionOf(
      node.rpc("eth_sendTransaction", { from: ALICE, to: BOB, data: `0x${"ab".repeat(100_000)}` }),
    );
    expect(error.message).to.include("Cannot save");
    expect(await node.exited).to.equal(1);
    expect(node.printed.stderr).to.include(`Cannot save to ${folder}: the disk is full`);

    const refusal = await rejectionOf(
      launch(["--state", folder], ["sh", "-c", 'ulimit -f 2; exec "$@"', "sh"]),
    );
    expect(refusal.message)
      .to.include("the disk is full")
      .and.include("Free some space")
      .and.not.include("Restore");

    const { rpc } = await launch(["--state", folder]);
    expect((await rpc("eth_getBlockByNumber", "latest")).transactions).to.deep.equal([hash]);
  });
});
