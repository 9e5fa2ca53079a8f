import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { expect } from "chai";
import { id, TypedDataEncoder, Wallet } from "ethers";
import type { Browser, Page } from "playwright-core";

import { withNames } from "../../base/names";
import { inspectProposal } from "../../live/proposals/inspect";
import { outlineOf } from "../../live/proposals/page/browser/outline";
import { DEFAULT_POLICY_OWNER_ADDRESS as OWNER } from "../../sets/addresses";
import { CHROMIUM, launchBrowser } from "../support/browser";
import { quorateIn } from "../support/in-process";
import { organisation, under } from "../support/policies";
import { registryValidators } from "../support/registry-genesis";
import { ORGS, type RunningChain, startChain, stopChains } from "../support/running-chain";

const NAMES = ["North", "South", "East"];
const consortium = under("OutOf(2, 'North.admin', 'South.admin', 'East.admin')", {
  organisations: NAMES.map(organisation),
  members: NAMES.map((name, index) => ({
    account: ORGS[index]!.account,
    organisation: name,
    roles: ["admin"],
  })),
});
const [FIFTH, STRANGER] = [ORGS[4]!.validator, ORGS[5]!.account];
const TITLE = 'A fifth <b>validator</b> & "more" </output></main><script>alert(1)</script>';
const REASON = "Agreed in June.\n<img src=x> &amp;\u00a0\u202e 港";
const SEATS = registryValidators(2);

let chain: RunningChain;
const file = (name: string) => path.join(chain.folder, name);
const read = (name: string) => readFileSync(file(name), "utf8");

async function proposal(line: string, ...more: string[]) {
  const words = [...more, "--rpc", chain.url, "--json"];
  const { stdout, status } = await quorateIn(chain.folder, `proposal ${line}`, ...words);
  const json = JSON.parse(stdout);
  return { ...json, exit: status, code: json.error?.code };
}

/** Makes NAME.json and NAME.html. */
async function propose(name: string, action: string, ...more: string[]) {
  const created = await proposal(`create --out ${name}.json --assume-online ${action}`, ...more);
  expect(created.error).to.equal(undefined);
  return proposal(`show ${name}.json --html ${name}.html --assume-online`);
}

function signTypedData(org: number, { domain, types, message }: any) {
  return new Wallet(ORGS[org]!.key).signTypedData(domain, { Action: types.Action }, message);
}

