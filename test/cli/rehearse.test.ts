import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { formatRehearsal } from "../../cli/commands/rehearse/format";
import { Output } from "../../cli/output";
import { readAllowlist, rehearse } from "../../index";
import { quorate, ROOT, scratchFolder } from "../support/cli";
import { chainOf, validator } from "../support/rehearsal";

const EXAMPLES = path.join(ROOT, "examples", "plans");

describe("the example plans", () => {
  const verdicts: Record<string, string> = {
    "add-before-its-node-is-up.yaml": "halts",
    "an-hour-without-quorum.yaml": "degraded",
    "grow-to-two.yaml": "degraded",
    "remove-while-another-is-down.yaml": "degraded",
    "rotate-a-key.yaml": "safe",
    "switch-to-contract-mode.yaml": "safe",
  };
  /** Each has its command line in its first line. */
  const wordsOf = (name: string) =>
    readFileSync(path.join(EXAMPLES, name), "utf8").split("\n")[0]!.split(" ").slice(2);

  for (const name of readdirSync(EXAMPLES).filter((file) => file.endsWith(".yaml"))) {
    it(`${name} ends as ${verdicts[name]}`, async () => {
      const [, plan, , genesis, , list] = wordsOf(name).map((word) => path.join(EXAMPLES, word));
      const { members } = await readAllowlist(list!);
      const { verdict, passed } = await rehearse(plan!, { genesis: genesis!, members });
      expect(path.basename(plan!)).to.equal(name);
      expect({ verdict, passed }).to.deep.equal({ verdict: verdicts[name], passed: verdict !== "halts" });
    });
  }

  it("print what the manual shows", () => {
    const words = wordsOf("add-before-its-node-is-up.yaml");
    const { status, stdout, stderr } = quorate(words, { cwd: EXAMPLES });
    expect(status).to.equal(1);
    expect(readFileSync(path.join(ROOT, "docs", "rehearsing.md"), "utf8")).to.include(
      `${words.join(" ")}\n${stdout}${stderr.replace(/^Rehearsing.*\n/gm, "")}`,
    );
  });
});

describe("quorate rehearse", () => {
  function run(plan: string, ...flags: string[]) {
    const cwd = scratchFolder();
    writeFileSync(path.join(cwd, "genesis.json"), JSON.stringify(chainOf(4).genesis));
    writeFileSync(path.join(cwd, "plan.yaml"), plan);
    return quorate(["rehearse", "plan.yaml", "--genesis", "genesis.json", ...flags], { cwd });
  }

  it("streams every block as one JSON value, the same each time", () => {
    const plan = `steps:\n- offline: [${validator(0)}]\n- mine: 1025`;
    const { status, stdout } = run(plan, "--json", "--all-blocks");
    const { verdict, blocks, end } = JSON.parse(stdout);
    expect({ status, verdict, count: blocks.length }).to.deep.equal({
      status: 0,
      verdict: "degraded",
      count: 1025,
    });
    const validators = [0, 1, 2, 3].map(validator);
    expect(blocks[0]).to.deep.include({
      number: 1,
      timestamp: 6,
      round: 1,
      proposer: validator(1),
      validators,
    });
    expect(blocks.at(-1).hash).to.equal(end.hash);
    expect(run(plan, "--json", "--all-blocks").stdout).to.equal(stdout);
  });

  it("exits with 1 for a failed expectation", () => {
    const { status, stdout } = run("- expect: { halted: true }", "--json", "--all-blocks");
    expect(status).to.equal(1);
    expect(JSON.parse(stdout)).to.deep.include({ verdict: "safe", passed: false, blocks: [] });
  });

  it("exits with 2 for a wrong plan, and gives each fault a line", () => {
    const { status, stdout, stderr } = run("steps:\n- mine: -1\n- offline: North\n", "--json");
    expect(status).to.equal(2);
    expect(stderr).to.match(
      /^error: plan.yaml:2: Step 1, mine: .*\nerror: plan.yaml:3: Step 2, offline: .*\n$/,
    );
    expect(JSON.parse(stdout).error.findings).to.have.length(2);
  });

  it("fits a screen at 100 validators, 30,000 blocks and 200 steps, and keeps labels as text", async () => {
    const labels = { "\u001b[2J<b>": validator(57) };
    const steps = [{ offline: validator(57) }, ...Array.from({ length: 200 }, () => ({ mine: 150 }))];
    const rehearsal = await chainOf(100, { mode: "header" }).run(steps, { labels, title: "\u001b]0;" });
    const lines = formatRehearsal(rehearsal, new Output(false).colours).slice(2);
    expect(lines.length).to.be.below(60);
    expect(Math.max(...lines.map(({ length }) => length))).to.be.at.most(110);
    expect(lines.join("\n") + rehearsal.reason).not.to.include("\u001b");
    expect(lines.find((line) => line.startsWith("\\u{1b}[2J<b>"))).to.include("x".repeat(60));
  });
});
