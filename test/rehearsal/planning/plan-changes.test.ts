import { writeFileSync } from "node:fs";

import { expect } from "chai";
import { Interface, toBeHex } from "ethers";
import fc from "fast-check";
import { parse } from "yaml";

import type { Address } from "../../../base/address";
import { buildGenesis, type GenesisOptions, planChanges, type PlanChangesOptions } from "../../../index";
import { planChangesOn } from "../../../rehearsal/planning/plan-changes";
import { startChain } from "../../../rehearsal/planning/start";
import { rehearse } from "../../../rehearsal/rehearse";
import { Provider } from "../../../simulator/provider";
import { ALLOWLIST, genesisFile } from "../../support/genesis-files";
import { rejectionOf, rpcOf } from "../../support/simulator";

const node = (number: number) => toBeHex(number, 20) as Address;
const account = (number: number) => node(0x1000 + number);
const member = (number: number) => ({ account: account(number), validator: node(number) });
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const genesisOf = (count: number, options: Partial<GenesisOptions> = {}): any =>
  buildGenesis({ members: upTo(count).map(member), ...options });
const headerGenesis = (count: number, options: Partial<GenesisOptions> = {}) =>
  genesisOf(count, { mode: "header", ...options });

const codeOf = async (options: PlanChangesOptions) => (await rejectionOf(planChanges(options))).code;

/** The calls of a plan's text, as [from, function, ...arguments]. */
const callsIn = (text = "") =>
  parse(text).steps.flatMap(({ call }: any) =>
    call ? [[call.from, call.function.split("(")[0], ...(call.args ?? [])]] : [],
  );

describe("planning a change in header mode", () => {
  it("drops the offline validator before it adds one that is not up", async () => {
    const { changes, text } = await planChanges({
      genesis: headerGenesis(4),
      wanted: [1, 2, 3, 5].map(node),
      offline: [node(4), node(5)],
    });
    expect(
      changes.map(({ add, remove, votesNeeded, margin }) => [add, remove, votesNeeded, margin]),
    ).to.deep.equal([
      [undefined, node(4), 3, 1],
      [node(5), undefined, 2, 0],
    ]);
    const by = [1, 2, 3].map(node);
    expect(parse(text!).steps.slice(2, 5)).to.deep.equal([
      { vote: { by, drop: node(4) } },
      { mine: 3 },
      { vote: { by, discard: node(4) } },
    ]);
  });

  it("writes a file that reaches any wanted set, whatever the epoch, or says who must come online", () => {
    const some = fc.subarray(upTo(8), { minLength: 1 });
    return fc.assert(
      fc.asyncProperty(
        some,
        some,
        fc.subarray(upTo(8), { maxLength: 3 }),
        fc.constantFrom(6, 7, 20, 30_000),
        async (from, to, down, epochLength) => {
          const genesis = buildGenesis({ members: from.map(member), mode: "header", epochLength });
          const offline = down.filter((one) => from.includes(one) || to.includes(one)).map(node);
          const plan = await planChanges({ genesis, wanted: to.map(node), offline });
          const hasQuorum = (set: number[]) =>
            3 * set.filter((one) => !down.includes(one)).length >= 2 * set.length;
          expect(plan.found, plan.reason).to.equal(hasQuorum(from) && hasQuorum(to));
          if (!plan.found) return void expect(offline).to.include.members(plan.bringOnline);

          const file = genesisFile("").replace(/json$/, "yaml");
          writeFileSync(file, plan.text!);
          const { passed, validators, history } = await rehearse(file, { genesis });
          expect([passed, validators]).to.deep.equal([true, to.map(node)]);
          expect(history.stalls).to.deep.equal([]);
          for (const { voters } of plan.changes)
            expect(voters.filter((one) => offline.includes(one))).to.deep.equal([]);
        },
      ),
      { seed: 11, numRuns: 30 },
    );
  });

  it("outlasts an epoch block that wipes the first votes", async () => {
    const plan = await planChanges({
      genesis: headerGenesis(4, { epochLength: 10 }),
      add: [5, 6, 7].map(node),
    });
    expect(plan.rehearsal!.validators).to.have.length(7);
    expect(plan.text).to.include("Block 10 starts an epoch");
  });

  it("asks a validator to vote itself out only if it must", async () => {
    const votersOf = async (count: number) =>
      (await planChanges({ genesis: headerGenesis(count), remove: [node(1)] })).changes[0]!.voters;
    expect(await votersOf(4)).to.deep.equal([2, 3, 4].map(node));
    expect(await votersOf(2)).to.deep.equal([1, 2].map(node));
  });

  it("says when no vote can carry", async () => {
    const reasonFor = async (genesis: object, besuVersion?: string) => {
      const { found, text, reason } = await planChanges({ genesis, besuVersion, add: [node(5)] });
      expect([found, text]).to.deep.equal([false, undefined]);
      return reason;
    };
    expect(await reasonFor(headerGenesis(4, { epochLength: 3 }))).to.include("wiped every 3 blocks");
    const sleepy = headerGenesis(4);
    sleepy.config.qbft.emptyblockperiodseconds = 60;
    expect(await reasonFor(sleepy, "26.5.0")).to.include(
      "just 2 of the validators get turns. The empty-block period",
    );
    const hasty = headerGenesis(4, { engine: "ibft2" });
    Object.assign(hasty.config.ibft2, { blockperiodseconds: 8, requesttimeoutseconds: 2 });
    expect(await reasonFor(hasty)).to.include("just 1 of the validators get turns. IBFT 2.0 loses");
    const sticky = { ...headerGenesis(4), config: { chainId: 10, isQuorum: true, qbft: { policy: 1 } } };
    expect(await reasonFor(sticky)).to.include("The proposer does not rotate");
  });

  it("needs no genesis", async () => {
    const plan = await planChanges({ current: [node(1)], add: [node(2)], online: [node(1)] });
    expect(plan).to.deep.include({ found: false, mode: "header", bringOnline: [node(2)] });
  });
});

