/** Chains keep the code that they were given. The fixtures are the contracts as the first release built them. */
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Interface, keccak256 } from "ethers";

import { compiledContract } from "../../base/compiled";
import { buildGenesis } from "../../genesis/build/build";
import { DEFAULT_POLICY_OWNER_ADDRESS as OWNER } from "../../sets/addresses";
import { EARLIER_BUILDS } from "../../sets/earlier-builds";
import { recogniseBuild } from "../../sets/recognise";
import { ROOT, scratchFolder } from "../support/cli";
import { quorateIn } from "../support/in-process";
import { organisation, under } from "../support/policies";
import { registryValidators } from "../support/registry-genesis";
import { ORGS, type RunningChain, startChain, stopChains } from "../support/running-chain";
import { ed25519Key } from "../support/twin";

const earlier = (name: string) =>
  JSON.parse(readFileSync(path.join(ROOT, "test/fixtures/contracts-1", `${name}.json`), "utf8"));
const [A, B, C] = ORGS.map(({ account }) => account) as any[];
const consortium = under("ANY Admins", {
  organisations: ["A", "B"].map(organisation),
  members: [A, B].map((account, index) => ({ account, organisation: "AB"[index]!, roles: ["admin"] })),
});

/** Runs `work` with the earlier code in place of today's. */
async function asEarlierRelease<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  const contracts = EARLIER_BUILDS.map(({ name }) => compiledContract(name));
  const saved = contracts.map((contract) => ({ ...contract }));
  for (const contract of contracts) Object.assign(contract, earlier(contract.contractName));
  try {
    return await work();
  } finally {
    contracts.forEach((contract, index) => Object.assign(contract, saved[index]));
  }
}

async function earlierGenesis() {
  const genesis: any = await asEarlierRelease(() =>
    buildGenesis({
      members: [
        ...ORGS.slice(0, 4).map(({ account, validator }) => ({ account, validator })),
        { account: OWNER },
      ],
      blockPeriodSeconds: 1,
      policyOwner: { consortium },
      registry: { owner: OWNER, validators: registryValidators(1) },
      validatorConfig: {
        owner: OWNER,
        validators: [{ validatorAddress: C, publicKey: ed25519Key(0), inboundAddress: "10.0.0.1:1" }],
      },
    }),
  );
  // It had no salt.
  delete genesis.alloc[OWNER].storage[`0x${"8".padStart(64, "0")}`];
  return genesis;
}

