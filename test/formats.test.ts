/**
 * Every kind of file that quorate writes and reads back, as its first release wrote it. Never rewrite a sample: a new
 * version gets its own beside it. A node's state, a journal and deployments.json have theirs in their own tests.
 */
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { verifyTypedData } from "ethers";

import { readOrganisation } from "../index";
import { formerFileOf, readMemberFolder } from "../live/members/folder";
import { readApproval } from "../live/proposals/approval-file";
import { readProposal } from "../live/proposals/file";
import { proposalId, typedDataOf } from "../live/proposals/proposal";
import { ROOT, scratchFolder } from "./support/cli";
import { filesIn } from "./support/created-network";
import { quorateIn } from "./support/in-process";

const NETWORK_HASH = "0xcce8c036bcff358b97ac353b85c68160b7135b68951c69b4cb60a5be2fd85710";
const NORTH_NODES = [
  "0x734f87d58d7a8cc51c139fe6b5d2eaa50bf49b56",
  "0x7010b9e48f87374cbcd34b8f722df7d3fedfd1b3",
];

const REHEARSE = "rehearse plan-1.yaml --genesis contract-mode.json";
const IMPORT = "template import template-1/template.json --bindings template-1/bindings.json --out copy";

function samples() {
  const folder = scratchFolder();
  cpSync(path.join(__dirname, "fixtures"), folder, { recursive: true });
  cpSync(path.join(ROOT, "examples", "plans", "contract-mode.json"), path.join(folder, "contract-mode.json"));
  writeFileSync(path.join(folder, "north.yaml"), "organisations: [organisation-1.json]\n");
  writeFileSync(path.join(folder, "mine.yaml"), "steps: [mine: 1]\n");
  const read = (file) => readFileSync(path.join(folder, file), "utf8");
  const write = (file, text) => writeFileSync(path.join(folder, file), text);
  return { folder, read, write, quorate: (line) => quorateIn(folder, `${line} --json`) };
}

describe("a file of version 1", () => {
  it("is a plan that still runs", async () => {
    const { status, json } = await samples().quorate(REHEARSE);
    expect([status, json.verdict, json.steps.length]).to.deep.equal([0, "safe", 4]);
  });

  it("is a network that still grows, and keeps its genesis and ports", async () => {
    const { quorate, read, write } = samples();
    const genesis = read("network-1/genesis.json");
    write("network-1/network.yaml", read("network-1/network.yaml").replace("rpcNodes: 1", "rpcNodes: 2"));
    expect((await quorate("network create --out network-1")).status).to.equal(0);

    const { network } = JSON.parse(read("network-1/network.lock.json"));
    expect([read("network-1/genesis.json"), network.genesisHash]).to.deep.equal([genesis, NETWORK_HASH]);
    expect(network.nodes.map(({ ports }) => ports.rpc)).to.deep.equal([17_001, 17_006, 17_011]);
  });

  it("is a template, with its bindings, that still gives the exported genesis", async () => {
    const { quorate } = samples();
    expect((await quorate(IMPORT)).status).to.equal(0);
    expect((await quorate("genesis inspect copy/genesis.json")).json.hash).to.equal(NETWORK_HASH);
  });

  it("is an inventory that still names its nodes", async () => {
    const { quorate } = samples();
    expect((await quorate("network create inventory-1.yml --out copy")).status).to.equal(0);
    const { validators } = (await quorate("genesis inspect copy/genesis.json")).json;
    expect(validators).to.have.length(4).and.to.include.members(NORTH_NODES);
  });

  it("is an organisation that still has its nodes and policies", async () => {
    const { nodes, policies } = await readOrganisation(path.join(samples().folder, "organisation-1.json"));
    expect(nodes.map(({ address }) => address)).to.deep.equal(NORTH_NODES);
    expect(policies).to.deep.equal({ Admins: "OR('North.admin')" });
  });

  it("is the record of who has left a network", async () => {
    const network = path.join(samples().folder, "network-1");
    cpSync(path.join(__dirname, "fixtures", "former-1.json"), formerFileOf(network));
    expect((await readMemberFolder(network)).former).to.deep.equal([
      { name: "West", address: undefined },
      { name: "north-1", address: NORTH_NODES[0] },
    ]);
  });

  it("is an approval of the first proposal", async () => {
    const { folder } = samples();
    const proposal = await readProposal(path.join(folder, "proposal-1.json"));
    const approval = await readApproval(path.join(folder, "approval-1.json"), proposalId(proposal));
    expect(approval).to.deep.equal(proposal.signatures[0]);
  });

  for (const file of ["proposal-1.json", "proposal-2.json"]) {
    it(`is a proposal whose signature still holds: ${file}`, async () => {
      const proposal = await readProposal(path.join(samples().folder, file));
      const { domain, types, message } = typedDataOf(proposal) as any;
      const signer = verifyTypedData(
        domain,
        { Action: types.Action },
        message,
        proposal.signatures[0]!.signature,
      );
      expect(signer).to.equal("0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266");
    });
  }
});

describe("a network file of version 2", () => {
  it("is what a run without a file writes", async () => {
    const { quorate, read } = samples();
    await quorate("network create --validators 1 --out new");
    expect(read("new/network.yaml")).to.equal(read("network-2/network.yaml"));
    expect(Number(JSON.parse(read("new/genesis.json")).timestamp)).to.equal(1_767_225_600);
  });

  it("still grows, and keeps its genesis", async () => {
    const { quorate, read } = samples();
    const genesis = read("network-2/genesis.json");
    expect((await quorate("network create --rpc-nodes 2 --out network-2")).status).to.equal(0);
    expect(read("network-2/genesis.json")).to.equal(genesis);
  });

  it("cannot take the place of version 1 in a chain's folder", async () => {
    const { quorate, read, write } = samples();
    write("network-1/network.yaml", read("network-2/network.yaml"));
    const { status, output } = await quorate("network create --out network-1");
    expect(status).to.equal(2);
    expect(output).to.include("timestamp from 0 to 1767225600").and.include("version: 2");
  });
});

describe("a file of a later version", () => {
  for (const [file, line] of [
    ["plan-1.yaml", REHEARSE],
    ["network-1/network.yaml", "network create --out network-1"],
    ["network-1/network.lock.json", "network create --out network-1"],
    ["network-1/network.lock.json", "network check network-1"],
    ["network-1/network.lock.json", "template export network-1 --out t.json"],
    ["network-1/network.lock.json", "rehearse mine.yaml --genesis network-1"],
    ["template-1/template.json", IMPORT],
    ["template-1/bindings.json", IMPORT],
    ["inventory-1.yml", "network create inventory-1.yml --out copy"],
    ["organisation-1.json", "network create north.yaml --out copy"],
  ] as const) {
    it(`is refused, and nothing is written: ${path.basename(file)}, by ${line.split(" ", 2).join(" ")}`, async () => {
      const { folder, quorate, read, write } = samples();
      // It would also have keys that this release does not know, which must not be what is complained of.
      write(
        file,
        read(file).replace(/^( *)("?)(\w*version)\2: 1(,?)$/m, "$1$2$3$2: 3$4\n$1$2novelty$2: 1$4"),
      );
      const before = filesIn(folder);
      const { status, output } = await quorate(line);
      expect(status, output).to.be.above(0);
      expect(output)
        .to.match(/(Upgrade|Update) quorate/)
        .and.to.not.include("novelty");
      expect(filesIn(folder)).to.deep.equal(before);
    });
  }
});
