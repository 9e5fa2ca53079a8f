import { copyFileSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "../support/cli";
import { filesIn, savedAs } from "../support/created-network";
import { quorateIn } from "../support/in-process";

describe("quorate network create", () => {
  let home: string;
  const create = (flags = "", folder = home) => quorateIn(folder, `network create ${flags}`.trim());
  const read = (name: string) => readFileSync(path.join(home, name), "utf8");
  const withExample = (name: string) =>
    copyFileSync(path.join(ROOT, "examples/network", name), path.join(home, name));

  beforeEach(() => (home = scratchFolder()));

  it("needs no file, says what it made, and prints no secret", async () => {
    const { status, stdout, stderr } = await create();
    expect([status, stderr]).to.deep.equal([0, ""]);
    expect(stdout).to.include("made 4 blocks").and.include("3 of 4").and.include("network/README.md");
    const again = await create("--json");
    expect(again.json).to.deep.include({ folder: "network", written: [] });
    expect(again.json.validators).to.have.length(4);
    expect(stdout).to.include(again.json.hash);
    expect(stdout + again.stdout).not.to.include(read("network/nodes/validator1/data/key").slice(2));
  });

  it("remembers its flags in the folder's own file, also when it is run from inside", async () => {
    const first = await create("--chain-id 2026 --validators 5 --band 3 --json");
    const grown = await create("--rpc-nodes 2 --json", path.join(home, "network"));
    expect(grown.json.network.nodes).to.have.length(7).and.deep.include.members(first.json.network.nodes);
    expect(read("network/network.yaml")).to.match(/^# yaml-language-server.*validators: 5\nrpcNodes: 2\n/s);
    for (const flags of ["", "network/network.yaml"])
      expect((await create(flags)).stdout).to.include("network is up to date.");
  });

  it("lets a flag win over a file, which it leaves alone", async () => {
    withExample("one-machine.yaml");
    const before = read("one-machine.yaml");
    const { network } = (await create("one-machine.yaml --fork berlin --json")).json;
    expect(network.chain).to.include({ consensus: "ibft2", fork: "berlin" });
    expect(read("one-machine.yaml")).to.equal(before);
  });

  it("takes quorum-genesis-tool's flags", async () => {
    const chain =
      "--consensus QBFT --chainID 400 --blockperiod 5 --requestTimeout 12 --epochLength 100 --gasLimit 0xFFFFFF";
    const usual = `--difficulty 1 --coinbase 0x${"00".repeat(20)}`;
    expect(
      (await create(`${chain} ${usual} --validators 5 --members 2 --bootnodes 1 --outputPath artifacts`))
        .status,
    ).to.equal(0);
    const { config, gasLimit } = JSON.parse(read("artifacts/genesis.json"));
    expect([config.chainId, gasLimit]).to.deep.equal([400, "0xffffff"]);
    expect(config.qbft).to.include({ blockperiodseconds: 5, requesttimeoutseconds: 12, epochlength: 100 });
    expect(readdirSync(path.join(home, "artifacts/nodes")))
      .to.have.length(8)
      .and.include.members(["rpc2", "bootnode1"]);
  });

  it("takes the flags of Besu's command, or its input alone", async () => {
    withExample("blockchain-config.json");
    const names = "--genesis-file-name=g.json --private-key-file-name=key --public-key-file-name=pub";
    const { json } = await create(`--config-file=blockchain-config.json --to=files ${names} --json`);
    const keys = json.validators.flatMap((address: string) => [`keys/${address}/key`, `keys/${address}/pub`]);
    expect(Object.keys(filesIn(path.join(home, "files")))).to.have.members([".gitignore", "g.json", ...keys]);
    expect((await create("blockchain-config.json")).stdout).to.include("Wrote 10 files in network.");
  });

  it("encrypts accounts with the password in a file", async () => {
    savedAs("password", "correct horse\n", home);
    const { json } = await create("--mode header --password-file password --json");
    expect(json.written).to.include("accounts/deployer.json").and.not.include("accounts/deployer.key");
  });

  it("points to the public file in an organisation's folder", async () => {
    await quorateIn(home, "org create North");
    expect((await create("North")).stderr).to.include("North/North.org.json");
  });

  it("writes a folder that rehearse takes as an argument, as node does", async () => {
    await create();
    savedAs("plan.yaml", "steps: [{ offline: [validator1, validator2] }]", home);
    expect((await quorateIn(home, "rehearse plan.yaml network --json")).json.verdict).to.equal("halts");
    expect((await quorateIn(home, "rehearse plan.yaml network --genesis other.json")).status).to.equal(2);
  });

  for (const [flags, said] of [
    ["--validators four", "four"],
    ["--name ../x", "cannot be a name"],
    ["--consensus raft", "qbft"],
    ["--chainID 1 --chain-id 2", "mean the same"],
    ["--difficulty 5", "Leave out --difficulty"],
    ["--config-file a.json --validators 5", "--validators has no effect"],
    ["--genesis-file-name g.json", "belongs to --config-file"],
    ["absent.yaml", "absent.yaml"],
    ["testnet", "give --out testnet"],
    [".", "is a folder, not a network file"],
    ["a.yaml b.yaml", "Give one of them"],
  ]) {
    it(`exits with 2 and writes nothing for ${flags}`, async () => {
      const { status, stderr } = await create(flags);
      expect([status, readdirSync(home)]).to.deep.equal([2, []]);
      expect(stderr).to.include(said);
    });
  }
});
