import { readFileSync } from "node:fs";

import { expect } from "chai";
import { AbiCoder, getAddress, getCreateAddress, Interface } from "ethers";

import { createGenesis } from "../../../simulator/create-genesis";
import { createSimulator } from "../../../simulator/simulator";
import { hardhatNetworkAt } from "../../support/hardhat-fork";
import { type Provider, send } from "../../support/transactions";
import { A, allocOf, ask, B, C, genesisWith, OWNER, predeploy, refusal, saved, subject } from "./fixture";

const ETHER = 10n ** 18n;
const proxy = (name: string) => `@openzeppelin/contracts/build/contracts/${name}.json`;
const createdBy = (from: string, nonce: number) => getCreateAddress({ from, nonce }).toLowerCase();
/** An artifact whose constructor runs `prelude` and then returns `runtime`. */
function handMade(runtime: string, prelude = ""): string {
  const word = (bytes: number) => bytes.toString(16).padStart(4, "0");
  const copier = `61${word(runtime.length / 2)}8061${word(prelude.length / 2 + 13)}6000396000f3`;
  return saved({ abi: [], bytecode: prelude + copier + runtime }, "Made.json");
}

/** Real transactions on Hardhat Network must have left every account of `file` as it is there. */
async function expectSameAs(network: Provider, file: string, accountCount: number) {
  const simulator = await createSimulator({ genesis: file });
  const alloc = Object.entries<any>(allocOf(file));
  expect(alloc).to.have.length(accountCount);
  for (const [address, { storage = {} }] of alloc) {
    const slots = [...Object.keys(storage), ...Array.from({ length: 10 }, (_, slot) => `0x${slot}`)];
    const requests = [
      ...["eth_getCode", "eth_getBalance", "eth_getTransactionCount"].map((method) => ({
        method,
        params: [address, "latest"],
      })),
      ...slots.map((slot) => ({ method: "eth_getStorageAt", params: [address, slot, "latest"] })),
    ];
    for (const request of requests)
      expect(await simulator.request(request), JSON.stringify(request)).to.equal(
        await network.request(request),
      );
  }
}

