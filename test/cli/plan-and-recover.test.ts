import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Interface, toBeHex } from "ethers";

import type { Address } from "../../base/address";
import { buildGenesis, createSimulator, type GenesisOptions, validatorControls } from "../../index";
import { planLiveChanges, recoverLiveChain } from "../../live/changes";
import { RpcClient } from "../../live/rpc-client";
import { quorate } from "../support/cli";
import { ALLOWLIST, genesisFile } from "../support/genesis-files";
import { quorateAsync, serve, stopServing } from "../support/served-chain";
import { rpcOf } from "../support/simulator";

const node = (number: number) => toBeHex(number, 20) as Address;
const member = (number: number) => ({ account: node(0x1000 + number), validator: node(number) });
const [A, B, C, D, E] = [1, 2, 3, 4, 5].map(node) as [Address, Address, Address, Address, Address];
const genesisWith = (options: Partial<GenesisOptions> = {}) =>
  genesisFile(buildGenesis({ members: [1, 2, 3, 4].map(member), timestamp: 1_700_000_000, ...options }));

describe("quorate plan", () => {
  it("turns a list into a plan that quorate rehearse passes", () => {
    const genesis = genesisWith();
    const cwd = path.dirname(genesis);
    const rows = [1, 2, 3, 5].map((number) => `Site ${number};${member(number).account};${node(number)}`);
    writeFileSync(path.join(cwd, "next.csv"), ["name;account;validator", ...rows].join("\r\n"));

    const planned = quorate(
      ["plan", "--genesis", genesis, "--to", "next.csv", "--offline", D, "-o", "plan.yaml"],
      { cwd },
    );
    expect(planned.stdout).to.include("2. Admit Site 5 account, and add Site 5");
    const { status, stdout } = quorate(["rehearse", "plan.yaml", "--genesis", genesis, "--json"], { cwd });
    expect([planned.status, status, JSON.parse(stdout).validators]).to.deep.equal([0, 0, [A, B, C, E]]);
  });

  it("takes a list's names for addresses, as recover does, unless a name has two", () => {
    const genesis = genesisWith();
    const cwd = path.dirname(genesis);
    const row = (name: string, number: number) => `${name},${member(number).account},${node(number)}\n`;
    writeFileSync(path.join(cwd, "now.csv"), [1, 2, 3, 4].map((one) => row(`Site ${one}`, one)).join(""));
    writeFileSync(path.join(cwd, "new.csv"), row("Site 1", 5));
    const run = (...words: string[]) =>
      JSON.parse(quorate([...words, "--genesis", genesis, "--list", "now.csv", "--json"], { cwd }).stdout);

    const { changes } = run("plan", "--remove", "site 4 account", "--offline", "Site 4");
    expect(changes).to.have.length(1);
    expect(changes[0]).to.include({ remove: D, election: "expel", margin: 1 });
    const { transitions } = run("recover", "--head", "9@1700000100", "--lost", `Site 3, ${D}`);
    expect(transitions.added[0].validators).to.deep.equal([A, B]);
    expect(run("plan", "--add", "new.csv", "--offline", "Site 1").error.message)
      .to.include(A)
      .and.include(E);
  });

  it("says so if recovery needs no new genesis for --out", () => {
    const genesis = genesisWith();
    const out = `${genesis}.new`;
    const { stdout } = quorate(["recover", "--genesis", genesis, "--offline", A, B, "--out", out]);
    expect(stdout).to.include(`${out} was not written`);
    expect(existsSync(out)).to.equal(false);
  });

  it("exits with 1 and writes nothing if no order is safe", () => {
    const out = `${genesisWith()}.yaml`;
    const { status, stdout } = quorate([
      "plan",
      "--from",
      A,
      "--to",
      `${A}, ${B}`,
      "--offline",
      B,
      "-o",
      out,
      "--json",
    ]);
    expect([status, JSON.parse(stdout).bringOnline, existsSync(out)]).to.deep.equal([1, [B], false]);
  });

  it("does not echo a key that stands for an address", () => {
    const key = "ab".repeat(32);
    const { status, stderr } = quorate(["plan", "--from", A, "--add", key]);
    expect(status).to.equal(2);
    expect(stderr).to.include("not an address").and.not.include("abab");
  });
});

