import { statSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Wallet } from "ethers";

import { createFrom, refusalOf } from "../../support/created-network";

describe("a network's keystores", () => {
  it("open in ethers, count their progress, and are never mixed with plain keys", async () => {
    // An accent as its own character, which some keyboards type and ethers joins to the letter.
    const keystorePassword = "cafe\u0301 au lait";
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
      keystorePassword,
    );
    expect(address.toLowerCase()).to.equal(network.genesisValidators[0].account);

    expect((await createFrom(description, { out })).written).to.deep.equal([]);
    expect((await refusalOf(createFrom({ ...description, validators: 2 }, { out }))).code).to.equal(
      "PASSWORD_MISSING",
    );
  });

  it("need a password that is not empty", async () => {
    expect((await refusalOf(createFrom({}, { keystorePassword: "" }))).code).to.equal("PASSWORD_MISSING");
  });
});
