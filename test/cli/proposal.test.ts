import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { getBytes, Wallet } from "ethers";

import { runCommandLine } from "../../cli/program";
import { readProposal, writeProposal } from "../../live/proposals/file";
import { typedDataOf, withSignature } from "../../live/proposals/proposal";
import { localSigner } from "../../live/write/signer";
import { DEFAULT_POLICY_OWNER_ADDRESS as OWNER } from "../../sets/addresses";
import { blsIdentity } from "../support/bls";
import { quorateIn } from "../support/in-process";
import { addressFor } from "../support/members";
import { organisation, under } from "../support/policies";
import { registryValidators } from "../support/registry-genesis";
import { ORGS, type RunningChain, startChain, stopChains } from "../support/running-chain";

const [A, B, C, D] = ORGS.map(({ account }) => account) as any[];
const consortium = under("OutOf(2, 'A.admin', 'B.admin', 'C.admin')", {
  organisations: ["A", "B", "C"].map(organisation),
  members: [A, B, C].map((account, index) => ({ account, organisation: "ABC"[index]!, roles: ["admin"] })),
});

describe("quorate proposal", () => {
  let chain: RunningChain;
  const file = (name: string) => path.join(chain.folder, name);

  /** In this process, which is many times quicker. `@0` stands for the first organisation's key. */
  async function proposal(line: string, ...more: string[]) {
    const words = line.split(" ").flatMap((word) => {
      if (word.startsWith("@")) return ["--key-file", chain.keyFile(Number(word.slice(1)))];
      return word.endsWith(".json") ? file(word) : word;
    });
    const writes = [process.stdout.write, process.stderr.write] as const;
    let [stdout, stderr] = ["", ""];
    process.stdout.write = (text) => Boolean((stdout += text));
    process.stderr.write = (text) => Boolean((stderr += text));
    const status = await runCommandLine([
      "proposal",
      ...words,
      ...more,
      "--rpc",
      chain.url,
      "--json",
    ]).finally(() => ([process.stdout.write, process.stderr.write] = writes));
    const json = JSON.parse(stdout);
    return { ...json, exit: status, stderr, code: json.error?.code };
  }

  /** Signs as `approve` does, without the time that its rehearsal takes. */
  async function sign(name: string, ...orgs: number[]) {
    let signed = await readProposal(file(name));
    for (const { key, account } of orgs.map((org) => ORGS[org]!)) {
      const signature = await localSigner(getBytes(key)).signTypedData(typedDataOf(signed));
      signed = withSignature(signed, { account, signature });
    }
    await writeProposal(file(name), signed, { overwrite: true });
  }

  async function pass(name: string, ...orgs: number[]) {
    await sign(name, ...orgs);
    const executed = await proposal(`execute ${name} @5`);
    expect(executed.state, executed.error?.message).to.equal("executed");
    return executed;
  }

  function edit(name: string, change: (json: any) => unknown) {
    const json = JSON.parse(readFileSync(file(name), "utf8"));
    change(json);
    writeFileSync(file(name), JSON.stringify(json, null, 2));
  }

  const listed = ORGS.slice(0, 4).map(({ account, validator }) => ({ account, validator }));
  beforeEach(async () => {
    chain = await startChain({
      members: [...listed, { account: OWNER }],
      policyOwner: { consortium },
      registry: { owner: OWNER, validators: registryValidators(1) },
    });
  });
  afterEach(stopChains);

  it("adds a validator on one signature and one approval on chain, saying at each step who is missing", async () => {
    const { validator } = ORGS[4]!;
    const created = await proposal(`create --to allowlist activate ${validator} --out p.json`);
    expect(created.effects).to.deep.equal([`activate(newValidator: ${validator})`]);
    expect(created.rehearsal).to.deep.include({ risk: "no-margin" });
    expect((await proposal("approve p.json @0")).code).to.equal("CONFIRMATION_NEEDED");
    expect((await proposal("approve p.json @3 --assume-online")).code).to.equal("NOT_A_MEMBER");
    await proposal("approve p.json @0 --assume-online");
    expect((await proposal("execute p.json @0")).code).to.equal("APPROVALS_MISSING");

    const { stdout } = await chain.quorate(["proposal", "show", file("p.json"), "--assume-online"]);
    expect(stdout).to.include("pending: 2 of 3 needed; have A.admin; still need B.admin or C.admin");
    expect(stdout).to.match(new RegExp(`Joins +${validator}[^]*Could approve +${B} \\(B.admin\\)\n +${C}`));

    expect((await proposal("approve p.json @2 --on-chain")).code).to.equal("CONFIRMATION_NEEDED");
    expect((await proposal("approve p.json @2 --on-chain --assume-online")).state).to.equal("ready");
    expect((await proposal("execute p.json @5 --assume-online")).status).to.equal("confirmed");
    expect(await chain.control("qbft_getValidatorsByBlockNumber", "latest")).to.include(validator);
    expect((await proposal("execute p.json @5")).code).to.equal("PROPOSAL_EXECUTED");
  });

  it("refuses to execute an approved action that would by now halt the chain", async () => {
    await proposal(`create --to allowlist activate ${ORGS[4]!.validator} --out p.json`);
    await sign("p.json", 0, 1);
    await chain.control("quorate_setOffline", [ORGS[3]!.validator]);
    for (let block = 0; block < 16; block++) await chain.control("evm_mine");
    expect((await proposal("execute p.json @0 --yes")).code).to.equal("WOULD_HALT");
  });

  it("judges a registry's commit by the committee that it would bring", async () => {
    const { publicKey, proofOfPossession } = blsIdentity(1);
    await proposal(`create --to registry add ${D} true 100 ${publicKey} ${proofOfPossession} --out add.json`);
    await pass("add.json", 0, 1);
    const { rehearsal } = await proposal(
      "create --to registry commitValidatorCommittee --dry-run --assume-online",
    );
    expect(rehearsal.reason).to.include("needs a weight of 81 out of 101");
  });

  it("edits a registry and commits that very draft as one action, rehearsed as a whole", async () => {
    const { publicKey, proofOfPossession } = blsIdentity(1);
    const [{ owner: leaver }] = registryValidators(1) as [any];
    const line = `create --to registry add ${D} true 100 ${publicKey} ${proofOfPossession} then remove ${leaver} then commitDraft --out p.json`;
    expect((await proposal(line)).code).to.equal("WOULD_HALT");
    const created = await proposal(line, "--assume-online");
    expect(
      created.effects.map((effect: string) =>
        effect.replace(/^(\d)\. 0x0+7778 \(registry\): (\w+).*/, "$1 $2"),
      ),
    ).to.deep.equal(["1 add", "2 remove", "3 commitDraft"]);
    expect(created.rehearsal.reason).to.include("81 out of 100");
    expect(created.stderr).not.to.include("whatever the draft holds");

    await sign("p.json", 0, 1);
    expect((await proposal("execute p.json @5 --assume-online --yes")).state).to.equal("executed");
    const { current } = (await quorateIn(chain.folder, `registry committees --rpc ${chain.url} --json`)).json;
    expect(current.seats.map(({ address }: any) => address)).to.deep.equal([D]);
  });

  it("warns of a commit that names no draft, and refuses one whose draft has changed", async () => {
    const unbound = await proposal("create --to registry commitValidatorCommittee --dry-run");
    expect(unbound.stderr).to.include("whatever the draft holds");
    await proposal("create --to registry commitDraft --out commit.json");
    await proposal("create --to registry setCommitteeActivationDelay 5 --out delay.json");
    await pass("delay.json", 0, 1);
    const { failure } = await proposal("show commit.json");
    expect(failure.message).to.include("DraftDiffers");
  });

  it("holds a batch of calls and a change to the rule of each", async () => {
    await proposal("create --out rule.json --rule membership=AND('C.admin')");
    await pass("rule.json", 0, 1);
    const calls = `--to registry setCommitteeActivationDelay 5 then allowlist:activate ${ORGS[4]!.validator}`;
    const created = await proposal(`create ${calls} --add-member A.peer=${D} --out p.json --assume-online`);
    expect(created.calls.map(({ kind }: any) => kind)).to.deep.equal([
      "validators",
      "membership",
      "validators",
    ]);
    expect(created.rehearsal.set.added).to.deep.equal([ORGS[4]!.validator]);
    await sign("p.json", 0, 1);
    expect((await proposal("execute p.json @5")).error.message).to.include("for membership, 1 of 1 needed");
    await sign("p.json", 2);
    expect((await proposal("execute p.json @5 --assume-online")).state).to.equal("executed");
    expect((await proposal("show")).organisations[0].members).to.have.length(2);

    edit("p.json", ({ action }) => (action.data += "00"));
    expect((await proposal("show p.json")).code).to.equal("ACTION_UNREADABLE");
    expect((await proposal("create --to registry commitDraft then --dry-run")).code).to.equal("BAD_USAGE");
  });

  it("counts no approval from another network with the same chain id, address and members", async () => {
    await proposal("create --to registry setCommitteeActivationDelay 5 --out p.json");
    await sign("p.json", 0, 1);
    const signed = readFileSync(file("p.json"), "utf8");
    const registry = { owner: OWNER, validators: registryValidators(1) };
    chain = await startChain({ members: listed.slice(0, 3), policyOwner: { consortium }, registry });
    chain.write("p.json", signed);
    expect((await proposal("execute p.json @5")).code).to.equal("OWNER_MISMATCH");

    const { salt } = await proposal("create --to registry setCommitteeActivationDelay 5 --dry-run");
    edit("p.json", (json) => (json.salt = salt));
    expect((await proposal("execute p.json @5")).code).to.equal("SIGNATURE_INVALID");
  });

  it("admits an organisation, changes a rule and retires another, but never locks itself", async () => {
    expect((await proposal("create --remove-organisation C --dry-run")).code).to.equal(
      "ORGANISATION_UNKNOWN",
    );
    expect((await proposal(`create --remove-member ${B} --remove-member ${C} --dry-run`)).code).to.equal(
      "POLICY_WOULD_LOCK",
    );
    expect((await proposal("create --dry-run --rule policies=OutOf(0,'A.admin')")).code).to.equal(
      "POLICY_WOULD_OPEN",
    );

    await proposal(`create --add-organisation D --add-member D.admin+peer=${D} --out admit.json`);
    expect((await pass("admit.json", 0, 1)).effects).to.deep.equal([
      "admit the organisation D",
      "set D/Admins to OR('D.admin')",
      `make ${D} D.admin+peer`,
    ]);
    const rules = ["validators", "membership", "policies"].flatMap((kind) => [
      "--rule",
      `${kind}=ANY Admins`,
    ]);
    await proposal("create --out rule.json", ...rules);
    writeFileSync(file("stale.json"), readFileSync(file("rule.json")));
    edit("stale.json", ({ action }) => (action.nonce = 1));
    await pass("rule.json", 1, 2);
    expect(await proposal("show stale.json")).to.include({ state: "void", exit: 1 });

    await proposal("create --remove-organisation A --out retire.json");
    await pass("retire.json", 3);
    const { organisations } = await proposal("show");
    expect(organisations.map(({ name }: any) => name)).to.deep.equal(["B", "C", "D"]);
  });

  it("joins copies, takes a wallet's signature, and honours a withdrawal and the expiry", async () => {
    await proposal("create --to registry setCommitteeActivationDelay 5 --expires 1h --out p.json");
    await proposal("approve p.json @0 --out a.json");
    const { domain, types, message } = (await proposal("show p.json")).typedData;
    const signature = await new Wallet(ORGS[1]!.key).signTypedData(domain, { Action: types.Action }, message);
    expect((await proposal(`approve p.json --signature ${signature} --from ${C}`)).code).to.equal(
      "SIGNATURE_INVALID",
    );
    await proposal(`approve p.json --signature ${signature} --from ${B}`);
    expect((await proposal("execute p.json a.json @0 --dry-run")).state).to.equal("ready");

    await proposal("withdraw p.json @1");
    expect((await proposal("execute p.json a.json @0")).code).to.equal("APPROVALS_MISSING");
    expect((await proposal("approve p.json @1")).code).to.equal("APPROVAL_WITHDRAWN");
    // The block that would execute it comes at least a second after the newest.
    const { expiry } = (await readProposal(file("p.json"))).action;
    await chain.control("evm_mine", expiry - 1);
    expect((await proposal("show p.json")).state).to.equal("pending");
    await chain.control("evm_mine", expiry);
    expect((await proposal("approve p.json @2")).code).to.equal("PROPOSAL_EXPIRED");
  });

  it("does not count a signature whose v is 0 or 1, which the contract would refuse", async () => {
    await proposal("create --to registry setCommitteeActivationDelay 5 --out p.json");
    await sign("p.json", 0, 1);
    edit("p.json", ({ signatures }) => {
      const second = signatures.find(({ account }) => account === B);
      second.signature = second.signature.replace(/1b$/, "00").replace(/1c$/, "01");
    });
    const { state, approvals } = await proposal("show p.json");
    expect([state, ...approvals.map(({ status }) => status)]).to.deep.equal(["pending", "signed", "invalid"]);
  });

  it("shows what an altered file really does, and believes nothing else in it", async () => {
    await proposal("create --to registry setCommitteeActivationDelay 5 --out p.json");
    await sign("p.json", 0);
    const thief = addressFor("thief");
    edit("p.json", ({ action }) => (action.data = `0xf2fde38b${thief.slice(2).padStart(64, "0")}`));
    const shown = await proposal("show p.json");
    expect(shown).to.deep.include({
      effects: [`transferOwnership(newOwner: ${thief})`],
      kind: "policies",
      exit: 1,
    });
    expect(shown.stderr).to.include("hands over");
    expect((await proposal("execute p.json @0")).error.message).to.include(`signature given for ${A}`);

    edit("p.json", ({ action }) => (action.data += "00"));
    expect((await proposal("approve p.json @1")).code).to.equal("ACTION_UNDECODED");
    edit("p.json", (json) => (json.chainId = 1));
    expect((await proposal("show p.json")).code).to.equal("CHAIN_ID_MISMATCH");
    edit("p.json", (json) => (json.description = "Only a small delay"));
    expect((await proposal("show p.json")).code).to.equal("KEY_UNKNOWN");
    edit("p.json", (json) => (json.version = 3));
    expect((await proposal("show p.json")).code).to.equal("VERSION_UNKNOWN");
  });

  it("writes no proposal that could not run", async () => {
    const [one, other] = [1, 2].map(blsIdentity);
    const refusals = {
      [`--to registry add ${D} true 1 ${one!.publicKey} ${other!.proofOfPossession}`]: "BLS_PROOF_MISMATCH",
      "--to allowlist deactivate": "WOULD_REVERT",
      "--to allowlist activat": "FUNCTION_UNKNOWN",
      [`--to ${D} --data 0x1234`]: "TARGET_HAS_NO_CODE",
      [`--to ${D} --value 1ether`]: "BALANCE_TOO_LOW",
      [`--remove-member ${C} --rule policies=OR('A.admin')`]: "BAD_USAGE",
      [`--add-member B.admin=${A}`]: "DUPLICATE_MEMBER",
      [`--owner ${D} --remove-member ${C}`]: "CONTRACT_NOT_FOUND",
    };
    for (const [flags, code] of Object.entries(refusals)) {
      expect((await proposal(`create ${flags} --out p.json`)).code, flags).to.equal(code);
    }
    expect((await proposal("show p.json")).exit).to.equal(2);
  });
});
