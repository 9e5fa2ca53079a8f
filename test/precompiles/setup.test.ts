import { spawnSync } from "node:child_process";

import { expect } from "chai";
import { id, Interface, toBeHex, zeroPadValue } from "ethers";

import {
  definePrecompile,
  signAddValidator,
  signRotateValidator,
  VALIDATOR_CONFIG_ADDRESS as V1,
  VALIDATOR_CONFIG_V2_ADDRESS as V2,
} from "../../index";
import { v1GenesisStorage } from "../../precompiles/validator-config/genesis-storage";
import { rulesAt } from "../../precompiles/validator-config/hardforks";
import { defineV1 } from "../../precompiles/validator-config/v1";
import { defineV2 } from "../../precompiles/validator-config/v2";
import { BareChain } from "../../tools/bare-chain";
import { ROOT } from "../support/cli";
import { abiOf, transact } from "../support/precompile-caller";
import { hardhatProject } from "../support/project";
import {
  ALICE,
  BOB,
  CAROL,
  genesisWith,
  rejectionOf,
  type Rpc,
  startRpc,
  STRANGER,
} from "../support/simulator";

const OWNER_CALL = "0x8da5cb5b";
const ownersOn = (rpc: Rpc) => Promise.all([V1, V2].map((to) => rpc("eth_call", { to, data: OWNER_CALL })));
const word = (address: string) => zeroPadValue(address, 32);
const genesisOf = (alloc: object = {}) => genesisWith({ londonBlock: 0 }, { alloc });
const empty = (address: string) =>
  definePrecompile({ address, abi: [], handlers: {}, fallback: () => "0x01" });

describe("which precompiles a chain has", () => {
  it("gives the default chain both, owned by the first account, before and after a reset", async () => {
    const rpc = await startRpc();
    await transact(rpc, { to: V1, data: abiOf("IValidatorConfig").encodeFunctionData("changeOwner", [BOB]) });
    expect(await ownersOn(rpc)).to.deep.equal([word(BOB), word(ALICE)]);
    await rpc("hardhat_reset");
    expect(await ownersOn(rpc)).to.deep.equal([word(ALICE), word(ALICE)]);
  });

  it("adds none to a genesis unless it is asked to", async () => {
    expect(await ownersOn(await startRpc({ genesis: genesisOf() }))).to.deep.equal(["0x", "0x"]);
    const rpc = await startRpc({ genesis: genesisOf(), validatorConfig: { owner: BOB } });
    expect(await ownersOn(rpc)).to.deep.equal([word(BOB), word(BOB)]);
  });

  it("runs one whose marker is in the genesis, on the genesis's storage", async () => {
    const genesis = genesisOf({ [V1]: { balance: "0", code: "0xef", storage: { "0x0": word(CAROL) } } });
    expect(await ownersOn(await startRpc({ genesis }))).to.deep.equal([word(CAROL), "0x"]);
    const rpc = await startRpc({ genesis, validatorConfig: { owner: BOB } });
    expect(await ownersOn(rpc)).to.deep.equal([word(CAROL), word(BOB)]);
  });

  it("leaves a contract at V1's address, and lets a precompile of one's own replace V2", async () => {
    const genesis = genesisOf({ [V1]: { balance: "0", code: "0x60016000f3" } });
    expect(
      await ownersOn(await startRpc({ genesis, validatorConfig: {}, precompiles: [empty(V2)] })),
    ).to.deep.equal(["0x00", "0x01"]);
  });

  it("takes a hostname as an inbound address unless the policy is ip-only", async () => {
    const data = abiOf("IValidatorConfig").encodeFunctionData("addValidator", [
      BOB,
      id("key"),
      true,
      "node.example:1",
      "10.0.0.1:1",
    ]);
    expect((await transact(await startRpc(), { to: V1, data })).status).to.equal("0x1");
    const strict = await startRpc({ validatorConfig: { inboundPolicy: "ip-only" } });
    expect((await rejectionOf(transact(strict, { to: V1, data }))).message).to.include(
      "custom error 'NotHostPort(",
    );
  });

  const MISTAKES: Record<string, any> = {
    "validatorConfig must be an object": { validatorConfig: true },
    "Did you mean hardfork?": { validatorConfig: { hardFork: "T3" } },
    'hardfork cannot be "T13". Choose from T0,': { validatorConfig: { hardfork: "T13" } },
    "Choose from ip-or-hostname, ip-only": { validatorConfig: { inboundPolicy: "ip" } },
    "owner must be an address": { validatorConfig: { owner: id("a private key") } },
    "fails its checksum": { validatorConfig: { owner: `0xF${ALICE.slice(3)}` } },
    "precompiles must be a list": { precompiles: empty(STRANGER) },
    "precompiles[0] is not a precompile": { precompiles: [{ address: STRANGER }] },
    "precompiles[0] and precompiles[1] are both at": { precompiles: [empty(STRANGER), empty(STRANGER)] },
    "where the genesis has a contract": { precompiles: [empty(toBeHex(0x7777, 20))] },
  };
  for (const [text, options] of Object.entries(MISTAKES)) {
    it(`says ${text}`, async () => {
      const error = await rejectionOf(startRpc(options));
      expect(error).to.include({ name: "InputError" });
      expect(error.message)
        .to.include(text)
        .and.not.match(/[\da-f]{64}/);
    });
  }

  it("takes both settings from a Hardhat config, and loads no ABI coder until one is called", () => {
    const { hardhat } = hardhatProject({
      "hardhat.config.js": `
        require("quorate/hardhat");
        const own = require("./node_modules/quorate/dist/evm/precompile/define").definePrecompile({ address: "${STRANGER}", abi: ["function owner() view returns (uint8)"], handlers: { owner: () => 7 } });
        module.exports = { quorate: { validatorConfig: { owner: "${BOB}" }, precompiles: [own] } };`,
      "report.js": `
        const { provider } = require("hardhat").network;
        const hasEthers = () => Object.keys(require.cache).some((file) => /node_modules.ethers./.test(file));
        (async () => {
          await provider.send("evm_mine");
          console.log(hasEthers());
          for (const to of ["${V1}", "${STRANGER}"]) console.log(await provider.send("eth_call", [{ to, data: "${OWNER_CALL}" }]));
          console.log(hasEthers());
        })();`,
    });
    const { stdout, stderr } = hardhat(["run", "--no-compile", "report.js"], { FORCE_COLOR: "0" });
    expect(stdout.trim().split("\n"), stderr).to.deep.equal(["false", word(BOB), toBeHex(7, 32), "true"]);
  });

  it("runs the example", () => {
    const words = ["-r", "ts-node/register/transpile-only", "examples/precompile/main.ts"];
    const { stdout, stderr } = spawnSync(process.execPath, words, { cwd: ROOT, encoding: "utf8" });
    expect(stdout, stderr).to.equal(
      "After spending 70: 30 left\nSpending 31 more: QuotaExceeded(30)\nThe next day: 100 left\n",
    );
  });
});

