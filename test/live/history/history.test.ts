import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { parse } from "csv-parse/sync";
import { toQuantity } from "ethers";

import { withNames } from "../../../base/names";
import { buildGenesis, chainHistory, createSimulator, rehearse, validatorControls } from "../../../index";
import { historyPage } from "../../../live/history/page";
import { historySheet } from "../../../live/history/sheet";
import { ALLOWLIST_ABI } from "../../support/allowlist";
import { scratchFolder } from "../../support/cli";
import { quorateIn } from "../../support/in-process";
import { RecordedNetwork } from "../../support/recorded-network";
import { ALLOWLIST_ADDRESS } from "../../support/running-chain";
import { serve, stopServing } from "../../support/served-chain";
import { ACCOUNTS, rejectionOf } from "../../support/simulator";
import { KINDS, startChain, VALIDATORS } from "../../support/watched-chain";

const [A, B, C, D, E, F] = VALIDATORS;
const missedBy = ({ validators }) =>
  Object.fromEntries(
    validators.filter((one) => one.missedTurns > 0).map((one) => [one.address, one.missedTurns]),
  );
/** Like Besu with Bonsai, which has only the states of its newest blocks. */
function dropStatesBefore(node, block) {
  const answer = node.answer;
  node.answer = (method, params) =>
    /^eth_(call|getCode|getStorageAt)$/.test(method) && Number(params.at(-1)) < block
      ? { error: { code: -32603, message: "Internal error" } }
      : answer?.(method, params);
}

