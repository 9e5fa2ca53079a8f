import { expect } from "chai";
import { concat, id, Interface, Signature, toBeHex, Wallet } from "ethers";
import { artifacts, network } from "hardhat";

import type { Address } from "../../../base/address";
import { toQuantity } from "../../../base/hex";
import { addressFor } from "../../support/members";
import { organisation, under } from "../../support/policies";
import {
  type Action,
  ACTION_TYPES,
  NO_MEMBERSHIP_CHANGE,
  NOBODY,
  Owner,
  placeOwner,
  POLICY_ABI,
  RELAYER,
} from "../../support/policy-owner";
import { send } from "../../support/transactions";

const { provider } = network;
const [alice, bob] = ["alice", "bob"].map((name) => new Wallet(id(name))) as [Wallet, Wallet];
const [A, B] = [alice, bob].map(({ address }) => address.toLowerCase()) as [Address, Address];
const WALLET = addressFor("wallet");
const CURVE_ORDER = 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n;
const CONSORTIUM = under("MAJORITY Admins", {
  organisations: ["A", "B", "C"].map(organisation),
  members: [A, B, WALLET].map((account, index) => ({
    account,
    organisation: "ABC"[index]!,
    roles: ["admin"],
  })),
});

describe("policy owner: actions", () => {
  let owner: Owner;
  let walletAbi: Interface;
  let placed = 0;

  const sign = async (key: Wallet, action: Action, domain: object = {}) => ({
    account: key.address.toLowerCase(),
    signature: await key.signTypedData({ ...(await owner.domain()), ...domain }, ACTION_TYPES, action),
  });
  const signBoth = async (action: Action) => [await sign(alice, action), await sign(bob, action)];

  before(async () => {
    const { abi, deployedBytecode } = artifacts.readArtifactSync("ContractMember");
    walletAbi = new Interface(abi);
    await provider.request({ method: "hardhat_setCode", params: [WALLET, deployedBytecode] });
  });

  beforeEach(async () => {
    owner = await placeOwner(provider, addressFor(`actions ${placed++}`), CONSORTIUM);
  });

  it("runs an action once, on a signature and an approval on chain, and pays from its own balance", async () => {
    const action = { ...owner.action(addressFor("paid once")), value: 5 };
    await send(provider, { from: RELAYER, to: owner.address, data: "0x", value: "0x10", gas: 50_000 });
    const approvals = [await sign(alice, action), ...(await owner.approve(action, [B]))];
    expect(await owner.execute(action, approvals)).to.equal("ok");
    const event = POLICY_ABI.parseLog(owner.lastReceipt!.logs[0]!)!;
    expect([event.name, event.args.id]).to.deep.equal(["Executed", await owner.idOf(action)]);

    expect(await owner.execute(action, approvals)).to.equal("PolicyActionExecuted");
    expect(await owner.try(A, "approve", action)).to.equal("PolicyActionExecuted");
    expect(await owner.try(A, "withdrawApproval", event.args.id)).to.equal("PolicyActionExecuted");
    expect(await provider.request({ method: "eth_getBalance", params: [action.target, "latest"] })).to.equal(
      "0x5",
    );
  });

  it("names the member whose signature is for any other action, chain or contract, or is malleated", async () => {
    const action = owner.action();
    const { r, s, v } = Signature.from((await sign(bob, action)).signature);
    const fields = [
      { target: A },
      { value: 1 },
      { data: "0x00" },
      { nonce: 9 },
      { expiry: 2 ** 41 },
      { policyVersion: 1 },
    ];
    const wrong = await Promise.all([
      ...fields.map((field) => sign(bob, { ...action, ...field })),
      ...[{ chainId: 1 }, { verifyingContract: A }].map((domain) => sign(bob, action, domain)),
      { account: B, signature: (await sign(alice, action)).signature },
      { account: B, signature: concat([r, toBeHex(CURVE_ORDER - BigInt(s), 32), toBeHex(55 - v)]) },
      { account: B, signature: "0x" },
    ]);
    const first = await sign(alice, action);
    for (const approval of wrong) {
      const outcome = await owner.try(
        RELAYER,
        "execute",
        action,
        [first, approval],
        [A, B, NOBODY],
        [[], [], []],
      );
      expect(outcome).to.equal(`PolicySignatureInvalid ${B}`);
    }
  });

  it("refuses a signature that was made where another history led to the same chain id and address", async () => {
    const snapshot = await provider.request({ method: "evm_snapshot" });
    owner = await Owner.deploy(provider, CONSORTIUM);
    const [{ address }, action] = [owner, owner.action()];
    const approvals = await signBoth(action);
    expect(await owner.execute(action, approvals)).to.equal("ok");

    await provider.request({ method: "evm_revert", params: [snapshot] });
    await provider.request({ method: "evm_mine" });
    owner = await Owner.deploy(provider, CONSORTIUM);
    expect(owner.address).to.equal(address);
    expect(await owner.execute(action, approvals)).to.equal(`PolicySignatureInvalid ${A}`);
  });

  it("asks a contract member by ERC-1271", async () => {
    const action = owner.action();
    const withWallet = async (signature: string) => [
      await sign(alice, action),
      { account: WALLET, signature },
    ];
    expect(await owner.execute(action, await withWallet(id("other")))).to.equal(
      `PolicySignatureInvalid ${WALLET}`,
    );
    expect(await owner.execute(action, await withWallet(await owner.idOf(action)))).to.equal("ok");
  });

  it("lets a member withdraw a signature that is already out, and approve again", async () => {
    const action = owner.action();
    const approvals = await signBoth(action);
    await owner.send(B, "withdrawApproval", await owner.idOf(action));
    expect([...(await owner.read("stancesOf", await owner.idOf(action), [A, B]))]).to.deep.equal([0n, 2n]);
    expect(await owner.execute(action, approvals)).to.equal(`PolicyApprovalWithdrawn ${B}`);
    await owner.approve(action, [B]);
    expect(await owner.execute(action, approvals)).to.equal("ok");
  });

  it("runs until the second of expiry, and no later", async () => {
    const head = await provider.request({ method: "eth_getBlockByNumber", params: ["latest", false] });
    const expiry = Number((head as any).timestamp) + 1000;
    const [first, second] = [0, 1].map(() => ({ ...owner.action(), expiry })) as [Action, Action];
    await provider.request({ method: "evm_setNextBlockTimestamp", params: [toQuantity(expiry)] });
    expect(await owner.execute(first, await signBoth(first))).to.equal("ok");
    expect(await owner.execute(second, await signBoth(second))).to.equal("PolicyActionExpired");
  });

  it("judges at execution: a removed member's approval, or one whose role has gone, no longer counts", async () => {
    const action = owner.action();
    const approvals = await owner.approve(action, [A, B]);
    const attempt = () => owner.try(RELAYER, "execute", action, approvals, [A, B, NOBODY], [[], [], []]);
    const changedMembers = [{ account: B, organisation: "B", roles: ["client" as const] }];
    await owner.change({ ...NO_MEMBERSHIP_CHANGE, changedMembers }, [A, B]);
    expect(await attempt()).to.equal(`PolicyMemberDoesNotFit ${B}`);
    await owner.change({ ...NO_MEMBERSHIP_CHANGE, removedMembers: [B] }, [A, WALLET]);
    expect(await attempt()).to.equal(`PolicyNotMember ${B}`);
    expect(await owner.try(B, "approve", action)).to.equal(`PolicyNotMember ${B}`);
    expect(await owner.execute(action, await owner.approve(action, [A, WALLET]))).to.equal("ok");
  });

  it("voids open actions when a policy changes", async () => {
    const action = owner.action();
    const approvals = await signBoth(action);
    await owner.change({ kind: "policies", rules: [], policies: [] }, [A, B]);
    expect(await owner.execute(action, approvals)).to.equal("PolicyActionVoid");
  });

  it("refuses to be re-entered, passes the revert on, and leaves both actions open", async () => {
    const inner = owner.action();
    const execute = POLICY_ABI.encodeFunctionData("execute", [
      inner,
      await signBoth(inner),
      [A, B, NOBODY],
      [[], [], []],
    ]);
    const outer = owner.action(WALLET, walletAbi.encodeFunctionData("relay", [owner.address, execute]));
    expect(await owner.execute(outer, await signBoth(outer))).to.equal("PolicyReentered");
    expect(await owner.read("isExecuted", await owner.idOf(outer))).to.equal(false);
    expect(await owner.execute(inner, await signBoth(inner))).to.equal("ok");
  });

  it("changes itself only by an action of that kind, and not through a target that calls back", async () => {
    const { data } = owner.changeAction(NO_MEMBERSHIP_CHANGE);
    expect(await owner.try(A, "changeMembership", [], [], [], [])).to.equal(`PolicyOnlyByAction ${A}`);
    expect(await owner.try(A, "changePolicies", [], [])).to.equal(`PolicyOnlyByAction ${A}`);
    const relayed = walletAbi.encodeFunctionData("relay", [owner.address, data]);
    expect(await owner.run(WALLET, relayed, [A, B])).to.equal(`PolicyOnlyByAction ${WALLET}`);
    const approve = POLICY_ABI.encodeFunctionData("approve", [owner.action()]);
    expect(await owner.try(A, "kindOf", owner.address, approve)).to.equal("PolicySelfCallUnknown");
  });

  it("does not spend an action on an address that has no code", async () => {
    expect(await owner.run(A, "0x12345678", [A, B])).to.equal(`PolicyTargetHasNoCode ${A}`);
  });
});
