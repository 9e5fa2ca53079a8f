import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

import { expect } from "chai";

import { packagePath } from "../base/package";
import { rejectionOf } from "./support/simulator";

// The checks are in the built package, and are for callers whom no compiler corrects.
const quorate = createRequire(__filename)("quorate");
const genesis = packagePath("examples", "plans", "header-mode.json");
const plan = { steps: [{ mine: 1 }] };

describe("the library's options", () => {
  const refusals: [string, unknown[], string][] = [
    ["createSimulator", [genesis], "argument 1 cannot be of type string. Give an object."],
    ["createSimulator", [{ genisis: genesis }], 'there is no option "genisis". Did you mean genesis?'],
    ["createSimulator", [{ config: {}, alloc: {} }], 'there is no option "config". The options are genesis,'],
    ["createSimulator", [{ minGasPriceWei: 1000 }], "cannot be of type number. Give a bigint, like 1000n."],
    ["createSimulator", [{ genesis: Buffer.from("{}") }], "type Buffer. Give a string, or an object."],
    ["createSimulator", [{ genesis: pathToFileURL(genesis) }], "the option genesis cannot be of type URL."],
    ["createSimulator", [{ genesis: Promise.resolve({}) }], "cannot be of type Promise."],
    [
      "createSimulator",
      [{ validatorConfig: { hardFork: "T3" } }],
      '"validatorConfig.hardFork". Did you mean',
    ],
    ["rehearse", [plan], "argument 2 is missing. Give an object with genesis."],
    ["rehearse", [plan, {}], "the option genesis is missing."],
    ["rehearse", [plan, { genesisFile: genesis }], 'there is no option "genesisFile".'],
    ["planChanges", [{ genesis, ofline: [] }], "Did you mean offline?"],
    ["createGenesis", [{ members: [], chainID: 5 }], "Did you mean chainId?"],
    ["createGenesis", [{ members: "list.csv" }], "cannot be of type string. Give an array."],
    ["createGenesis", [{ members: [], fundedAccounts: new Map() }], "cannot be of type Map."],
    ["startNode", [{ port: 0, chain: { chainID: 5 } }], '"chain.chainID". Did you mean chainId?'],
    ["recoverChain", [{ genesis, head: 1204 }], "the option head cannot be of type number."],
  ];
  for (const [name, args, message] of refusals) {
    it(`rejects with ${name}: ${message}`, async () => {
      const error = await rejectionOf(quorate[name](...args));
      expect(error).to.be.instanceOf(quorate.InputError).and.have.property("code", "BAD_OPTION");
      expect(error.message).to.include(`${name}: `).and.include(message);
    });
  }

  it("throws from a constructor and from a function that does not wait", () => {
    const sender = `0x${"11".repeat(20)}`;
    expect(() => new quorate.Writer({}, { sender, dryrun: true })).to.throw("Did you mean dryRun?");
    expect(() => quorate.buildGenesis({ members: [], blockPeriod: 5 })).to.throw('no option "blockPeriod"');
  });

  it("never shows a value, which may be a key", async () => {
    const error = await rejectionOf(quorate.createSimulator({ accounts: `0x${"ab".repeat(32)}` }));
    expect(error.message).to.include("accounts").and.not.include("abab");
  });

  it("lets right ones through, and leaves the exports what they were", async () => {
    const result = await quorate.rehearse(plan, { genesis, seed: undefined });
    expect(result.verdict).to.equal("safe");
    const list = await quorate.readAllowlist(packagePath("examples", "plans", "members.csv"));
    expect(quorate.buildGenesis({ ...list, chainId: 5 }).config.chainId).to.equal(5);
    class Client extends quorate.RpcClient {}
    expect(Reflect.construct(Client, ["http://127.0.0.1:1"]))
      .to.be.instanceOf(Client)
      .and.instanceOf(quorate.RpcClient);
    expect(quorate.rehearse).to.equal(quorate.rehearse).and.have.property("name", "rehearse");
  });
});
