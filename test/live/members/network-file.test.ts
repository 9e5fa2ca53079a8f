import { expect } from "chai";

import { editNetworkFile, type NetworkFileEdit } from "../../../live/members/network-file";
import { readNetworkDescription } from "../../../network/describe/read";
import { savedAs } from "../../support/created-network";

describe("editing a network file for a member", () => {
  async function edited(name: string, text: string, edit: NetworkFileEdit): Promise<string> {
    const file = savedAs(name, text);
    const newFile = edit.newFile && file.replace(name, edit.newFile);
    return editNetworkFile(file, text, await readNetworkDescription(file), { ...edit, newFile });
  }

  it("names the nodes of a count, so that the others keep their names", async () => {
    expect(
      await edited("network.yaml", "validators: 3\r\nrpcNodes: 1\r\n", { nodes: ["validator2"] }),
    ).to.equal("validators: [validator1, validator3]\r\nrpcNodes: 1\r\n");
  });

  it("keeps JSON as JSON, and the nodes that were there by default", async () => {
    const text = await edited("network.json", '{ "chainId": 7, "validators": 4 }', {
      nodes: [],
      newFile: "H.org.json",
    });
    expect(JSON.parse(text)).to.deep.equal({
      chainId: 7,
      validators: 4,
      rpcNodes: ["rpc1"],
      organisations: ["H.org.json"],
    });
  });

  it("takes an organisation's hosts and nodes with it", async () => {
    const lines = [
      "organisations: [A, B]",
      "rpcNodes: 0",
      "hosts:",
      "  - {name: a, address: 10.0.0.1, organisation: A}",
      "  - {name: b, address: 10.0.0.2, organisation: B}",
      "validators: [one, two]",
      "",
    ];
    expect(await edited("network.yaml", lines.join("\n"), { organisation: "B", nodes: ["two"] })).to.equal(
      ["organisations: [A]", ...lines.slice(1, 4), "validators: [one]", ""].join("\n"),
    );
  });
});
