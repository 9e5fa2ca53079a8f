import { expect } from "chai";

import { readBlockchainConfig } from "../../network/blockchain-config/read";
import { readNetworkDescription } from "../../network/describe/read";
import { readKeyPair } from "../../network/keys";
import { readCryptogen } from "../../network/org/cryptogen";
import { readOrganisation } from "../../network/org/public-file";
import { validateTemplate } from "../../network/template/validate";
import { savedAs } from "../support/created-network";
import * as files from "../support/network-files";
import { KEYS } from "./check/folders";

const SAVINGS: Record<string, (text: string) => string | Buffer> = {
  "Notepad, in UTF-8": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "PowerShell's >": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}\r\n`, "utf16le"),
  "an editor that pads": (text) => `\n${text.replaceAll("\n", " \t\n")}\n \n`,
  "a program with only floats": (text) => text.replace(/(?<=: )\d+(?=,?$| \})/gm, "$&.0"),
};

const description = async (file: string) => (await readNetworkDescription(file)).description;
async function preview(template: string, bindingsFile: string) {
  const { errors, preview } = await validateTemplate({ template, bindingsFile });
  expect(errors).to.deep.equal([]);
  return preview;
}

const KINDS: [name: string, text: string, read: (file: string) => Promise<unknown>][] = [
  ["network.yaml", files.NETWORK, description],
  ["inventory.yml", files.INVENTORY, description],
  ["North.org.json", files.ORGANISATION, readOrganisation],
  ["crypto-config.yaml", files.CRYPTOGEN, readCryptogen],
  ["config.json", files.BLOCKCHAIN_CONFIG, async (file) => (await readBlockchainConfig(file)).engine],
  ["template.json", files.TEMPLATE, (file) => preview(file, savedAs("bindings.yaml", files.BINDINGS))],
  ["bindings.yaml", files.BINDINGS, (file) => preview(savedAs("template.json", files.TEMPLATE), file)],
  ["key", KEYS[0]!.privateKey, readKeyPair],
];

describe("the files that a network is made from", () => {
  for (const [name, text, read] of KINDS) {
    it(`${name} means the same however it was saved`, async () => {
      const clean = await read(savedAs(name, text));
      for (const [saver, save] of Object.entries(SAVINGS))
        expect(await read(savedAs(name, save(text))), saver).to.deep.equal(clean);
    });
  }
});
