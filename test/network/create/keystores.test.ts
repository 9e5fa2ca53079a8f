import { statSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { encryptKeystoreJsonSync, Wallet } from "ethers";

import { signerFromKeystore } from "../../../live/write/keys";
import { createFrom, refusalOf, savedAs } from "../../support/created-network";

describe("a network's keystores", () => {
  it("open with the password's own bytes, count their progress, and are never mixed with plain keys", async () => {
    // Normalising would make the º an o, and join the accent to its letter.
    const keystorePassword = "Rede nº1 cafe\u0301";
    const description = { validators: 1, accounts: { treasury: 1n } };
    const steps: number[][] = [];
    const { out, network, written, read } = await createFrom(description, {
      keystorePassword,
      onKeystoreProgress: (...step) => steps.push(step),
    });
    expect(steps).to.deep.equal([
      [1, 2],
      [2, 2],
    ]);
    expect(written.filter((name) => name.startsWith("accounts/"))).to.deep.equal([
      "accounts/treasury.json",
      "accounts/validator1-admin.json",
    ]);
    expect(statSync(path.join(out, "accounts/treasury.json")).mode & 0o777).to.equal(0o600);
    const { address } = Wallet.fromEncryptedJsonSync(
      read("accounts/validator1-admin.json"),
      Buffer.from(keystorePassword),
    );
    expect(address.toLowerCase()).to.equal(network.genesisValidators[0].account);

    expect((await createFrom(description, { out })).written).to.deep.equal([]);
    expect((await refusalOf(createFrom({ ...description, validators: 2 }, { out }))).code).to.equal(
      "PASSWORD_MISSING",
    );
  });

  it("still open if they were written with the password normalised, or from a Windows-1252 file", async () => {
    const { address, privateKey } = Wallet.createRandom();
    for (const bytes of [Buffer.from("Rede no1"), Buffer.from("Rede nº1", "latin1")]) {
      const file = savedAs(
        "key.json",
        encryptKeystoreJsonSync({ address, privateKey }, bytes, { scrypt: { N: 16 } }),
      );
      expect((await signerFromKeystore(file, async () => "Rede nº1")).address).to.equal(
        address.toLowerCase(),
      );
    }
  });

  it("need a password that is not empty", async () => {
    expect((await refusalOf(createFrom({}, { keystorePassword: "" }))).code).to.equal("PASSWORD_MISSING");
  });
});
