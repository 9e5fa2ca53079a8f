import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { parse as parseToml } from "smol-toml";

import { ansible, scratchMachine } from "../../support/ansible";
import { scratchFolder } from "../../support/cli";
import { createFrom, filesIn } from "../../support/created-network";
import { AWKWARD, HOSTS, together, whileMining } from "../../support/hosting";
import { describeWith, until } from "../../support/operations";
import { simulatedNetwork } from "../../support/simulated-network";

describeWith("ansible-playbook", "a network's Ansible files", function (this: Mocha.Suite) {
  // Ansible starts Python afresh for every step.
  this.timeout(300_000);
  const { it, serve } = together();
  const unit = (node: string) => `besu-No.-1-${node}.service`;
  let created: Awaited<ReturnType<typeof createFrom>>;
  const inventory = () => path.join(created.out, "ansible/inventory.yml");
  before(async () => {
    created = await createFrom(
      { ...AWKWARD, hosts: HOSTS },
      { out: path.join(scratchFolder(), "Zoë's network") },
    );
  });

  async function runningChain(offline: string[] = []) {
    const node = await serve(created, offline);
    const machine = await scratchMachine();
    const names = created.network.nodes.map(({ name }) => name);
    machine.markRunning(names.filter((name) => !offline.includes(name)).map(unit));
    const play = (...words: string[]) =>
      whileMining(node, machine.play(created.out, words, { besu_rpc_url: node.url }));
    return { machine, play, node };
  }

  it("has an inventory that Ansible reads with every name and address still text", async () => {
    const { stdout, stderr } = await ansible("inventory", inventory(), ["--list"]);
    expect(stderr).to.equal("");
    const { _meta, ...groups } = JSON.parse(stdout);
    expect(groups.network.children).to.have.members(["besu_validators", "besu_bootnodes", "besu_rpc"]);
    expect(groups.besu_validators.hosts).to.have.members(["no", "007", "1e3", "monitor"]);
    expect(groups.monitoring.hosts).to.deep.equal(["monitor-service"]);
    expect(groups.org_a_b.hosts).to.have.members(["007", "all-node"]);
    expect(groups.org_a_b_.hosts).to.have.members(["1e3", "null"]);
    const config = parseToml(created.read("nodes/no/config.toml"));
    expect(_meta.hostvars.no).to.include({
      ansible_host: config["p2p-host"],
      ansible_user: "off",
      besu_machine: "0x10",
      besu_organisation: "true",
      besu_public_key: created.read("nodes/no/data/key.pub").trim(),
      besu_rpc_port: config["rpc-http-port"],
    });
    expect(stdout).not.to.include(created.read("nodes/no/data/key").trim().slice(-64));
  });

  it("has a playbook that passes the syntax check", async () => {
    const { status, stderr } = await ansible("playbook", inventory(), ["playbook.yml", "--syntax-check"]);
    expect({ status, stderr }).to.deep.equal({ status: 0, stderr: "" });
  });

  it("updates one validator, and leaves the next alone when a third has failed meanwhile", async () => {
    const { machine, play, node } = await runningChain();
    const failing = created.network.nodes[0]!.address;
    const update = play("--tags", "update", "--limit", "007,1e3", "--diff", "-v");
    await Promise.race([update, until(() => machine.changes().length > 0)]);
    await node.simulator.request({ method: "quorate_setOffline", params: [failing] });
    const { status, output } = await update;
    expect(status).to.equal(2);
    expect(output).to.match(new RegExp(`fatal: \\[1e3\\].*Bring these back first: ${failing}`));
    expect(machine.changes()).to.deep.equal([`restart ${unit("007")}`]);

    const own = ["config.toml", "data/key", "data/permissions_config.toml", "data/static-nodes.json"];
    for (const file of ["genesis.json", ...own.map((name) => `nodes/007/${name}`)])
      expect(readFileSync(machine.at("chain", file), "utf8"), file).to.equal(created.read(file));
    expect(readdirSync(machine.at("chain/nodes"))).to.deep.equal(["007"]);
    expect(statSync(machine.at("chain/nodes/007/data/key")).mode & 0o777).to.equal(0o600);
    expect(output).not.to.include(created.read("nodes/007/data/key").trim().slice(-64));

    const service = readFileSync(machine.at("units", unit("007")), "utf8");
    const paths = service.match(/(?<==)\/\S+/g)!;
    expect(paths).to.include(machine.at("releases/besu-0/bin/besu"));
    expect(paths.filter((each) => !existsSync(each))).to.deep.equal([]);
  });

  it("stops the nodes that the chain can spare, validators last", async () => {
    const { machine, play } = await runningChain();
    const { status, output } = await play("--tags", "stop", "--limit", "org_a_b");
    expect(status, output).to.equal(0);
    expect(machine.changes()).to.deep.equal([`stop ${unit("all")}`, `stop ${unit("007")}`]);
  });

  it("stops none of them if that would halt the chain", async () => {
    const { machine, play } = await runningChain(["no"]);
    const { status, output } = await play("--tags", "stop", "--limit", "org_a_b");
    expect(status).to.equal(2);
    expect(output).to.include(`Bring these back first: ${created.network.nodes[0]!.address}`);
    expect(machine.changes()).to.deep.equal([]);
  });

  it("stops no validator that joins the others, unless somebody vouches for their links", async () => {
    const network = await simulatedNetwork({ hosts: HOSTS, rpcNodes: 0, ageSeconds: 0 });
    try {
      const machine = await scratchMachine();
      const unitOf = (name: string) => `besu-star-${name}.service`;
      machine.markRunning(network.names.map(unitOf));
      network.mineEvery(60);
      const stop = (name: string, variables = {}) =>
        machine.play(network.folder, ["--tags", "stop", "--limit", name], {
          besu_network: "star",
          ...variables,
        });
      const inMesh = await stop("East");
      expect(inMesh.status, inMesh.output).to.equal(0);

      for (const name of ["East", "South", "West"]) await network.relink(name, ["North"]);
      expect((await stop("North")).output).to.include(
        "Nothing shows that 3 of the validators that stay reach each other",
      );
      expect(machine.changes()).to.deep.equal([`stop ${unitOf("East")}`]);
      expect((await stop("North", { besu_assume_linked: true })).status).to.equal(0);
    } finally {
      await network.close();
    }
  });

  it("places nothing on a machine that has another key or another chain", async () => {
    const machine = await scratchMachine();
    const files = ["chain/nodes/no/data/key", "chain/genesis.hash"].map((file) => machine.at(file));
    mkdirSync(machine.at("chain/nodes/no/data"), { recursive: true });
    for (const file of files) writeFileSync(file, "another");
    const { output } = await machine.play(created.out, ["--tags", "files", "--limit", "no,007"]);
    expect(output).to.match(/fatal: \[no\][^}]*a key is never replaced/);
    expect(output).to.match(/fatal: \[007\][^}]*holds a chain with another genesis/);
    expect(filesIn(machine.at("chain"))).to.deep.equal({
      "genesis.hash": "another",
      "nodes/no/data/key": "another",
    });
  });
});
