import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "../../support/cli";
import { A, allocOf, ask, B, genesisWith, OWNER, predeploy, refusal, saved, subject } from "./fixture";

const deploy = (source: string, more = {}) =>
  predeploy(saved(genesisWith()), { source, address: A, ...more });

function project(files: Record<string, string>): string {
  const root = scratchFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), content);
  }
  return root;
}

describe("predeploy and the genesis file", () => {
  it("only inserts: comments, key order, tabs, CRLF, big numbers, spellings and the encoding stay", async () => {
    const lines = (...added: string[]) =>
      [
        "\ufeff{",
        '\t"zeta": {"big": 123456789012345678901234567890, "2": 1.50, "1": "é"}, // ours',
        '\t"alloc": {',
        `\t\t"${A.slice(2).toUpperCase()}": {`,
        `\t\t\t"Balance": "1000000000000000000000001"${added.join(",\r\n\t\t\t")}`,
        "\t\t}",
        "\t},",
        '\t"gasLimit": 30000000, "difficulty": "0x1", "config": {"londonBlock": 0, "cancunTime": 0}',
        "}",
      ].join("\r\n");
    const file = saved(Buffer.from(lines(), "utf16le"));
    await predeploy(file, { source: (await subject("Tally")).file, address: A });
    const text = readFileSync(file, "utf16le").replace(/"(Tally |0x73)\w+"/g, '"…"');
    expect(text).to.equal(lines("", '"_predeploy": "…"', '"nonce": "0x1"', '"code": "…"'));
  });

  it("keeps the bytes of a legacy code page, or else refuses", async () => {
    const withNote = (note: string) =>
      saved(Buffer.from(JSON.stringify({ note, ...genesisWith() }), "latin1"));
    const options = { source: (await subject("Tally")).file, address: A };
    expect((await predeploy(withNote("caf\xe9"), options)).content.toString("latin1")).to.include("caf\xe9");
    await refusal(predeploy(withNote("\x81\x41"), options), "FILE_NOT_TEXT");
  });

  it("changes another account's slots under the keys that the file has", async () => {
    const file = saved(genesisWith());
    await predeploy(file, { source: (await subject("Directory")).file, address: A });
    const storage = { "0x63": "ff", "01": "1", "0x0": "0x0" };
    const edited = saved(genesisWith({ [A]: { Code: allocOf(file)[A].code, STORAGE: storage } }));
    await predeploy(edited, { source: (await subject("Entrant")).file, address: B, args: [A] });
    expect(Object.keys(allocOf(edited)[A])).to.deep.equal(["Code", "STORAGE"]);
    expect(Object.entries(allocOf(edited)[A].STORAGE)).to.deep.equal([
      ["0x63", "ff"],
      ["0x0", `0x${"1".padStart(64, "0")}`],
      [
        "0x290decd9548b62a8d60345a988386fc84ba6bc95484008f6362f93160ef3e563",
        `0x${B.slice(2).padStart(64, "0")}`,
      ],
    ]);
  });

  it("adds alloc if there is none, and refuses where it is unclear which entry counts", async () => {
    const { file: source } = await subject("Directory");
    const bare = saved({ ...genesisWith(), alloc: undefined });
    await predeploy(bare, { source, address: A });
    expect(await ask(bare, A, "vacancy() returns (uint256)")).to.equal(1n);
    for (const genesis of [
      genesisWith({ [B]: {}, [B.slice(2)]: {} }),
      { ...genesisWith(), alloc: undefined, Alloc: {} },
    ])
      await refusal(predeploy(saved(genesis), { source, address: A }), "GENESIS_INVALID");
  });
});