describe("Validator Config's companions", () => {
  it("has Solidity interfaces that match the precompiles, name for name", () => {
    const lines = (abi: Interface) => abi.format().sort();
    expect(lines(new Interface(defineV1(rulesAt("T3"), "ip-only").abi as any))).to.deep.equal(
      lines(abiOf("IValidatorConfig")),
    );
    expect(lines(new Interface(defineV2(rulesAt("T3")).abi as any))).to.deep.equal(
      lines(abiOf("IValidatorConfigV2")),
    );
  });

  it("has genesis storage that equals what the owner's calls would leave", async () => {
    const validators = [
      {
        validatorAddress: BOB,
        publicKey: id("1"),
        active: true,
        inboundAddress: `${"a".repeat(63)}.example:1`,
        outboundAddress: "[::1]:1",
      },
      {
        validatorAddress: CAROL,
        publicKey: id("2"),
        active: false,
        inboundAddress: "10.0.0.1:1",
        outboundAddress: `10.0.0.1:${"0".repeat(23)}`,
      },
    ];
    const chain = new BareChain(rulesAt("T3"), "ip-or-hostname", 1n, { [V1]: { "0x0": word(ALICE) } });
    for (const validator of validators) {
      const data = abiOf("IValidatorConfig").encodeFunctionData("addValidator", Object.values(validator));
      await chain.send({ from: ALICE, to: V1, data }, 1);
    }
    expect(v1GenesisStorage(ALICE, validators)).to.deep.equal(chain.storage(V1));
  });

  const claim = {
    privateKey: id("first"),
    chainId: 1337,
    validatorAddress: BOB,
    ingress: "10.0.0.1:1",
    egress: "::1",
    feeRecipient: CAROL,
  };

  it("makes proofs that V2 accepts, each for its own function and chain only", async () => {
    const rpc = await startRpc();
    const send = (name: string, ...values: unknown[]) =>
      transact(rpc, { to: V2, data: abiOf("IValidatorConfigV2").encodeFunctionData(name, values) });
    const add = ({ publicKey, signature }: any) =>
      send("addValidator", BOB, publicKey, claim.ingress, "::1", CAROL, signature);
    for (const proof of [
      await signRotateValidator(claim),
      await signAddValidator({ ...claim, chainId: 1 }),
    ]) {
      expect((await rejectionOf(add(proof))).message).to.include("InvalidSignature()");
    }
    await add(await signAddValidator(claim));
    const next = await signRotateValidator({
      ...claim,
      privateKey: new Uint8Array(32),
      ingress: "10.0.0.1:2",
    });
    await send("rotateValidator", 0, next.publicKey, "10.0.0.1:2", "::1", next.signature);
    expect(Number(await rpc("eth_getStorageAt", V2, "0x1"))).to.equal(2);
  });

  it("signs nothing that V2 would refuse, and never repeats a key", async () => {
    const changes = [
      { ingress: "node.example:1" },
      { ingress: `10.0.0.1:${"0".repeat(247)}` },
      { egress: "10.0.0.1:1" },
      { chainId: 1.5 },
      { feeRecipient: undefined },
      { validatorAddress: claim.privateKey },
      { privateKey: `${claim.privateKey}00` },
    ];
    for (const change of changes) {
      const { name, message } = await rejectionOf(signAddValidator({ ...claim, ...change } as any));
      expect(name).to.equal("InputError");
      expect(message).to.include(Object.keys(change)[0]).and.not.include(claim.privateKey.slice(2, 20));
    }
  });
});
