/**
 * Runs each page's samples in order: its code, and every quorate command that needs no node or can use the test's own.
 * A `console` block must print what it shows. If a new sample needs files or variables, give them in pages.ts.
 */
import { expect } from "chai";

import { stopChains } from "../support/running-chain";
import { SET_UPS } from "./pages";
import { Reader } from "./reader";
import { commandsOf, isCode, PAGES, samplesOf } from "./samples";

describe("a reader of the manual", () => {
  afterEach(stopChains);

  for (const page of PAGES) {
    const { prepare, before = {}, except = {}, varying = /$^/ } = SET_UPS[page] ?? {};
    const samples = samplesOf(page)
      .filter(({ text }) => !Object.keys(except).some((words) => text.includes(words)))
      .filter((sample) => isCode(sample) || commandsOf(sample).some(({ line }) => Reader.mayRun(line)));
    if (samples.length === 0) continue;

    it(`can follow ${page}`, async () => {
      const reader = new Reader(page);
      await prepare?.(reader);
      for (const sample of samples) {
        for (const [words, step] of Object.entries(before))
          if (sample.text.includes(words)) await step(reader);
        if (isCode(sample)) await reader.evaluate(sample);
        for (const { line, shown } of commandsOf(sample))
          await reader.type({ line, shown: shown?.replace(varying, "…") }, sample.place);
      }
    });
  }

  it("is given nothing for a sample that is gone", () => {
    for (const [page, { before = {}, except = {} }] of Object.entries(SET_UPS)) {
      const texts = samplesOf(page).map(({ text }) => text);
      for (const words of Object.keys({ ...before, ...except })) expect(texts.join(), page).to.include(words);
    }
  });

  it("notices output that is out of date, and a command that fails", async () => {
    const reader = new Reader("README.md");
    const line = "quorate genesis inspect examples/plans/header-mode.json";
    await reader.type({ line, shown: "Genesis hash  0x…\nState root…" });
    for (const stale of [{ line, shown: "Genesis hash  0x…\nState hash…" }, { line: `${line}x` }])
      expect(await reader.type(stale).catch(({ name }) => name)).to.equal("AssertionError");
  });
});
