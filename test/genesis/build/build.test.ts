import { expect } from "chai";
import { encodeRlp, ZeroHash } from "ethers";

import { InputError } from "../../../base/errors";
import { buildGenesis } from "../../../genesis/build/build";
import { resolveGenesisOptions } from "../../../genesis/build/options";
import { doubtsAbout, requirementsOf } from "../../../genesis/build/requirements";
import { addressFor, someMembers } from "../../support/members";

const members = someMembers(4);
const validators = members.map(({ validator }) => validator);
const CONTRACT = "0x0000000000000000000000000000000000007777";
const OTHER = addressFor("other");

describe("buildGenesis", () => {
  it("defaults to Prague, free gas from block 0, and the allowlist at 0x…7777", () => {
    const { config, alloc, ...header } = buildGenesis({ members });
    expect(config).to.deep.include({
      chainId: 1337,
      londonBlock: 0,
      pragueTime: 0,
      zeroBaseFee: true,
      qbft: {
        blockperiodseconds: 2,
        requesttimeoutseconds: 4,
        epochlength: 30000,
        validatorcontractaddress: CONTRACT,
      },
    });
    expect(config).not.to.have.any.keys("osakaTime", "mergeNetSplitBlock");
    expect(header).to.include({
      timestamp: "0x0",
      gasLimit: "0x5f5e100",
      baseFeePerGas: "0x0",
      extraData: `0xe5a0${"00".repeat(32)}c0c080c0`,
    });
    expect(alloc).to.have.keys(CONTRACT);
  });

  it("writes nothing of London on an older fork", () => {
    const genesis = buildGenesis({ members, fork: "byzantium" });
    expect(genesis.config).to.have.keys(
      "chainId",
      "homesteadBlock",
      "eip150Block",
      "eip158Block",
      "byzantiumBlock",
      "qbft",
    );
    expect(genesis).not.to.have.property("baseFeePerGas");
  });

  it("lists the validators in extraData in header mode, in each engine's layout", () => {
    const qbft = buildGenesis({ members, mode: "header" });
    expect(qbft.extraData).to.equal(encodeRlp([ZeroHash, validators, [], "0x", []]));
    expect(qbft.config.qbft).not.to.have.property("validatorcontractaddress");
    expect(qbft.alloc).to.deep.equal({});
    const ibft = buildGenesis({ members, engine: "ibft2" });
    expect(ibft.extraData).to.equal(encodeRlp([ZeroHash, validators, "0x", "0x00000000", []]));
    expect(ibft.config).to.have.property("ibft2");
    expect(ibft.config).not.to.have.property("qbft");
  });

  it("sets fees and rewards", () => {
    const market = buildGenesis({ members, baseFeeWei: 16n, blockRewardWei: 10n ** 18n });
    expect(market.baseFeePerGas).to.equal("0x10");
    expect(market.config).not.to.have.any.keys("zeroBaseFee", "fixedBaseFee");
    expect(market.config.qbft).to.include({ blockreward: "1000000000000000000" });
    expect(buildGenesis({ members, fees: "fixed" }).config).to.include({ fixedBaseFee: true });
  });

  it("gives the same bytes in whatever order and capitals accounts are named", () => {
    const alloc = { [addressFor("predeploy")]: { balance: "0x0", code: "0x00" } } as const;
    const one = buildGenesis({ members, alloc, fundedAccounts: { [OTHER]: 255n, [members[0].account]: 1n } });
    const other = buildGenesis({
      members,
      alloc,
      fundedAccounts: { [members[0].account]: 1n, [OTHER.toUpperCase()]: 255n },
    });
    expect(JSON.stringify(one)).to.equal(JSON.stringify(other));
    expect(one.alloc).to.deep.include({ ...alloc, [OTHER]: { balance: "0xff" } });
  });

  for (const [options, message] of [
    [{ engine: "ibft2", mode: "contract" }, "IBFT 2.0 cannot take its validators from a contract"],
    [{ engine: "ibft2", contractAddress: OTHER }, "IBFT 2.0 cannot take its validators from a contract"],
    [{ mode: "header", contractAddress: OTHER }, "Header mode has no validator contract"],
    [{ contractAddress: "0".repeat(40) }, "is the zero address"],
    [{ contractAddress: "100".padStart(40, "0") }, "is kept for precompiles"],
    [{ contractAddress: "0x7777" }, '"0x7777" is not an address'],
    [{ contractAddress: "ab".repeat(32) }, "of 64 characters is not an address"],
    [{ contractAddress: members[1].account }, "is also on the list"],
    [{ fundedAccounts: { [CONTRACT]: 1n } }, "is also a funded account"],
    [{ alloc: { [CONTRACT]: { balance: "0" } } }, "is also an account in alloc"],
    [{ fundedAccounts: { [OTHER]: 1n }, alloc: { [OTHER]: { balance: "0" } } }, "both funded and in alloc"],
    [{ fundedAccounts: { [OTHER]: 1n, [OTHER.toUpperCase()]: 2n } }, "is given twice"],
    [{ fundedAccounts: { [OTHER]: 2n ** 256n } }, "from 0 to 2^256 - 1"],
    [{ gasLimit: 100_000 }, "Choose at least 260000"],
    [{ gasLimit: 20_999, mode: "header" }, "from 21000"],
    [{ fork: "berlin", baseFeeWei: 7n }, "Berlin has no base fee"],
    [{ fork: "berlin", fees: "fixed" }, "Berlin has no base fee"],
    [{ fees: "free", baseFeeWei: 7n }, 'when fees are "free"'],
    [{ fees: "market", baseFeeWei: 0n }, "base fee in wei cannot be 0"],
    [{ fork: "homestead" }, "Choose one of byzantium,"],
    [{ fork: "prage" }, "Did you mean prague?"],
    [{ chainId: 0 }, "chain id cannot be 0"],
    [{ chainId: 2n ** 53n }, "to 9007199254740991"],
    [{ blockPeriodSeconds: 0.5 }, "block period in seconds cannot be 0.5"],
    [{ requestTimeoutSeconds: 0 }, "request timeout in seconds cannot be 0"],
    [{ epochLength: 0 }, "epoch length cannot be 0"],
    [{ timestamp: 1_767_225_600_000 }, "timestamp in seconds cannot be"],
  ] as [any, string][]) {
    it(`refuses ${Object.keys(options).join(" with ")}: ${message}`, () => {
      expect(() => buildGenesis({ members, ...options })).to.throw(InputError, message);
    });
  }
});

