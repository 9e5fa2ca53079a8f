import { expect } from "chai";

import { compareRuns, realSets } from "../../besu/plan/compare";
import { pageOfBothRuns } from "../../besu/report/page";
import { formatBesuRehearsal } from "../../cli/format/on-besu";
import { Output } from "../../cli/output";
import type { Rehearsal } from "../../index";
import { CHROMIUM, launchBrowser } from "../support/browser";
import { chainOf } from "../support/rehearsal";

const ADMIT = { call: { from: "v4", function: "activate", args: ["v4"] } };
const LOST_ROUND = {
  kind: "timing",
  subject: "round",
  block: 1,
  message: "Block 1 came in round 1.",
} as const;

/** Another rehearsal in Besu's place, so that the two can be made to differ in a chosen way. */
function asReal({ verdict, history, validators, steps }: Rehearsal, differences: any[] = []) {
  return { verdict, blocks: [...history.blocks()], validators, steps, differences, log: [] as any[] };
}

function both(rehearsal: Rehearsal, real: ReturnType<typeof asReal>) {
  const differences = compareRuns(rehearsal, real);
  const agrees = differences.every(({ kind }) => kind === "timing");
  const haltedAfter = real.verdict === "halts" ? real.blocks.length : undefined;
  return { ...real, version: "26.8.0", nodeCount: 5, sets: realSets(real), differences, agrees, haltedAfter };
}

const kindsOf = (rehearsal: Rehearsal, real: ReturnType<typeof asReal>) =>
  compareRuns(rehearsal, real).map(({ kind, subject }) => `${kind} ${subject}`);

describe("two runs of one plan", () => {
  const { run } = chainOf(4);
  const halting = (blocks: number) => run([{ offline: ["v3", "v4"] }, { mine: blocks }, ADMIT]);
  const living = () => run([{ offline: "v3" }, { mine: 5 }, ADMIT]);

  it("have no difference if they are the same", async () => {
    expect(kindsOf(await halting(5), asReal(await halting(5)))).to.deep.equal([]);
  });

  it("differ by timing if a step took more blocks and the halt comes that much later", async () => {
    expect(kindsOf(await halting(5), asReal(await halting(7)))).to.deep.equal([
      "timing blocks",
      "timing halt",
    ]);
  });

  it("really differ if only one halts, whatever the timing was", async () => {
    expect(kindsOf(await living(), asReal(await halting(5), [LOST_ROUND]))).to.deep.equal([
      "real verdict",
      "timing round",
    ]);
    expect(kindsOf(await halting(5), asReal(await living(), [LOST_ROUND]))).to.include("real verdict");
  });

  it("really differ in their sets, unless something came at another moment", async () => {
    const other = await run([
      { offline: "v3" },
      { mine: 5 },
      { call: { from: "v3", function: "deactivate" } },
    ]);
    expect(kindsOf(await living(), asReal(other))).to.include("real validators");
    expect(kindsOf(await living(), asReal(other, [LOST_ROUND]))).to.include("timing validators");
  });

  it("really differ if Besu refuses a call", async () => {
    const real: any = asReal(await living());
    real.steps = real.steps.with(2, { ...real.steps[2], refusal: '"Gas price too low"' });
    expect(kindsOf(await living(), real)).to.deep.equal(["real content"]);
  });

  it("are printed side by side, and a real difference ends with whom to believe", async () => {
    const rehearsal = await living();
    const real = {
      ...asReal(await halting(5), [LOST_ROUND]),
      log: [{ node: "v0", line: "Invalid block 7" }],
    };
    const lines = formatBesuRehearsal(rehearsal, both(rehearsal, real), new Output(true).colours);
    expect(lines.map((line) => line.split(/ {2,}/).join("|"))).to.include.members([
      "Verdict|degraded|halts",
      "Halts|no|after block 6",
      "|with v4 from block 7|with v4 from block 7",
      "1|v0, round 0|v0, round 0|timing",
      "4|v0, round 1|v0, round 1",
      "v0 said: Invalid block 7",
    ]);
    expect(lines.at(-1)).to.include("Besu is the one to believe");
  });

  (CHROMIUM ? it : it.skip)(
    "make a page that leads with Besu's verdict if it disagrees, and keeps names as text",
    async () => {
      const name = "<img src=x>";
      const rehearsal = { ...(await living()), labels: { [(await living()).validators[0]!]: name } };
      const browser = await launchBrowser();
      try {
        const page = await browser.newPage();
        await page.setContent(pageOfBothRuns(rehearsal, both(rehearsal, asReal(await halting(5)))));
        expect(await page.title()).to.include("halts on Besu");
        expect(await page.locator(".verdict").first().innerText()).to.match(
          /halts[^]*Besu is the one to believe/i,
        );
        expect(await page.locator("#blocks tr").nth(1).innerText()).to.include(
          `${name}, round 0\t${name}, round 0`,
        );
        expect(await page.locator("img").count()).to.equal(0);
      } finally {
        await browser.close();
      }
    },
  );
});
