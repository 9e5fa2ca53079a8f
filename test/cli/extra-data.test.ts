import { expect } from "chai";

import { quorate } from "../support/cli";
import { genesisFile, soundGenesis, VALIDATORS } from "../support/genesis-files";
import { ownVector } from "../support/vectors";

describe("quorate extra-data", () => {
  const vanity = "00".repeat(32);
  const validator = "ab".repeat(20);

  it("takes the input and the default type of besu rlp encode", () => {
    const input = `["${validator.toUpperCase()}"]`;
    expect(quorate(["extra-data", "encode"], { input }).stdout).to.equal(
      `0xf83ea0${vanity}d594${validator}808400000000c0\n`,
    );
    expect(quorate(["extra-data", "encode", "--type=QBFT_EXTRA_DATA"], { input }).stdout).to.equal(
      `0xf83aa0${vanity}d594${validator}c080c0\n`,
    );
  });

  it("detects the layout, and encodes what it decoded", () => {
    const [{ extraData, format, decoded }] = ownVector("besu/extradata.json").valid;
    const { stdout } = quorate(["extra-data", "decode", extraData, "--json"]);
    expect(JSON.parse(stdout)).to.deep.include({ format, ...decoded });
    expect(quorate(["extra-data", "encode"], { input: stdout }).stdout).to.equal(`${extraData}\n`);
  });

  it("does not take a list of accounts and validators for validators alone", () => {
    const { status, stderr } = quorate(["extra-data", "encode"], {
      input: `${validator}\n${validator},${validator}`,
    });
    expect(status).to.equal(2);
    expect(stderr).to.include("line 2: there is more than one column");
  });

  it("names the entry that is no address", () => {
    const { status, stderr } = quorate(["extra-data", "encode"], { input: `["${validator}", "0xzz"]` });
    expect(status).to.equal(2);
    expect(stderr).to.include("validators[1]");
  });

  it("takes a file as its argument, as the other commands do", () => {
    const genesis = soundGenesis({ mode: "header" });
    const decoded = quorate(["extra-data", "decode", genesisFile(genesis), "--json"]);
    expect(JSON.parse(decoded.stdout).validators).to.deep.equal(VALIDATORS);
    const encoded = quorate(["extra-data", "encode", genesisFile(VALIDATORS), "--type", "qbft"]);
    expect(encoded.stdout).to.equal(`${genesis.extraData}\n`);
  });
});
