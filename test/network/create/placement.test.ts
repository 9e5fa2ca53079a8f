import path from "node:path";

import { expect } from "chai";
import fc from "fast-check";

import type { NetworkDescription } from "../../../network/description";
import type { Network } from "../../../network/model";
import { codesOf, createFrom, newFolder, refusalOf } from "../../support/created-network";

const hostsAt = (...lasts: number[]) =>
  lasts.map((last) => ({ name: `h${last}`, address: `192.0.2.${last}` }));
const socketsOf = ({ nodes }: Network) =>
  nodes.flatMap(({ host, ports }) => Object.values(ports).map((port) => `${host}:${port}`));

describe("where a network's nodes go", () => {
  it("is base + band × bandSize + slot × slotSize, for P2P, RPC, WebSocket and metrics", async () => {
    const { network } = await createFrom({ ports: { band: 2, bandSize: 100, slotSize: 20 } });
    expect(network.nodes.map(({ ports }) => ports.p2p)).to.deep.equal([17200, 17220, 17240, 17260, 17280]);
    expect(network.nodes[1].ports).to.deep.equal({ p2p: 17220, rpc: 17221, ws: 17222, metrics: 17223 });
  });

  it("is counted on each host, with the validators spread over them", async () => {
    const { network } = await createFrom({ hosts: hostsAt(1, 2, 3), rpcNodes: 0 });
    expect(network.nodes.map(({ enode }) => enode.split("@")[1])).to.deep.equal([
      "192.0.2.1:17000",
      "192.0.2.2:17000",
      "192.0.2.3:17000",
      "192.0.2.1:17005",
    ]);
  });

  for (const addresses of [
    ["127.0.0.1", "127.0.0.2", "localhost"],
    ["2001:db8::1", "2001:DB8:0::1"],
  ]) {
    it(`is counted once for ${addresses.join(" and ")}, which are one machine`, async () => {
      const { network } = await createFrom({
        hosts: addresses.map((address, at) => ({ name: `h${at}`, address })),
      });
      expect(new Set(network.nodes.map(({ ports }) => ports.p2p)).size).to.equal(5);
    });
  }

  it("goes round a port that is given by number", async () => {
    const { network } = await createFrom({ rpcNodes: [{ name: "gateway", ports: { rpc: 17001 } }] });
    expect(network.nodes[4].ports.rpc).to.equal(17001);
    expect(new Set(socketsOf(network)).size).to.equal(20);
  });

  it("shares nothing with a network in another band, and warns of one in the same", async () => {
    const one = await createFrom({});
    const beside = (name: string) => ({ out: path.join(path.dirname(one.out), name) });
    const other = await createFrom({ ports: { band: 1 } }, beside("other"));
    expect(other.findings).to.deep.equal([]);
    expect(other.network).to.include({ name: "besu-1", subnet: "10.213.1.0/24" });
    expect(new Set([one, other].flatMap(({ network }) => socketsOf(network))).size).to.equal(40);
    expect(codesOf(await createFrom({ name: "third" }, beside("third")))).to.deep.equal(["NETWORKS_CLASH"]);

    const moved = await createFrom({ ports: { band: 3 } }, beside("other"));
    expect([moved.network.name, codesOf(moved)]).to.deep.equal(["besu-1", ["RESTART_NEEDED", "NODE_MOVED"]]);
  });

  it("never changes as other nodes and hosts come and go", async () => {
    const step = fc.record({
      rpcNodes: fc.shuffledSubarray(["a", "b", "c", "d", "e"]),
      bootnodes: fc.nat(2),
      newHosts: fc.nat(1),
    });
    const property = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 4 }), async (steps) => {
      const out = newFolder();
      let [earlier, hostCount]: [Network["nodes"], number] = [[], 1];
      for (const { newHosts, ...lists } of steps) {
        const hosts = hostsAt(...[5, 4, 3, 2, 1].slice(-(hostCount += newHosts)));
        const { network } = await createFrom({ mode: "header", validators: 2, hosts, ...lists }, { out });
        const stayed = earlier.filter(({ name }) => network.nodes.some((node) => node.name === name));
        expect(network.nodes).to.deep.include.members(stayed);
        expect(new Set(socketsOf(network)).size).to.equal(4 * network.nodes.length);
        earlier = network.nodes;
      }
    });
    await fc.assert(property, { seed: 8, numRuns: 6 });
  });

  const at8545 = (name: string) => ({ name, ports: { rpc: 8545 } });
  const REFUSED: [NetworkDescription, string, string][] = [
    [{ ports: { bandSize: 100, slotSize: 20 }, rpcNodes: 2 }, "PORTS_EXHAUSTED", "Raise ports.bandSize"],
    [{ ports: { band: 48 } }, "PORTS_EXHAUSTED", "the last is 65535"],
    [{ rpcNodes: [at8545("a"), at8545("b")] }, "PORT_CLASH", "8545 is the rpc port of b"],
    [{ subnet: "10.9.0.0/28" }, "SUBNET_FULL", "no address left for rpc1"],
    [{ hosts: [...hostsAt(1), { name: "me", address: "localhost" }] }, "HOST_LOOPBACK", "cannot reach me"],
    [
      {
        organisations: ["North", "South"],
        hosts: [{ ...hostsAt(1)[0], organisation: "North" }],
        rpcNodes: 0,
      },
      "HOST_MISSING",
      "organisation: South",
    ],
  ];
  for (const [description, code, said] of REFUSED) {
    it(`is refused with ${code}: ${said}`, async () => {
      const error = await refusalOf(createFrom(description));
      expect(error.code).to.equal(code);
      expect(error.message).to.include(said);
    });
  }
});
