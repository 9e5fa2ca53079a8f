import { readFileSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";

import { expect } from "chai";
import solc from "solc";

import { dependencies, peerDependencies } from "../../package.json";
import {
  expectMainJob,
  INSTALL_TIMEOUT_MILLISECONDS,
  projectWith,
  tarball,
  type UserFolder,
} from "../support/installed";

const PACKAGE = "node_modules/quorate";
/** A little above what docs/performance.md reports, so that a heavy new dependency is a decision. */
const BUDGET = { packages: 95, megabytes: 70 };

const PARTS = ["genesis", "simulator", "rehearsal", "live", "network"].map((part) => `quorate/${part}`);

const TYPED_USE = `
  import { type Code, FindingsError, QuorateError, type Words } from "quorate";
  import { addTransition, createGenesis } from "quorate/genesis";
  import { chainStatus, RpcClient, Writer } from "quorate/live";
  import { checkNetwork } from "quorate/network";
  import { rehearse } from "quorate/rehearsal";
  import { startNode } from "quorate/simulator";
  import { createSimulator, type Finding, checkGenesis, validatorControls } from "quorate";
  import { ValidatorSmartContractAllowList__factory } from "quorate/typechain-types";

  export async function use(): Promise<[readonly Finding[], boolean, string]> {
    // @ts-expect-error: it would pass if the types were any.
    await createSimulator({ genesis: 7 });
    const { isLive } = await validatorControls(await createSimulator()).health();
    const { findings } = await checkGenesis("genesis.json");
    return [findings, isLive, ValidatorSmartContractAllowList__factory.bytecode];
  }

  export async function fit(): Promise<RpcClient> {
    const genesis = await addTransition(await createGenesis({ members: [] }), { block: 5 });
    await rehearse("plan.yaml", { genesis });
    const node = await startNode({ genesis });
    await chainStatus([node, node.url, new RpcClient(node.url)]);
    // @ts-expect-error: a finding of ours has a known code.
    (await checkNetwork(".")).findings.some(({ code }) => code === "CHAIN_HALTZ");
    return new Writer(node, { sender: "0x" }).rpc;
  }

  export function read(e: unknown): [Code, Words] | undefined {
    // @ts-expect-error: there is no such code.
    if (e instanceof QuorateError && e.code === "CHAIN_HALTZ") return undefined;
    return e instanceof QuorateError && e.code === "CHAIN_HALTS" ? [e.code, e] : undefined;
  }

  const own: Finding = { severity: "error", code: "MY_CODE", path: "", message: "text" };
  export const errors = [new QuorateError("MY_CODE", "text"), new FindingsError([own])];`;

describe("the package, installed from its tarball into an empty folder", function () {
  this.timeout(INSTALL_TIMEOUT_MILLISECONDS);
  let user: UserFolder;
  const shipped = (pattern: RegExp) => user.files(PACKAGE).filter((file) => pattern.test(file));
  const read = (...segments: string[]) => readFileSync(user.path(...segments), "utf8");
  before(async () => (user = await projectWith(await tarball())));

  it("does the main job", () => expectMainJob(user));

  it("is small, and brings no compiler, test tool or Hardhat", () => {
    const places = Object.keys(JSON.parse(read("node_modules/.package-lock.json")).packages);
    const tools =
      /\/(hardhat|@nomicfoundation\/.*|solc|typescript|ts-node|typechain|mocha|chai|nan|node-gyp)$/;
    expect(places.filter((place) => tools.test(place))).to.deep.equal([]);

    const files = user.files("node_modules");
    const bytes = files.reduce((sum, file) => sum + statSync(user.path("node_modules", file)).size, 0);
    expect(places.length).to.be.within(Object.keys(dependencies).length, BUDGET.packages);
    expect(bytes / 1e6).to.be.below(BUDGET.megabytes);
  });

  it("names every package that its code or its types import", () => {
    const imported = shipped(/^dist\/.*\.m?[jt]s$/).flatMap((file) =>
      [...read(PACKAGE, file).matchAll(/(?:require\(|import\(|^(?:import|export) .*from )"([^."][^"]*)"/gm)]
        .map(([, specifier]) => specifier!)
        .filter((specifier) => !isBuiltin(specifier))
        .map((specifier) => `${/^(@[^/]+\/)?[^/]+/.exec(specifier)![0]} in ${file}`),
    );
    const named = Object.keys({ ...dependencies, ...peerDependencies });
    expect(imported).to.include("commander in dist/cli/program.js");
    expect(imported.filter((use) => !named.includes(use.split(" ")[0]!))).to.deep.equal([]);
  });

  it("loads every module but the plugin without Hardhat", async () => {
    const modules = shipped(/^dist\/(?!plugin\/|cli\/main).*\.js$/).map((file) => `./${PACKAGE}/${file}`);
    user.write({
      "load.cjs": `console.log(${JSON.stringify(modules)}.map((file) => require(file)).length);`,
    });
    expect(Number(await user.run(["node", "load.cjs"]))).to.be.above(100);
  });

  it("gives import and require the very same exports", async () => {
    user.write({
      "both.mjs": `
        import { createRequire } from "node:module";
        import { createSimulator } from "quorate/simulator";
        for (const name of ["quorate", "quorate/typechain-types"]) {
          const [imported, required] = [await import(name), createRequire(import.meta.url)(name)];
          console.log(Object.keys(required).filter((key) => imported[key] !== required[key]));
        }
        const root = await import("quorate");
        for (const name of ${JSON.stringify(PARTS)}) {
          const [imported, required] = [await import(name), createRequire(import.meta.url)(name)];
          const keys = Object.keys(required);
          console.log(keys.length > 5, keys.filter((key) => imported[key] !== root[key] || required[key] !== root[key]));
        }
        console.log(await (await createSimulator()).request({ method: "eth_blockNumber" }));`,
    });
    expect(await user.attempt(["node", "both.mjs"])).to.deep.equal({
      status: 0,
      stdout: `[]\n[]\n${"true []\n".repeat(PARTS.length)}0x0\n`,
      stderr: "",
    });
  });

  for (const [moduleResolution, module, files] of [
    ["node16", "node16", ["use.cts", "use.mts"]],
    ["bundler", "esnext", ["use.ts"]],
  ] as const) {
    it(`has strict types under ${moduleResolution} resolution, with its declarations checked too`, async () => {
      user.write(Object.fromEntries(files.map((file) => [file, TYPED_USE])));
      await user.typeCheck([...files], { module, moduleResolution, skipLibCheck: false });
    });
  }

  it("has types for each part under the old node10 resolution", async () => {
    user.write({ "old.ts": TYPED_USE });
    const old = { module: "commonjs", moduleResolution: "node10", ignoreDeprecations: "6.0" };
    await user.typeCheck(["old.ts"], { ...old, skipLibCheck: true });
  });

  /** The names of the contracts that a file which imports `files` brings with it. */
  function compileImportsOf(files: string[], settings: object): string[] {
    const content = files.map((file, index) => `import "quorate/${file}" as M${index};`).join("\n");
    const outputSelection = { "*": { "*": ["evm.bytecode.object"] } };
    const input = {
      language: "Solidity",
      sources: { "Mine.sol": { content } },
      settings: { ...settings, outputSelection },
    };
    const { resolve } = createRequire(user.path("package.json"));
    const findImport = (name: string) => ({ contents: readFileSync(resolve(name), "utf8") });
    const { errors = [], contracts } = JSON.parse(
      solc.compile(JSON.stringify(input), { import: findImport }),
    );
    expect(errors.filter(({ severity }: any) => severity === "error")).to.deep.equal([]);
    return Object.values<object>(contracts).flatMap(Object.keys);
  }

  it("lets a user's Solidity import each of its contracts, with solc's defaults", () => {
    const names = shipped(/^compiled\//).map((file) => path.parse(file).name);
    expect(compileImportsOf(shipped(/^contracts\//), {})).to.include.members(names);
    expect(shipped(/^contracts\/test/)).to.deep.equal([]);
  });

  it("lets it import all but PolicyOwner with the optimizer and without viaIR", () => {
    const files = shipped(/^contracts\/(?!.*PolicyOwner)/);
    expect(compileImportsOf(files, { optimizer: { enabled: true } })).to.include("ConsensusRegistry");
  });
});
