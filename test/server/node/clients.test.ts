import { expect } from "chai";
import { Contract, ContractFactory, JsonRpcProvider, Wallet, WebSocketProvider } from "ethers";
import { artifacts } from "hardhat";
import { createWalletClient, http, publicActions, webSocket } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { Web3 } from "web3";

import { DEV_PRIVATE_KEYS } from "../../../base/dev-keys";
import { eventually, httpRpc, nodes } from "../../support/node";
import { ALICE, BOB, rejectionOf, STRANGER } from "../../support/simulator";

const KEY = DEV_PRIVATE_KEYS[0]!;
const ALLOWLIST = "0x0000000000000000000000000000000000007777";
/** Creation code for a contract that logs one empty event when it is called with no data, and otherwise reverts. */
const BEACON = "0x6011600c60003960116000f336600a57600080a0005b5b600080fd0000";

describe("quorate node with real clients", () => {
  const { start } = nodes();

  for (const besu of [false, true]) {
    describe(besu ? "as Besu" : "for development", () => {
      it("serves ethers over both transports", async () => {
        const node = await start({ besu, mining: "auto" });
        const provider = new JsonRpcProvider(node.url, undefined, { cacheTimeout: -1, pollingInterval: 20 });
        const socket = new WebSocketProvider(node.wsUrl);
        try {
          const wallet = new Wallet(KEY, provider);
          const beacon = await (await new ContractFactory([], BEACON, wallet).deploy()).waitForDeployment();
          const to = await beacon.getAddress();
          const logs: any[] = [];
          await socket.on({ address: to }, (log) => logs.push(log));
          await socket.send("eth_chainId", []);

          const receipt = await (await wallet.sendTransaction({ to })).wait();
          expect((await eventually(() => logs[0])).transactionHash).to.equal(receipt!.hash);
          expect((await rejectionOf(wallet.call({ to, data: "0x01" }))).code).to.equal("CALL_EXCEPTION");
          const allowlist = new Contract(
            ALLOWLIST,
            ["function getValidators() view returns (address[])"],
            socket,
          );
          expect(await allowlist.getValidators!()).to.have.length(4);
        } finally {
          provider.destroy();
          socket.websocket.close();
        }
      });

      it("serves viem over both transports", async () => {
        const node = await start({ besu, mining: "auto" });
        const clientOn = (transport: any) =>
          createWalletClient({ account: privateKeyToAccount(KEY), transport, pollingInterval: 20 }).extend(
            publicActions,
          );
        const client = clientOn(http(node.url, { batch: true }));
        const socket = clientOn(webSocket(node.wsUrl, { reconnect: false, keepAlive: false }));
        const heads: bigint[] = [];
        await socket.getChainId();
        socket.watchBlockNumber({ onBlockNumber: (number) => heads.push(number), onError: () => undefined });
        await socket.getChainId();

        const hash = await client.sendTransaction({ chain: null, to: STRANGER, value: 7n });
        expect((await client.waitForTransactionReceipt({ hash })).status).to.equal("success");
        expect(await socket.getBalance({ address: STRANGER })).to.equal(7n);
        expect(await eventually(() => heads[0])).to.equal(1n);
      });

      it("serves web3.js over both transports", async () => {
        const node = await start({ besu, mining: "auto" });
        const web3 = new Web3(node.url);
        const socket = new Web3(
          new Web3.providers.WebsocketProvider(node.wsUrl, {}, { autoReconnect: false }),
        );
        const heads: any[] = [];
        (await socket.eth.subscribe("newHeads")).on("data", (head) => void heads.push(head));

        web3.eth.accounts.wallet.add(KEY);
        const receipt = await web3.eth.sendTransaction({ from: ALICE, to: STRANGER, value: 9n });
        expect(receipt.status).to.equal(1n);
        expect(await socket.eth.getBalance(STRANGER)).to.equal(9n);
        expect((await eventually(() => heads[0])).hash).to.equal(receipt.blockHash);
        socket.provider!.disconnect();
      });
    });
  }

  it("answers what MetaMask asks to add a network and send", async () => {
    const origin = "chrome-extension://nkbihfbeogaeaoehlefnkodbefgpgknn";
    const rpc = httpRpc((await start()).url, { origin });
    expect([await rpc("eth_chainId"), await rpc("net_version")]).to.deep.equal(["0x539", "1337"]);
    const head = await rpc("eth_blockNumber");
    expect(await rpc("eth_getBlockByNumber", head, false)).to.include({ baseFeePerGas: "0x0" });
    expect(await rpc("eth_feeHistory", "0x5", head, [10, 20, 30])).to.have.property("reward");
    expect(await rpc("eth_getCode", STRANGER, head)).to.equal("0x");
    const [nonce, gasPrice] = [await rpc("eth_getTransactionCount", ALICE, head), await rpc("eth_gasPrice")];
    const gasLimit = await rpc("eth_estimateGas", {
      from: ALICE,
      to: STRANGER,
      value: "0x1",
      data: "0x",
      type: "0x2",
    });
    const raw = await new Wallet(KEY).signTransaction({
      to: STRANGER,
      value: 1,
      chainId: 1337,
      nonce,
      gasLimit,
      gasPrice,
    });
    const receipt = await rpc("eth_getTransactionReceipt", await rpc("eth_sendRawTransaction", raw));
    expect(await rpc("eth_getBlockByHash", receipt.blockHash, false)).to.include({ number: "0x1" });
    expect(await rpc("eth_getBalance", STRANGER, "0x1")).to.equal("0x1");
  });

  it("answers what Remix asks to deploy with an unlocked account", async () => {
    const rpc = httpRpc((await start()).url, { origin: "https://remix.ethereum.org" });
    expect(await rpc("net_listening")).to.equal(true);
    expect(await rpc("eth_accounts")).to.include(BOB);
    const { bytecode, deployedBytecode } = artifacts.readArtifactSync("Workbench");
    const deployment = { from: BOB, data: bytecode, value: "0x0" };
    const gas = await rpc("eth_estimateGas", deployment);
    const hash = await rpc("eth_sendTransaction", {
      ...deployment,
      gas,
      maxFeePerGas: "0x1",
      maxPriorityFeePerGas: "0x1",
    });
    expect(await rpc("eth_getTransactionByHash", hash)).to.include({ from: BOB });
    const { contractAddress } = await rpc("eth_getTransactionReceipt", hash);
    expect(await rpc("eth_getCode", contractAddress, "latest")).to.equal(deployedBytecode);
  });
});