describe("a chain's history", () => {
  afterEach(stopServing);

  for (const kind of KINDS) {
    it(`finds an outage and a halt under ${kind}, and blames only who was out`, async () => {
      const chain = await startChain(kind);
      await chain.wait(20);
      const left = await chain.head();
      await chain.offline(B);
      await chain.wait(60);
      const returned = await chain.head();
      await chain.online(B);
      await chain.wait(60);
      const stopped = await chain.head();
      await chain.offline(C, D);
      await chain.wait(100);
      await chain.online(C, D);
      await chain.wait(400);

      const history = await chainHistory(chain.node.url, {
        genesis: chain.genesis,
        to: (await chain.head()).number,
      });
      expect(Object.keys(missedBy(history))).to.deep.equal([B]);
      const [outage, ...others] = history.validators[1].outages;
      expect(others).to.deep.equal([]);
      expect(outage.from.block).to.be.within(left.number + 1, left.number + 4);
      expect(outage.to.block).to.be.within(returned.number + 1, returned.number + 5);
      expect(history.haltCount).to.equal(1);
      expect(history.halts[0].from.block).to.be.within(stopped.number, stopped.number + 1);
      expect(history.halts[0].seconds).to.be.at.least(100);
      expect(history.lowestMargin).to.include({ margin: 0, block: outage.from.block });
      expect(history.changes).to.deep.equal([]);
    });
  }

  it("counts the turns that a rehearsal of the same outages counts", async () => {
    const chain = await startChain("qbft contract", { count: 7 });
    const steps = [
      { mine: 9 },
      { offline: [B, C] },
      { mine: 23 },
      { online: [B] },
      { offline: [F] },
      { mine: 30 },
    ];
    for (const step of steps) {
      if (step.mine) for (let block = 0; block < step.mine; block++) await chain.rpc("evm_mine");
      else await (step.offline ? chain.offline(...step.offline) : chain.online(...step.online));
    }
    const rehearsal = await rehearse({ steps }, { genesis: chain.genesis });
    const history = await chainHistory(chain.node.url, { genesis: chain.genesis, to: 62 });
    expect(Object.keys(missedBy(history))).to.deep.equal([B, C, F]);
    const { validators, missedTurns } = rehearsal.history;
    const expected = {};
    for (const index of missedTurns.validators)
      expected[validators[index]] = (expected[validators[index]] ?? 0) + 1;
    expect(missedBy(history)).to.deep.equal(expected);
    expect(history.validators[2].outages).to.have.length(1);
    expect(history.validators[2].outages[0].isOpen).to.equal(true);
    expect(history.haltCount).to.equal(0);
  });

  it("does not count the time before the nodes were started against a late one", async () => {
    const chain = await startChain("qbft header");
    await chain.offline(...VALIDATORS.slice(0, 4));
    await chain.wait(86_400);
    await chain.online(B, C, D);
    await chain.wait(8);
    await chain.online(A);
    await chain.wait(60);
    const { validators, haltCount } = await chainHistory(chain.node.url, { genesis: chain.genesis, to: 12 });
    expect(validators[0].outages[0].from.block).to.equal(1);
    expect(validators[0].outageSeconds).to.be.below(60);
    expect(haltCount).to.equal(0);
  });

  it("tells of a chain that stands still now", async () => {
    const chain = await startChain("qbft header");
    await chain.wait(20);
    const { halts } = await chainHistory(chain.node.url, { genesis: chain.genesis });
    expect(halts.map(({ isOpen }) => isOpen)).to.deep.equal([true]);
  });

  for (const name of ["votes-qbft", "override-prague-header", "ibft2-to-qbft", "vote-last-out"]) {
    it(`has each change of the set that Besu made in "${name}", with its voters`, async () => {
      const { json, headers } = new RecordedNetwork(name);
      const node = await serve({
        async request({ method, params }) {
          if (method === "eth_getBlockByNumber") return json.blocks[Number(params[0])] ?? null;
          const answers = { eth_blockNumber: toQuantity(headers.length - 1), web3_clientVersion: json.besu };
          const more = {
            eth_chainId: toQuantity(json.genesis.config.chainId),
            eth_getCode: "0x",
            eth_getStorageAt: "0x0",
          };
          return (
            { ...answers, ...more }[method] ?? Promise.reject({ code: -32601, message: "Method not found" })
          );
        },
      });
      const genesis = json.laterGeneses?.at(-1)?.genesis ?? json.genesis;
      const { changes } = await chainHistory(node.url, { genesis, to: headers.length - 2 });
      const lists = headers.map(({ validators }) => validators.toSorted());
      const expected = lists
        .slice(1)
        .flatMap((list, block) => (list.join() === lists[block].join() ? [] : [[block, list]]));
      expect(changes.map(({ block, validators }) => [block, validators])).to.deep.equal(expected);
      for (const { source, votes, block, added, removed } of changes) {
        const isImposed = genesis.config.transitions?.qbft?.some((entry) => entry.block === block + 1);
        expect(source).to.equal(isImposed ? "transition" : "header-votes");
        if (source === "header-votes") expect(votes.length).to.be.above(lists[block].length / 2);
        for (const vote of votes) {
          const { proposer, vote: cast } = headers[vote.block];
          expect([proposer, cast]).to.deep.equal([
            vote.voter,
            { address: added[0] ?? removed[0], add: added.length > 0 },
          ]);
        }
      }
    });
  }

  it("has the votes from before its range, and a change that the newest block carried", async () => {
    const chain = await startChain("qbft header");
    await chain.rpc("qbft_proposeValidatorVote", E, true);
    for (let block = 0; block < 3; block++) await chain.rpc("evm_mine");
    const { changes } = await chainHistory(chain.node.url, { from: 3 });
    expect(changes).to.have.length(1);
    expect(changes[0]).to.deep.include({ block: 3, added: [E], source: "header-votes" });
    expect(changes[0].votes.map(({ block }) => block)).to.deep.equal([1, 2, 3]);
  });

  describe("of an allowlist", () => {
    /** The fifth account is admitted and brings E, the first replaces A with F, and the second is expelled with B. */
    async function govern() {
      const chain = await startChain("qbft contract");
      const act = async (member, name, ...args) => {
        const data = ALLOWLIST_ABI.encodeFunctionData(name, args);
        await chain.rpc("hardhat_setBalance", ACCOUNTS[member], "0xffffffffffffffff");
        const hash = await chain.rpc("eth_sendTransaction", {
          from: ACCOUNTS[member],
          to: ALLOWLIST_ADDRESS,
          data,
        });
        for (let block = 0; block < 5; block++) await chain.rpc("evm_mine");
        return hash;
      };
      await chain.offline(B);
      for (const member of [0, 1, 3]) await act(member, "voteToAddAccountToAllowList", ACCOUNTS[4]);
      await act(1, "removeVoteForAccount", ACCOUNTS[4]);
      await act(2, "voteToAddAccountToAllowList", ACCOUNTS[4]);
      await act(0, "countVotes", ACCOUNTS[4]);
      const hashes = [await act(4, "activate", E), await act(0, "activate", F)];
      for (const member of [3, 4, 0]) await act(member, "voteToRemoveAccountFromAllowList", ACCOUNTS[1]);
      hashes.push(await act(2, "countVotes", ACCOUNTS[1]));
      return { ...chain, hashes, to: (await chain.head()).number };
    }

    it("says who proposed, voted and sent, and the same once the node has dropped its states", async () => {
      const { node, genesis, hashes, to } = await govern();
      const whole = await chainHistory(node.url, { to });
      const told = whole.changes.map((one) => [
        one.added,
        one.removed,
        one.proposedBy,
        one.votes.map(({ voter }) => voter),
        one.sentBy,
      ]);
      const [first, , third, fourth, fifth] = ACCOUNTS;
      expect(told).to.deep.equal([
        [[E], [], fifth, [first, fourth, third], fifth],
        [[F], [A], first, [], first],
        [[], [B], fourth, [fourth, fifth, first], third],
      ]);
      expect(whole.changes.map(({ transaction }) => transaction)).to.deep.equal(hashes);
      expect(Object.keys(missedBy(whole))).to.deep.equal([B]);
      expect(whole.validators[1].outages[0]).to.deep.include({ isOpen: false });

      dropStatesBefore(node, to - 3);
      const pruned = await chainHistory(node.url, { genesis, to });
      expect([pruned.changes, pruned.validators, pruned.findings]).to.deep.equal([
        whole.changes,
        whole.validators,
        [],
      ]);
    });

    it("says what it cannot know without the states and the genesis, and guesses nothing", async () => {
      const { node, to } = await govern();
      dropStatesBefore(node, to - 3);
      const { changes, findings, validators } = await chainHistory(node.url, { to });
      expect(changes.map(({ removed, isComplete }) => [removed, isComplete])).to.deep.equal([
        [[], true],
        [[], false],
        [[], false],
      ]);
      expect(missedBy({ validators })).to.deep.equal({});
      const warnings = findings.filter(({ severity }) => severity === "warning");
      expect(warnings.map(({ code, fix }) => [code, fix])).to.deep.equal(
        Array(3).fill(["HISTORY_INCOMPLETE", "Give `genesis`"]),
      );
    });
  });

  it("takes a range of dates or a length of time, and refuses one without blocks", async () => {
    const genesis = buildGenesis({
      members: [{ account: A, validator: A }],
      blockPeriodSeconds: 21_600,
      timestamp: 86_400n,
    });
    const simulator = await createSimulator({ genesis, clock: () => 0 });
    await validatorControls(simulator).wait(3 * 86_400);
    const { url } = await serve(simulator);
    const blocksOf = async (from, to?) => {
      const history = await chainHistory(url, { from, to });
      return [history.from.block, history.to.block];
    };
    expect(await blocksOf("1970-01-03", "1970-01-03")).to.deep.equal([4, 7]);
    expect(await blocksOf("1970-01-02T06:00:01Z", "1970-01-03T00:00Z")).to.deep.equal([2, 4]);
    expect(await blocksOf("1d")).to.deep.equal([8, 12]);
    expect((await rejectionOf(blocksOf("1980-01-01"))).code).to.equal("BLOCK_UNKNOWN");
    expect((await rejectionOf(blocksOf("March"))).code).to.equal("BAD_OPTION");
  });

  it("fetches only new blocks the next time, and trusts no damaged file or other chain", async () => {
    const cache = scratchFolder();
    const fetched = (node) =>
      node.calls.splice(0).filter(({ method }) => method === "eth_getBlockByNumber").length;
    const chain = await startChain("qbft contract");
    await chain.wait(1400);
    const run = ({ node, genesis }, to, more = {}) => chainHistory(node.url, { genesis, to, cache, ...more });
    await run(chain, 300);
    fetched(chain.node);
    const second = await run(chain, 320);
    // The rules are read from the newest 257 blocks each time.
    expect(fetched(chain.node)).to.be.within(257 + 20, 257 + 20 + 10);
    expect(second).to.deep.equal(await run(chain, 320, { cache: undefined }));

    const file = path.join(cache, readdirSync(cache)[0], "blocks-0");
    writeFileSync(file, readFileSync(file, "utf8").replaceAll(A, F));
    expect(await run(chain, 320)).to.deep.equal(second);

    const afresh = await startChain("qbft contract");
    await afresh.offline(C);
    await afresh.wait(1400);
    expect(Object.keys(missedBy(await run(afresh, 320)))).to.deep.equal([C]);
  });

  it("keeps names as text in the sheet and on the page", async () => {
    const chain = await startChain("qbft header");
    await chain.offline(B);
    await chain.wait(30);
    const names = ['=HYPERLINK("x")', "007", "<script>alert(1)</script>", 'Zoë, "the first";=1'];
    const nodes = names.map((name, index) => ({
      name,
      address: VALIDATORS[index],
      isValidator: true,
      organisation: "North",
    }));
    await withNames({ nodes, accounts: [], origins: new Map() }, async () => {
      const history = await chainHistory(chain.node.url, { to: 6 });
      expect(history.members).to.have.length(1);
      expect(history.members[0]).to.include({ name: "North", turns: 6 + history.validators[1].missedTurns });
      const rows = parse(historySheet(history), { bom: true, columns: true }) as any[];
      expect(rows.filter(({ record }) => record === "validator").map(({ name }) => name)).to.deep.equal([
        `'${names[0]}`,
        "'007",
        `'${names[2]}`,
        `Zoë, "the first";'=1`,
      ]);
      expect(historyPage(history)).not.to.include("<script");
    });
  });

  it("is printed, and written as a sheet and a page that are not replaced unasked", async () => {
    const chain = await startChain("qbft header");
    await chain.offline(B);
    await chain.wait(30);
    const folder = scratchFolder();
    const run = (words) => quorateIn(folder, `history --rpc ${chain.node.url} --cache kept ${words}`);
    const { status, stdout } = await run("--to 6 --csv h.csv --html h.html");
    expect(status).to.equal(0);
    expect(stdout).to.match(new RegExp(`${B} +2 +2 +0.00% +1`));
    expect(readFileSync(path.join(folder, "h.html"), "utf8")).to.include("<svg");
    expect((await run("--to 6 --csv")).stdout).to.equal(readFileSync(path.join(folder, "h.csv"), "utf8"));
    expect((await run("--to 5 --csv h.csv --json")).json.error.code).to.equal("FILE_EXISTS");
    expect((await run("--to 6 --json")).json.validators[1]).to.include({ address: B, missedTurns: 2 });
    expect((await run("--csv --json")).status).to.equal(2);
  });
});