describe("planning a change in the allowlist", () => {
  const genesis = genesisOf(4);

  it("admits a member with the votes of those whose nodes are up, and then activates", async () => {
    const { text } = await planChanges({ genesis, add: [member(5)], offline: [node(1)] });
    expect(callsIn(text)).to.deep.equal([
      ...[2, 3, 4].map((voter) => [account(voter), "voteToAddAccountToAllowList", account(5)]),
      [account(2), "countVotes", account(5)],
      [account(5), "activate", node(5)],
    ]);
  });

  it("swaps a member's key in one transaction, deactivates a validator, and votes out an account", async () => {
    const rotation = { add: [{ account: account(1), validator: node(9) }], remove: [node(1)] };
    expect(callsIn((await planChanges({ genesis, ...rotation })).text)).to.deep.equal([
      [account(1), "activate", node(9)],
    ]);
    expect(callsIn((await planChanges({ genesis, wanted: [2, 3, 4].map(node) })).text)).to.deep.equal([
      [account(1), "deactivate"],
    ]);
    expect(callsIn((await planChanges({ genesis, remove: [account(1)] })).text)).to.deep.equal([
      ...[2, 3, 4].map((voter) => [account(voter), "voteToRemoveAccountFromAllowList", account(1)]),
      [account(2), "countVotes", account(1)],
    ]);
  });

  it("reaches any wanted membership", () => {
    const membership = fc
      .array(fc.constantFrom("out", "idle", "first", "second"), { minLength: 5, maxLength: 5 })
      .map((roles) =>
        roles.flatMap((role, index) => {
          const validator = { first: node(index + 1), second: node(index + 11) }[role as string];
          return role === "out" ? [] : [{ account: account(index + 1), validator }];
        }),
      )
      .filter((members) => members.some(({ validator }) => validator));
    const abi = new Interface(["function isAllowed(address) view returns (bool)"]);
    return fc.assert(
      fc.asyncProperty(membership, membership, async (members, wanted) => {
        const copy = { ...(await startChain(buildGenesis({ members }))), findings: [] };
        const plan = await planChangesOn(copy, { members, wanted });
        expect(plan.rehearsal!.validators, plan.reason).to.have.members(
          wanted.flatMap(({ validator }) => validator ?? []),
        );
        const rpc = rpcOf(new Provider(copy));
        for (const one of upTo(5).map(account)) {
          const call = { to: ALLOWLIST, data: abi.encodeFunctionData("isAllowed", [one]) };
          const isAllowed = BigInt(await rpc("eth_call", call, "latest")) === 1n;
          expect(isAllowed).to.equal(wanted.some((entry) => entry.account === one));
        }
      }),
      { seed: 12, numRuns: 12 },
    );
  });

  it("does not ask again for a vote that stands", async () => {
    const copy = { ...(await startChain(genesis)), findings: [] };
    const rpc = rpcOf(new Provider(copy));
    const data = new Interface(["function voteToAddAccountToAllowList(address)"]).encodeFunctionData(
      "voteToAddAccountToAllowList",
      [account(5)],
    );
    await rpc("hardhat_impersonateAccount", account(2));
    await rpc("eth_sendTransaction", { from: account(2), to: ALLOWLIST, data, gasPrice: "0x0" });
    const { found, changes } = await planChangesOn(copy, { add: [member(5)] });
    expect(found).to.equal(true);
    expect(changes[0]).to.deep.include({ votesNeeded: 3, voters: [account(1), account(3)] });
  });

  it("asks for members whom the storage does not name, if an election needs them", async () => {
    const members = [member(1), { account: account(2) }, { account: account(3) }];
    const options = { genesis: buildGenesis({ members }), add: [member(5)] };
    expect(await codeOf(options)).to.equal("MEMBERS_UNKNOWN");
    expect((await planChanges({ ...options, members })).found).to.equal(true);
  });

  it("keeps names as text", async () => {
    const names = [
      "all",
      "0x12",
      "a: b # c",
      "*x",
      "line\nbreak\u001b[2J",
      "__proto__",
      "true",
      "true",
      "]},",
    ];
    const wanted = names.map((name, index) => ({ ...member(index + 1), name }));
    const { found, text, labels, reason } = await planChanges({ genesis, wanted });
    expect(found, reason).to.equal(true);
    expect(text).not.to.include("\u001b");
    const written = parse(text!, { mapAsMap: true }).get("labels");
    for (const [address, label] of Object.entries(labels)) expect(written.get(label)).to.equal(address);
    expect(Object.values(labels)).to.include.members(names.slice(1));
  });

  it("refuses what cannot be meant", async () => {
    const cases: [string, PlanChangesOptions][] = [
      ["MISSING_ACCOUNT", { add: [node(5)] }],
      ["ACCOUNT_TAKEN", { add: [{ account: account(1), validator: node(5) }] }],
      ["VALIDATOR_TAKEN", { add: [{ account: account(5), validator: node(1) }] }],
      ["NOT_A_VALIDATOR", { remove: [node(9)] }],
      ["NOT_A_VALIDATOR", { remove: [node(1)], offline: [account(2)] }],
      ["NO_VALIDATORS", { remove: upTo(4).map(node) }],
      ["REPEATED_VALIDATOR", { wanted: [node(1), node(1)] }],
      ["CONTRADICTION", { add: [member(1)], remove: [node(1)] }],
      ["ZERO_ADDRESS", { add: [node(0)] }],
      ["BAD_ADDRESS", { add: ["0x12"] }],
      ["BAD_USAGE", {}],
      ["BAD_USAGE", { add: [member(5)], current: [node(1)] }],
    ];
    for (const [code, options] of cases) expect(await codeOf({ genesis, ...options })).to.equal(code);

    // PUSH and MSTORE an array of the one validator 0x…01, and RETURN it.
    const code = "0x60206000526001602052600160405260606000f3";
    const other = { ...genesis, alloc: { [ALLOWLIST]: { balance: "0", code } } };
    expect(await codeOf({ genesis: other, add: [member(5)] })).to.equal("CONTRACT_UNKNOWN");
  });
});
