import { type ChildProcess, spawn } from "node:child_process";
import path from "node:path";

import { expect } from "chai";

import { openGuide } from "../support/admit-and-retire";
import { ROOT } from "../support/cli";

const MAIN = path.join(ROOT, "dist", "cli", "main.js");

describe("the guide to admitting and retiring an organisation", () => {
  let node: ChildProcess | undefined;
  after(() => node?.kill());

  it("ends with Harbour in West's place", async () => {
    const { setUp, serve, steps, cwd, shell } = openGuide();
    shell(setUp);
    node = spawn(process.execPath, [MAIN, ...serve.trim().split(" ").slice(1), "--port", "0", "--json"], {
      cwd,
      stdio: ["ignore", "pipe", "ignore"],
    });
    const url = await new Promise<string>((resolve, reject) => {
      node!.stdout!.on("data", (text) => resolve(/http:\/\/127\.0\.0\.1:\d+/.exec(String(text))![0]));
      node!.on("exit", () => reject(new Error("The node stopped.")));
    });

    const { stdout, stderr } = shell(steps.replace("http://127.0.0.1:8545", url));
    expect(stderr).to.include("leaves no margin");
    const members = stdout.slice(stdout.lastIndexOf("Member "));
    expect(members.match(/0x\d0{38}\d/g)?.sort()).to.deep.equal(
      [1, 2, 3, 5].map((digit) => `0x${digit}${"0".repeat(38)}${digit}`),
    );
  });
});