describe("predeployContract", () => {
  before(() => subject("Child"));

  describe("against real transactions", () => {
    it("leaves the same code, storage, nonces and balances, in the contract and its children", async () => {
      const { file: source, abi, bytecode } = await subject("Witness");
      const network = await hardhatNetworkAt("cancun");
      const data = `0x${bytecode}${new Interface(abi).encodeDeploy([2]).slice(2)}`;
      const { contractAddress } = await send(network, { from: OWNER, data, value: "0x9" });

      const file = saved(genesisWith());
      await predeploy(file, { source, address: contractAddress!, args: [2], from: OWNER, value: "9wei" });
      await expectSameAs(network, file, 4);
    });

    it("does so for a transparent proxy, its admin and a call through it", async () => {
      const vault = await subject("Vault");
      const { bytecode } = JSON.parse(
        readFileSync(require.resolve(proxy("TransparentUpgradeableProxy")), "utf8"),
      );
      const [logic, front] = [createdBy(OWNER, 0), createdBy(OWNER, 1)];
      const calls = new Interface(vault.abi);
      const args = AbiCoder.defaultAbiCoder().encode(
        ["address", "address", "bytes"],
        [logic, C, calls.encodeFunctionData("initialize", [OWNER, ETHER])],
      );
      const network = await hardhatNetworkAt("cancun");
      await send(network, { from: OWNER, data: `0x${vault.bytecode}` });
      await send(network, { from: OWNER, data: bytecode + args.slice(2) });
      await send(network, { from: OWNER, to: front, data: calls.encodeFunctionData("setLimit", [5]) });

      const file = saved(genesisWith());
      await predeploy(file, { source: vault.file, address: logic });
      await predeploy(file, {
        source: proxy("TransparentUpgradeableProxy"),
        address: front,
        from: OWNER,
        args: [logic, C, { function: "initialize", args: [OWNER, "1ether"] }],
        calls: ["setLimit(5)"],
        abis: [vault.file],
      });
      await expectSameAs(network, file, 3);
      expect(await ask(file, createdBy(front, 1), "owner() returns (address)")).to.equal(C);
      expect(await ask(file, front, "limit() returns (uint256)")).to.equal(5n);
    });

    it("does so for a library, which guards its own address, and a contract linked to it", async () => {
      const [tally, tallied] = [await subject("Tally"), await subject("Tallied")];
      const [library, user] = [createdBy(OWNER, 0), createdBy(OWNER, 1)];
      const network = await hardhatNetworkAt("cancun");
      await send(network, { from: OWNER, data: `0x${tally.bytecode}` });
      await send(network, {
        from: OWNER,
        data: `0x${tallied.bytecode.replace(/__.{36}__/g, library.slice(2))}`,
      });
      await send(network, {
        from: OWNER,
        to: user,
        data: new Interface(tallied.abi).encodeFunctionData("bump"),
      });

      const file = saved(genesisWith());
      await predeploy(file, { source: tally.file, address: library });
      await predeploy(file, {
        source: tallied.file,
        address: user,
        links: { Tally: library },
        calls: ["bump"],
      });
      await expectSameAs(network, file, 2);
      expect(allocOf(file)[library].code).to.match(new RegExp(`^0x73${library.slice(2)}`));
      expect(await ask(file, user, "list(uint256) returns (uint256)", 0)).to.equal(7n);
    });
  });

  describe("proxies", () => {
    it("puts a UUPS implementation behind an ERC1967Proxy that its owner can upgrade", async () => {
      const { file: vault, abi } = await subject("Vault");
      const file = saved(genesisWith());
      for (const address of [A, C]) await predeploy(file, { source: vault, address });
      const args = [A, `initialize(address,uint256)(${OWNER}, 3 gwei)`];
      await predeploy(file, { source: proxy("ERC1967Proxy"), address: B, args });
      expect(await ask(file, B, "limit() returns (uint256)")).to.equal(3_000_000_000n);
      expect(await ask(file, A, "owner() returns (address)")).to.match(/^0x0+$/);

      const simulator = await createSimulator({ genesis: file });
      const data = new Interface(abi).encodeFunctionData("upgradeToAndCall", [C, "0x"]);
      expect((await send(simulator, { from: OWNER, to: B, data })).ok).to.equal(true);
      const slot = "0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";
      const stored = await simulator.request({ method: "eth_getStorageAt", params: [B, slot, "latest"] });
      expect(BigInt(stored as string)).to.equal(BigInt(C));
    });

    it("names the errors of the proxy and of the implementation", async () => {
      const { file: vault } = await subject("Vault");
      const file = saved(genesisWith());
      const args = [A, `initialize(0x${"0".repeat(40)}, 8)`];
      const attempt = () =>
        predeploy(file, { source: proxy("ERC1967Proxy"), address: B, args, abis: [vault] });
      expect(await refusal(attempt(), "PREDEPLOY_FAILED")).to.include(
        `ERC1967InvalidImplementation("${getAddress(A)}")`,
      );
      await predeploy(file, { source: vault, address: A });
      expect(await refusal(attempt(), "PREDEPLOY_FAILED")).to.include("'NoOwner(8)'");
    });

    it("takes our own contracts by name", async () => {
      const file = saved(genesisWith());
      await predeploy(file, { source: "ConsensusRegistry", address: A });
      const args = [A, `initialize(${OWNER})`];
      await predeploy(file, { source: proxy("ERC1967Proxy"), address: B, args, abis: ["ConsensusRegistry"] });
      expect(await ask(file, B, "owner() returns (address)")).to.equal(OWNER);
    });
  });

  describe("what is already in the file", () => {
    it("writes what changed in other accounts, nothing of the sender, and nothing at a second run", async () => {
      const file = saved(genesisWith({ [OWNER]: { balance: "5", nonce: "0x3" }, [B]: { balance: "100" } }));
      await predeploy(file, { source: (await subject("Directory")).file, address: A });
      const options = {
        source: (await subject("Entrant")).file,
        address: B,
        args: [A],
        from: OWNER,
        value: 8n,
      };
      const first = await predeploy(file, options);
      expect(first.accounts.map(({ change, balanceWei }) => [change, balanceWei])).to.deep.equal([
        ["changed", 4n],
        ["created", 104n],
      ]);
      expect(allocOf(file)[OWNER]).to.deep.equal({ balance: "5", nonce: "0x3" });
      expect(await ask(file, A, "entries(uint256) returns (address)", 0)).to.equal(B);
      expect(await ask(file, A, "vacancy() returns (uint256)")).to.equal(0n);

      const second = await predeploy(file, options);
      expect(second.content.equals(first.content)).to.equal(true);
      expect(second).to.deep.include({ accounts: [], hash: first.hash, previousHash: first.hash });
    });

    it("replaces a contract only when told to, with its children, and keeps its balance", async () => {
      const { file: source } = await subject("Witness");
      const [file, fresh] = [saved(genesisWith()), saved(genesisWith({ [A]: { balance: "9" } }))];
      const first = await predeploy(file, { source, address: A, args: [3], value: 9n });
      const forced = await predeploy(file, { source, address: A, args: [3], value: 9n, replace: true });
      expect(forced.content.equals(first.content)).to.equal(true);

      const smaller = { source, address: A, args: [1] };
      await refusal(predeploy(file, smaller), "ADDRESS_TAKEN");
      expect((await predeploy(file, { ...smaller, replace: true })).hash).to.equal(
        (await predeploy(fresh, smaller)).hash,
      );
    });

    it("refuses an account with a nonce or storage, and a child's address that is taken", async () => {
      const options = { source: (await subject("Witness")).file, address: A, args: [1] };
      for (const alloc of [
        { [A]: { nonce: "0x1" } },
        { [A]: { storage: { "0x1": "0x1" } } },
        { [createdBy(A, 1)]: { code: "0x00" } },
      ])
        expect(await refusal(predeploy(saved(genesisWith(alloc)), options), "ADDRESS_TAKEN")).to.include(
          Object.keys(alloc)[0],
        );
    });

    it("refuses the zero address and those of precompiles", async () => {
      for (const end of ["0", "1", "11", "100"]) {
        const address = `0x${end.padStart(40, "0")}`;
        await refusal(
          predeploy(saved(genesisWith()), { source: handMade("00"), address }),
          "ADDRESS_RESERVED",
        );
      }
    });

    it("refuses to break the validator contract, and takes one that works", async () => {
      const file = saved("");
      const address = `0x${"7777".padStart(40, "0")}`;
      await createGenesis({
        members: [{ account: OWNER, validator: OWNER }],
        out: file,
        overwrite: true,
      } as any);
      await refusal(predeploy(file, { source: handMade("00"), address, replace: true }), "CHAIN_WOULD_HALT");

      await predeploy(file, {
        source: "ValidatorSmartContractAllowList",
        address,
        args: [[A], [B]],
        replace: true,
      });
      const simulator = await createSimulator({ genesis: file });
      await simulator.request({ method: "evm_mine", params: [] });
      expect(await simulator.request({ method: "eth_getBlockByNumber", params: ["0x1", false] })).to.include({
        miner: B,
      });
    });

    it("only warns while the validator contract is yet to come", async () => {
      const genesis = genesisWith();
      genesis.config.qbft = { validatorcontractaddress: C };
      expect((await predeploy(saved(genesis), { source: handMade("00"), address: A })).codes).to.deep.equal([
        "CHAIN_STILL_HALTS",
      ]);
    });
  });

  describe("failures and notes", () => {
    const run = (source: string, more = {}, genesis: object = genesisWith()) =>
      predeploy(saved(genesis), { source, address: A, ...more });

    it("says which call reverted, why, and that no sender was given", async () => {
      const message = await refusal(
        run((await subject("Directory")).file, { calls: ["enter()", "close()"] }),
        "PREDEPLOY_FAILED",
      );
      expect(message).to.match(
        /^Call 2, close\(\), reverted with custom error 'Closed\("0x0{40}", \[0, 0\]\)'.*`from`/,
      );
    });

    it("refuses a call to an account without code, which would succeed and do nothing", () =>
      refusal(run(handMade("00"), { calls: [{ function: "f()", to: B }] }), "CALL_TARGET_EMPTY"));

    it("stops a constructor that never ends", async () => {
      expect(
        await refusal(run(handMade("00", "5b600056"), { gasLimit: "50000" }), "PREDEPLOY_FAILED"),
      ).to.include("`gasLimit`");
    });

    it("refuses what leaves no code", async () => {
      await refusal(run((await subject("Unfinished")).file), "CONTRACT_NOT_DEPLOYABLE");
      await refusal(run((await subject("Fleeting")).file), "PREDEPLOY_FAILED");
    });

    it("names an opcode that the fork lacks, in the constructor or in the runtime code", async () => {
      const london = genesisWith({}, { londonBlock: 0 });
      for (const source of [handMade("00", "5f50"), handMade("5f5000")])
        expect(await refusal(run(source, {}, london), "CODE_NEEDS_LATER_FORK")).to.match(
          /PUSH0.*London.*Shanghai/,
        );
      expect((await run(handMade("605f00fe5f"), {}, london)).codes).to.deep.equal([]);
      const soon = genesisWith({}, { londonBlock: 0, shanghaiTime: 1000 });
      expect((await run(handMade("5f5000"), {}, soon)).codes).to.deep.equal(["CODE_NEEDS_LATER_FORK"]);
    });

    it("asks for each library, and warns if it is not there", async () => {
      const { file: source } = await subject("Tallied");
      expect(await refusal(run(source), "LIBRARY_UNLINKED")).to.include("Subjects.sol:Tally=0x…");
      await refusal(run(source, { links: { Taly: B } }), "LIBRARY_UNKNOWN");
      expect((await run(source, { links: { Tally: B } })).codes).to.deep.equal(["LIBRARY_NO_CODE"]);
    });

    it("allows code beyond every size limit, with a note", async () => {
      const { codes, accounts } = await run(
        handMade("00".repeat(60_000)),
        {},
        genesisWith({}, { londonBlock: 0, osakaTime: 0 }),
      );
      expect([codes, accounts[0].codeSizeBytes]).to.deep.equal([["CODE_OVER_SIZE_LIMIT"], 60_000]);
    });

    it("runs in block 0, and tells of what the code read and emitted", async () => {
      const file = saved({ ...genesisWith(), timestamp: "0x64" });
      const { codes } = await predeploy(file, { source: (await subject("Dated")).file, address: A });
      expect(codes).to.deep.equal(["READS_TIMESTAMP", "READS_BLOCK_NUMBER", "LOGS_DROPPED"]);
      expect(await ask(file, A, "deadline() returns (uint256)")).to.equal(86_500n);

      const { file: child } = await subject("Child");
      expect((await run(child)).codes).to.deep.equal(["SENDER_ASSUMED"]);
      expect((await run(child, { from: OWNER })).codes).to.deep.equal([]);
    });
  });
});
