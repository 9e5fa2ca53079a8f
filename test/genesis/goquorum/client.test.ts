import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { startNode } from "../../../index";
import { RpcClient } from "../../../live/rpc-client";
import { chainStatus } from "../../../live/status/watcher";
import { verifyNode } from "../../../live/verify/verify";
import { ROOT, scratchFolder } from "../../support/cli";
import { genesisFile } from "../../support/genesis-files";
import { goQuorumRecording, serveRecording } from "../../support/goquorum-recordings";
import { quorateIn } from "../../support/in-process";
import { codesOf } from "../../support/rehearsal";
import { stopServing } from "../../support/served-chain";

const LONDON_KEY = path.join(ROOT, "test", "fixtures", "goquorum", "london-key.json");

describe("the client of a genesis", () => {
  afterEach(stopServing);

  it("is the node's, where the file would do for both", async () => {
    const recording = goQuorumRecording("created-contract-eip155");
    const { url } = await serveRecording(recording);
    const status = await chainStatus(url, { genesis: recording.genesis });
    // The real nodes had no validators, where Besu would have asked the contract.
    expect(status.chain).to.include({ client: "goquorum", validatorCount: 0 });
    expect(codesOf(status)).to.include("VALIDATOR_SET_UNUSABLE");
  });

  it("is the one that is named, whatever the node says", async () => {
    const recording = goQuorumRecording("created-header-eip155");
    const rpc = new RpcClient((await serveRecording(recording)).url);
    expect(codesOf(await verifyNode(rpc, { genesis: recording.genesis, client: "besu" }))).to.include(
      "HEADER_GAS_LIMIT",
    );
  });

  it("stays the one that began a chain which is kept", async () => {
    const options = { genesis: LONDON_KEY, stateFolder: scratchFolder(), port: 0 };
    for (const client of ["besu", undefined] as const) {
      const node = await startNode({ ...options, client });
      await node.close();
      expect(node.genesisHash).to.match(/^0x77bedc71/);
    }
  });

  it("decides the hash after a predeploy, whose file GoQuorum still takes", async () => {
    const file = genesisFile(readFileSync(LONDON_KEY));
    const line = `genesis predeploy ${file} ValidatorSmartContractAllowList --json --address 0x${"77".repeat(20)}`;
    const members = `[0x${"11".repeat(20)}]`;
    const added = await quorateIn(ROOT, line, members, members);
    expect(added.json.previousHash, added.stderr).to.match(/^0x8d4c10d1/);
    const checked = await quorateIn(ROOT, `genesis check ${file} --json`);
    expect([checked.status, checked.json.hash]).to.eql([0, added.json.hash]);
  });

  it("is refused with the choices if it is unknown", async () => {
    const { status, stderr } = await quorateIn(ROOT, `genesis check ${LONDON_KEY} --client geth`);
    expect(status).to.equal(2);
    expect(stderr).to.include("besu").and.include("goquorum");
  });
});