describe("quorate recover", () => {
  it("never replaces the original genesis", () => {
    const genesis = genesisWith({ mode: "header" });
    const before = readFileSync(genesis, "utf8");
    const words = ["recover", "--genesis", genesis, "--head", "1204", "--lost", `${C},${D}`];
    expect(quorate([...words, "--out", genesis, "--force"]).status).to.equal(2);
    expect(quorate(words).stdout).to.include('"block": 1205').and.include("Nothing was written");
    expect(readFileSync(genesis, "utf8")).to.equal(before);
  });
});

describe("planning and recovery on a running chain", () => {
  afterEach(stopServing);

  async function start(genesis: string) {
    const simulator = await createSimulator({ genesis, clock: () => 0 });
    const served = await serve(simulator);
    // As a real node, it has no word on its own health.
    served.hidden = /^quorate_/;
    const real = rpcOf(simulator);
    const headTime = async () => Number((await real("eth_getBlockByNumber", "latest", false)).timestamp);
    /** For a copy that is made so many seconds after the newest block. */
    const after = async (seconds: number) => {
      const now = 1000 * ((await headTime()) + seconds);
      return { genesis, now: () => now };
    };
    return {
      served,
      real,
      after,
      headTime,
      rpc: new RpcClient(served.url),
      validators: validatorControls(simulator),
    };
  }

  for (const mode of ["header", "contract"] as const) {
    it(`plans around a validator that misses its turns in ${mode} mode, and sends nothing`, async () => {
      const { served, real, rpc, after, validators } = await start(genesisWith({ mode }));
      await validators.offline(B);
      await real("hardhat_mine", 9);
      const plan = await planLiveChanges(rpc, await after(1), { add: [member(5)], remove: [B] });
      expect(plan, plan.reason).to.deep.include({ found: true, offline: [B] });
      expect(plan.rehearsal!.validators).to.deep.equal([A, C, D, E]);
      expect(served.calls.filter(({ method }) => /send|propose|discard/i.test(method))).to.deep.equal([]);
    });
  }

  it("tells a chain that runs from one that has stalled", async () => {
    const { real, rpc, after } = await start(genesisWith());
    await real("hardhat_mine", 9);
    expect((await recoverLiveChain(rpc, await after(1), {})).remedy).to.equal("not-halted");
    expect(await recoverLiveChain(rpc, await after(3600), { offline: [A, C] })).to.deep.include({
      remedy: "bring-back",
      bringBack: { needed: 1, from: [A, C] },
    });
  });

  it("takes the last block's validators from before the contract broke", async () => {
    const genesis = genesisWith({ fork: "london" });
    const { real, rpc, after } = await start(genesis);
    const { account } = member(4);
    await real("hardhat_impersonateAccount", account);
    const data = new Interface(["function deactivate()"]).encodeFunctionData("deactivate");
    await real("eth_sendTransaction", { from: account, to: ALLOWLIST, data, gasPrice: "0x0" });
    await real("hardhat_mine", 4);
    await real("hardhat_setCode", ALLOWLIST, "0x600080fd");
    const { genesis: amended } = await recoverLiveChain(rpc, await after(600), { genesis });
    expect(amended!.added).to.deep.equal([
      { block: 6, validatorselectionmode: "blockheader", validators: [A, B, C] },
    ]);
  });

  it("writes the transition for the node's own head", async () => {
    const genesis = genesisWith();
    const { served, real, headTime } = await start(genesis);
    await real("hardhat_mine", 9);
    const out = `${genesis}.new`;
    const { status, stderr } = await quorateAsync([
      "recover",
      "--rpc",
      served.url,
      "--genesis",
      genesis,
      "--lost",
      C,
      D,
      "-o",
      out,
    ]);
    expect(status, stderr).to.equal(0);
    const { qbft } = JSON.parse(readFileSync(out, "utf8")).config.transitions;
    // The new mode by number, the old one just below the genesis timestamp, and the new one just after the head.
    const { timestamp } = JSON.parse(readFileSync(genesis, "utf8"));
    expect(qbft.map(({ block }: any) => block)).to.deep.equal([
      10,
      Number(timestamp) - 1,
      (await headTime()) + 1,
    ]);
  });
});
