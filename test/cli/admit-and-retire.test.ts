import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "../support/cli";

const MAIN = path.join(ROOT, "dist", "cli", "main.js");

describe("the guide to admitting and retiring an organisation", () => {
  let node: ChildProcess | undefined;
  after(() => node?.kill());

  it("ends with Harbour in West's place", async () => {
    const guide = readFileSync(path.join(ROOT, "docs", "admit-and-retire.md"), "utf8");
    const [setUp = "", serve = "", ...rest] = Array.from(
      guide.matchAll(/```sh\n(.*?)```/gs),
      ([, script]) => script!,
    );
    const cwd = scratchFolder();
    function shell(script: string) {
      // Bash lets a command that is meant to fail succeed unnoticed, so say it outright.
      const strict = script.replace(/^! (.*)$/gm, "if $1; then exit 9; fi");
      const prelude = `quorate() { "${process.execPath}" "${MAIN}" "$@"; }`;
      const result = spawnSync("bash", ["-ec", `${prelude}\n${strict}`], { cwd, encoding: "utf8" });
      expect(result.status, result.stderr).to.equal(0);
      return result;
    }

    shell(setUp);
    node = spawn(process.execPath, [MAIN, ...serve.trim().split(" ").slice(1), "--port", "0", "--json"], {
      cwd,
      stdio: ["ignore", "pipe", "ignore"],
    });
    const url = await new Promise<string>((resolve, reject) => {
      node!.stdout!.on("data", (text) => resolve(/http:\/\/127\.0\.0\.1:\d+/.exec(String(text))![0]));
      node!.on("exit", () => reject(new Error("The node stopped.")));
    });

    const { stdout, stderr } = shell(rest.join("").replace("http://127.0.0.1:8545", url));
    expect(stderr).to.include("leaves no margin");
    const members = stdout.slice(stdout.lastIndexOf("Member "));
    expect(members.match(/0x\d0{38}\d/g)?.sort()).to.deep.equal(
      [1, 2, 3, 5].map((digit) => `0x${digit}${"0".repeat(38)}${digit}`),
    );
  });
});
