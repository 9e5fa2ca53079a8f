import { existsSync, readFileSync, writeFileSync } from "node:fs";

import { expect } from "chai";

import { addressOfKey, filesIn } from "../support/created-network";
import { quorateIn } from "../support/in-process";
import { FOUNDERS, memberNetwork, RULES, stopMemberNetworks } from "../support/member-network";
import { simulatedNetwork, stopSimulatedNetworks } from "../support/simulated-network";

type Network = Awaited<ReturnType<typeof memberNetwork>>;

const CONSORTIUM = [
  "version: 2",
  RULES,
  "validatorLimits: { commitDelay: 4, rotationDelay: 4, rotationSpacing: 1 }",
];
const CHAINS = {
  "a ConsortiumValidators contract": CONSORTIUM,
  "the allowlist": [RULES],
  "header votes": ["mode: header", RULES],
};
const ADMIT = "member admit Harbour/Harbour.org.json";

describe("quorate member", () => {
  afterEach(() => Promise.all([stopMemberNetworks(), stopSimulatedNetworks()]));

  const problemsOf = ({ json }) => json.findings.map(({ problem }) => problem).join("\n");
  const enodeKeyOf = ({ read }: Network, organisation: string, at = 0): string =>
    JSON.parse(read(`${organisation}/${organisation}.org.json`)).nodes[at].publicKey.slice(2);
  const peersOfEast = ({ read }: Network) =>
    ["static-nodes.json", "permissions_config.toml"].map((file) =>
      read(`network/nodes/east-validator1/data/${file}`),
    );

  for (const [kind, settings] of Object.entries(CHAINS)) {
    it(`admits, rotates and retires with ${kind}`, async () => {
      const network = await memberNetwork(...settings);
      const { run, keys, addressOf, validators, read } = network;
      const genesis = read("network/genesis.json");
      await run(0, "org create Harbour --joins-later --chain-id 1337");

      const opened = await run(1, `${ADMIT} ${keys(...FOUNDERS)} --json`);
      expect(opened.json.pause.needs).to.equal("operator");
      expect(await validators()).to.have.length(4);
      for (const file of peersOfEast(network)) expect(file).to.include(enodeKeyOf(network, "Harbour"));
      expect(peersOfEast(network)[1]).to.include(addressOfKey(network.at("Harbour/accounts/admin.key")));
      await run(0, opened.json.pause.commands[0].replace("quorate ", ""));
      await network.restart();
      expect(problemsOf(await run(1, "member list --json"))).to.include(
        "Harbour is in the folder, and has no say",
      );

      // One member signs with this command, the next with the one that it is told, and the third finishes.
      const { pause } = (await run(1, `${ADMIT} ${keys("North")} --json`)).json;
      expect(pause.needs).to.equal("approvals");
      expect(pause.who).to.have.members(
        ["East", "South", "West"].map((name) => addressOfKey(network.at(name, "accounts/admin.key"))),
      );
      await run(0, pause.commands[0].replace("quorate ", "").replace("KEY", "East/accounts/admin.key"));
      if (kind === "the allowlist") {
        for (const name of ["West", "South", "East"]) await run(1, `${ADMIT} ${keys(name)}`);
        await run(0, `${ADMIT} ${keys("Harbour")}`);
      } else await run(0, `${ADMIT} ${keys("West")}`);
      expect(await validators()).to.deep.equal(
        [...FOUNDERS, "Harbour"].map((name) => addressOf(name)).sort(),
      );

      await run(0, "org create North --validators north-2 --joins-later --chain-id 1337");
      const rotate = `member rotate North/North.org.json north-validator1 ${keys("North")}`;
      await run(1, rotate);
      await run(0, "org install North network");
      await network.restart();
      await run(0, rotate);
      expect((await run(0, `${rotate} --json`)).json).to.deep.include({ status: "done", done: [] });
      const after = [
        addressOf("North", "north-2"),
        ...["East", "South", "Harbour"].map((name) => addressOf(name)),
      ];
      expect(await validators()).to.have.members([...after, addressOf("West")]);
      // North's own file still has the old key.
      expect((await run(0, "member admit North/North.org.json")).stderr).to.include(
        "north-validator1 has been retired",
      );

      await run(0, `member retire West ${keys("North", "East", "Harbour")}`);
      expect((await run(0, "member retire West --json")).json).to.deep.include({ status: "done", done: [] });
      expect(await validators()).to.have.members(after);
      for (const file of peersOfEast(network))
        expect(file)
          .to.not.include(enodeKeyOf(network, "West"))
          .and.not.include(enodeKeyOf(network, "North"));
      const { members } = (await run(0, "member list --json")).json;
      expect(members.filter(({ accounts }) => accounts).map(({ name }) => name)).to.have.members([
        "North",
        "East",
        "South",
        "Harbour",
      ]);
      expect(members).to.have.length(4);

      expect(read("network.yaml")).to.include("# Ours.");
      expect(read("network/genesis.json")).to.equal(genesis);
      const again = await quorateIn(network.home, "network create network.yaml --json");
      expect(again.json.written, again.output).to.deep.equal([]);
    });
  }

  it("refuses what it could not finish, and what is another's, before it writes anything", async () => {
    const { run, at, read, home, keys } = await memberNetwork(...CONSORTIUM);
    await run(0, "org create Harbour --joins-later --chain-id 5");
    const file = JSON.parse(read("Harbour/Harbour.org.json"));
    const north = JSON.parse(read("North/North.org.json"));
    writeFileSync(at("node.json"), JSON.stringify({ ...file, nodes: north.nodes }));
    writeFileSync(at("account.json"), JSON.stringify({ ...file, members: north.members }));
    const codeOf = async (line: string) =>
      (await run(2, `${line} ${keys(...FOUNDERS)} --json`)).json.error.code;
    const before = [filesIn(at("network")), read("network.yaml")];

    expect(await codeOf(ADMIT)).to.equal("NODE_PROOF_INVALID");
    expect(await codeOf("member admit node.json")).to.equal("VALIDATOR_TAKEN");
    expect(await codeOf("member admit account.json")).to.equal("ACCOUNT_TAKEN");
    expect(await codeOf("member retire West")).to.equal("FEW_VALIDATORS");
    expect(await codeOf("member retire Wset")).to.equal("NAME_UNKNOWN");
    expect(await codeOf("member rotate North north-validator1 east-validator1")).to.equal("NODE_UNKNOWN");

    await run(0, "org create Harbour --chain-id 1337 --force");
    writeFileSync(at("stale.yaml"), read("network.yaml").replace("East/East.org.json, ", ""));
    expect(await codeOf(`${ADMIT} --file stale.yaml`)).to.equal("CONFLICTING_OPTIONS");
    const { stdout } = await run(0, `${ADMIT} --dry-run`);
    expect(stdout).to.match(/peers and permissions[^]*Add the validator harbour-validator1[^]*Rehearsed/);
    expect([filesIn(at("network")), read("network.yaml")]).to.deep.equal(before);
    expect(existsSync(`${home}/network/members`)).to.equal(false);
  });

  it("lets an owner with a wallet make its calls one at a time", async () => {
    const { run, read, control, restart, validators, addressOf, at } = await memberNetwork(...CONSORTIUM);
    const [contract, owner] = [`0x${"7777".padStart(40, "0")}`, addressOfKey(at("North/accounts/admin.key"))];
    const word = await control("eth_getStorageAt", contract, "0x1", "latest");
    await control("hardhat_setStorageAt", contract, "0x1", word.replace(/0{36}7779$/, owner.slice(2)));
    await run(0, "org create Harbour --joins-later --chain-id 1337");
    await run(1, ADMIT);
    await run(0, "org install Harbour network");
    await restart();
    await control("hardhat_impersonateAccount", owner);

    const signed: string[] = [];
    for (const voters of [["West", "East", "South"], ["East"], ["East"]]) {
      const keys = voters.map((name) => `--key-file ${name}/accounts/admin.key`).join(" ");
      const { json } = await run(1, `${ADMIT} ${keys} --unsigned call.json --force --json`);
      expect(json.pause.who).to.deep.equal([owner]);
      const { description, transaction } = JSON.parse(read("call.json"));
      signed.push(description.split("(")[0]);
      await control("eth_sendTransaction", { from: owner, to: transaction.to, data: transaction.data });
      await control("evm_mine");
    }
    expect(signed).to.deep.equal(["addOrganisation", "addNode", "commit"]);
    await run(0, ADMIT);
    expect(await validators()).to.include(addressOf("Harbour"));
  });

  it("shows a member that was voted out and kept its say, and takes that away too", async () => {
    const { run, keys } = await memberNetwork("mode: header", RULES);
    await run(0, "vote drop west-validator1 --yes");
    expect(problemsOf(await run(1, "member list --json"))).to.include(
      "West has no validator on the chain, and still has its say",
    );
    const { json, stderr } = await run(
      0,
      `member retire West ${keys("North", "East", "South")} --yes --json`,
    );
    expect(json.done.map(({ place }) => place)).to.deep.equal(["policy owner", "folder"]);
    expect(stderr.match(/The rule for membership, after this change/g)).to.have.length(1);
    await run(0, "member list");
  });

  it("retires an organisation that only the policy owner has", async () => {
    const { run, keys } = await memberNetwork(
      "rules: { validators: ANY Admins, membership: ANY Admins, policies: ANY Admins }",
    );
    await run(
      0,
      `proposal create --add-organisation Ghost --add-member Ghost.admin=0x${"5".repeat(40)} --out ghost.json`,
    );
    for (const verb of ["approve", "execute"]) await run(0, `proposal ${verb} ghost.json ${keys("North")}`);
    expect(problemsOf(await run(1, "member list --json"))).to.include(
      "Ghost has a say in the policy owner, and is not in the folder",
    );
    await run(0, `member retire Ghost ${keys("North")}`);
    await run(0, "member retire Ghost");
    await run(0, "member list");
  });

  it("finds a node that a permissions file has lost", async () => {
    const network = await memberNetwork(RULES);
    const file = network.at("network/nodes/east-validator1/data/permissions_config.toml");
    writeFileSync(file, readFileSync(file, "utf8").replace(enodeKeyOf(network, "West"), "ab".repeat(64)));
    expect(problemsOf(await network.run(1, "member list --json")))
      .to.include("east-validator1 shut out west-validator1")
      .and.include("abababababababab…, which is no member's node");
  });

  it("takes a folder's nodes by name, makes no change that would halt the chain, and asks for the network file", async () => {
    const validators = [...FOUNDERS, { name: "Fifth", joinsLater: true }];
    const network = await simulatedNetwork({ mode: "header", validators, ageSeconds: 20 });
    await network.waitUntilNow();
    network.mineEvery(100);
    const run = (line: string) => quorateIn(network.folder, `member ${line} --network . --json`);

    // Five validators need four, and three would run.
    await network.stop("East", "Fifth");
    await network.mine(8);
    expect((await run("admit Fifth --yes")).json.error.code).to.equal("WOULD_HALT");
    await network.start("East", "Fifth");
    await network.mine(8);

    expect((await run("admit Fifth")).json.validators).to.include(network.addressOf("Fifth"));
    const { json } = await run("retire West");
    expect(json.pause.needs).to.equal("network-file");
    expect(json.validators).to.not.include(network.addressOf("West"));
  });
});