describe("a proposal's page", () => {
  let fifth: any;
  before(async () => {
    chain = await startChain({
      members: [
        ...ORGS.slice(0, 4).map(({ account, validator }) => ({ account, validator })),
        { account: OWNER },
      ],
      policyOwner: { consortium },
      registry: { owner: OWNER, validators: SEATS },
    });
    fifth = await propose("fifth", `--to allowlist activate ${FIFTH}`, "--title", TITLE, "--reason", REASON);
  });
  after(stopChains);

  it("replaces no proposal, and another file only with --force", async () => {
    chain.write("mine.html", "mine");
    expect((await proposal("show fifth.json --html fifth.json --force")).code).to.equal("BAD_USAGE");
    expect((await proposal("show --html none.html")).code).to.equal("BAD_USAGE");
    expect((await proposal("show fifth.json --html mine.html")).exit).to.equal(2);
    expect(read("mine.html")).to.equal("mine");
    expect((await proposal("show fifth.json --html mine.html --force")).html).to.equal("mine.html");
    expect(read("mine.html")).to.include("What it does");
  });

  it("takes no title that is too long or holds a key", async () => {
    const create = "create --to allowlist deactivate --out long.json --title";
    expect((await proposal(create, "x".repeat(201))).code).to.equal("BAD_USAGE");
    expect((await proposal(create, "validator:secret:bls")).code).to.equal("SECRET_IN_LIST");
    expect(existsSync(file("long.json"))).to.equal(false);
  });

  it("gives approvals that count only if all are members' own, and for this proposal", async () => {
    const approval = async (org: number, changes: object = {}) => {
      const signature = await signTypedData(org, fifth.typedData);
      const { account } = ORGS[org]!;
      return JSON.stringify({
        format: "quorate-approval",
        version: 1,
        proposal: fifth.id,
        account,
        signature,
        ...changes,
      });
    };
    const good = await signTypedData(0, fifth.typedData);
    const fromLedger = good.replace(/1b$/, "00").replace(/1c$/, "01");
    chain.write("good.json", `\ufeff${await approval(0, { signature: fromLedger })}\r\n`);
    const approve = "approve fifth.json good.json bad.json --assume-online --out signed.json";
    for (const [code, content] of [
      ["PROPOSALS_DIFFER", await approval(1, { proposal: id("another") })],
      ["SIGNATURE_INVALID", await approval(1, { signature: good })],
      ["NOT_A_MEMBER", await approval(3)],
      ["BAD_USAGE", read("fifth.json")],
    ]) {
      chain.write("bad.json", content!);
      const { error } = await proposal(approve);
      expect(error.code).to.equal(code);
      expect(error.message).to.include("bad.json");
    }
    chain.write("bad.json", await approval(1, { version: 2 }));
    expect((await proposal(approve)).error.message).to.match(/upgrade/i);
    expect((await proposal(`${approve} --on-chain`)).code).to.equal("BAD_USAGE");
    expect(existsSync(file("signed.json"))).to.equal(false);

    chain.write("bad.json", await approval(1));
    expect((await proposal(approve)).state).to.equal("ready");
    const signed = JSON.parse(read("signed.json"));
    expect(signed).to.include({ title: TITLE, reason: REASON });
    expect(signed.signatures).to.deep.include({ account: ORGS[0]!.account, signature: good });
  });

  (CHROMIUM ? describe : describe.skip)("in Chromium", () => {
    let browser: Browser;
    let page: Page;
    /** How the wallet behaves. */
    let wallet: { org: number; chainId?: string; refusal?: object };
    let signed: any[];
    let happenings: string[];

    before(async () => {
      browser = await launchBrowser();
      page = await browser.newPage({ viewport: { width: 360, height: 740 } });
      page.on("request", (request) => request.isNavigationRequest() || happenings.push(request.url()));
      page.on("console", (message) => happenings.push(message.text()));
      page.on("pageerror", (error) => happenings.push(error.message));
      await page.exposeFunction("askWallet", async ({ method, params }: any) => {
        const { org, chainId = "0x539", refusal } = wallet;
        if (method === "eth_requestAccounts") return { result: [new Wallet(ORGS[org]!.key).address] };
        if (method === "eth_chainId") return { result: chainId };
        if (method !== "eth_signTypedData_v4" || params[0] !== ORGS[org]!.account)
          return { error: { code: 4200 } };
        if (refusal) return { error: refusal };
        signed.push(JSON.parse(params[1]));
        return { result: await signTypedData(org, signed.at(-1)) };
      });
    });
    beforeEach(() => ([wallet, signed, happenings] = [{ org: 0 }, [], []]));
    afterEach(() => expect(happenings, "requests and console messages").to.deep.equal([]));
    after(() => browser.close());

    async function open(name: string, hasWallet = true) {
      await page.goto(pathToFileURL(file(name)).href);
      if (!hasWallet) return;
      await page.evaluate(`window.ethereum = { async request(call) {
        const { result, error } = await askWallet(call);
        if (error) throw error;
        return result;
      } }`);
    }

    async function sign(accepts = true) {
      if (accepts && (await page.locator("#accept").count())) await page.check("#accept");
      await page.click("button");
      return page.textContent("output .safe, output .error");
    }

    /** Signs, and saves the approval under that name. */
    async function approveAs(org: number, name: string) {
      wallet = { org };
      expect(await sign()).to.include(`Signed as ${NAMES[org]}.admin`);
      const [download] = await Promise.all([page.waitForEvent("download"), page.click("output a")]);
      await download.saveAs(file(name));
    }

    const texts = (selector: string) => page.locator(selector).allTextContents();
    const overflow = () => page.evaluate("document.documentElement.scrollWidth - innerWidth");

    it("tells the change by name, keeps the proposer's words apart and as text, and fits a phone", async () => {
      const nodes = [{ name: "harbour-<1>", organisation: "Harbour", address: FIFTH, isValidator: false }];
      await withNames({ nodes, accounts: [], origins: new Map() }, () =>
        inspectProposal(chain.url, file("fifth.json"), { html: file("named.html"), assumeOnline: true }),
      );
      await open("named.html");
      expect(await texts("blockquote p")).to.deep.equal([
        TITLE,
        "Agreed in June.",
        "<img src=x> &amp;\u00a0\\u{202e} 港",
      ]);
      expect(await page.textContent("blockquote small")).to.include("proposer's own words");
      expect(await page.textContent(".change")).to.include(
        `Make harbour-<1> of Harbour (${FIFTH}) a validator`,
      );
      expect(await texts("#validators td:last-child")).to.deep.equal([
        ...Array(4).fill("Validator"),
        "Joins: Validator",
      ]);
      expect(await page.textContent(".verdict strong")).to.equal("safe");
      expect(await page.textContent(".findings")).to.include("assume that harbour-<1> of Harbour is online");
      expect(await texts(".lane .name")).to.deep.equal(["harbour-<1> of Harbour"]);
      expect(await texts("#approvers td:last-child")).to.deep.equal(Array(3).fill("Yet to approve"));
      expect(await sign()).to.include("Signed as North.admin");
      expect(await overflow()).to.equal(0);
    });

    it("says in plain words what stands in the way", async () => {
      await open("fifth.html", false);
      expect(await sign()).to.include("No wallet was found");
      await open("fifth.html");
      for (const [behaviour, message] of [
        [{ org: 0, chainId: "0x1" }, "Your wallet is on chain 1, and this proposal is for chain 1337"],
        [{ org: 5 }, `${STRANGER} is not a member's`],
        [{ org: 0, refusal: { code: 4001 } }, "You declined in your wallet"],
        [{ org: 0, refusal: { code: -1, message: "<b>Locked</b>" } }, "Your wallet says: <b>Locked</b>"],
      ] as const) {
        wallet = behaviour;
        expect(await sign()).to.include(message);
      }
      await proposal("show signed.json --html signed.html --assume-online");
      await open("signed.html");
      expect(await sign()).to.equal("North.admin has approved already.");
      expect(signed).to.deep.equal([]);
    });

    it("signs nothing once anything that it shows has been edited", async () => {
      const html = read("fifth.html");
      for (const [before, after] of [
        [`Make ${FIFTH}`, `Make ${STRANGER}`],
        [`"argument">${FIFTH}`, `"argument">${STRANGER}`],
        ["Agreed in June", "Agreed in July"],
        ['class="verdict safe"', 'class="verdict halts"'],
        ['<ol class="change"', '<ol hidden class="change"'],
        ["&#60;b&#62;", "<b>"],
        ["<body>", "<body><p>This changes nothing.</p>"],
      ] as const) {
        expect(html).to.include(before);
        chain.write("edited.html", html.replace(before, after));
        await open("edited.html");
        expect(await sign(), after).to.include("This page has been changed");
      }
      expect(signed).to.deep.equal([]);
    });

    it("has no second copy: with the checksum mended, an edited value is what is signed", async () => {
      const html = read("fifth.html").replace(`"argument">${FIFTH}`, `"argument">${STRANGER}`);
      const checksum = id(outlineOf(/<main>.*?<\/main>/s.exec(html)![0]));
      chain.write("edited.html", html.replace(/(?<="checksum" content=")\w+/, checksum));
      await open("edited.html");
      await approveAs(0, "edited.json");
      expect(signed[0].message.data).to.equal(fifth.action.data.replace(FIFTH.slice(2), STRANGER.slice(2)));
      expect((await proposal("approve fifth.json edited.json")).code).to.equal("SIGNATURE_INVALID");
    });

    it("signs a batch, a change of rules and a change of members as the contract hashes them", async () => {
      const seat = SEATS[0]!.owner.toLowerCase();
      const batch = `--to registry changeValidatorWeight ${seat} 9 then commitDraft`;
      const members = `--add-organisation Harbour --add-member Harbour.admin=${STRANGER}`;
      for (const [name, words, sentence, change] of [
        ["batch", [batch], `Give ${seat} a weight of 9`, /^Weight 9/],
        ["rules", ["--rule", "validators=ALL Admins"], "Set the rule for validators to ALL Admins", /^$/],
        ["members", [members], `Let ${STRANGER} approve for Harbour, as admin`, /^Joins: Harbour.admin$/],
      ] as const) {
        const shown = await propose(name, words[0], ...words.slice(1));
        await open(`${name}.html`);
        expect(await page.textContent(".change")).to.include(sentence);
        expect((await texts(".joins")).join()).to.match(change);
        expect(await sign()).to.include("Signed as");
        const { domain, types, message } = signed.at(-1);
        expect(TypedDataEncoder.hash(domain, { Action: types.Action }, message)).to.equal(shown.id);
        expect(types).to.deep.equal(shown.typedData.types);
        expect(await overflow()).to.equal(0);
      }
    });

    it("asks for a tick where no margin is left, and has no button for what it cannot decode", async () => {
      await proposal("show fifth.json --html thin.html");
      await open("thin.html");
      expect(await sign(false)).to.include("tick the box");
      expect(await sign()).to.include("Signed as");

      await propose("opaque", `--to registry --data ${id("owner()").slice(0, 10)}00`);
      await open("opaque.html");
      expect(await page.textContent(".change")).to.include("cannot be decoded");
      expect(await page.locator("button").count()).to.equal(0);
    });

    it("has no button for what would by now halt the chain", async () => {
      const snapshot = await chain.control("evm_snapshot");
      await chain.control("quorate_setOffline", [ORGS[3]!.validator]);
      for (let block = 0; block < 16; block++) await chain.control("evm_mine");
      expect((await proposal("show fifth.json --html halts.html")).exit).to.equal(1);
      await chain.control("evm_revert", snapshot);
      await open("halts.html");
      expect(await page.textContent(".verdict strong")).to.equal("halts");
      expect(await page.locator("button").count()).to.equal(0);
    });

    it("carries a proposal from two wallets to its execution", async () => {
      await open("fifth.html");
      await approveAs(0, "north.json");
      await approveAs(2, "east.json");
      expect(Object.keys(JSON.parse(read("east.json")))).to.deep.equal(
        Object.keys(JSON.parse(readFileSync(path.join(__dirname, "../fixtures/approval-1.json"), "utf8"))),
      );
      expect((await proposal("approve fifth.json north.json east.json --assume-online")).state).to.equal(
        "ready",
      );
      const executed = await proposal("execute fifth.json --assume-online --key-file", chain.keyFile(5));
      expect(executed.state, executed.error?.message).to.equal("executed");
      expect(await chain.control("qbft_getValidatorsByBlockNumber", "latest")).to.include(FIFTH);

      await proposal("show fifth.json --html done.html");
      await open("done.html");
      expect(await page.textContent(".verdict strong")).to.equal("Executed");
      expect(await page.locator("button").count()).to.equal(0);
    });
  });
});
