import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { expect } from "chai";
import type { Browser, Page } from "playwright-core";

import { rehearsalPage } from "../../index";
import { CHROMIUM, launchBrowser } from "../support/browser";
import { quorate, scratchFolder } from "../support/cli";
import { genesisWith } from "../support/simulator";
import { crowded, eventful } from "./report-cases";

/** WCAG's ratio between two "rgb(r, g, b)" colours. */
function contrast(...colours: string[]) {
  const [darker, lighter] = colours
    .map((colour) => colour.match(/\d+/g)!.map((level) => ((Number(level) / 255 + 0.055) / 1.055) ** 2.4))
    .map(([red, green, blue]) => 0.2126 * red! + 0.7152 * green! + 0.0722 * blue! + 0.05)
    .sort((a, b) => a - b);
  return lighter! / darker!;
}

const boxesOf = (page: Page, selector: string) =>
  page.$$eval(selector, (elements) => elements.map((element) => element.getBoundingClientRect().toJSON()));

(CHROMIUM ? describe : describe.skip)("the rehearsal report in Chromium", () => {
  let browser: Browser;
  before(async () => (browser = await launchBrowser()));
  after(() => browser.close());

  async function show(html: string, options: Parameters<Browser["newPage"]>[0] = {}) {
    const file = path.join(scratchFolder(), "report.html");
    writeFileSync(file, html);
    const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, ...options });
    const happenings: string[] = [];
    page.on("request", (request) => happenings.push(request.url()));
    page.on("console", (message) => happenings.push(message.text()));
    await page.goto(pathToFileURL(file).href);
    expect(happenings, "requests and console messages").to.deep.equal([pathToFileURL(file).href]);
    return page;
  }

  it("tells the story of a plan", async () => {
    const page = await show(rehearsalPage(await eventful()));
    expect(await page.textContent(".verdict")).to.match(/^haltsStep 10 adds a fifth validator/);
    expect(await page.locator(".lane .caption").allTextContents()).to.deep.equal([
      "North",
      "East",
      "South",
      "West",
      "Harbour",
    ]);
    expect(await page.locator(".margin text").allTextContents()).to.deep.equal([
      "1",
      "0",
      "-1",
      "1",
      "0",
      "-1",
    ]);
    expect(await page.locator("#validators td:last-child").allTextContents()).to.deep.equal([
      "0",
      "3",
      "0",
      "1",
      "0",
    ]);

    // East's missed turns lie in its time offline, before the stall.
    const [[missed], [offline], [stall]] = (await Promise.all(
      [".lane:has(.offline) .missed", ".lane .offline", ".scroll .halt"].map((selector) =>
        boxesOf(page, selector),
      ),
    )) as any[];
    expect(missed.left).to.be.above(offline.left);
    expect(missed.right).to.be.below(stall.left);
    expect(missed.top).to.be.within(offline.top, offline.bottom);
  });

  it("keeps the plan's text as text", async () => {
    const names = [
      "<script>a()</script>",
      "</title><img src=x>",
      '&amp; "O\'Neill"',
      "</svg></style><b>",
      "${x}",
    ];
    const title = "</title><h1>Safe</h1>";
    const page = await show(rehearsalPage(await eventful(names, title)));
    expect(await page.locator("#validators td:first-child").allTextContents()).to.deep.equal(names);
    expect(await page.locator(".lane .caption").allTextContents()).to.deep.equal(names);
    expect(await page.locator("h1").allTextContents()).to.deep.equal([title]);
    expect(await page.locator("script, img, b").count()).to.equal(0);
  });

  describe("with a hundred validators and a long run", () => {
    let html: string;
    before(async () => (html = rehearsalPage(await crowded(40_000))));

    it("stays small, and gives a short incident room", async () => {
      expect(html.length).to.be.below(150_000);
      const page = await show(html);
      const names = await boxesOf(page, ".lane .caption");
      expect(names).to.have.length(100);
      for (const [index, { top, left, height }] of names.entries()) {
        expect(top, "below the name above").to.be.at.least(names[index - 1]?.bottom ?? 0);
        expect(left).to.be.at.least(0);
        expect(height).to.be.at.least(11);
      }
      const outages = await boxesOf(page, ".lane .offline");
      expect(outages).to.have.length(11);
      expect(outages[0].width).to.be.above(100);
    });

    it("fits a phone without widening the page", async () => {
      const page = await show(html, { viewport: { width: 390, height: 800 } });
      expect(await page.$eval("html", (root) => root.scrollWidth)).to.equal(390);
    });

    for (const colorScheme of ["light", "dark"] as const) {
      it(`has enough contrast in ${colorScheme}`, async () => {
        const page = await show(html, { colorScheme });
        const style = (selector: string, property: string) =>
          page.$eval(selector, (element, name) => getComputedStyle(element).getPropertyValue(name), property);
        const background = await style("body", "background-color");
        expect(contrast(background, "rgb(0, 0, 0)") < 2).to.equal(colorScheme === "dark");
        for (const ink of [
          await style("h1", "color"),
          await style(".verdict", "color"),
          await style("text", "fill"),
        ]) {
          expect(contrast(ink, background)).to.be.above(4.5);
        }
        expect(contrast(await style(".proposed", "fill"), await style(".lane .online", "fill"))).to.be.above(
          3,
        );
        expect(contrast(await style(".missed", "stroke"), await style(".lane .offline", "fill"))).to.be.above(
          3,
        );
      });
    }
  });
});

describe("quorate rehearse --html", () => {
  it("writes the same page each time, and keeps another file unless forced", () => {
    const cwd = scratchFolder();
    writeFileSync(path.join(cwd, "genesis.json"), JSON.stringify(genesisWith({ berlinBlock: 0 })));
    const rehearse = (plan: string, ...flags: string[]) => {
      writeFileSync(path.join(cwd, "plan.yaml"), plan);
      return quorate(
        ["rehearse", "plan.yaml", "--genesis", "genesis.json", "--html", "out/report.html", ...flags],
        { cwd },
      );
    };
    const page = () => readFileSync(path.join(cwd, "out/report.html"), "utf8");

    expect(JSON.parse(rehearse("steps: [mine: 3]", "--json").stdout).verdict).to.equal("safe");
    expect(rehearse("steps: [mine: 3]").status).to.equal(0);
    expect(rehearse("steps: [offline: all]")).to.include({ status: 2 });
    expect(page()).to.include("<title>Rehearsal: safe");
    expect(rehearse("steps: [offline: all]", "--force").status).to.equal(1);
    expect(page()).to.include("<title>Rehearsal: halts");
  });
});
