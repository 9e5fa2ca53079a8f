import { expect } from "chai";
import { AbiCoder, getAddress, id, ZeroAddress } from "ethers";

import { resolveAllowlistFlags } from "../../cli/commands/allowlist/original-flags";
import { LiveAllowlist } from "../../live/allowlist/contract";
import { overviewOf } from "../../live/allowlist/overview";
import { RpcClient } from "../../live/rpc-client";
import { ALLOWLIST_ADDRESS, ORGS, type RunningChain, startChain, stopChains } from "../support/running-chain";
import { quorateAsync } from "../support/served-chain";

const [north, east, south, west, harbour, quay] = ORGS as [any, any, any, any, any, any];
const NEW_VIEWS = ["isAllowed(address)", "validatorOf(address)", "accountOf(address)", "tallyOf(address)"];

/** Hides the views that the original contract lacks, and gives its wrong verdict on a count. */
function actAsOriginal({ served }: RunningChain, votes?: number) {
  served.answer = (method, [call]) => {
    const is = (signature: string) =>
      method === "eth_call" && (call.data ?? "").startsWith(id(signature).slice(0, 10));
    if (NEW_VIEWS.some(is)) return { error: { code: 3, message: "Execution reverted" } };
    if (votes === undefined || !is("countVotes(address)")) return undefined;
    return { result: AbiCoder.defaultAbiCoder().encode(["uint", "uint", "bool"], [votes, votes + 1, false]) };
  };
}

async function callAs({ control }: RunningChain, org: any, signature: string, subject: any) {
  const data = id(signature).slice(0, 10) + subject.account.slice(2).padStart(64, "0");
  await control("eth_sendTransaction", { from: org.account, to: ALLOWLIST_ADDRESS, data });
}
const ADD = "voteToAddAccountToAllowList(address)";

describe("quorate allowlist", () => {
  afterEach(stopChains);

  it("takes the original's flags, before or after the command, and reads without a key", async () => {
    const { url } = await startChain();
    const listed = [north, east, south, west].map(({ validator }) => getAddress(validator)).join(",");
    const [before, after] = await Promise.all([
      quorateAsync(["allowlist", "-u", url, "-a", ALLOWLIST_ADDRESS.slice(2), "-i", "1337", "getValidators"]),
      quorateAsync(["allowlist", "numAllowedAccounts", "-p", north.key.slice(2)], { ALLOWLIST_URL: url }),
    ]);
    expect(before).to.include({ status: 0, stdout: `Validators: ${listed}\n` });
    expect(after).to.include({ status: 0, stdout: "Number of allowed Accounts: 4\n" });
  });

  it("prefers a flag to a variable, and a variable to the original's default", () => {
    const variables = {
      ALLOWLIST_PRIVATE_KEY: "k",
      ALLOWLIST_chainId: "5",
      ALLOWLIST_A: "a",
      ALLOWLIST_URL: "u",
    };
    expect(resolveAllowlistFlags({}, variables)).to.include({
      privateKey: "k",
      chainId: "5",
      contractAddress: "a",
      rpc: "u",
    });
    expect(resolveAllowlistFlags({ url: "v", keyFile: "f" }, variables)).to.include({
      rpc: "v",
      privateKey: undefined,
    });
    expect(resolveAllowlistFlags({}, {})).to.include({
      rpc: "http://localhost:8545",
      contractAddress: ALLOWLIST_ADDRESS,
    });
  });

  it("votes, withdraws and counts in the original's words, also where its contract misreports", async () => {
    const chain = await startChain();
    const as = (org: any, command: string) =>
      chain.quorate(["allowlist", command, harbour.account.slice(2)], { ALLOWLIST_PRIVATE_KEY: org.key });
    const [voter, subject] = [north.account, harbour.account].map((address) => getAddress(address));
    actAsOriginal(chain);

    expect((await as(north, "addAccount")).stdout).to.include(
      `Sending a transaction from account ${voter}.\nSuccess: Account ${voter} has voted to add account ${subject}.\nThe ballot has 1 vote and needs 3.\n`,
    );
    const head = await chain.control("eth_blockNumber");
    expect(await as(north, "countVotes")).to.include({
      status: 1,
      stdout: `The ballot on account ${subject} has 1 vote and needs 3. Nothing was sent.\n`,
    });
    expect(await chain.control("eth_blockNumber")).to.equal(head);
    expect((await as(north, "removeVote")).stdout).to.include(
      `${voter} removed their vote to add account ${subject}.`,
    );

    for (const org of [east, south, west]) await callAs(chain, org, ADD, harbour);
    actAsOriginal(chain, 3);
    expect((await as(east, "countVotes")).stdout).to.include(
      `Success: Account ${subject} has been added to the allowlist.`,
    );
  });

  it("refuses what would halt the chain, revert or lock the list", async () => {
    const chain = await startChain({ validatorCount: 1, memberCount: 2 });
    const run = (org: number, ...words: string[]) =>
      chain.quorate(["allowlist", ...words, "--key-file", chain.keyFile(org), "--json"]);
    const results = await Promise.all([
      run(1, "activate", east.validator),
      run(0, "deactivate"),
      run(0, "addAccount", ZeroAddress),
    ]);
    expect(results.map(({ status }) => status)).to.deep.equal([1, 1, 2]);
    expect(results[0].json.error.code).to.equal("WOULD_HALT");
    expect(results[1].json.error.message).to.include("cannot deactivate last validator");
    expect(chain.served.calls.map(({ method }) => method)).to.not.include("eth_sendRawTransaction");
  });

  it("finds members and ballots, voiding a removed member's votes as each contract does", async () => {
    const chain = await startChain({ validatorCount: 3, memberCount: 5 });
    await callAs(chain, west, ADD, quay);
    await callAs(chain, north, ADD, quay);
    for (const vote of ["voteToRemoveAccountFromAllowList(address)", ADD]) {
      for (const org of [north, east, south]) await callAs(chain, org, vote, west);
      await callAs(chain, north, "countVotes(address)", west);
    }
    const look = async (suspects: any[]) =>
      overviewOf(await LiveAllowlist.at(new RpcClient(chain.url), ALLOWLIST_ADDRESS), suspects);

    expect(await look([])).to.deep.equal({
      members: [
        ...[north, east, south].map(({ account, validator }) => ({ account, validator })),
        { account: west.account, validator: null },
      ],
      unnamedMemberCount: 1,
      votesNeeded: 3,
      ballots: [{ subject: quay.account, add: true, voters: [north.account] }],
    });
    actAsOriginal(chain);
    const { unnamedMemberCount, ballots } = await look([harbour.account]);
    expect([unnamedMemberCount, ballots[0]?.voters]).to.deep.equal([0, [west.account, north.account]]);
  });
});
