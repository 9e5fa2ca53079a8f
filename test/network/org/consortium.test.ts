import { copyFileSync, cpSync, existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Wallet } from "ethers";

import { RpcClient, type RunningNode, startNode, verifyNode } from "../../../index";
import { ROOT, scratchFolder } from "../../support/cli";
import { filesIn } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { secretsIn } from "../../support/secrets";
import { rpcOf } from "../../support/simulator";

/** The commands of docs/organisations.md. Each party has a machine of its own, which is a folder here. */
describe("a consortium in which nobody hands over a private key", () => {
  const FLAGS = {
    North: ["--host", "north.example.com"],
    South: ["--rpc-nodes", "1", "--validators", "1", "--host", "203.0.113.20"],
    East: ["--admins", "2", "--policy", "Admins=AND('East.admin', 'East.admin')", "--host", "203.0.113.30"],
    West: ["--users", "1", "--host", "203.0.113.40"],
  };
  type Name = keyof typeof FLAGS;
  const NAMES = Object.keys(FLAGS) as Name[];
  const machines = {
    North: scratchFolder(),
    South: scratchFolder(),
    East: scratchFolder(),
    West: scratchFolder(),
  };
  const coordinator = scratchFolder();
  const on = (name: Name, ...parts: string[]) => path.join(machines[name], ...parts);
  const publicFile = (name: Name) => on(name, name, `${name}.org.json`);
  let agreed: string;

  async function succeed(folder: string, line: string, ...more: string[]) {
    const { status, json, stderr } = await quorateIn(folder, `${line} --json`, ...more);
    expect(status, stderr).to.equal(0);
    return json;
  }

  /** All that is ever sent. */
  function receivePublicFiles(folder: string) {
    copyFileSync(
      path.join(ROOT, "examples", "organisations", "network.yaml"),
      path.join(folder, "network.yaml"),
    );
    for (const name of NAMES) copyFileSync(publicFile(name), path.join(folder, `${name}.org.json`));
    return folder;
  }

  /** A folder with a network that was built from an edited copy of one public file. */
  async function builtWith(name: Name, change: (file: any) => unknown, version = 2) {
    const folder = receivePublicFiles(scratchFolder());
    const description = path.join(folder, "network.yaml");
    writeFileSync(
      description,
      readFileSync(description, "utf8").replace("version: 2", `version: ${version}`),
    );
    const file = JSON.parse(readFileSync(publicFile(name), "utf8"));
    change(file);
    writeFileSync(path.join(folder, `${name}.org.json`), JSON.stringify(file));
    await succeed(folder, "network create network.yaml");
    return folder;
  }

  before(async () => {
    for (const name of NAMES) await succeed(machines[name], `org create ${name}`, ...FLAGS[name]);
    agreed = (await succeed(receivePublicFiles(coordinator), "network create network.yaml")).hash;
    for (const name of NAMES) {
      await succeed(receivePublicFiles(machines[name]), "network create network.yaml");
      await succeed(machines[name], `org install ${name} network --genesis-hash ${agreed}`);
    }
  });

  it("has the same genesis on every machine, byte for byte", () => {
    const genesis = readFileSync(path.join(coordinator, "network", "genesis.json"), "utf8");
    for (const name of NAMES)
      expect(readFileSync(on(name, "network", "genesis.json"), "utf8")).to.equal(genesis);
  });

  it("leaves the coordinator with no key, and each member with only its own", () => {
    expect(secretsIn(coordinator)).to.deep.equal([]);
    for (const name of NAMES) {
      const elsewhere = [
        coordinator,
        ...NAMES.filter((other) => other !== name).map((other) => machines[other]),
      ];
      const seen = JSON.stringify(elsewhere.map(filesIn));
      for (const secret of secretsIn(machines[name])) expect(seen).not.to.include(secret);
    }
    expect(statSync(on("North", "network/nodes/north-validator1/data/key")).mode & 0o777).to.equal(0o600);
  });

  it("tells each node where the others' hosts are", () => {
    const peers = JSON.parse(
      readFileSync(on("East", "network/nodes/east-validator1/data/static-nodes.json"), "utf8"),
    );
    const { publicKey } = JSON.parse(readFileSync(publicFile("South"), "utf8")).nodes[0];
    expect(peers.join()).to.include(`enode://${publicKey.slice(2)}@203.0.113.20:`);
  });

  it("gives each member a folder in which `network check` finds no fault", async () => {
    const { findings } = await succeed(machines.South, "network check network");
    expect(findings.filter(({ severity }: any) => severity !== "note")).to.deep.equal([]);
  });

  it("goes into a template from which a member gets the same network, and can install into it", async () => {
    const folder = scratchFolder();
    await succeed(folder, "template export --out template.json", path.join(coordinator, "network"));
    expect((await succeed(folder, "template import template.json")).hash).to.equal(agreed);
    const { nodes } = await succeed(
      folder,
      `org install --genesis-hash ${agreed}`,
      on("South", "South"),
      "network",
    );
    expect(nodes).to.deep.equal(["south-validator1", "south-rpc1"]);
  });

  it("takes in a newcomer's node with the same genesis", async () => {
    const [folder, theirs] = [scratchFolder(), scratchFolder()];
    cpSync(coordinator, folder, { recursive: true });
    await succeed(theirs, "org create Centre --joins-later --host 203.0.113.50");
    copyFileSync(path.join(theirs, "Centre", "Centre.org.json"), path.join(folder, "Centre.org.json"));
    const file = path.join(folder, "network.yaml");
    writeFileSync(file, readFileSync(file, "utf8").replace("organisations: [", "$&Centre.org.json, "));
    await succeed(folder, "network create network.yaml");

    cpSync(path.join(folder, "network"), path.join(theirs, "network"), { recursive: true });
    const { written, findings } = await succeed(
      theirs,
      `org install Centre network --genesis-hash ${agreed}`,
    );
    expect([written, findings]).to.deep.equal([["nodes/centre-validator1/data/key"], []]);
  });

  it("warns a member whose policy is weaker in the genesis than in its own file", async () => {
    const folder = await builtWith("East", ({ policies }) => (policies.Admins = "OR('East.admin')"));
    const { findings } = await succeed(folder, "org install", on("East", "East"), "network");
    expect(findings.map(({ code }: any) => code)).to.deep.equal(["POLICY_DIFFERS"]);
  });

  it("changes nothing when a member installs again", async () => {
    expect((await succeed(machines.South, "org install South network")).written).to.deep.equal([]);
  });

  describe("does not install into a network", () => {
    async function refusal(line: string, change: (file: any) => unknown, version?: number) {
      const folder = await builtWith("West", change, version);
      const { status, json } = await quorateIn(
        folder,
        `org install --json ${line}`.trim(),
        on("West", "West"),
        "network",
      );
      expect(secretsIn(folder)).to.deep.equal([]);
      return [status, json.error.code];
    }
    const stranger = Wallet.createRandom().address;

    it("whose genesis is not the agreed one", async () => {
      const addAdmin = ({ members }: any) =>
        members.push({ name: "guest", account: stranger, roles: ["admin"] });
      expect(await refusal(`--genesis-hash ${agreed}`, addAdmin)).to.deep.equal([1, "GENESIS_DIFFERS"]);
    });

    it("whose allowlist gives its validator to somebody else's account", async () => {
      expect(await refusal("", ({ nodes }) => (nodes[0].account = stranger), 1)).to.deep.equal([
        1,
        "KEY_MISMATCH",
      ]);
    });

    it("that gives its voice in the policy owner to somebody else", async () => {
      expect(await refusal("", ({ members }) => (members[0].account = stranger))).to.deep.equal([
        1,
        "KEY_MISMATCH",
      ]);
    });

    it("that makes an admin of one of its users", async () => {
      expect(await refusal("", ({ members }) => members[1].roles.push("admin"))).to.deep.equal([
        1,
        "KEY_MISMATCH",
      ]);
    });

    it("that lies in another organisation's folder", async () => {
      const south = path.join(scratchFolder(), "South");
      cpSync(on("South", "South"), south, { recursive: true });
      cpSync(path.join(coordinator, "network"), path.join(south, "network"), { recursive: true });
      const { json } = await quorateIn(south, "org install --json", on("North", "North"), "network");
      expect(json.error.code).to.equal("FOLDER_TAKEN");
      expect(existsSync(path.join(south, "network/nodes/north-validator1/data/key"))).to.equal(false);
    });
  });

  describe("once it runs", () => {
    let node: RunningNode;
    const genesis = path.join(coordinator, "network", "genesis.json");
    const validatorKeys = () =>
      NAMES.flatMap((name) => Object.entries(filesIn(on(name, "network"))))
        .filter(([file]) => /validator\d.data.key$/.test(file))
        .map(([, key]) => key);

    before(async () => {
      node = await startNode({
        genesis,
        validatorKeys: validatorKeys(),
        accounts: [],
        mining: "auto",
        port: 0,
      });
      // Ahead of the clock, so that a chain which rests during a slow test does not look stalled.
      await rpcOf(node.simulator)("evm_increaseTime", 600);
      for (let block = 0; block < 4; block++) await rpcOf(node.simulator)("evm_mine");
    });
    after(() => node.close());

    it("is sealed by the members' own keys, each in its turn", async () => {
      const { isValid, isComplete, validators } = await verifyNode(new RpcClient(node.url), {
        genesis,
        to: 4,
      });
      expect([isValid, isComplete]).to.deep.equal([true, true]);
      expect((await rpcOf(node.simulator)("eth_getBlockByNumber", "0x0", false)).hash).to.equal(agreed);
      expect(validators.map(({ address, proposed }) => [address, proposed])).to.have.deep.members(
        validatorKeys().map((key) => [new Wallet(key).address.toLowerCase(), 1]),
      );
    });

    it("admits an organisation only when a majority have met their own policies", async () => {
      const folder = scratchFolder();
      const keyOf = (name: Name, admin = "admin") => [
        "--key-file",
        on(name, name, "accounts", `${admin}.key`),
      ];
      const rpc = `--rpc ${node.url}`;
      const execute = async () =>
        (await quorateIn(folder, `proposal execute centre.json ${rpc} --json`, ...keyOf("South"))).json;
      const centre = await succeed(folder, "org create Centre --joins-later");
      const change = `--add-organisation Centre --add-member Centre.admin=${centre.members[0].account}`;
      await succeed(folder, `proposal create ${change} --out centre.json ${rpc}`);

      await succeed(folder, `proposal approve centre.json ${rpc}`, ...keyOf("North"));
      await succeed(folder, `proposal approve centre.json ${rpc}`, ...keyOf("West"));
      await succeed(folder, `proposal approve centre.json ${rpc}`, ...keyOf("East"));
      expect((await execute()).error.code).to.equal("APPROVALS_MISSING");
      await succeed(folder, `proposal approve centre.json ${rpc}`, ...keyOf("East", "admin2"));
      expect((await execute()).state).to.equal("executed");
    });
  });
});
