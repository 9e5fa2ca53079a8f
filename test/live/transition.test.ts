import { readFileSync } from "node:fs";

import { expect } from "chai";

import { localSigner } from "../../live/write/signer";
import { Writer } from "../../live/write/writer";
import { deployment } from "../support/allowlist";
import { guardedNetwork } from "../support/guarded-network";
import { quorateIn } from "../support/in-process";
import { ORGS, startChain, stopChains } from "../support/running-chain";
import { stopSimulatedNetworks } from "../support/simulated-network";

describe("genesis transition --rpc", () => {
  afterEach(stopChains);
  afterEach(stopSimulatedNetworks);

  it("holds the block and the contract against the chain, and leaves the file alone if they do not fit", async () => {
    const chain = await startChain({ mode: "header", fork: "london" });
    const other = await startChain({ mode: "header", fork: "london", validatorCount: 3 });
    const [north, , , , fifth] = ORGS as any[];
    const writer = new Writer(chain.url, { sender: localSigner(north.key) });
    const deploy = async (data: any) => (await writer.send({ data, description: "it" })).contractAddress;
    const list = await deploy(
      deployment([north.account, fifth.account], [north.validator, fifth.validator]).data,
    );
    // Its code is one invalid opcode.
    const broken = await deploy("0x60fe60005360016000f3");
    const run = (words: string, url = chain.url) =>
      quorateIn(chain.folder, `genesis transition genesis.json ${words} --rpc ${url} --json`);

    const before = readFileSync(chain.genesisFile, "utf8");
    for (const [code, words, url] of [
      ["CONTRACT_NOT_FOUND", `--block 5000 --contract-address ${north.account}`],
      ["CONTRACT_NOT_FOUND", `--block 5000 --contract-address ${broken}`],
      ["TRANSITION_IN_PAST", `--block 6 --contract-address ${list}`],
      ["TRANSITION_IN_PAST", "--block 2 --block-period 5"],
      ["CONFLICTING_OPTIONS", "--block 5000 --block-period 5 --head 1@1"],
      ["GENESIS_MISMATCH", "--block 5000 --block-period 5", other.url],
    ]) {
      const { status, json } = await run(words!, url);
      expect([status, json.error?.code], words).to.deep.equal([2, code]);
    }
    expect(readFileSync(chain.genesisFile, "utf8")).to.equal(before);

    const { status, json } = await run(`--block 7 --contract-address ${list}`);
    expect([status, json.findings.map(({ code }: any) => code)]).to.deep.equal([
      0,
      ["TRANSITION_IN_PAST", "CANDIDATE_UNPROVEN"],
    ]);
    expect(json.findings[1].problem).to.include(fifth.validator).and.include("unless 1 of them");
  });

  it("leaves a contract with the validators that it names now, and not those of the genesis", async () => {
    const network = await guardedNetwork(4);
    await network.sendRaw("West", network.callFor("Spare"));
    await network.mine(2);
    const line = "genesis transition genesis.json --block 5000 --mode header --network .";
    const { json } = await network.quorate(line);
    expect(json.transitions[0].validators).to.have.members(
      ["North", "East", "South", "Spare"].map(network.addressOf),
    );
  });
});
