import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { getBytes, Interface, Wallet } from "ethers";

import {
  approveProposal,
  castVote,
  changeAllowlist,
  createProposal,
  discardVotes,
  executeProposal,
  fetchAllowlist,
  fetchConsortium,
  fetchTally,
  inspectProposal,
  localSigner,
  RpcClient,
  signProposal,
  withdrawApproval,
} from "../../entry/lazy/live";
import { DEFAULT_POLICY_OWNER_ADDRESS as OWNER } from "../../sets/addresses";
import { organisation, under } from "../support/policies";
import { ALLOWLIST_ADDRESS, ORGS, startChain, stopChains } from "../support/running-chain";
import { rejectionOf } from "../support/simulator";

const [north, east, south, west, harbour] = ORGS as [any, any, any, any, any];

describe("governing the allowlist from a program", () => {
  afterEach(stopChains);

  it("admits a member by majority, with the node and the keys in each of their forms", async () => {
    const { url, control, genesisFile } = await startChain();
    const vote = { action: "addAccount", subject: harbour.account } as const;
    const count = { ...vote, action: "countVotes" } as const;
    const genesis = JSON.parse(readFileSync(genesisFile, "utf8"));

    await changeAllowlist(url, vote, { sender: north.key, genesis: genesisFile });
    await changeAllowlist(new RpcClient(url), vote, { sender: getBytes(east.key), genesis });
    expect(await changeAllowlist(url, count, { sender: north.key })).to.deep.equal({
      status: "not-passed",
      account: harbour.account,
      votes: 2,
      votesNeeded: 3,
    });
    expect((await fetchAllowlist(url)).ballots).to.deep.equal([
      { subject: harbour.account, add: true, voters: [north.account, east.account] },
    ]);

    await changeAllowlist(url, vote, { sender: async () => localSigner(south.key) });
    expect(await changeAllowlist(url, count, { sender: west.key.slice(2) })).to.deep.include({
      status: "confirmed",
      events: [{ kind: "membership", account: harbour.account, added: true }],
    });
    const data = new Interface(["function numAllowedAccounts()"]).encodeFunctionData("numAllowedAccounts");
    expect(Number(await control("eth_call", { to: ALLOWLIST_ADDRESS, data }, "latest"))).to.equal(5);
  });

  it("refuses a faulty change before it asks for the key, naming the option", async () => {
    const { url } = await startChain();
    const sender = () => Promise.reject(new Error("The key was asked for"));
    const refusal = (change: any) => rejectionOf(changeAllowlist(url, change, { sender }));
    const miscased = "0x5b38Da6a701c568545dCfcB03FcB875f56beddC4";
    expect(await refusal({ action: "activate" })).to.include({ fix: "Give it as `subject`" });
    expect(await refusal({ action: "deactivate", subject: east.account })).to.include({ code: "BAD_OPTION" });
    expect(await refusal({ action: "admit", subject: east.account })).to.include({ code: "BAD_OPTION" });
    expect(await refusal({ action: "addAccount", subject: miscased })).to.include({
      code: "WRONG_CHECKSUM",
      place: "`subject`",
    });
  });
});

describe("header votes from a program", () => {
  afterEach(stopChains);

  it("casts, counts and discards a vote through URLs", async () => {
    const chain = await startChain({ mode: "header" });
    const [first, second] = (await Promise.all([0, 1].map(chain.nodeOf))).map(({ url }) => url) as [
      string,
      string,
    ];
    const options = { voters: [second], assumeOnline: true, waitSeconds: 0 };
    expect((await castVote(first, harbour.validator, true, options)).status).to.equal("waiting");
    for (let block = 0; block < 4; block++) await chain.control("evm_mine");

    const { motions, votesNeeded } = await fetchTally(first);
    expect(votesNeeded).to.equal(3);
    expect(motions[0]!.voters).to.have.members([north.validator, east.validator]);
    expect(await discardVotes([first, second], harbour.validator)).to.deep.equal({
      discardedCount: 2,
      findings: [],
    });
    expect(await chain.control("qbft_getPendingVotes")).to.deep.equal({});
    expect(await rejectionOf(castVote(first, west.validator, "drop" as any))).to.include({
      code: "BAD_OPTION",
    });
  });
});

describe("proposals from a program", () => {
  afterEach(stopChains);
  const consortium = under("OutOf(2, 'A.admin', 'B.admin', 'C.admin')", {
    organisations: ["A", "B", "C"].map(organisation),
    members: [north, east, south].map(({ account }, at) => ({
      account,
      organisation: "ABC"[at]!,
      roles: ["admin"],
    })),
  });
  const admission = { addMembers: [{ account: west.account, organisation: "A", roles: ["peer"] }] };

  it("takes a change from its creation to its execution without a file", async () => {
    const { url } = await startChain({ policyOwner: { consortium } });
    const created = await createProposal(url, admission);
    const { proposal } = (await signProposal(url, created.review.proposal, { sender: north.key })).review;
    const execute = () => executeProposal(url, proposal, { sender: harbour.key });

    expect((await approveProposal(url, proposal, { sender: getBytes(east.key) })).review.state).to.equal(
      "ready",
    );
    await withdrawApproval(url, proposal, { sender: east.key });
    expect(await rejectionOf(execute())).to.include({ code: "APPROVALS_MISSING" });
    await approveProposal(url, proposal, { sender: south.key });
    expect((await execute()).review.state).to.equal("executed");
    expect((await fetchConsortium(url)).consortium.members).to.deep.include(admission.addMembers[0]);
  });

  it("adds a wallet's signature to the file, and shows the action before it asks for a key", async () => {
    const { url, folder } = await startChain({ policyOwner: { consortium } });
    const [out, unwritten] = [path.join(folder, "p.json"), path.join(folder, "dry.json")];
    await createProposal(url, admission, { out: unwritten, dryRun: true });
    expect(existsSync(unwritten)).to.equal(false);
    await createProposal(url, { ...admission, owner: OWNER, lifetimeSeconds: 3600 }, { out });

    const { domain, types, message } = (await inspectProposal(url, out)).typedData as any;
    const signature = await new Wallet(east.key).signTypedData(domain, { Action: types.Action }, message);
    const signAs = (sender: string, more = {}) => signProposal(url, out, { sender, ...more });
    expect(await rejectionOf(signAs(east.account))).to.include({ code: "KEY_MISSING" });
    expect(await rejectionOf(signAs(south.account, { signature }))).to.include({ code: "SIGNATURE_INVALID" });
    await signAs(east.account, { signature });

    const order: string[] = [];
    await signProposal(url, out, {
      onReviewed: () => order.push("shown"),
      sender: async () => (order.push("asked"), north.key),
    });
    expect(order).to.deep.equal(["shown", "asked"]);
    const { review, isSound } = await inspectProposal(url, [out, out]);
    expect([review.state, isSound]).to.deep.equal(["ready", true]);
    expect(await rejectionOf(inspectProposal(url, {} as any))).to.include({ code: "NOT_A_PROPOSAL" });
  });
});
