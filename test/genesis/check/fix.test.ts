import { expect } from "chai";

import { genesisExtraData } from "../../../consensus/extra-data-formats";
import { checkGenesis } from "../../../genesis/check/check";
import { fixGenesis } from "../../../genesis/check/fix";
import { addressNamed, genesisFile, soundGenesis, VALIDATORS } from "../../support/genesis-files";

describe("fixGenesis", () => {
  const account = addressNamed("funded");
  const sound = JSON.stringify(
    soundGenesis({
      mode: "header",
      fundedAccounts: {},
      alloc: { [account]: { balance: "100000000000000000000001" as any } },
    }),
    null,
    "\t",
  ).replaceAll("\n", "\r\n");
  const spoilt = (...changes: (readonly [string, string])[]) =>
    changes.reduce((text, [from, to]) => {
      expect(text).to.include(from);
      return text.replace(from, to);
    }, sound);

  it("gives back the sound file, byte for byte", async () => {
    const text = spoilt(
      ['"chainId": 1337,', '"chainId": "0x539", // ours\r\n\t\t"ethash": {},'],
      ['"londonBlock": 0', '"londonBlock": "0"'],
      ['"zeroBaseFee": true', '"zeroBaseFee": "true"'],
      ['"epochlength": 30000', '"epochlenght": "30000",'],
      ['"difficulty"', '"dificulty"'],
      ['"100000000000000000000001"', "100000000000000000000001"],
      [genesisExtraData("qbft", VALIDATORS), genesisExtraData("ibft2", VALIDATORS)],
    );
    const fixed = await fixGenesis(genesisFile(`\ufeff${text}`));
    expect(fixed).to.deep.include({ text: sound, findings: [] });
    expect(fixed.fixes).to.deep.include({
      code: "VALUE_INVALID",
      path: "config.chainId",
      before: '"0x539"',
      after: "1337",
    });
  });

  it("keeps the hash of a file that Besu accepts, and mends the rest", async () => {
    const changesHash = [
      ['"balance"', '"balanse"'],
      ['"mixHash"', '"mixHsh"'],
      ['"zeroBaseFee"', '"shanghaiTme": 0, "zeroBaseFee"'],
    ] as const;
    const file = genesisFile(spoilt(...changesHash, ['"epochlength"', '"epoch_length"']));
    const fixed = await fixGenesis(file);
    expect(fixed.text).to.equal(spoilt(...changesHash));
    expect(fixed.hash)
      .to.be.a("string")
      .and.equal((await checkGenesis(file)).hash);
  });

  it("does not guess", async () => {
    const text = spoilt([
      '"blockperiodseconds": 2',
      '"blockperiodseconds": 0.5, "blockreward": "1.000", "epochlenght": 5',
    ]);
    expect(await fixGenesis(genesisFile(text))).to.deep.include({ text, fixes: [] });
  });

  it("leaves alone a file that is no genesis", async () => {
    const text = '{ // a comment\n "name": "app", "config": { "port": 1 } }';
    expect(await fixGenesis(genesisFile(text))).to.deep.include({ text, fixes: [] });
  });

  it("says so when it is given the input of Besu's generator", async () => {
    const { findings, fixes } = await fixGenesis(genesisFile({ genesis: soundGenesis(), blockchain: {} }));
    expect(fixes).to.deep.equal([]);
    expect(findings.find(({ path }) => path === "genesis")?.message).to.include("generate-blockchain-config");
  });

  it("writes out a beacon root of half a byte, which Besu refuses", async () => {
    const file = genesisFile({ ...soundGenesis({ fork: "cancun" }), parentBeaconBlockRoot: "0x0" });
    expect((await fixGenesis(file)).fixes).to.deep.equal([
      {
        code: "VALUE_INVALID",
        path: "parentBeaconBlockRoot",
        before: '"0x0"',
        after: `"0x${"0".repeat(64)}"`,
      },
    ]);
  });

  it("gives the empty-block period the name that the release reads", async () => {
    const keysAfter = async (key: string, besuVersion?: string) => {
      const genesis = soundGenesis();
      genesis.config.qbft[key] = 600;
      genesis.config.transitions = { qbft: [{ block: 5, [key]: 0 }] };
      return (await fixGenesis(genesisFile(genesis), { besuVersion })).text.match(
        /x?emptyblockperiodseconds/g,
      );
    };
    const [real, old] = ["emptyblockperiodseconds", "xemptyblockperiodseconds"];
    expect(await keysAfter(real)).to.deep.equal([real, real]);
    expect(await keysAfter(old)).to.deep.equal([real, real]);
    expect(await keysAfter(old, "26.8.0")).to.deep.equal([real, real]);
    expect(await keysAfter(real, "25.12.0")).to.deep.equal([old, old]);
  });
});
