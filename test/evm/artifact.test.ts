import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { readStorageLayout } from "../../evm/artifact";
import { encodeStorage } from "../../storage/encode";
import { compiledVault, vaultLayout, vaultOutput } from "../storage/vault";
import { ROOT, scratchFolder } from "../support/cli";

/** Writes the files into a new folder, and reads the layout from the first. */
function read(files: Record<string, unknown>, contract?: string) {
  const folder = scratchFolder();
  for (const [name, json] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), JSON.stringify(json));
  }
  return readStorageLayout(path.join(folder, Object.keys(files)[0]), { contract });
}

const code = () => `0x${compiledVault().evm.bytecode.object}`;
const hardhat = () => ({
  contractName: "Vault",
  sourceName: "Vault.sol",
  abi: compiledVault().abi,
  bytecode: code(),
});
const foundry = () => ({
  abi: compiledVault().abi,
  bytecode: { object: code() },
  metadata: { settings: { compilationTarget: { "Vault.sol": "Vault" } } },
});
const buildInfo = () => ({ output: vaultOutput() });

describe("readStorageLayout", () => {
  const needsTree = { "Left.count": 1, status: "Open", tags: { "0x01020304": 1 }, fee: 3, far: { near: 1 } };
  const withTree: Record<string, () => ReturnType<typeof read>> = {
    "solc's output": () => read({ "out.json": vaultOutput() }, "Vault"),
    "a build-info": () => read({ "b.json": buildInfo() }, "Vault.sol:Vault"),
    "a Hardhat 2 artifact": () =>
      read({
        "Vault.sol/Vault.json": hardhat(),
        "Vault.sol/Vault.dbg.json": { buildInfo: "..\\build-info\\b.json" },
        "build-info/b.json": buildInfo(),
      }),
    "a Hardhat 3 artifact": () =>
      read({
        "c/Vault.sol/Vault.json": {
          ...hardhat(),
          sourceName: "c/Vault.sol",
          inputSourceName: "Vault.sol",
          buildInfoId: "b",
        },
        "build-info/b.output.json": buildInfo(),
      }),
    "a Hardhat 3 build-info": () =>
      read({ "b.json": { _format: "hh3-sol-build-info-1" }, "b.output.json": buildInfo() }, "Vault"),
    "a Foundry artifact with build-info": () =>
      read({
        "Vault.sol/Vault.json": foundry(),
        "build-info/a.json": { id: "a" },
        "build-info/b.json": buildInfo(),
      }),
  };
  for (const [kind, readLayout] of Object.entries(withTree)) {
    it(`finds the layout and the syntax tree in ${kind}`, async () => {
      expect(encodeStorage(await readLayout(), needsTree)).to.deep.equal(
        encodeStorage(vaultLayout(), needsTree),
      );
    });
  }

  it("finds a bare layout, and one in combined JSON or a manifest", async () => {
    const layout = compiledVault().storageLayout;
    for (const json of [
      layout,
      { contracts: { "Vault.sol:Vault": { "storage-layout": layout } } },
      { impls: { a: { layout } } },
    ]) {
      expect(encodeStorage(await read({ "a.json": json }), { supply: 1 })).to.deep.equal(new Map([[2n, 1n]]));
    }
  });

  it("takes what it can from a lone Foundry artifact's ABI and one tree", async () => {
    const layout = await read({
      "Vault.json": {
        ...foundry(),
        storageLayout: compiledVault().storageLayout,
        ast: vaultOutput().sources["Vault.sol"].ast,
      },
    });
    const values = { status: "Open", tags: { "0x01020304": 1 }, fee: 3 };
    expect(encodeStorage(layout, values)).to.deep.equal(encodeStorage(vaultLayout(), values));
    expect(layout.variables.map(({ name }) => name)).not.to.include("far");
  });

  it("reads an artifact that Hardhat really wrote", async () => {
    const name = "ValidatorSmartContractAllowList";
    const { variables } = await readStorageLayout(
      path.join(ROOT, `artifacts/contracts/allowlist/${name}.sol/${name}.json`),
    );
    expect(variables.find((variable) => variable.name === "numAllowedAccounts")?.slot).to.equal(3n);
  });

  const refusals: [string, () => Promise<unknown>, string, string][] = [
    [
      "an artifact without a layout",
      () => read({ "a.json": hardhat() }),
      "LAYOUT_MISSING",
      "--extra-output storageLayout",
    ],
    [
      "a stale build-info",
      () =>
        read({
          "V.sol/V.json": { ...foundry(), bytecode: { object: "0x00" } },
          "build-info/b.json": buildInfo(),
        }),
      "LAYOUT_MISSING",
      "outputSelection",
    ],
    ["several contracts", () => read({ "a.json": vaultOutput() }), "CONTRACT_AMBIGUOUS", "Vault.sol:Vault"],
    [
      "a misspelt contract",
      () => read({ "a.json": vaultOutput() }, "Valt"),
      "CONTRACT_UNKNOWN",
      "Did you mean Vault?",
    ],
    [
      "another contract's artifact",
      () => read({ "a.json": hardhat() }, "Token"),
      "CONTRACT_UNKNOWN",
      "Vault",
    ],
    ["some other file", () => read({ "a.json": { name: "x" } }), "ARTIFACT_INVALID", "a.json"],
    [
      "a damaged tree",
      () => read({ "a.json": { storageLayout: { storage: [] }, ast: { nodes: [null] } } }),
      "LAYOUT_INVALID",
      "a.json",
    ],
  ];
  for (const [fault, readLayout, expected, text] of refusals) {
    it(`refuses ${fault}`, async () => {
      const error: any = await readLayout().catch((thrown) => thrown);
      expect(error.code).to.equal(expected);
      expect(error.message).to.contain(text);
    });
  }
});
