import { expect } from "chai";
import { computeAddress, Wallet } from "ethers";

import { readBftHeader, recoverSigners } from "../../../index";
import { scratchFolder } from "../../support/cli";
import { refusalOf } from "../../support/created-network";
import { connect, eventually, post } from "../../support/node";
import {
  type SimulatedNetwork,
  simulatedNetwork,
  stopSimulatedNetworks,
} from "../../support/simulated-network";

const ALL_APIS = { options: { "rpc-http-api": ["ETH", "NET", "WEB3", "QBFT", "ADMIN", "TXPOOL", "MINER"] } };
/** Creation code: PUSH0, STOP. */
const PUSH0 = "0x5f00";

const headOf = async (network: SimulatedNetwork, name: string) =>
  Number(await network.rpc(name, "eth_blockNumber"));
const peerCountOf = async (network: SimulatedNetwork, name: string) =>
  Number(await network.rpc(name, "net_peerCount"));

async function send(network: SimulatedNetwork, name: string, fields: object = {}): Promise<string> {
  const wallet = new Wallet(network.accountKeyOf("deployer"));
  const nonce = Number(await network.rpc(name, "eth_getTransactionCount", wallet.address, "pending"));
  const request = { type: 0, chainId: 1337, gasLimit: 100_000, gasPrice: 0, nonce, to: wallet.address };
  return network.rpc(name, "eth_sendRawTransaction", await wallet.signTransaction({ ...request, ...fields }));
}

async function blocksOf(network: SimulatedNetwork, first: number, last: number): Promise<any[]> {
  const numbers = Array.from({ length: last + 1 - first }, (_, index) => `0x${(first + index).toString(16)}`);
  return Promise.all(numbers.map((number) => network.rpc("North", "eth_getBlockByNumber", number, false)));
}

