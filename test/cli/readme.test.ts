import { cpSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { quorate, ROOT, scratchFolder } from "../support/cli";

describe("the README", () => {
  const readme = readFileSync(path.join(ROOT, "README.md"), "utf8");
  const wordsOf = (command: string) => new RegExp(`npx quorate (${command} .*)`).exec(readme)![1]!.split(" ");

  it("shows what the main job prints", () => {
    const cwd = scratchFolder();
    cpSync(path.join(ROOT, "examples"), path.join(cwd, "examples"), { recursive: true });
    const { stdout, stderr } = quorate(wordsOf("genesis"), { cwd });
    expect(stderr).to.equal("");
    expect(readme).to.include(`\`\`\`text\n${stdout}\`\`\``);
  });

  it("shows how a rehearsal begins", () => {
    const { stdout } = quorate(wordsOf("rehearse"), { cwd: path.join(ROOT, "examples", "plans") });
    expect(stdout).to.match(/^Verdict/);
    expect(readme).to.include(stdout.split("\n\n")[0]);
  });
});
