import { setTimeout as sleep } from "node:timers/promises";

import { expect } from "chai";

import { Output } from "../../cli/output";

describe("progress", () => {
  /** What slow work prints on standard error. */
  async function printedOn(isTTY: boolean): Promise<string> {
    const before = { isTTY: process.stderr.isTTY, write: process.stderr.write };
    let printed = "";
    Object.assign(process.stderr, { isTTY, write: (text: string) => Boolean((printed += text)) });
    try {
      const onProgress = new Output(false).progress("Working");
      await sleep(550);
      for (const done of [1, 2, 4]) onProgress(done, 4);
    } finally {
      Object.assign(process.stderr, before);
    }
    return printed;
  }

  it("is a bar on a terminal, which is wiped at the end", async () => {
    expect(await printedOn(true)).to.match(/^\r.\[KWorking \[#{6}-{18}\] 25%.*\r.\[K$/s);
  });

  it("is a plain line now and then in a log file", async () => {
    expect(await printedOn(false)).to.match(
      /^Working: 25% done\n(Working: 50% done\n)?Working: 100% done\n$/,
    );
  });
});