describe("the contracts of the first release", () => {
  let chain: RunningChain;
  const quorate = (line: string) => {
    const words = line.replace(/@(\d)/, (_, org) => `--key-file ${chain.keyFile(Number(org))}`);
    return quorateIn(chain.folder, `${words} --rpc ${chain.url} --json`);
  };
  afterEach(stopChains);

  it("are known by their code, and today's ABIs have all of theirs", () => {
    for (const { name, codeHash, creationCodeHash } of EARLIER_BUILDS) {
      const { abi, bytecode, deployedBytecode } = earlier(name);
      expect([codeHash, creationCodeHash]).to.deep.equal(
        [deployedBytecode, bytecode].map((code) => keccak256(code)),
      );
      if (!name.endsWith("Proxy")) expect(recogniseBuild(deployedBytecode)?.builds).to.include(name);
      expect(new Interface(compiledContract(name).abi as never).format()).to.include.members(
        new Interface(abi).format(),
      );
    }
  });

  it("are inspected, checked and exported in a genesis, with a warning that approvals can be replayed", async () => {
    const folder = scratchFolder();
    writeFileSync(path.join(folder, "genesis.json"), JSON.stringify(await earlierGenesis()));
    const { contracts } = (await quorateIn(folder, "genesis inspect genesis.json --json")).json;
    expect(contracts.map(({ kind, problems }: any) => [kind, ...problems].join())).to.deep.equal([
      "allowlist",
      "registry",
      "policy-owner",
      "validator-config",
    ]);
    const checked = await quorateIn(folder, "genesis check genesis.json --json");
    expect([checked.status, ...checked.json.findings.map(({ code }: any) => code)]).to.include.members([
      0,
      "POLICY_OWNER_UNBOUND",
    ]);
    const exported = await quorateIn(folder, "template export genesis.json --out template.json --json");
    expect(exported.json.template.quorate.network.alloc[OWNER].code).to.equal(
      earlier("PolicyOwner").deployedBytecode,
    );
  });

  it("take proposals of version 1, and say what they cannot do", async () => {
    chain = await startChain({ genesis: await earlierGenesis() });
    expect((await quorate("proposal show")).stderr).to.include("not bound to its own network");
    const created = await quorate("proposal create --to registry commitValidatorCommittee --out p.json");
    expect(created.json.contract).to.equal("registry");
    expect(created.stderr).to.include("not bound to its own network").and.not.include("is not quorate's");
    expect(JSON.parse(readFileSync(path.join(chain.folder, "p.json"), "utf8")))
      .to.include({ version: 1 })
      .and.not.have.property("salt");
    await quorate("proposal approve p.json @0 --yes");
    await quorate("proposal withdraw p.json @0");
    await quorate("proposal approve p.json @1 --on-chain --yes");
    expect((await quorate("proposal execute p.json @5 --yes")).json.state).to.equal("executed");
    expect((await quorate("registry committees")).json).to.include({ owner: OWNER, proxyAdmin: null });

    const twin = await quorate(`proposal create --to validator-config setNextFullDkgCeremony 3 --dry-run`);
    expect(twin.json.contract).to.equal("validator-config");
    const vote = await quorate(
      `proposal create --to allowlist voteToAddAccountToAllowList ${ORGS[5]!.account} --dry-run`,
    );
    expect(vote.stderr).to.include("asks only for the rule for validators");
    for (const calls of ["commitDraft", "setCommitteeActivationDelay 1 then commitValidatorCommittee"]) {
      const { error } = (await quorate(`proposal create --to registry ${calls} --dry-run`)).json;
      expect(error.message).to.include("earlier build");
    }
  });

  it("are planned for, changed by apply, and recovered", async () => {
    chain = await startChain({ genesis: await earlierGenesis() });
    const { account, validator } = ORGS[4]!;
    await quorate(`plan --add ${account}=${validator} --out plan.yaml`);
    const keys = [0, 1, 2, 3, 4].map((org) => `--key-file ${chain.keyFile(org)}`).join(" ");
    const miner = setInterval(() => void chain.control("evm_mine"), 40);
    const applied = await quorate(`apply plan.yaml ${keys} --assume-online --yes`).finally(() =>
      clearInterval(miner),
    );
    const validators = ORGS.slice(0, 5).map((org) => org.validator);
    expect(applied.json.status, applied.output).to.equal("done");
    expect(await chain.control("qbft_getValidatorsByBlockNumber", "pending")).to.have.members(validators);

    const lost = validators.slice(0, 2);
    await chain.control("quorate_setOffline", lost);
    const recovered = await quorate(`recover --genesis genesis.json --lost ${lost.join(" ")} --out new.json`);
    expect(recovered.status, recovered.output).to.equal(0);
    const read = (file: string) => JSON.parse(readFileSync(path.join(chain.folder, file), "utf8"));
    expect(read("new.json").config.transitions.qbft[0].validators).to.have.members(validators.slice(2));
    expect(read("new.json").alloc).to.deep.equal(read("genesis.json").alloc);
  });

  it("stay on record as deployed, and their proxy's admin is handed over after the registry", async () => {
    chain = await startChain();
    const deployed = (await asEarlierRelease(() => quorate("deploy registry @0"))).json;
    const again = (await quorate("deploy registry @0")).json;
    expect(again.contracts.map(({ status }: any) => status)).to.deep.equal(["unchanged", "unchanged"]);

    const registry = (line: string) => quorate(`registry ${line} --address ${deployed.contracts[1].address}`);
    const warning = `${A} keeps the proxy's admin`;
    expect((await registry(`transferOwnership ${B} @0 --yes`)).stderr).to.include(warning);
    expect((await registry("acceptOwnership @1 --yes")).stderr).to.include(warning);
    const before = await registry("committees");
    expect([before.json.owner, before.json.proxyAdmin.upgrader]).to.deep.equal([B, A]);
    expect(before.stderr).to.include(warning);

    await registry(`transferOwnership ${B} @0 --yes`);
    const after = await registry("committees");
    expect([after.json.proxyAdmin.upgrader, after.stderr]).to.deep.equal([B, ""]);
  });
});
