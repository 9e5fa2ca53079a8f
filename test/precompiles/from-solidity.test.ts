import { expect } from "chai";
import { id, ZeroHash, zeroPadValue } from "ethers";

import {
  signAddValidator,
  VALIDATOR_CONFIG_ADDRESS as V1,
  VALIDATOR_CONFIG_V2_ADDRESS as V2,
  type ValidatorConfigOptions,
} from "../../index";
import {
  abiOf,
  CALL,
  CALLCODE,
  CALLER,
  completed,
  DELEGATECALL,
  placeCaller,
  STATICCALL,
  transact,
  undone,
} from "../support/precompile-caller";
import { ALICE, BOB, genesisWith, rejectionOf, startRpc, STRANGER } from "../support/simulator";

const ENDPOINT = "10.0.0.1:9000";
/** The first addValidator at T3, as recorded. */
const ADD_GAS = 1_515_560;

describe("Validator Config, called from Solidity", () => {
  const v1 = (name: string, ...values: unknown[]) => ({
    target: V1,
    data: abiOf("IValidatorConfig").encodeFunctionData(name, values),
  });
  const v2 = (name: string, ...values: unknown[]) => ({
    target: V2,
    data: abiOf("IValidatorConfigV2").encodeFunctionData(name, values),
  });
  const add = (address = BOB) => v1("addValidator", address, id("key"), true, ENDPOINT, ENDPOINT);
  const errorOf = (name: string) => id(`${name}()`).slice(0, 10);

  async function start(validatorConfig: ValidatorConfigOptions = {}, genesis?: object) {
    const rpc = await startRpc({ genesis, validatorConfig: { owner: CALLER, ...validatorConfig } });
    const count = async (address = V1) => Number(await rpc("eth_getStorageAt", address, "0x1"));
    return { rpc, count, run: await placeCaller(rpc) };
  }

  async function addToV2(ingress = ENDPOINT) {
    const claim = { validatorAddress: BOB, ingress: ENDPOINT, egress: "10.0.0.1", feeRecipient: ALICE };
    const { publicKey, signature } = await signAddValidator({
      ...claim,
      privateKey: id("secret"),
      chainId: 1337,
    });
    return v2("addValidator", BOB, publicKey, ingress, claim.egress, ALICE, signature);
  }

  for (const fork of ["istanbul", "berlin", "cancun", "osaka"]) {
    it(`serves a contract that owns it, and that catches a revert, under ${fork}`, async () => {
      const key = ["istanbul", "berlin"].includes(fork) ? `${fork}Block` : `${fork}Time`;
      const { rpc, run } = await start({}, genesisWith({ [key]: 0 }));
      const data = abiOf("PrecompileCaller").encodeFunctionData("addOrDeactivate", [BOB, ENDPOINT]);
      expect(Number(await rpc("eth_call", { to: CALLER, data }))).to.equal(1);
      await transact(rpc, { to: CALLER, data });
      expect(Number(await rpc("eth_call", { to: CALLER, data }))).to.equal(0);

      // Whatever the fork, a slot is cold once in each transaction.
      const [, cold, warm] = (await run(v1("owner"), v1("validatorCount"), v1("validatorCount"))).results;
      expect(cold.gasSpent - warm.gasSpent).to.equal(2000);
    });
  }

  it("sees the contract as the caller, not the account behind it", async () => {
    const { run } = await start({ owner: ALICE });
    expect((await run(add())).results[0]).to.include({ ok: false, output: errorOf("Unauthorized") });
  });

  it("is a cold account at first, unlike Ethereum's precompiles", async () => {
    const { run } = await start();
    const [first, second] = (await run({ target: V1, data: "0x" }, { target: V1, data: "0x" })).results;
    expect(first.gasSpent - second.gasSpent).to.equal(2500);
  });

  it("answers views in a static call, and refuses a write before checking its caller", async () => {
    const { run } = await start({ owner: ALICE });
    const steps = [
      v1("owner"),
      add(),
      v2("transferOwnership", BOB),
      { ...add(), data: add().data.slice(0, 80) },
    ];
    const { results } = await run(...steps.map((step) => ({ ...step, kind: STATICCALL })));
    const refusal = errorOf("StaticCallNotAllowed");
    expect(results.map(({ output }) => output)).to.deep.equal([
      zeroPadValue(ALICE, 32),
      refusal,
      refusal,
      "0x",
    ]);
    expect(results[1].gasSpent).to.be.below(1000);
  });

  it("refuses a write from a plain call inside a static one", async () => {
    const { run } = await start();
    const abi = abiOf("PrecompileCaller");
    const { results } = await run({
      kind: STATICCALL,
      target: CALLER,
      data: abi.encodeFunctionData("forward", [completed(add())]),
    });
    expect(abi.decodeFunctionResult("forward", results[0].output)[0].output).to.equal(
      errorOf("StaticCallNotAllowed"),
    );
  });

  for (const [name, kind] of Object.entries({ DELEGATECALL, CALLCODE })) {
    it(`refuses ${name} for no gas, even before V2 is alive`, async () => {
      const { run } = await start({ hardfork: "T0" });
      const steps = [v1("owner"), { target: V1, data: "0x" }, v2("owner")];
      const { results } = await run(...steps.map((step) => ({ ...step, kind, gasLimit: 0 })));
      for (const result of results)
        expect(result).to.include({ ok: false, output: errorOf("DelegateCallNotAllowed") });
    });
  }

  it("runs out of gas at any point without a trace, and succeeds on the exact amount", async () => {
    const { run, count } = await start();
    for (const gasLimit of [0, 2200, 300_000, 1_000_000, ADD_GAS - 1]) {
      const [result, lookUp] = (await run({ ...add(), gasLimit }, v1("validators", BOB))).results;
      expect(result).to.include({ ok: false, output: "0x" });
      expect(result.gasSpent).to.be.within(gasLimit + 2600, gasLimit + 2800);
      expect(
        abiOf("IValidatorConfig").decodeFunctionResult("validators", lookUp.output)[0].publicKey,
      ).to.equal(ZeroHash);
    }
    expect(await count()).to.equal(0);
    await run({ ...add(), gasLimit: ADD_GAS });
    expect(await count()).to.equal(1);
  });

  it("burns the gas of a call with no selector only at T0", async () => {
    const step = { target: V1, data: "0x8da5cb", gasLimit: 50_000 };
    expect((await (await start({ hardfork: "T0" })).run(step)).results[0].gasSpent).to.be.above(50_000);
    expect((await (await start({ hardfork: "T1" })).run(step)).results[0].gasSpent).to.be.below(3000);
  });

  it("loses the storage, logs and warmth of a frame that reverts later", async () => {
    const { run, count } = await start();
    const { results, logs } = await run(undone(add(), await addToV2()), v1("owner"), v1("owner"));
    expect(results[0].output).to.equal(errorOf("Undone"));
    expect([await count(V1), await count(V2), logs]).to.deep.equal([0, 0, []]);
    expect(results[1].gasSpent - results[2].gasSpent).to.equal(2500 + 2000);
  });

  it("loses everything when the transaction itself reverts", async () => {
    const { rpc, count } = await start();
    await rejectionOf(transact(rpc, { to: CALLER, data: undone(await addToV2()).data }));
    expect([await count(V2), await rpc("eth_getLogs", { fromBlock: "0x0" })]).to.deep.equal([0, []]);
  });

  it("undoes a half-done rotation whose revert is caught, and keeps the calls around it", async () => {
    const { run, count } = await start();
    const rotate = v1("updateValidator", STRANGER, id("new key"), "not an endpoint", ENDPOINT);
    const { results, logs } = await run(
      add(CALLER),
      v1("getValidators"),
      rotate,
      v1("getValidators"),
      await addToV2(),
    );
    expect(results.map(({ ok }) => ok)).to.deep.equal([true, true, false, true, true]);
    expect(results[3].output).to.equal(results[1].output);
    expect([await count(V1), await count(V2)]).to.deep.equal([1, 1]);
    expect(logs.map(({ address }: any) => address)).to.deep.equal([V2]);
  });

  it("charges for a slot's first change in a transaction only", async () => {
    const { run } = await start();
    const set = (epoch: number) => v1("setNextFullDkgCeremony", epoch);
    const [, first, second] = (await run(v1("owner"), set(1), set(2))).results;
    expect(first.gasSpent - second.gasSpent).to.equal(2100 + 250_000);
  });

  it("refunds a cleared slot from T4 to T6, unless its frame reverts", async () => {
    const set = (epoch: number) => v1("setNextFullDkgCeremony", epoch);
    async function gasToClear(hardfork: any) {
      const { run } = await start({ hardfork });
      await run(set(1));
      return [(await run(undone(set(0)))).gasUsed, (await run(set(0))).gasUsed];
    }
    const [reverted, cleared] = await gasToClear("T3");
    expect(await gasToClear("T4")).to.deep.equal([reverted, cleared - 4800]);
    expect(await gasToClear("T6")).to.deep.equal([reverted, cleared - 4800]);
    expect(await gasToClear("T7")).to.deep.equal([reverted, cleared]);
  });

  it("spares the read of a packed slot from T4, and reads each string's head from T5", async () => {
    const gasAt = async (hardfork: any) => (await (await start({ hardfork })).run(add())).results[0].gasSpent;
    const atT3 = await gasAt("T3");
    expect([(await gasAt("T4")) - atT3, (await gasAt("T5")) - atT3]).to.deep.equal([-100, -100 + 2 * 100]);
  });

  it("takes value without looking at it", async () => {
    const { rpc, run } = await start();
    expect((await run({ ...v1("owner"), kind: CALL, value: 5 })).results[0].ok).to.equal(true);
    expect(await rpc("eth_getBalance", V1)).to.equal("0x5");
  });

  it("halts on an ingress that is too long to sign", async () => {
    const { run } = await start();
    const [result] = (await run({ ...(await addToV2(`10.0.0.1:${"0".repeat(247)}`)), gasLimit: 100_000 }))
      .results;
    expect(result).to.include({ ok: false, output: "0x" });
    expect(result.gasSpent).to.be.above(100_000);
  });
});
