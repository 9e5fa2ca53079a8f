import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Interface } from "ethers";
import { artifacts } from "hardhat";

import type { Address } from "../../../base/address";
import { compiledContract } from "../../../base/compiled";
import { toWord } from "../../../base/hex";
import { buildGenesis } from "../../../genesis/build/build";
import { inspectGenesis } from "../../../genesis/inspect/inspect";
import type { Member } from "../../../sets/allowlist/members";
import { readConsortium } from "../../../sets/policy-owner/read";
import { registryStorage } from "../../../sets/registry/storage";
import { storageToJson } from "../../../storage/encode";
import { ROOT, scratchFolder } from "../../support/cli";
import { addressFor, someMembers } from "../../support/members";
import { registryValidators } from "../../support/registry-genesis";
import { smallGenesis } from "../../support/small-genesis";
import { compileSolidity } from "../../support/solidity";
import { ownVector } from "../../support/vectors";

const ALLOWLIST = "0x0000000000000000000000000000000000007777";
const [HERE, THERE, OWNER] = ["here", "there", "owner"].map(addressFor) as [Address, Address, Address];

async function contractsIn(alloc: object): Promise<any[]> {
  return [...(await inspectGenesis(smallGenesis({ londonBlock: 0, cancunTime: 0 }, { alloc }))).contracts];
}

/** solc puts the runtime code last, after the INVALID that ends the constructor. */
function runtimeOf(body: string): string {
  const { contracts } = compileSolidity({ "A.sol": `contract A { ${body} }` });
  return /f3fe(6080.*)/.exec(contracts["A.sol"].A.evm.bytecode.object)![1]!;
}

