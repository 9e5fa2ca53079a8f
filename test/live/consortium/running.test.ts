import { readFileSync } from "node:fs";

import { expect } from "chai";

import { buildGenesis, chainStatus } from "../../../index";
import { signerFromText } from "../../../live/write/keys";
import { Writer } from "../../../live/write/writer";
import { clientOf, startMovingChain } from "../../support/applying";
import {
  type Call,
  CONSORTIUM_ADDRESS,
  dataOf,
  hashAfter,
  proofBy,
  word,
} from "../../support/consortium-validators";
import { codesOf, refusalOf } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { ORGS, type RunningChain, startChain, stopChains } from "../../support/running-chain";

const NAMES = ["North", "East", "South", "West"];
const OWNER = 6;
const validatorsOf = (...orgs: number[]) => orgs.map((org) => ORGS[org]!.validator).sort();
const proof = (organisation: string, contract: string = CONSORTIUM_ADDRESS) =>
  proofBy(ORGS[4]!.nodeKey, organisation, 1337, contract);

const genesisWith = (commitDelay: number) =>
  buildGenesis({
    blockPeriodSeconds: 1,
    consortiumValidators: {
      owner: ORGS[OWNER]!.account,
      organisations: NAMES.map((name, org) => ({ name, admin: ORGS[org]!.account })),
      nodes: NAMES.map((organisation, org) => ({ address: ORGS[org]!.validator, organisation })),
      limits: { minimumSize: 3, commitDelay, rotationDelay: 200 },
    },
  });

function write(chain: RunningChain, org: number, call: Call, options: object = {}) {
  const writer = new Writer(clientOf(chain), {
    sender: signerFromText(ORGS[org]!.key, "The key"),
    ...options,
  });
  return writer.send({ to: CONSORTIUM_ADDRESS, data: dataOf(call) as any, description: call[0] });
}

async function withWestDown() {
  const chain = await startChain({ genesis: genesisWith(200) });
  await chain.control("quorate_setOffline", [ORGS[3]!.validator]);
  for (let block = 0; block < 8; block++) await chain.control("evm_mine");
  return chain;
}

const run = (chain: RunningChain, line: string, ...more: string[]) =>
  quorateIn(chain.folder, `${line} --rpc ${chain.url}`, ...more);
const currentSet = (chain: RunningChain) => chain.control("qbft_getValidatorsByBlockNumber", "latest");

