import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { parseEther } from "ethers";

import { DEV_PRIVATE_KEYS } from "../../base/dev-keys";
import { genesisOptionsFrom } from "../../cli/commands/genesis/create-options";
import { quorate, ROOT, scratchFolder } from "../support/cli";
import { addressFor, someMembers } from "../support/members";

const EXAMPLE = "examples/allowedAccountsAndValidators.txt";
const members = someMembers(30);
const OTHER = addressFor("other");

function folderWithList(count: number) {
  const cwd = scratchFolder();
  const lines = members.slice(0, count).map(({ account, validator }) => `${account},${validator}`);
  writeFileSync(path.join(cwd, "list.txt"), lines.join("\n"));
  const create = (flags: string) => quorate(["genesis", "create", "list.txt", ...flags.split(" ")], { cwd });
  return { cwd, create, written: () => readFileSync(path.join(cwd, "genesis.json"), "utf8") };
}

describe("quorate genesis create", () => {
  it("prints for the example what the manual shows", () => {
    const cwd = scratchFolder();
    cpSync(path.join(ROOT, EXAMPLE), path.join(cwd, EXAMPLE));
    const { status, stdout, stderr } = quorate(["genesis", "create", EXAMPLE, "--out", "out/genesis.json"], {
      cwd,
    });
    expect({ status, stderr: stderr.replace(/^Making blocks.*\n/gm, "") }).to.deep.equal({
      status: 0,
      stderr: "",
    });
    expect(stdout).to.include("Genesis hash");
    expect(readFileSync(path.join(ROOT, "docs", "new-chain.md"), "utf8")).to.include(stdout);
    expect(existsSync(path.join(cwd, "out", "genesis.json"))).to.equal(true);
  });

  it("takes a date or seconds for block 0", () => {
    const timestampOf = (timestamp: string) => genesisOptionsFrom({ timestamp }, []).timestamp;
    const spellings = ["2026-01-01", "2026-01-01T00:00:00.000Z", "2026-01-01 01:00+0100", "1_767_225_600"];
    for (const text of [...spellings, "0x6955b900"]) expect(timestampOf(text), text).to.equal(1_767_225_600);
    for (const text of ["2026-02-30", "2026-01-01T09:00", "01/02/2026", "today"])
      expect(() => timestampOf(text), text).to.throw(/--timestamp.*a date/);
  });

  it("carries each flag into the file", () => {
    const { create, written } = folderWithList(2);
    const contract = addressFor("contract");
    const { stdout, stderr } = create(
      `--out genesis.json --json --chain-id 2026 --fork London --gas-limit 30_000_000 --timestamp 16 --contract-address ${contract} ` +
        `--block-period 5 --request-timeout 1m --epoch-length 100 --base-fee 1.5gwei --block-reward 2wei --fund-members 1ether --fund ${OTHER}=100ether`,
    );
    const genesis = JSON.parse(written());
    expect(genesis).to.include({ gasLimit: "0x1c9c380", timestamp: "0x10", baseFeePerGas: "0x59682f00" });
    expect(genesis.config)
      .to.include({ chainId: 2026, londonBlock: 0 })
      .and.not.have.property("shanghaiTime");
    expect(genesis.config.qbft).to.deep.equal({
      blockperiodseconds: 5,
      requesttimeoutseconds: 60,
      epochlength: 100,
      blockreward: "2",
      validatorcontractaddress: contract,
    });
    expect(BigInt(genesis.alloc[OTHER].balance)).to.equal(parseEther("100"));
    expect(BigInt(genesis.alloc[members[1].account].balance)).to.equal(parseEther("1"));

    const result = JSON.parse(stdout);
    expect(result.validators).to.deep.equal([members[0].validator, members[1].validator]);
    expect(result.hash + result.stateRoot).to.match(/^(0x[0-9a-f]{64}){2}$/);
    expect(stderr).to.include("warning: list.txt: With only 2 validators");
  });

  it("writes the same bytes again, and other bytes only when forced", () => {
    const { create, written } = folderWithList(4);
    create("--out genesis.json");
    const first = written();
    expect(create("--out genesis.json").stdout).to.include("already holds this genesis");
    expect(create("--out genesis.json --engine ibft2").status).to.equal(2);
    expect(written()).to.equal(first);
    expect(create("--out genesis.json --engine ibft2 --force").stdout).to.include("IBFT 2.0");
    expect(JSON.parse(written()).config).to.have.property("ibft2");
  });

  it("is a dry run without --out, and shortens a long list", () => {
    const { cwd, create } = folderWithList(30);
    expect(create("--mode header").stdout)
      .to.include("and 20 more")
      .and.include("20 of 30")
      .and.include("Nothing was written");
    expect(readdirSync(cwd)).to.deep.equal(["list.txt"]);
  });

  it("answers a bad flag with one error, and writes nothing", () => {
    const { cwd, create } = folderWithList(4);
    const { status, stdout } = create("--out genesis.json --json --fork berlin --base-fee 1gwei");
    expect({ status, code: JSON.parse(stdout).error.code }).to.deep.equal({
      status: 2,
      code: "CONFLICTING_OPTIONS",
    });
    expect(readdirSync(cwd)).to.deep.equal(["list.txt"]);
  });

  it("lets --fund override --fund-members, and refuses a repeat, a missing amount or a key", () => {
    const funds = (...fund: string[]) =>
      genesisOptionsFrom({ fund, fundMembers: "1" }, members.slice(0, 1)).fundedAccounts;
    expect(funds(`${members[0].account.toUpperCase()}=2`)).to.deep.equal({ [members[0].account]: 2n });
    expect(() => funds(`${OTHER}=1`, `${OTHER}=2`)).to.throw("twice");
    expect(() => funds(OTHER)).to.throw("has no amount");
    expect(() => funds(`${DEV_PRIVATE_KEYS[0]}=1`)).to.throw(
      /^--fund does not begin with an address of 40 hex digits\. \D+0x…=100ether\.$/,
    );
  });
});
