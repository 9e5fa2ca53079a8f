import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "../support/cli";
import { startChain, stopChains } from "../support/running-chain";

const PLANS = path.join(ROOT, "examples", "plans");
const REHEARSE = [
  "rehearse",
  "rotate-a-key.yaml",
  "--genesis",
  "contract-mode.json",
  "--list",
  "members.csv",
];

/** Runs the built command with `--json`, after the shell has run `setUp`. */
async function launch(words: string[], { setUp = ":", nodeFlags = [] as string[] }) {
  const command = [process.execPath, ...nodeFlags, path.join(ROOT, "dist/cli/main.js"), ...words, "--json"];
  const child = spawn("sh", ["-c", `${setUp}; exec "$@"`, "sh", ...command], { cwd: PLANS });
  let [stdout, stderr] = ["", ""];
  child.stdout.on("data", (chunk) => (stdout += chunk));
  child.stderr.on("data", (chunk) => (stderr += chunk));
  const [status] = await once(child, "close");
  return { status, stderr, json: JSON.parse(stdout) };
}

/** With one module of the build replaced: `body` runs when that is required, and has it as `load()`. */
function withBroken(module: string, body: string, words: string[], ...nodeFlags: string[]) {
  const preload = path.join(scratchFolder(), "preload.js");
  writeFileSync(
    preload,
    `const Module = require("node:module");
    const { require: usual } = Module.prototype;
    Module.prototype.require = function (name) {
      const load = () => usual.call(this, name);
      if (!name.endsWith(${JSON.stringify(module)})) return load();
      ${body}
    };`,
  );
  return launch(words, { nodeFlags: ["--require", preload, ...nodeFlags] });
}

(process.platform === "linux" ? describe : describe.skip)("under a limit on address space", () => {
  afterEach(stopChains);
  // Node reserves 10 GB for each memory of WebAssembly.
  const limited = { setUp: "ulimit -v 8000000" };

  it("a safe plan is safe", async () => {
    const { status, json } = await launch(REHEARSE, limited);
    expect([status, json.verdict]).to.deep.equal([0, "safe"]);
  });

  it("a running chain is healthy", async () => {
    const { status, json } = await launch(["status", "--rpc", (await startChain()).url], limited);
    expect([status, json.verdict]).to.deep.equal([0, "healthy"]);
  });
});

describe("a failure of quorate's own exits with 2, and prints one JSON value", () => {
  const SLOT = ["storage", "slot", "x", "--layout", "none.json"];
  const running = (work: string) => `return { run: async (_, flags, output) => { ${work} } };`;
  const WAIT = "await new Promise((resolve) => setTimeout(resolve, 5000)); return 0;";

  for (const [failure, module, body, said, ...nodeFlags] of [
    ["an exception", "./slot", running("null.x"), "of null"],
    ["an exception in a timer", "./slot", running(`setTimeout(() => null.x); ${WAIT}`), "of null"],
    [
      "a rejection that Node was told to ignore",
      "./slot",
      running(`Promise.reject("lost"); ${WAIT}`),
      "lost",
      "--unhandled-rejections=none",
    ],
    ["work that can never finish", "./slot", running("await new Promise(() => {})"), "can no longer happen"],
    ["a command that is missing", "./slot", 'require("./gone")', "Reinstall"],
    ["a declaration that is missing", "declaration", 'require("./gone")', "Reinstall"],
    ["a dependency of the program that is missing", "commander", 'require("./gone")', "cannot start"],
  ] as [string, string, string, string, ...string[]][]) {
    it(`for ${failure}`, async () => {
      const { status, json, stderr } = await withBroken(module, body, SLOT, ...nodeFlags);
      expect([status, json.error.code]).to.deep.equal([2, "INTERNAL"]);
      expect(stderr)
        .to.match(/^error: .*\n$/)
        .and.include(said);
    });
  }

  it("for an exception after the result", async () => {
    const body = running("output.result({ done: true }); setTimeout(() => null.x); return 0;");
    expect(await withBroken("./slot", body, SLOT)).to.deep.include({ status: 2, json: { done: true } });
  });

  it("for a bug in the proof of a new genesis, which is no fault of the genesis", async () => {
    const body = "return { ...load(), decodeAddresses: () => null.x };";
    const { status, json } = await withBroken("/validator-contract", body, [
      "genesis",
      "create",
      "members.csv",
    ]);
    expect([status, json.error.code]).to.deep.equal([2, "INTERNAL"]);
  });

  it("for a lack of file handles, which does not make a node count as away", async () => {
    const body =
      'return { ...load(), sendRequest: async () => { throw Object.assign(new Error("connect EMFILE"), { code: "EMFILE" }); } };';
    const { url } = await startChain();
    const { status, json } = await withBroken("base/http", body, ["status", "--rpc", url]).finally(
      stopChains,
    );
    expect([status, json.error.code]).to.deep.equal([2, "INTERNAL"]);
    expect(json.error.fix, json.error.message).to.include("ulimit");
  });
});
