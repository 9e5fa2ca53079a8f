import { execFileSync } from "node:child_process";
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

  it("checks a subclass's options, and those of a part's function", async () => {
    class Client extends quorate.RpcClient {}
    const misspelt = ["http://127.0.0.1:1", { timeout: 1 }];
    expect(() => Reflect.construct(Client, misspelt)).to.throw('RpcClient: there is no option "timeout"');
    expect(() => new quorate.Logging({})).to.throw("the option write is missing");
    const { rehearse } = createRequire(__filename)("quorate/rehearsal");
    expect((await rejectionOf(rehearse(plan, { genisis: genesis }))).code).to.equal("BAD_OPTION");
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

describe("the library's exports", () => {
  it("are the classes of their instances, also of those that the library makes", () => {
    const writer = new quorate.Writer("http://127.0.0.1:1", { sender: `0x${"11".repeat(20)}` });
    expect(writer.constructor).to.equal(quorate.Writer);
    expect(writer.rpc.constructor).to.equal(quorate.RpcClient);
    expect(new quorate.RpcClient("http://127.0.0.1:1").constructor).to.equal(quorate.RpcClient);
    expect(new quorate.Logging({ write: () => undefined }).constructor).to.equal(quorate.Logging);
  });

  it("take a program's own errors and findings", () => {
    const own = new quorate.QuorateError("MY_CODE", "text");
    expect([own.code, own.message]).to.deep.equal(["MY_CODE", "text"]);
    const findings = [{ severity: "error", code: "MY_CODE", path: "list.txt:3", message: "It is wrong" }];
    for (const Refusal of [quorate.FindingsError, quorate.AllowlistError]) {
      const expected = {
        code: "MY_CODE",
        message: "list.txt:3: It is wrong",
        problem: "It is wrong",
        findings,
      };
      expect(new Refusal(findings)).to.include(expected);
    }
  });

  for (const [way, opening] of [
    ["require", 'require("quorate")'],
    ["import", 'await import("quorate")'],
  ]) {
    it(`load no server, certificates or metrics for a simulator, by ${way}`, () => {
      const script = `(async () => {
        await (${opening}).createSimulator();
        console.log(Object.keys(require.cache).join("\\n"));
      })()`;
      const loaded = execFileSync(process.execPath, ["-e", script], { cwd: packagePath(), encoding: "utf8" });
      expect(loaded)
        .to.include("simulator.js")
        .and.not.match(/node_modules.(ws|@peculiar|prom-client)\b/);
    });
  }
});