describe("predeploy sources", () => {
  it("gives one genesis for every form of a build", async () => {
    const { file, abi, bytecode, linkReferences, sourceName } = await subject("Tallied");
    const solc = { abi, evm: { bytecode: { object: bytecode } } };
    const output = {
      contracts: { [sourceName]: { Tallied: solc, Tally: { abi: [], evm: { bytecode: { object: "" } } } } },
    };
    const combined = {
      [`${sourceName}:Tallied`]: { abi: JSON.stringify(abi), bin: bytecode },
      [`${sourceName}:Tally`]: { bin: "" },
    };
    const truffle = bytecode.replace(/__.{36}__/g, "__Tally".padEnd(40, "_"));
    const bin = project({ "Tallied.bin": `${bytecode}\n\n// a note\n`, "Tallied.abi": JSON.stringify(abi) });
    const forms = [
      { abi, bytecode: { object: `0x${bytecode}`, linkReferences } },
      output,
      { output },
      { contracts: combined },
      { abi, bytecode: truffle },
    ];

    const { hash } = await deploy(file, { links: { Tally: B } });
    for (const form of forms)
      expect((await deploy(saved(form, "build.json"), { links: { Tally: B } })).hash).to.equal(hash);
    expect(
      (await deploy(path.join(bin, "Tallied.bin"), { links: { [`${sourceName}:Tally`]: B } })).hash,
    ).to.equal(hash);
  });

  it("reads Hardhat's own artifact", async () => {
    const artifact = path.join(
      ROOT,
      "artifacts/contracts/registry/ConsensusRegistry.sol/ConsensusRegistry.json",
    );
    expect((await deploy(artifact)).hash).to.equal((await deploy("ConsensusRegistry")).hash);
    expect(await refusal(deploy("ConsensusRegistery"), "CONTRACT_UNKNOWN")).to.include(
      "Did you mean ConsensusRegistry?",
    );
  });

  const SOURCES = {
    "app/src/Main.sol":
      'import "../../shared/Base.sol";\n// import "./Gone.sol";\nimport {\n  SEVEN\n} from "pkg/Seven.sol";\ncontract Main is Base { uint public n = SEVEN; }',
    "shared/Base.sol": "abstract contract Base {}",
    "app/node_modules/pkg/Seven.sol": 'import "./inner/Six.sol"; uint constant SEVEN = SIX + 1;',
    "app/node_modules/pkg/inner/Six.sol": "uint constant SIX = 6;",
  };

  it("compiles for the genesis's fork, to the same code wherever and however the files are saved", async () => {
    const windows = Object.entries(SOURCES).map(([name, text]) => [
      name,
      `\ufeff${text.replaceAll("\n", "\r\n")}`,
    ]);
    const hashes = new Set();
    for (const files of [SOURCES, Object.fromEntries(windows)]) {
      const file = saved(genesisWith({}, { berlinBlock: 0 }));
      const { hash, compiler } = await predeploy(file, {
        source: path.join(project(files), "app/src/Main.sol"),
        address: A,
      });
      expect(compiler).to.include("evmVersion berlin");
      expect(await ask(file, A, "n() returns (uint256)")).to.equal(7n);
      hashes.add(hash);
    }
    expect(hashes.size).to.equal(1);
  });

  it("prefers the project's compiler, and steps down to a fork that it knows", async () => {
    const older = `const solc = require(${JSON.stringify(require.resolve("solc"))});
      exports.version = () => "0.8.19+commit";
      exports.compile = (input) => solc.compile(input.replace(/"(cancun|shanghai)"/, '"unheard-of"'));`;
    const root = project({ "One.sol": "contract One {}", "node_modules/solc/index.js": older });
    expect((await deploy(path.join(root, "One.sol"))).compiler).to.include("solc 0.8.19, evmVersion paris");
  });

  it("shows the compiler's errors, and asks which contract is meant", async () => {
    const root = project({
      "Bad.sol": "contract Bad {\n  uint n = m;\n}",
      "Lost.sol": 'import "no/Such.sol";',
      "Two.sol": "contract X {} contract Y {}",
    });
    expect(await refusal(deploy(path.join(root, "Bad.sol")), "COMPILE_FAILED")).to.match(
      /Undeclared identifier[^]*Bad.sol:2:12/,
    );
    expect(await refusal(deploy(path.join(root, "Lost.sol")), "COMPILE_FAILED")).to.match(
      /no\/Such.sol.*node_modules/,
    );
    await refusal(deploy(path.join(root, "Two.sol")), "CONTRACT_AMBIGUOUS");
    expect(await deploy(path.join(root, "Two.sol"), { contract: "Y" })).to.include({ contract: "Y" });
  });

  it("names the line of a set-up file that does not fit", async () => {
    const { file: source } = await subject("Vault");
    const setup = saved(
      `calls:\n  - function: initialize\n    args:\n      - ${OWNER}\n      - -1\n`,
      "setup.yaml",
    );
    expect(await refusal(deploy(source, { setup }), "ARGUMENT_INVALID")).to.include(
      "setup.yaml, line 5, at calls[0].args.limit_: -1 does not fit",
    );
    expect(
      await refusal(deploy(source, { setup: saved("cals: []", "s.yaml") }), "ARGUMENT_INVALID"),
    ).to.include("Did you mean calls?");
    await refusal(deploy(source, { setup: saved(`from: ${A}`, "s.yaml"), from: B }), "ARGUMENT_INVALID");
    expect(await refusal(deploy(source, { value: "1ether" }), "ARGUMENT_INVALID")).to.include("not payable");
  });
});