describe("ConsortiumValidators on a running chain", () => {
  afterEach(stopChains);
  const admission: Call = ["addNode", ORGS[4]!.validator, word("North"), true, proof("North")];
  const rotation: Call = ["rotateKey", ORGS[0]!.validator, ORGS[4]!.validator, proof("North")];
  const hash = hashAfter([admission]);

  it("has the guard refuse a commit or a rotation that would halt the chain 200 blocks later", async () => {
    const chain = await withWestDown();
    expect((await refusalOf(write(chain, 0, rotation))).code).to.equal("WOULD_HALT");
    expect((await write(chain, OWNER, admission)).rehearsal.risk).to.equal("none");
    expect((await refusalOf(write(chain, OWNER, ["commit", hash]))).code).to.equal("WOULD_HALT");
  });

  it("shows a pending commit to status, to the guard and to plan, and lets its cancellation through", async () => {
    const chain = await withWestDown();
    await write(chain, OWNER, admission);
    await write(chain, OWNER, ["commit", hash], { assumeOnline: true, assumeYes: true });

    const { findings } = await chainStatus([chain.url]);
    const pending = findings.find(({ code }) => code === "CHANGE_PENDING");
    expect(pending?.severity).to.equal("warning");
    expect(pending?.message).to.include(`adds ${ORGS[4]!.validator}`);
    const other = await refusalOf(write(chain, OWNER, ["transferOwnership", ORGS[5]!.account]));
    expect(other.code).to.equal("CONFIRMATION_NEEDED");
    expect(other.message).to.include("already pending");
    const planned = await run(chain, `plan --remove ${ORGS[3]!.validator} --json`);
    expect(planned.output).to.include("CHANGE_PENDING");

    const { rehearsal } = await write(chain, OWNER, ["cancelCommit", hash], { assumeYes: true });
    expect(rehearsal.set?.validators).to.deep.equal(validatorsOf(0, 1, 2, 3));
    expect(codesOf(await chainStatus([chain.url]))).not.to.include("CHANGE_PENDING");
  });

  it("has status call a chain degraded whose pending commit leaves too few running", async () => {
    const chain = await withWestDown();
    const edits: Call[] = [
      ["setLimits", [2, 9, 9, 9]],
      ["retireNode", ORGS[0]!.validator],
      ["retireNode", ORGS[1]!.validator],
    ];
    for (const edit of edits) await write(chain, OWNER, edit);
    await write(chain, OWNER, ["commit", hashAfter(edits)], { allowHalt: true });
    expect(codesOf(await chainStatus([chain.url]))).to.include("PENDING_COMMITTEE_HALTS");
  });

  it("is planned and applied", async () => {
    const chain = await startMovingChain({ genesis: genesisWith(5) });
    const planned = await run(
      chain,
      `plan --add ${ORGS[4]!.validator}:${proof("East")} --remove ${ORGS[1]!.validator} --out plan.yaml`,
    );
    expect(planned.status, planned.output).to.equal(0);
    const applied = await run(
      chain,
      `apply plan.yaml --key-file ${chain.keyFile(OWNER)} --assume-online --yes`,
    );
    expect(applied.status, applied.output).to.equal(0);
    expect((await currentSet(chain)).sort()).to.deep.equal(validatorsOf(0, 2, 3, 4));
  });

  it("takes over from an allowlist by a transition, after which only the owner changes the set", async () => {
    const chain = await startChain({ fork: "london" });
    const listOf = (orgs: number[]) =>
      [
        "name,account,validator",
        ...orgs.map((org, at) => `${NAMES[at]},${ORGS[org]!.account},${ORGS[org]!.validator}`),
      ].join("\n");
    const deploy = (orgs: number[]) => {
      chain.write("members.csv", listOf(orgs));
      const line = `deploy consortium --list members.csv --owner ${ORGS[OWNER]!.account} --genesis genesis.json --json`;
      return run(chain, `${line} --key-file ${chain.keyFile(0)}`);
    };
    expect((await deploy([0, 1, 2, 4])).output).to.include("NOT_A_VALIDATOR");
    const { json, output } = await deploy([0, 1, 2, 3]);
    expect(json.handover?.verdict, output).to.equal("possible");
    const [{ address }] = json.contracts;

    const block = Number(await chain.control("eth_blockNumber")) + 5;
    const edit: Call = ["addNode", ORGS[4]!.validator, word("West"), true, proof("West", address)];
    const steps = [
      { transition: { block, validatorselectionmode: "contract", validatorcontractaddress: address } },
      { mine: 6 },
      { call: { from: ORGS[0]!.account, to: CONSORTIUM_ADDRESS, function: "deactivate()" } },
      { mine: 2 },
      { expect: { validators: validatorsOf(0, 1, 2, 3) } },
      { call: { from: ORGS[OWNER]!.account, data: dataOf(edit) } },
      { call: { from: ORGS[OWNER]!.account, function: "commit(bytes32)", args: [hashAfter([edit])] } },
    ];
    chain.write("plan.json", JSON.stringify({ steps }));
    const rehearsed = await run(chain, "rehearse plan.json --genesis genesis.json --json");
    expect(rehearsed.json, rehearsed.output).to.deep.include({
      passed: true,
      validators: validatorsOf(0, 1, 2, 3, 4),
    });

    const written = await run(chain, `${json.handover.command.replace("quorate ", "")} --out next.json`);
    expect(written.status, written.output).to.equal(0);
    expect(readFileSync(`${chain.folder}/next.json`, "utf8")).to.include(address);
  });
});
