import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";

import { expect } from "chai";

import type { NetworkDescription } from "../../../network/description";
import { createFrom } from "../../support/created-network";
import { HOSTS, run, together, whileMining } from "../../support/hosting";
import { describeWith } from "../../support/operations";

describeWith("python3", "the playbook's questions to a node", () => {
  const { it, serve } = together();

  /** Validators are given by their place in the list. The questions are put to the first one's node. */
  async function chain(description: NetworkDescription = {}, offline: number[] = []) {
    const { out, network } = await createFrom({ hosts: HOSTS, ...description });
    const node = await serve(
      { out, network },
      offline.map((index) => network.nodes[index]!.name),
    );
    const addressOf = (index: number) => network.nodes[index]!.address;

    function ask(question: string, chosen: number[], changes: Record<string, string> = {}) {
      const settings = {
        url: node.url,
        api: network.chain.consensus.slice(0, 4),
        "genesis-hash": network.genesisHash,
        address: addressOf(0),
        "public-key": network.nodes[0]!.publicKey,
        "turn-seconds": "0",
        "patience-seconds": "60",
        ...changes,
      };
      const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
      const script = path.join(out, "ansible/files/ask-node.py");
      return whileMining(
        node,
        run("python3", [script, question, ...flags, "--chosen", ...chosen.map(addressOf)]),
      );
    }
    return { ask, addressOf, network };
  }
  const IMPATIENT = { "patience-seconds": "0.3" };

  for (const description of [{ mode: "contract" }, { consensus: "ibft2" }] as const)
    it(`spares one of four validators that all propose, with ${JSON.stringify(description)}`, async () => {
      const { status, output } = await (await chain(description)).ask("can-spare", [0]);
      expect({ status, output }).to.deep.equal({ status: 0, output: "" });
    });

  it("spares no other while one of four is down, and names it", async () => {
    const { ask, addressOf } = await chain({}, [2]);
    const { status, stderr } = await ask("can-spare", [0]);
    expect(status).to.equal(1);
    expect(stderr).to.include(
      `only 2 of those that stay are proposing. Bring these back first: ${addressOf(2)}.`,
    );
    expect((await ask("can-spare", [2])).status, "the one that is down").to.equal(0);
  });

  it("counts a quorum as two thirds, and not as 2f + 1", async () => {
    const { ask } = await chain({ validators: 6 });
    expect((await ask("can-spare", [0, 1, 2])).stderr).to.include(
      "needs 4 of the 6 validators, and 3 would be left",
    );
  });

  it("on a halted chain spares only a node that does not validate, and reports no start", async () => {
    const { ask } = await chain({}, [2, 3]);
    const [validator, rpc, all, own] = await Promise.all([
      ask("can-spare", [0], IMPATIENT),
      ask("can-spare", [4]),
      ask("has-started-chain", [0, 1, 2, 3], IMPATIENT),
      ask("has-started-chain", [0, 1]),
    ]);
    expect(
      [validator, rpc, all, own].map(({ status }) => status),
      validator.output,
    ).to.deep.equal([1, 0, 1, 0]);
    expect(all.stderr).to.include("no new block");
  });

  it("takes a validator as back only once it has proposed", async () => {
    const { ask, addressOf } = await chain({}, [1]);
    const [back, away] = await Promise.all([
      ask("has-rejoined", []),
      ask("has-rejoined", [], { address: addressOf(1), "patience-seconds": "2" }),
    ]);
    expect(back.status, back.output).to.equal(0);
    expect(away.stderr).to.match(/has proposed no block|has seen no new block/);
  });

  it("trusts no node that has another genesis, has another key, or does not answer", async () => {
    const { ask, network } = await chain();
    const { stderr } = await ask("can-spare", [0], { "genesis-hash": `0x${"11".repeat(32)}` });
    expect(stderr).to.include(`another chain, with the genesis ${network.genesisHash}`);

    // The simulator has no net_enode.
    const stranger = createServer(async (request, response) => {
      const isEnode = (await request.toArray()).join("").includes("net_enode");
      response.end(
        JSON.stringify({ result: isEnode ? network.nodes[1]!.enode : { hash: network.genesisHash } }),
      );
    }).listen(0, "127.0.0.1");
    await once(stranger, "listening");
    const url = `http://127.0.0.1:${(stranger.address() as AddressInfo).port}`;
    const wrongKey = await ask("has-started-chain", [0], { url });
    await once(stranger.close(), "close");
    expect(wrongKey.stderr).to.include("runs with another key");
    expect((await ask("can-spare", [0], { url, ...IMPATIENT })).stderr).to.match(
      /does not answer.*besu_allow_halt/,
    );
  });
});
