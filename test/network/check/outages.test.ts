/** A network folder as the chain of a rehearsal and of a node. */
import { expect } from "chai";
import { decodeRlp } from "ethers";

import { rehearse } from "../../../rehearsal/rehearse";
import { startNode } from "../../../server/node/node";
import { CONSORTIUM, Folder, generated, genesisText, KEYS, perNode } from "./folders";

const failureOf = (work: Promise<unknown>) =>
  work.then(
    () => "no failure",
    (error: Error) => error.message,
  );

describe("rehearsing on a network folder", () => {
  let genesis: string;
  before(async () => (genesis = (await generated(CONSORTIUM)).root));
  const run = (...steps: any[]) => rehearse({ steps: [...steps, { mine: 8 }] }, { genesis });

  // h1 has n1 and n2, which are North's. h2 has s1 and the RPC node, and h3 has s2.
  const outcomes: [object, string][] = [
    [{ offline: { host: "h1" } }, "halts"],
    [{ offline: { host: "h2" } }, "degraded"],
    [{ offline: "H1" }, "halts"],
    [{ offline: ["host:h2", "host:h3"] }, "halts"],
    [{ offline: [{ host: "h2" }, "s1"] }, "degraded"],
    [{ offline: { organisation: "South" } }, "halts"],
    [{ offline: ["North"] }, "halts"],
    [{ offline: "n1" }, "degraded"],
    [{ partition: [{ org: "North" }, { organization: "South" }] }, "halts"],
  ];
  for (const [step, verdict] of outcomes) {
    it(`ends as ${verdict} after ${JSON.stringify(step)}`, async () => {
      const rehearsal = await run(step);
      expect(rehearsal.verdict).to.equal(verdict);
      expect(rehearsal.findings.map(({ code }) => code)).to.not.include("NOT_A_VALIDATOR");
    });
  }

  it("goes on once the host is back", async () => {
    expect((await run({ offline: "h1" }, { wait: 5 }, { online: "h1" })).verdict).to.not.equal("halts");
  });

  it("names the hosts that there are", async () => {
    expect(await failureOf(run({ offline: { host: "h9" } }))).to.include('Choose from "h1", "h2", "h3"');
  });

  it("takes the names of a folder that is not ours", async () => {
    const keys = perNode((index) => ({ [`Node-${index}/data/key`]: KEYS[index]!.privateKey }));
    const { root } = new Folder({ "genesis.json": genesisText(), ...keys });
    const verdictOf = async (offline: string) =>
      (await rehearse({ steps: [{ offline }] }, { genesis: root })).verdict;
    expect([await verdictOf("Node-2"), await verdictOf("localhost")]).to.deep.equal(["degraded", "halts"]);
  });
});

describe("a node on a network folder", () => {
  it("seals with its keys, and takes a host offline by its name", async () => {
    const node = await startNode({ genesis: (await generated(CONSORTIUM)).root, port: 0 });
    const ask = (method: string, ...params: unknown[]): Promise<any> =>
      node.simulator.request({ method, params });
    try {
      await ask("evm_mine");
      const { extraData } = await ask("eth_getBlockByNumber", "0x1", false);
      expect(decodeRlp(extraData)[4]).to.have.length.of.at.least(3);
      await ask("quorate_setOffline", "h3");
      expect(await ask("quorate_health")).to.include({ isLive: true, margin: 0 });
      await ask("quorate_setOffline", ["n1"]);
      expect(await ask("quorate_health")).to.include({ isLive: false });
      expect(await failureOf(ask("quorate_setOffline", "h9"))).to.include("a host or an organisation");
    } finally {
      await node.close();
    }
  });
});