describe("each node of a served folder", () => {
  afterEach(stopSimulatedNetworks);

  it("has its own identity, release, options and APIs", async () => {
    const network = await simulatedNetwork({
      mode: "header",
      nodes: {
        North: ALL_APIS,
        East: { release: "26.8.0", options: { "target-gas-limit": 20_000_000, "min-gas-price": 7 } },
      },
    });
    for (const name of network.names) {
      const [, id] = /^enode:\/\/(\w{128})@/.exec(await network.rpc(name, "net_enode"))!;
      expect(computeAddress(`0x04${id}`).toLowerCase()).to.equal(network.addressOf(name));
    }
    expect(await network.rpc("East", "web3_clientVersion")).to.match(/^besu\/v26\.8\.0\//);
    expect(await network.rpc("East", "eth_gasPrice")).to.equal("0x7");
    expect(await network.rpc("West", "eth_gasPrice")).to.equal("0x0");
    expect(await refusalOf(network.rpc("East", "admin_peers"))).to.include({ code: -32604 });
    expect(await refusalOf(network.rpc("East", "evm_mine"))).to.include({ code: -32601 });
    const peers = await network.rpc("North", "admin_peers");
    expect(peers.map(({ enode }: any) => enode.split("?")[0])).to.have.members(
      ["East", "South", "West", "Gateway"].map(network.enodeOf),
    );
    const { protocols, activeFork } = await network.rpc("North", "admin_nodeInfo");
    expect(activeFork).to.equal("Prague");
    expect(protocols.eth.config).to.deep.include({ chainId: 1337, pragueTime: 0, zeroBaseFee: true });
    expect(protocols.eth.config.qbft).to.include({ blockPeriodSeconds: 2, requestTimeoutSeconds: 4 });

    await network.rpc("East", "qbft_proposeValidatorVote", network.addressOf("Gateway"), true);
    expect(await network.rpc("West", "qbft_getPendingVotes")).to.deep.equal({});
    await network.mine(4);
    const headers = (await blocksOf(network, 0, 4)).map((block) => readBftHeader(block));
    for (const [index, { proposer, extraData, vote, gasLimit }] of headers.slice(1).entries()) {
      const isEast = proposer === network.addressOf("East");
      expect(Buffer.from(extraData.slice(2), "hex").toString()).to.include(
        isEast ? "besu 26.8.0" : "besu 26.10.2",
      );
      expect(vote?.address).to.equal(isEast ? network.addressOf("Gateway") : undefined);
      expect(gasLimit < headers[index]!.gasLimit).to.equal(isEast);
    }
  });

  it("refuses connections while stopped, and stays behind while cut off or syncing", async () => {
    // Pruning must leave the states that a node which is behind needs.
    const network = await simulatedNetwork({ history: { pruneHistory: true } });
    await network.mine(2);
    await network.stop("West");
    expect(await refusalOf(network.rpc("West", "eth_blockNumber"))).to.include({ code: "ECONNREFUSED" });
    expect(await peerCountOf(network, "North")).to.equal(3);
    await network.relink("Gateway", []);
    const socket = await connect(network.urlOf("Gateway").replace("http", "ws"));
    await socket.rpc("eth_subscribe", "newHeads");
    await network.mine(3);
    expect(await headOf(network, "Gateway")).to.equal(2);
    expect(await network.rpc("Gateway", "eth_getBlockByNumber", "0x3", false)).to.equal(null);
    expect(await network.rpc("Gateway", "eth_syncing")).to.equal(false);
    expect((await post(`${network.urlOf("Gateway")}/readiness`, "", {}, "GET")).status).to.equal(503);

    await network.start("West");
    await network.relink("Gateway", "all");
    expect([await headOf(network, "West"), await headOf(network, "Gateway")]).to.deep.equal([5, 5]);
    await eventually(() => socket.notifications.length === 3 || undefined);

    await network.wipe("South");
    await network.mine();
    expect(await network.rpc("South", "eth_syncing")).to.include({
      currentBlock: "0x0",
      highestBlock: "0x6",
    });
    expect(await network.control("quorate_health")).to.include({ margin: 0 });
    await network.finishSync("South");
    expect(await headOf(network, "South")).to.equal(6);
    expect(await network.control("quorate_health")).to.include({ margin: 1 });
  });

  it("takes no part as a validator whose only peer is not one, though it is in sync", async () => {
    const network = await simulatedNetwork({ nodes: { West: { peers: ["Gateway"] } } });
    await network.mine(4);
    expect([await headOf(network, "West"), await peerCountOf(network, "West")]).to.deep.equal([4, 1]);
    const signers = (await blocksOf(network, 1, 4)).flatMap((block) => recoverSigners(readBftHeader(block)));
    expect(signers).to.have.length(12).and.not.include(network.addressOf("West"));
    await network.stop("North");
    expect(await network.control("quorate_health")).to.include({ isLive: false, margin: -1 });

    // Another validator passes its messages on.
    await network.relink("West", ["East"]);
    await network.mine();
    await network.start("North");
    await network.stop("East");
    expect(await network.control("quorate_health")).to.include({ isLive: false });
  });

  it("has a pool of its own, which spreads to peers that take the price", async () => {
    const network = await simulatedNetwork({
      all: ALL_APIS,
      nodes: { East: { options: { "min-gas-price": 5 } } },
    });
    const pooledAt = async (name: string) => (await network.rpc(name, "txpool_besuTransactions")) as any[];
    await network.relink("Gateway", []);
    const hash = await send(network, "Gateway");
    expect(await pooledAt("North")).to.deep.equal([]);
    await network.mine(4);
    expect(await network.rpc("North", "eth_getTransactionByHash", hash)).to.equal(null);

    await network.relink("Gateway", "all");
    expect((await pooledAt("Gateway"))[0]).to.include({ hash, isReceivedFromLocalSource: true });
    expect((await pooledAt("North"))[0]).to.include({ hash, isReceivedFromLocalSource: false });
    expect(await pooledAt("East")).to.deep.equal([]);
    await network.mine(2);
    expect(await network.rpc("East", "eth_getTransactionReceipt", hash)).to.include({ status: "0x1" });
  });

  it("goes on without Shanghai until a transaction runs differently", async () => {
    const updated = { config: { shanghaiTime: 1_800_000_005 } };
    const network = await simulatedNetwork({
      fork: "london",
      timestamp: 1_800_000_000,
      nodes: { North: updated, East: updated },
      // So that the blocks which nodes run again come from disk.
      history: { stateFolder: scratchFolder() },
    });
    const [own, other] = [await network.rpc("North", "eth_config"), await network.rpc("West", "eth_config")];
    expect(own.current.forkId).to.equal(other.current.forkId);
    expect([own.next.activationTime, other.next]).to.deep.equal([1_800_000_005, null]);

    await network.mine(6);
    for (const { miner, withdrawalsRoot } of await blocksOf(network, 3, 6))
      expect(withdrawalsRoot !== undefined).to.equal(
        ["North", "East"].map(network.addressOf).includes(miner),
      );
    await send(network, "Gateway", { to: null, data: PUSH0 });
    const { isLive, haltReason } = await network.control("quorate_health");
    expect(isLive).to.equal(false);
    expect(haltReason).to.include("runs differently under London and Shanghai");

    await network.restart(["South", "West"], updated);
    await network.mine();
    expect([await headOf(network, "West"), await headOf(network, "Gateway")]).to.deep.equal([7, 6]);
    expect(await peerCountOf(network, "Gateway")).to.equal(0);
  });

  it("is cut off when it restarts after a fork that its peers lack", async () => {
    const network = await simulatedNetwork({
      timestamp: 1_800_000_000,
      nodes: { West: { config: { osakaTime: 1_800_000_005 } } },
    });
    await network.mine(5);
    expect(await peerCountOf(network, "West")).to.equal(4);
    await network.restart("West");
    await network.mine(2);
    expect([await peerCountOf(network, "West"), await headOf(network, "West")]).to.deep.equal([0, 5]);
    await network.restart("West", { config: { osakaTime: undefined } });
    expect([await peerCountOf(network, "West"), await headOf(network, "West")]).to.deep.equal([4, 7]);
  });

  it("stays alone at its own block 0 with another genesis, and loses its turns with a fast clock", async () => {
    const network = await simulatedNetwork({
      nodes: {
        Gateway: { editGenesis: (genesis) => (genesis.gasLimit = "0x1000000") },
        East: { clockOffsetSeconds: 30 },
      },
    });
    await network.mine(5);
    const blocks = await blocksOf(network, 0, 5);
    const own = await network.rpc("Gateway", "eth_getBlockByNumber", "latest", false);
    expect(own).to.include({ number: "0x0", gasLimit: "0x1000000" });
    expect(own.hash).not.to.equal(blocks[0].hash);
    expect(await peerCountOf(network, "Gateway")).to.equal(0);
    expect(blocks.map(({ miner }) => miner)).not.to.include(network.addressOf("East"));
  });

  it("finds peers through a bootnode, but none with another network id or with p2p off", async () => {
    const network = await simulatedNetwork({
      bootnodes: ["Boot"],
      nodes: {
        North: { peers: [] },
        West: { options: { "network-id": 5 } },
        Gateway: { options: { "p2p-enabled": false } },
      },
    });
    expect([await peerCountOf(network, "North"), await peerCountOf(network, "West")]).to.deep.equal([3, 0]);
    expect(await refusalOf(network.rpc("Gateway", "net_peerCount"))).to.include({ code: -32000 });
  });

  it("does not start while its validator contract fails", async () => {
    const network = await simulatedNetwork();
    await network.control("hardhat_setCode", "0x0000000000000000000000000000000000007777", "0xfe");
    await network.restart("North");
    expect(await refusalOf(network.rpc("North", "eth_blockNumber"))).to.include({ code: "ECONNREFUSED" });
    expect(await headOf(network, "East")).to.equal(0);
  });
});
