import { spawnSync } from "node:child_process";
import path from "node:path";

import { expect } from "chai";

import type { Address } from "../../../base/address";
import type { NodeFacts } from "../../../live/doctor/facts";
import { Links } from "../../../live/doctor/links";
import { ROOT } from "../../support/cli";
import { describeWith } from "../../support/operations";

/** Random graphs, in which some nodes name their peers, some only count them, and some do not answer. */
function randomNetworks(count: number) {
  let seed = 15;
  const chance = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  return Array.from({ length: count }, () => {
    const all = Array.from(
      { length: 4 + Math.floor(chance() * 6) },
      (_, at): Address => `0x${String(at + 1).padStart(40, "0")}`,
    );
    const [density, openness] = [0.4 + chance() * 0.7, chance() - 0.3];
    const pairs = all.flatMap((a, at) =>
      all.slice(at + 1).flatMap((b) => (chance() < density ? [[a, b]] : [])),
    );
    const peersOf = (one: Address) => pairs.flatMap(([a, b]) => (a === one ? b! : b === one ? a! : []));
    const nodes = all.map((address): NodeFacts => {
      const [label, peers] = [{ name: address, address, askedAt: 0 }, peersOf(address)];
      // Its RPC is closed, but it keeps its links.
      if (chance() < 0.08) return { ...label, failure: { problem: "No answer" } };
      return { ...label, peerCount: peers.length, ...(chance() < openness && { peers }) };
    });
    const validators = all.filter((_, at) => at < 4 || chance() < 0.6);
    const group = validators.slice(1);
    const truly = (start: Address) => {
      const reached = new Set([start]);
      for (const one of reached) for (const peer of peersOf(one)) if (group.includes(peer)) reached.add(peer);
      return [...reached];
    };
    return { nodes, validators, group, truly, links: new Links({ nodes, validators, isWholeNetwork: true }) };
  });
}

describe("the links between validators", () => {
  it("are never shown where there are none, and never ruled out where there are", () => {
    let exact = 0;
    for (const [index, { links, group, truly }] of randomNetworks(3000).entries()) {
      const start = group[0]!;
      expect(truly(start), `network ${index}`).to.include.members(links.shown(start, group));
      expect(links.possible(start, group), `network ${index}`).to.include.members(truly(start));
      if (links.shown(start, group).length === truly(start).length) exact++;
    }
    expect(exact, "that they are shown at all").to.be.above(1500);
  });
});

describeWith("python3", "the playbook's rule for links", () => {
  it("shows just what doctor's does", () => {
    const networks = randomNetworks(500);
    const cases = networks.map(({ nodes, validators, group }) => {
      const told = ({ failure, peerCount, peers }: NodeFacts) =>
        failure ? "" : JSON.stringify({ count: peerCount, ids: peers?.map((peer) => peer.slice(2)) });
      return [nodes.map((node) => [node.address, node.address, told(node)]), validators, group];
    });
    const program = `import json, runpy, sys
Links = runpy.run_path(sys.argv[1])["Links"]
print([Links(witnesses, set(validators)).largest(group) for witnesses, validators, group in json.load(sys.stdin)])`;
    const script = path.join(ROOT, "network/hosting/files/ansible/files/ask-node.py");
    const { stdout, stderr } = spawnSync("python3", ["-c", program, script], {
      input: JSON.stringify(cases),
      encoding: "utf8",
    });
    expect(stderr).to.equal("");
    expect(JSON.parse(stdout)).to.deep.equal(
      networks.map(({ links, group }) => Math.max(...group.map((start) => links.shown(start, group).length))),
    );
  });
});
