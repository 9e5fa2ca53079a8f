import { writeFileSync } from "node:fs";
import path from "node:path";
import { inspect } from "node:util";

import { expect } from "chai";
import { encryptKeystoreJsonSync, Wallet } from "ethers";

import { RpcClient } from "../../../live/rpc-client";
import { readPasswordFile, signerFromKeyFile, signerFromKeystore } from "../../../live/write/keys";
import type { UnsignedTransaction } from "../../../live/write/prepare";
import { remoteSigner } from "../../../live/write/remote-signer";
import { scratchFolder } from "../../support/cli";
import { ORGS } from "../../support/running-chain";
import { serve, stopServing } from "../../support/served-chain";
import { rejectionOf } from "../../support/simulator";

const [{ key: KEY, account: ACCOUNT }, OTHER] = ORGS as any[];
const DIGITS = KEY.slice(2);
const WALLET = new Wallet(KEY);

const COMMON = { chainId: 1337n, to: OTHER.account, data: "0x1234", nonce: 7, gasLimit: 50_000n } as const;
const FREE = { maxFeePerGas: 0n, maxPriorityFeePerGas: 0n };
const TRANSACTION: UnsignedTransaction = { ...COMMON, from: ACCOUNT, fees: FREE };
const TYPED = {
  domain: { name: "Test", chainId: 1337 },
  types: { Note: [{ name: "count", type: "uint256" }] },
  message: { count: 5n },
};

function fileWith(content: string | Buffer) {
  const file = path.join(scratchFolder(), "secret");
  writeFileSync(file, content);
  return file;
}

describe("a key file", () => {
  it("signs as ethers does", async () => {
    const signer = await signerFromKeyFile(fileWith(KEY));
    expect(await signer.signTransaction(TRANSACTION)).to.equal(
      await WALLET.signTransaction({ ...COMMON, ...FREE, type: 2 }),
    );
    expect(await signer.signTransaction({ ...TRANSACTION, fees: { gasPrice: 9n } })).to.equal(
      await WALLET.signTransaction({ ...COMMON, gasPrice: 9n, type: 0 }),
    );
    expect(await signer.signTypedData(TYPED)).to.equal(
      await WALLET.signTypedData(TYPED.domain, TYPED.types, TYPED.message),
    );
    expect(inspect(signer, { showHidden: true, depth: 9 })).not.to.match(/Uint8Array|Buffer|ac0974/);
  });

  it("is read as people save it", async () => {
    for (const content of [
      DIGITS,
      ` 0X${DIGITS.toUpperCase()}\u200b\r\n\r\n`,
      Buffer.from(`\ufeff${KEY}\r\n`, "utf16le"),
      `# was ${OTHER.key}\nexport PRIVATE_KEY="${KEY}" # North\n`,
      JSON.stringify({ address: ACCOUNT, privateKey: KEY }),
    ]) {
      expect((await signerFromKeyFile(fileWith(content))).address).to.equal(ACCOUNT);
    }
  });

  it("is refused without a word of what it holds", async () => {
    for (const [file, words] of [
      [fileWith(""), "is empty"],
      [fileWith(KEY.slice(0, -1)), "63 hex digits"],
      [fileWith(`${KEY}\n${OTHER.key}`), "more than one key"],
      [fileWith(ACCOUNT), "an address"],
      [fileWith(WALLET.signingKey.publicKey), "public key"],
      [fileWith("f".repeat(64)), "no secp256k1 key"],
      [KEY, "no such file"],
    ]) {
      const error = await rejectionOf(signerFromKeyFile(file));
      expect(error.message).to.include(words);
      expect(inspect(error)).not.to.include(DIGITS.slice(0, 16));
    }
  });
});

describe("a keystore", () => {
  const PASSWORD = " pa\u0308ss word ";
  const json = encryptKeystoreJsonSync({ address: ACCOUNT, privateKey: KEY }, PASSWORD, { scrypt: { N: 2 } });

  it("opens with the first line of a password file", async () => {
    const password = () => readPasswordFile(fileWith(`\ufeff${PASSWORD}\r\n`));
    expect((await signerFromKeystore(fileWith(`\ufeff${json}`), password)).address).to.equal(ACCOUNT);
  });

  it("opens after an editor has added a comment to it, and a space to its password", async () => {
    const plain = encryptKeystoreJsonSync({ address: ACCOUNT, privateKey: KEY }, "word", {
      scrypt: { N: 2 },
    });
    const signer = await signerFromKeystore(fileWith(`// North\n${plain}`), async () => "word ");
    expect(signer.address).to.equal(ACCOUNT);
  });

  it("is refused without showing the password", async () => {
    for (const [content, code] of [
      [json, "PASSWORD_WRONG"],
      [json.slice(0, -9), "KEYSTORE_INVALID"],
      [json.replace("scrypt", "other"), "KEYSTORE_INVALID"],
      [json.replace('"p":1', '"p":100000000'), "KEYSTORE_INVALID"],
    ]) {
      const error = await rejectionOf(signerFromKeystore(fileWith(content!), async () => "hunter2"));
      expect([error.code, inspect(error).includes("hunter2")]).to.deep.equal([code, false]);
    }
  });
});

describe("a signing service", () => {
  afterEach(stopServing);

  async function startService({ wallet = WALLET, changes = {}, accounts = [ACCOUNT] } = {}) {
    const { url } = await serve({
      async request({ method, params: [first, second] }) {
        if (method === "eth_accounts") return accounts;
        if (method === "eth_signTransaction")
          return wallet.signTransaction({ ...first, from: undefined, gasLimit: first.gas, ...changes });
        const { domain, types, message } = JSON.parse(second);
        return wallet.signTypedData(domain, { Note: types.Note }, { ...message, ...changes });
      },
    });
    return new RpcClient(url);
  }

  it("signs as the key itself would", async () => {
    const [remote, local] = [
      await remoteSigner(await startService()),
      await signerFromKeyFile(fileWith(KEY)),
    ];
    expect(await remote.signTransaction(TRANSACTION)).to.equal(await local.signTransaction(TRANSACTION));
    expect(await remote.signTypedData(TYPED)).to.equal(await local.signTypedData(TYPED));
  });

  it("is not believed if it signs something else, or as somebody else", async () => {
    for (const fault of [
      { changes: { chainId: 1, count: 6 } },
      { changes: { data: "0x99", count: 7 } },
      { wallet: new Wallet(OTHER.key) },
    ]) {
      const signer = await remoteSigner(await startService(fault));
      expect((await rejectionOf(signer.signTransaction(TRANSACTION))).code).to.equal("SIGNER_MISMATCH");
      expect((await rejectionOf(signer.signTypedData(TYPED))).code).to.equal("SIGNER_MISMATCH");
    }
  });

  it("must be told which of several accounts is meant", async () => {
    const service = await startService({ accounts: [OTHER.account, ACCOUNT] });
    expect((await rejectionOf(remoteSigner(service))).code).to.equal("SIGNER_ACCOUNT_UNKNOWN");
    expect((await remoteSigner(service, ACCOUNT)).address).to.equal(ACCOUNT);
  });
});
