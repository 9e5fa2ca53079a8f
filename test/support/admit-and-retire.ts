import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "./cli";

const MAIN = path.join(ROOT, "dist", "cli", "main.js");

/** The scripts of docs/admit-and-retire.md, and a shell in an empty folder to run them in. */
export function openGuide() {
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
  return { setUp, serve, steps: rest.join(""), cwd, shell };
}