describe("the contracts that inspectGenesis decodes", () => {
  describe("a policy owner", () => {
    async function predeployed() {
      const { consortium } = await readConsortium(path.join(ROOT, "examples/consortium/consortium.yaml"));
      const { alloc } = buildGenesis({ members: someMembers(4), policyOwner: { consortium, address: HERE } });
      return alloc[HERE]!;
    }

    it("gives the organisations and rules of the file that it was made from", async () => {
      const [{ kind, problems, storage }] = await contractsIn({ [HERE]: await predeployed() });
      expect([kind, problems, storage.policyVersion]).to.deep.equal(["policy-owner", [], 0]);
      expect(storage.rules).to.deep.equal({
        validators: "OutOf(2, 'North.admin', 'South.admin', 'East.admin')",
        membership: "ALL Admins",
        policies: "ALL Admins",
      });
      expect(storage.organisations.map(({ name }: any) => name)).to.deep.equal(["North", "South", "East"]);
      expect(storage.organisations[2]).to.deep.include({
        members: [
          { account: "0x3c44cdddb6a900fa2b585dd299e03d12fa4293bc", roles: ["admin"] },
          { account: "0x90f79bf6eb2c4f870365e785982e1f101e93b906", roles: ["client"] },
        ],
        policies: { Admins: "AND('East.admin', 'East.member')" },
      });
    });

    it("says what is wrong with storage that is missing, or counts more than it has", async () => {
      const account = await predeployed();
      for (const storage of [{}, { ...account.storage, [toWord(0n)]: toWord(2n ** 200n) }]) {
        const [found] = await contractsIn({ [HERE]: { ...account, storage } });
        expect(found.storage).to.equal(null);
        expect(found.problems[0]).to.include("storage is damaged");
      }
    });
  });

  describe("an allowlist", () => {
    const observer = { account: addressFor("observer") };
    const members: Member[] = [...someMembers(4), observer];
    const [a, b, c, d] = someMembers(4) as [Member, Member, Member, Member];

    async function differences(list: Member[], genesis: object = buildGenesis({ members })) {
      const file = path.join(scratchFolder(), "list.txt");
      writeFileSync(file, list.map((member) => Object.values(member).join(",")).join("\n"));
      const { listDifferences } = await inspectGenesis(genesis, { list: file });
      return listDifferences!.map(({ code, address }) => [code, address]);
    }

    it("names each member whose address is somewhere in the file, and counts the rest", async () => {
      const genesis = buildGenesis({ members });
      const [found] = await contractsIn(genesis.alloc);
      expect(found).to.deep.include({ kind: "allowlist", address: ALLOWLIST, problems: [] });
      expect(found.storage).to.deep.include({ members: [a, b, c, d], memberCount: 5n, unexplainedSlots: 1 });
      const [funded] = await contractsIn({ ...genesis.alloc, [observer.account]: { balance: "1" } });
      expect(funded.storage).to.deep.include({ members, unexplainedSlots: 0 });
    });

    it("says where its storage contradicts itself, and survives an absurd length", async () => {
      const { code, storage } = buildGenesis({ members }).alloc[ALLOWLIST]!;
      const withSlot = async (slot: number, word: bigint) =>
        (await contractsIn({ [HERE]: { code, storage: { ...storage, [toWord(slot)]: toWord(word) } } }))[0];
      expect((await withSlot(3, 9n)).problems[0]).to.contain("counts 9 members");
      expect((await withSlot(0, 2n ** 200n)).problems[0]).to.contain("getValidators()");
    });

    it("is known in other code by its interface, and decoded only if it answers as its slots say", async () => {
      const { storage } = buildGenesis({ members }).alloc[ALLOWLIST]!;
      const withAddress = ["activate", "voteToAddAccountToAllowList", "voteToRemoveAccountFromAllowList"];
      const functions = [...withAddress, "removeVoteForAccount", "countVotes"]
        .map((name) => `function ${name}(address) external {}`)
        .join(" ");
      const accountWith = (variables: string) => ({
        storage,
        code: runtimeOf(`${variables} ${functions} function deactivate() external {}
          function getValidators() external view returns (address[] memory) { return list; }`),
      });
      const [alike] = await contractsIn({
        [HERE]: accountWith("address[] list; uint public numAllowedAccounts;"),
      });
      expect(alike.storage.members).to.eql([a, b, c, d]);
      const [moved] = await contractsIn({
        [HERE]: accountWith("uint public numAllowedAccounts; address[] list;"),
      });
      expect(moved).to.include({ kind: "allowlist", storage: null });
    });

    it("agrees with the list that it was made from", async () => {
      expect(await differences(members)).to.eql([]);
    });

    it("differs from any other list", async () => {
      expect(await differences([a, b, c, d])).to.eql([["MEMBER_NOT_LISTED", null]]);
      expect(await differences([...members, { account: HERE }])).to.eql([["MEMBER_MISSING", HERE]]);
      expect(await differences([b, a, c, d, observer])).to.eql([["VALIDATOR_ORDER_DIFFERS", null]]);
      expect(await differences([a, b, c, observer])).to.eql([
        ["VALIDATOR_NOT_LISTED", d.validator],
        ["MEMBER_NOT_LISTED", d.account],
      ]);
      expect(await differences([a, b, c, { ...d, validator: HERE }, observer])).to.eql([
        ["VALIDATOR_MISSING", HERE],
        ["VALIDATOR_NOT_LISTED", d.validator],
        ["MEMBER_VALIDATOR_DIFFERS", d.account],
      ]);
    });

    it("differs from its list by a single stray slot", async () => {
      const genesis: any = structuredClone(buildGenesis({ members }));
      genesis.alloc[ALLOWLIST].storage["0x99"] = "0x1";
      expect(await differences(members, genesis)).to.eql([["STORAGE_DIFFERS", null]]);
    });

    it("is not looked for in header mode, where only the validators count", async () => {
      const genesis = buildGenesis({ members, mode: "header" });
      expect(await differences([d, c, b, a], genesis)).to.eql([]);
      expect(await differences([a, b, c], genesis)).to.eql([["VALIDATOR_NOT_LISTED", d.validator]]);
    });
  });

  describe("a ConsensusRegistry", () => {
    const setUp = () => {
      const validators = registryValidators(2);
      const storage = storageToJson(registryStorage({ owner: OWNER, validators }));
      return { validators, storage, code: compiledContract("ConsensusRegistry").deployedBytecode };
    };

    it("is decoded at its own address, and once behind a proxy", async () => {
      const { validators, storage, code } = setUp();
      const [direct] = await contractsIn({ [HERE]: { code, storage } });
      expect(direct).to.deep.include({ kind: "registry", implementation: null, problems: [] });
      expect(direct.storage).to.deep.include({ owner: OWNER, members: validators });

      const proxy = {
        code: (await artifacts.readArtifact("ERC1967Proxy")).deployedBytecode,
        storage: { ...storage, "0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc": THERE },
      };
      expect(await contractsIn({ [HERE]: proxy, [THERE]: { code } })).to.eql([
        { ...direct, implementation: THERE },
      ]);
    });

    it("is reported as damaged, not thrown", async () => {
      const { storage, code } = setUp();
      const [found] = await contractsIn({ [HERE]: { code, storage: { ...storage, [toWord(6)]: "0xffff" } } });
      expect(found.storage).to.equal(null);
      expect(found.problems[0]).to.contain("damaged");
    });
  });

  describe("Validator Config", () => {
    /** A recording of the real precompile: its final storage, and what a getter last returned. */
    function recorded(name: string, contractName: string, getter: string) {
      const { deployedAt, storage, steps } = ownVector(`validator-config/${name}.json`);
      const { output } = steps.findLast(({ call }: any) => call.startsWith(`${getter}(`));
      const abi = new Interface(compiledContract(contractName).abi as any);
      return { deployedAt, storage, records: abi.decodeFunctionResult(getter, output)[0] };
    }
    const rowsOf = (records: any[], ...names: string[]) =>
      records.map((record) => names.map((name) => String(record[name]).toLowerCase()));
    const V1_FIELDS = [
      "publicKey",
      "active",
      "index",
      "validatorAddress",
      "inboundAddress",
      "outboundAddress",
    ];

    it("V1 has the validators that the real precompile returned", async () => {
      const { deployedAt, storage, records } = recorded("v1-random-1", "IValidatorConfig", "getValidators");
      const [found] = await contractsIn({ [deployedAt]: { code: "0xef", storage } });
      expect(found).to.include({ kind: "validator-config", isPrecompile: true });
      expect(rowsOf(found.storage.validators, ...V1_FIELDS))
        .to.have.length.above(1)
        .and.eql(rowsOf(records, ...V1_FIELDS));
    });

    it("V2 has them too", async () => {
      const { deployedAt, storage, records } = recorded(
        "v2-lifecycle",
        "IValidatorConfigV2",
        "getActiveValidators",
      );
      const [found] = await contractsIn({ [deployedAt]: { code: "0xef", storage } });
      const fields = [
        "publicKey",
        "validatorAddress",
        "ingress",
        "egress",
        "feeRecipient",
        "index",
        "addedAtHeight",
      ];
      const active = found.storage.validators.filter((record: any) => record.active);
      expect(rowsOf(active, ...fields)).to.have.deep.members(rowsOf(records, ...fields));
      expect(active.length).to.be.within(1, found.storage.validators.length - 1);
    });

    it("is known as a Solidity contract at any address, and a marker elsewhere is not it", async () => {
      const { storage, records } = recorded("v1-random-1", "IValidatorConfig", "getValidators");
      const code = runtimeOf(`address public owner; address[] public validatorsArray;
        function validatorCount() external view returns (uint) { return validatorsArray.length; }
        function changeOwner(address) external {}`);
      const found = await contractsIn({ [HERE]: { code, storage }, [THERE]: { code: "0xef", storage } });
      expect(found).to.have.length(1);
      expect(found[0]).to.deep.include({ address: HERE, isPrecompile: false, problems: [] });
      expect(found[0].storage.validators).to.have.length(records.length);
    });

    it("believes no length beyond its storage", async () => {
      const { deployedAt } = ownVector("validator-config/v1-random-1.json");
      const [found] = await contractsIn({
        [deployedAt]: { code: "0xef", storage: { "0x1": "0xffffffffff" } },
      });
      expect(found.storage).to.equal(null);
    });
  });
});
