import { expect } from "chai";
import { decodeRlp, toUtf8String } from "ethers";

import { checkGenesis, rehearse } from "../../index";
import { ALICE, genesisWith, rejectionOf, startRpc } from "../support/simulator";

const CANCUN = { londonBlock: 0, shanghaiTime: 0, cancunTime: 0 };
const BEACON_ROOTS = "0x000f3df6d732807ef1319fb7b8bb8522d0beac02";
/** The first contract that ALICE deploys. */
const FIRST_CONTRACT = "0x5fbdb2315678afecb367f032d93f642f64180aa3";
const SYSTEM_CONTRACTS = {
  depositContractAddress: FIRST_CONTRACT,
  withdrawalRequestContractAddress: FIRST_CONTRACT,
  consolidationRequestContractAddress: FIRST_CONTRACT,
};

const run = (genesis: object) => rehearse({ steps: [{ mine: 20 }] }, { genesis });

// One validator's blocks are held to recordings in executed-chains.test.ts.
describe("headers and system calls among several validators", () => {
  it("runs Cancun under a fixed fee, and halts where Prague begins", async () => {
    const { verdict, reason, end } = await run(
      genesisWith({ ...CANCUN, pragueTime: 11, fixedBaseFee: true }),
    );
    expect([verdict, end.number]).to.deep.equal(["halts", 5]);
    expect(reason).to.include("requests hash");
  });

  it("halts under a fixed fee if the proposer alone would store the beacon root", async () => {
    const alloc = { [BEACON_ROOTS]: { code: "0x42600055" } };
    const config = { ...CANCUN, ...SYSTEM_CONTRACTS };
    expect((await run(genesisWith(config, { alloc }))).verdict).to.equal("safe");
    expect((await run(genesisWith({ ...config, fixedBaseFee: true }))).verdict).to.equal("safe");
    const { verdict, end } = await run(genesisWith({ ...config, fixedBaseFee: true }, { alloc }));
    expect([verdict, end.number]).to.deep.equal(["halts", 0]);

    const codesFor = async (fields: object) =>
      (await checkGenesis(genesisWith({ ...config, fixedBaseFee: true }, fields))).findings.map(
        ({ code }) => code,
      );
    expect(await codesFor({ alloc })).to.include("FIXED_FEES_HALT");
    expect(await codesFor({})).to.not.include("FIXED_FEES_HALT");
  });

  it("goes on past a failing call of the beacon roots contract only from 26.10.0", async () => {
    const genesis = genesisWith(
      { ...CANCUN, ...SYSTEM_CONTRACTS },
      { alloc: { [BEACON_ROOTS]: { code: "0xfe" } } },
    );
    const under = async (besuVersion: string) =>
      (await rehearse({ steps: [{ mine: 4 }] }, { genesis, besuVersion })).verdict;
    expect([await under("26.8.0"), await under("26.10.0")]).to.deep.equal(["halts", "safe"]);
  });

  it("halts at Prague without a request contract, unless that very block deploys it", async () => {
    const genesis = genesisWith({ ...CANCUN, pragueTime: 5, zeroBaseFee: true, ...SYSTEM_CONTRACTS });
    const { verdict, reason, end } = await run(genesis);
    expect([verdict, end.number]).to.deep.equal(["halts", 2]);
    expect(reason).to.include("withdrawalRequestContractAddress").and.include(FIRST_CONTRACT);

    const rpc = await startRpc({ genesis });
    await rpc("hardhat_mine", 2);
    expect((await rpc("quorate_health")).isLive).to.equal(false);
    await rpc("eth_sendTransaction", { from: ALICE, data: "0x60016000f3" });
    await rpc("evm_mine");
    expect(await rpc("eth_blockNumber")).to.equal("0x4");
  });

  it("writes the vanity that it is given, in every block of a long quiet run", async () => {
    const lastOf = async (vanity?: string) => {
      const rpc = await startRpc({ genesis: genesisWith({ berlinBlock: 0 }), vanity, besuVersion: "26.8.0" });
      await rpc("hardhat_mine", 200);
      const { hash, extraData } = await rpc("eth_getBlockByNumber", "latest", false);
      return { hash, text: toUtf8String(decodeRlp(extraData)[0] as string).replace(/^\0+/, "") };
    };
    const [plain, named, spelt] = [
      await lastOf(),
      await lastOf("besu"),
      await lastOf("0x626573752032362e382e30"),
    ];
    expect([plain.text, named.text]).to.deep.equal(["", "besu 26.8.0"]);
    expect(named.hash).to.equal(spelt.hash).and.not.equal(plain.hash);
    for (const vanity of ["hello", `0x${"00".repeat(33)}`])
      expect((await rejectionOf(startRpc({ vanity }))).code).to.equal("BAD_OPTION");
  });
});