describe("what a new chain needs", () => {
  it("names the Besu release, solc's target and the node option", () => {
    const needs = (options: object) =>
      Object.values(requirementsOf(resolveGenesisOptions({ members, ...options })));
    const target = "target-gas-limit=100000000";
    expect(needs({})).to.deep.equal([
      "26.10.2",
      "prague",
      ["min-gas-price=0", "tx-pool-enable-balance-check=false", target],
    ]);
    expect(needs({ fork: "Muir Glacier", fees: "market" })).to.deep.equal(["26.10.2", "istanbul", [target]]);
    expect(needs({ fork: "london", fees: "fixed", gasLimit: 9e6 })).to.deep.equal([
      "26.10.2",
      "london",
      ["min-gas-price=1000", "target-gas-limit=9000000"],
    ]);
  });

  it("warns when nobody can pay for gas, or the chain starts later", () => {
    const codes = (options: object) =>
      doubtsAbout(resolveGenesisOptions({ members, ...options }), 1000).map(({ code }) => code);
    const allFunded = Object.fromEntries(members.map(({ account }) => [account, 1n]));
    expect(codes({ timestamp: 1000 })).to.deep.equal([]);
    expect(codes({ timestamp: 1001 })).to.deep.equal(["FUTURE_START"]);
    expect(codes({ fees: "market" })).to.deep.equal(["NO_FUNDS"]);
    expect(codes({ fees: "market", fundedAccounts: { [OTHER]: 1n } })).to.deep.equal(["UNFUNDED_MEMBERS"]);
    expect(codes({ fees: "market", fundedAccounts: allFunded })).to.deep.equal([]);
  });
});
