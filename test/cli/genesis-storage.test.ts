import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { AbiCoder, keccak256, toBeHex, ZeroHash } from "ethers";

import { quorate, scratchFolder } from "../support/cli";
import { ownVector } from "../support/vectors";

const LIST = "allowedAccountsAndValidators.txt";
const [A, V, B, C, W] = [
  "0x5B38Da6a701c568545dCfcB03FcB875f56beddC4",
  "0xAb8483F64d9C6d1EcF9b849Ae677dD3315835cb2",
  "0xCA35b7d915458EF540aDe6068dFe2F44E8fa733c",
  "0x4b20993Bc481177ec7E8f571ceCaE8A9e22C02db",
  "0x79731D3Ca6b7E34aC0F824c42a7cC18A495cabaB",
];
/** The example that ConsenSys published. Its last two addresses have wrong checksums. */
const PUBLISHED = `${A}, ${V}\n${B}\n${C}, ${W}\n`;

function folderWith(list: string) {
  const cwd = scratchFolder();
  writeFileSync(path.join(cwd, LIST), list);
  return { cwd, read: (file: string) => readFileSync(path.join(cwd, file), "utf8") };
}

describe("quorate genesis storage", () => {
  it("writes the original's Storage.txt from the original's file name, and replaces it only when forced", () => {
    const [first, second] = ownVector("allowlist/generator.json").cases;
    const { cwd, read } = folderWith(first.input);
    expect(quorate(["genesis", "storage"], { cwd }).status).to.equal(0);
    expect(read("Storage.txt")).to.equal(first.storageTxt);

    writeFileSync(path.join(cwd, LIST), second.input);
    expect(quorate(["genesis", "storage"], { cwd }).status).to.equal(2);
    expect(read("Storage.txt")).to.equal(first.storageTxt);
    expect(quorate(["genesis", "storage", "--force"], { cwd }).status).to.equal(0);
    expect(read("Storage.txt")).to.equal(second.storageTxt);
  });

  it("gives the published example's nine slots, and warns of its two wrong checksums", () => {
    const { cwd } = folderWith(PUBLISHED);
    const { status, stdout, stderr } = quorate(["genesis", "storage", LIST, "--json"], { cwd });
    const word = (value: string | number | bigint) => toBeHex(value, 32);
    const entry = (key: string, slot: number) =>
      keccak256(AbiCoder.defaultAbiCoder().encode(["uint256", "uint256"], [key, slot]));
    expect(status).to.equal(0);
    expect(JSON.parse(stdout).storage).to.deep.equal({
      [word(0)]: word(2),
      [keccak256(ZeroHash)]: word(V),
      [word(BigInt(keccak256(ZeroHash)) + 1n)]: word(W),
      [entry(A, 1)]: word(0x0101),
      [entry(B, 1)]: word(0x01),
      [entry(C, 1)]: word(0x010101),
      [entry(V, 2)]: word(A),
      [entry(W, 2)]: word(C),
      [word(3)]: word(3),
    });
    expect(stderr.match(/^warning: \S+:3: .* checksum/gm)).to.have.length(2);
    expect(readdirSync(cwd)).to.deep.equal([LIST]);
  });

  it("writes nothing for a list that it refuses", () => {
    const { cwd } = folderWith(PUBLISHED);
    const { status, stdout, stderr } = quorate(["genesis", "storage", "--strict"], { cwd });
    expect({ status, stdout }).to.deep.equal({ status: 2, stdout: "" });
    expect(stderr).to.include(`${LIST}:3: The capitals in ${W}`);
    expect(readdirSync(cwd)).to.deep.equal([LIST]);
  });

  it("does not write over the list, even when forced", () => {
    const { cwd, read } = folderWith(PUBLISHED);
    expect(quorate(["genesis", "storage", "--out", `./${LIST}`, "--force"], { cwd }).status).to.equal(2);
    expect(read(LIST)).to.equal(PUBLISHED);
  });
});
