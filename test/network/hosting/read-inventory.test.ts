import path from "node:path";

import { expect } from "chai";

import { createNetwork } from "../../../network/create/create";
import { readNetworkDescription } from "../../../network/describe/read";
import { ansible } from "../../support/ansible";
import { createFrom, newFolder, refusalOf, savedAs } from "../../support/created-network";
import { AWKWARD, HOSTS } from "../../support/hosting";
import { describeWith } from "../../support/operations";

const LAYERED = `all:
  vars: { besu_network: trade, ansible_user: everyone, ansible_host: 127.0.0.9 }
  children:
    network:
      vars: { ansible_user: operator }
      children:
        besu_validators:
          vars: { ansible_host: 127.0.0.2 }
          hosts:
            v[01:02]:
            v03: { ansible_host: 127.0.0.3, ansible_user: own, besu_rpc_port: 8545 }
        besu_rpc:
          hosts: { door: {} }
    org_North:
      hosts: { v01: {}, door: {} }
    databases:
      hosts: { db: {} }
`;

describe("an Ansible inventory as a network's description", () => {
  it("gives back the nodes that it was written from, and warns that the chain is new", async () => {
    const first = await createFrom({ ...AWKWARD, hosts: HOSTS, consensus: "ibft2" });
    const second = await createNetwork({
      file: path.join(first.out, "ansible/inventory.yml"),
      out: newFolder(),
    });
    for (const part of ["name", "hosts", "organisations", "nodes"] as const)
      expect(second.network[part], part).to.deep.equal(first.network[part]);
    expect(second.network.chain.consensus).to.equal("ibft2");
    expect(second.findings.map(({ code }) => code)).to.include("NEW_CHAIN");
  });

  it("layers values, expands ranges, and passes over other hosts", async () => {
    const { description } = await readNetworkDescription(savedAs("inventory.yml", LAYERED));
    expect(JSON.parse(JSON.stringify(description))).to.deep.equal({
      name: "trade",
      hosts: [
        { name: "v01", address: "127.0.0.2", user: "operator" },
        { name: "v03", address: "127.0.0.3", user: "own" },
        { name: "door", address: "127.0.0.9", user: "operator" },
      ],
      organisations: ["North"],
      validators: [
        { name: "v01", host: "v01", organisation: "North" },
        { name: "v02", host: "v01" },
        { name: "v03", host: "v03", ports: { rpc: 8545 } },
      ],
      rpcNodes: [{ name: "door", host: "door", organisation: "North" }],
      bootnodes: [],
    });
  });

  const mistakes: [title: string, from: string, to: string, place: RegExp][] = [
    ["a name that leaves the folder", "v03: { ", "v03: { besu_node: ../x, ", /:11\b.*\.\.\/x/],
    ["a host that is a command", "127.0.0.3", "'$(id)'", /:11\b/],
    ["a template", "trade", "'{{ name }}'", /line 2: besu_network .* is a template/],
    ["a port out of range", "8545", "85450", /line 11: besu_rpc_port of "v03"/],
    ["two roles", "{ door: {} }", "{ door: {}, v03: {} }", /line 11: "v03" has more than one role/],
    ["a host outside hosts", "hosts: { door: {} }", "door:", /line 13: a group has only/],
    ["no validator", "besu_validators", "validators", /has no validator/],
    ["a later format", "besu_network: trade", "quorate_inventory_version: 2", /line 2: .*Update quorate/],
  ];
  for (const [title, from, to, place] of mistakes)
    it(`refuses ${title}`, async () => {
      const error = await refusalOf(
        readNetworkDescription(savedAs("inventory.yml", LAYERED.replace(from, to))),
      );
      const findings = (error.findings ?? []).map((finding: any) => `${finding.path} ${finding.message}`);
      expect([error.message, ...findings].join("\n")).to.match(place);
    });

  describeWith("ansible-inventory", "beside Ansible's own reading", () => {
    it("gives each node the same address and user", async () => {
      const file = savedAs("inventory.yml", LAYERED);
      const { hostvars } = JSON.parse((await ansible("inventory", file, ["--list"])).stdout)._meta;
      const { hosts, validators, rpcNodes }: any = (await readNetworkDescription(file)).description;
      for (const node of [...validators, ...rpcNodes]) {
        const { address, user } = hosts.find(({ name }: any) => name === node.host);
        expect(hostvars[node.name]).to.include({ ansible_host: address, ansible_user: user });
      }
    });
  });
});
