import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { inspectGenesis } from "../../../index";
import type { NetworkDescription } from "../../../network/description";
import { scratchFolder } from "../../support/cli";
import { CONSORTIUM_ADDRESS, proofBy } from "../../support/consortium-validators";
import { codesOf, createFrom, refusalOf } from "../../support/created-network";
import { quorateIn } from "../../support/in-process";
import { simulatedNetwork, stopSimulatedNetworks } from "../../support/simulated-network";

const NAMES = ["North", "East", "South", "West"];
const validators = NAMES.map((organisation) => ({ name: `${organisation}1`, organisation }));
const GOVERNED: NetworkDescription = {
  version: 2,
  organisations: NAMES,
  rules: { validators: "MAJORITY Admins" },
  validators,
  rpcNodes: 0,
};

async function contractIn(out: string) {
  const { contracts } = await inspectGenesis(path.join(out, "genesis.json"));
  return contracts.find(({ address }) => address === CONSORTIUM_ADDRESS) as any;
}

describe("a network file with rules", () => {
  afterEach(stopSimulatedNetworks);

  it("of version 2 has its validators in ConsortiumValidators, owned by the policy owner", async () => {
    const created = await createFrom({ ...GOVERNED, validatorLimits: { commitDelay: 7 } });
    const { chain, nodes, accounts } = created.network;
    const { kind, storage } = await contractIn(created.out);
    expect([kind, storage.owner]).to.deep.equal(["consortium", chain.policyOwnerAddress]);
    expect(storage.nodes).to.deep.equal(
      nodes.map(({ address, organisation }) => ({ address, organisation, active: true })),
    );
    const adminOf = (name: string) => accounts.find((account) => account.name === `${name}-admin`)!.address;
    expect(storage.organisations).to.deep.equal(NAMES.map((name) => ({ name, admin: adminOf(name) })));
    expect(storage.limits).to.include({ commitDelay: 7, minimumSize: 4 });
    expect(codesOf(created)).not.to.include("VALIDATORS_UNGOVERNED");

    const changed = await refusalOf(createFrom(GOVERNED, { out: created.out }));
    expect(changed.code).to.equal("GENESIS_WOULD_CHANGE");
    expect(changed.message).to.include("validatorLimits");
  });

  it("of version 1 keeps the allowlist, and says what the rule does not govern", async () => {
    const created = await createFrom({ ...GOVERNED, version: 1 });
    expect((await contractIn(created.out)).kind).to.equal("allowlist");
    expect(codesOf(created)).to.include("VALIDATORS_UNGOVERNED");
    const raised = await createFrom({ ...GOVERNED, timestamp: 0 }, { out: created.out });
    expect(raised.network.genesisHash).to.equal(created.network.genesisHash);
    expect(codesOf(raised)).to.include("VALIDATORS_UNGOVERNED");
  });

  const refused: [string, string, NetworkDescription][] = [
    ["limits without the contract", "CONFLICTING_OPTIONS", { ...GOVERNED, version: 1, validatorLimits: {} }],
    [
      "an allowlist account",
      "CONFLICTING_OPTIONS",
      { ...GOVERNED, validators: [{ name: "a", account: "policy-owner" }] },
    ],
    [
      "a validator of nobody's",
      "ORGANISATION_UNKNOWN",
      { ...GOVERNED, validators: [...validators, { name: "a", address: `0x${"12".repeat(20)}` }] },
    ],
  ];
  for (const [title, code, description] of refused)
    it(`refuses ${title}`, async () =>
      expect((await refusalOf(createFrom(description))).code).to.equal(code));

  it("comes back from a template with the same genesis", async () => {
    const { out, network } = await createFrom({ ...GOVERNED, validatorLimits: { rotationDelay: 9 } });
    const folder = path.dirname(out);
    await quorateIn(folder, "template export network --out template.json");
    const { json, output } = await quorateIn(folder, "template import template.json --out copy --json");
    expect(JSON.stringify(json), output).to.include(network.genesisHash);
    expect((await contractIn(path.join(folder, "copy"))).storage.limits.rotationDelay).to.equal(9);
  });

  it("admits a later validator only through proposals that meet the rule", async () => {
    const fifth = { name: "North2", organisation: "North", joinsLater: true };
    const network = await simulatedNetwork({
      ...GOVERNED,
      validators: [...validators, fifth],
      validatorLimits: { commitDelay: 4 },
    });
    await network.mine(8);
    await network.waitUntilNow();
    const folder = scratchFolder();
    const run = (line: string) => quorateIn(folder, `${line} --network ${network.folder}`);
    const planned = await run("plan --add North2 --out plan.yaml");
    expect(planned.status, planned.output).to.equal(0);
    const [, args] = /function: addNode, args: \[ (.*?) \]/.exec(
      readFileSync(path.join(folder, "plan.yaml"), "utf8"),
    )!;

    const paused = await run("apply plan.yaml --yes");
    expect(paused.output).to.include("it is a policy owner");
    expect((await run("allowlist getValidators")).output).to.include("is no allowlist");

    network.mineEvery(250);
    const keyOf = (name: string) =>
      `--key-file ${path.join(network.folder, "accounts", `${name}-admin.key`)} --yes`;
    const created = await run(
      `proposal create --to consortium addNode ${args!.replaceAll(/[",]/g, "")} then commit --out add.json`,
    );
    expect(created.status, created.output).to.equal(0);
    expect(created.output).to.include("organisation: North");
    for (const member of ["North", "East"]) await run(`proposal approve add.json ${keyOf(member)}`);
    expect((await run(`proposal execute add.json ${keyOf("North")}`)).status).to.equal(1);
    await run(`proposal approve add.json ${keyOf("South")}`);
    const executed = await run(`proposal execute add.json ${keyOf("North")}`);
    expect(executed.status, executed.output).to.equal(0);
    const applied = await run("apply plan.yaml --yes");
    expect(applied.status, applied.output).to.equal(0);
    expect(await network.rpc("North1", "qbft_getValidatorsByBlockNumber", "latest")).to.include(
      network.addressOf("North2"),
    );
  });
});

describe("org create --chain-id", () => {
  it("puts each validator's proof in the public file, where it stays, and from where a network takes it", async () => {
    const folder = scratchFolder();
    const read = (file: string) => readFileSync(path.join(folder, file), "utf8");
    await quorateIn(folder, "org create Fifth --joins-later --chain-id 2026");
    await quorateIn(folder, "org create Fifth --rpc-nodes 1");
    const [validator, gateway] = JSON.parse(read("Fifth/Fifth.org.json")).nodes;
    const expected = proofBy(
      read(`Fifth/nodes/${validator.name}/key`).trim(),
      "Fifth",
      2026,
      CONSORTIUM_ADDRESS,
    );
    expect([validator.proof, gateway.proof]).to.deep.equal([expected, undefined]);

    const description = { ...GOVERNED, chainId: 2026, organisations: [...NAMES, "Fifth/Fifth.org.json"] };
    writeFileSync(path.join(folder, "network.json"), JSON.stringify(description));
    const { status, output } = await quorateIn(folder, "network create network.json --out network");
    expect(status, output).to.equal(0);
    expect(read("network/network.lock.json")).to.include(expected);
  });
});
