import { readFileSync, statSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { Interface, toBeHex } from "ethers";

import { compiledContract } from "../../base/compiled";
import { commands as registryCommands } from "../../cli/commands/registry/declaration";
import { commands as configCommands } from "../../cli/commands/validator-config/declaration";
import { blsKeyFromSecret } from "../../consensus/bls";
import { VALIDATOR_CONFIG_ADDRESS, VALIDATOR_CONFIG_V2_ADDRESS } from "../../index";
import { ORGS, type RunningChain, startChain, stopChains } from "../support/running-chain";
import { quorateAsync } from "../support/served-chain";

const abiOf = (name: string) => new Interface(compiledContract(name).abi as any);
const [owner, second] = ORGS.map(({ account }) => account) as [`0x${string}`, `0x${string}`];
const REGISTRY = toBeHex(0x7778, 20);
const run = (chain: RunningChain, ...words: string[]) =>
  chain.quorate([...words, "--json"], { QUORATE_PRIVATE_KEY: ORGS[0]!.key });
const words = (hex: string) =>
  hex
    .slice(2)
    .match(/.{1,64}/g)!
    .map((word) => `0x${word}`);

describe("the commands for a contract's functions", () => {
  afterEach(stopChains);

  for (const [contract, commands] of [
    ["ConsensusRegistry", registryCommands],
    ["IValidatorConfig", configCommands],
    ["IValidatorConfigV2", configCommands],
  ] as const) {
    it(`cover ${contract}, each with its number of arguments`, () => {
      abiOf(contract).forEachFunction(({ name, inputs, constant }) => {
        const named = (wanted: string) => commands.find(({ path: [, own] }) => own === wanted);
        const example = ((contract.endsWith("V2") && named(`${name}V2`)) || named(name))?.examples[0];
        expect([example?.split("<").length, example?.includes("--key-file")], name).to.deep.equal([
          inputs.length + 1,
          !constant,
        ]);
      });
    });
  }

  describe("quorate registry", () => {
    const first = blsKeyFromSecret(toBeHex(1, 32) as any);
    const startRegistry = () =>
      startChain({
        registry: {
          owner,
          activationDelay: 50,
          validators: [{ owner, weight: 5, leader: true, ...first }],
        } as any,
      });

    it("makes a key, adds it, commits, and shows the three committees", async () => {
      const chain = await startRegistry();
      const out = path.join(chain.folder, "second.bls");
      const { stdout } = await quorateAsync(["registry", "keygen", "--out", out, "--json"]);
      const { publicKey, proofOfPossession } = JSON.parse(stdout);
      const secret = readFileSync(out, "utf8");
      expect(statSync(out).mode & 0o777).to.equal(0o600);
      expect(stdout).to.not.include(secret.trim().slice(-64));

      const [again, mismatched] = await Promise.all([
        quorateAsync(["registry", "keygen", "--out", out]),
        run(chain, "registry", "add", second, "no", "1", publicKey, first.proofOfPossession),
      ]);
      expect([again.status, readFileSync(out, "utf8")]).to.deep.equal([2, secret]);
      expect(mismatched.json.error.code).to.equal("BLS_PROOF_MISMATCH");

      expect(
        (await run(chain, "registry", "add", second, "no", "1", publicKey, proofOfPossession, "--yes")).json
          .status,
      ).to.equal("confirmed");
      expect((await run(chain, "registry", "commitValidatorCommittee", "--yes")).json.status).to.equal(
        "confirmed",
      );
      const [table, next] = await Promise.all([
        chain.quorate(["registry", "committees"]),
        run(chain, "registry", "getNextValidatorCommittee"),
      ]);
      expect(table.stdout).to.match(
        new RegExp(
          `Current +Pending, from block 56 +Draft\n.*\n${second} +- +1, key ${publicKey.slice(2, 10)} +1, key`,
        ),
      );
      expect(next.json.result[0][1]).to.deep.equal({
        leader: false,
        weight: 1,
        pubKey: publicKey,
        proofOfPossession,
      });
    });

    it("takes a heavy newcomer for offline until it is vouched for", async () => {
      const chain = await startRegistry();
      const { publicKey, proofOfPossession } = blsKeyFromSecret(toBeHex(2, 32) as any);
      const data = abiOf("ConsensusRegistry").encodeFunctionData("add", [
        second,
        true,
        5,
        words(publicKey),
        words(proofOfPossession),
      ]);
      await chain.control("eth_sendTransaction", { from: owner, to: REGISTRY, data });
      const commit = (...flags: string[]) =>
        run(chain, "registry", "commitValidatorCommittee", "--dry-run", ...flags);
      const [unproven, vouched] = await Promise.all([commit(), commit("--assume-online")]);
      expect([unproven.json.error?.code, vouched.json.status]).to.deep.equal(["WOULD_HALT", "dry-run"]);
    });

    it("refuses to commit a key that reached the draft unverified", async () => {
      const chain = await startRegistry();
      const data = abiOf("ConsensusRegistry").encodeFunctionData("add", [
        second,
        true,
        1,
        words(`0x${"11".repeat(96)}`),
        words(first.proofOfPossession),
      ]);
      await chain.control("eth_sendTransaction", { from: owner, to: REGISTRY, data });
      const { status, json } = await run(chain, "registry", "commitValidatorCommittee", "--yes");
      expect([status, json.error.code]).to.deep.equal([1, "BLS_KEY_INVALID"]);
      expect(json.error.message).to.include(second);
    });
  });

  describe("quorate validator-config", () => {
    it("explains a read with no answer, the wrong kind of contract, and an owner that nobody is", async () => {
      const chain = await startChain({ simulator: { validatorConfig: { owner } } });
      const errorOf = async (...given: string[]) => (await run(chain, ...given)).json.error;
      const [unanswered, mistaken, disowned] = await Promise.all([
        errorOf("validator-config", "validatorsArray", "99"),
        errorOf("registry", "committees", "--address", VALIDATOR_CONFIG_ADDRESS),
        errorOf("validator-config", "changeOwner", toBeHex(0, 20)),
      ]);
      expect(unanswered.message).to.include("validatorsArray(99)").and.not.include("sent");
      expect([mistaken.code, disowned.code]).to.deep.equal(["CONTRACT_NOT_FOUND", "ZERO_ADDRESS"]);
    });

    it("holds a migration back for a host name, finishes a broken-off one, and adds to V2 with a proof", async () => {
      const chain = await startChain({ simulator: { validatorConfig: { owner } } });
      await chain.control("hardhat_setStorageAt", VALIDATOR_CONFIG_V2_ADDRESS, "0x0", toBeHex(0, 32));
      const send = (from: string, to: string, contract: string, name: string, ...args: unknown[]) =>
        chain.control("eth_sendTransaction", {
          from,
          to,
          data: abiOf(contract).encodeFunctionData(name, args),
        });
      const v1 = (from: string, name: string, ...args: unknown[]) =>
        send(from, VALIDATOR_CONFIG_ADDRESS, "IValidatorConfig", name, ...args);
      // Points of the curve with y = 3 and y = 4, and y = 2, which is none and so is skipped.
      const [keyA, keyB, offCurve] = ["03", "04", "02"].map((y) => `0x${y.padEnd(64, "0")}`);
      await v1(owner, "addValidator", owner, keyA, true, "10.0.0.1:1", "10.0.0.1:1");
      await v1(owner, "addValidator", second, keyB, true, "node.example:1", "10.0.0.2:1");
      await v1(owner, "addValidator", REGISTRY, offCurve, true, "10.0.0.3:1", "10.0.0.3:1");
      expect((await run(chain, "validator-config", "migrate")).json.error).to.include({
        code: "MIGRATION_BLOCKED",
      });

      await v1(second, "updateValidator", second, keyB, "10.0.0.2:1", "10.0.0.2:1");
      await send(owner, VALIDATOR_CONFIG_V2_ADDRESS, "IValidatorConfigV2", "migrateValidator", 2);
      const migrated = await run(chain, "validator-config", "migrate", "--yes");
      expect(
        migrated.json.steps?.map(({ description }: any) => description),
        migrated.stderr,
      ).to.deep.equal(["migrateValidator(1)", "migrateValidator(0)", "initializeIfMigrated()"]);

      const [validator, endpoints] = [ORGS[2]!.account, ["10.0.0.4:1", "10.0.0.4"]];
      const signing = ["--validator-key-file", chain.keyFile(5), "--chain-id", "1337", "--json"];
      const { publicKey, signature } = JSON.parse(
        (await quorateAsync(["validator-config", "signAdd", validator, ...endpoints, owner, ...signing]))
          .stdout,
      );
      const added = await run(
        chain,
        "validator-config",
        "addValidatorV2",
        validator,
        publicKey,
        ...endpoints,
        owner,
        signature,
        "--yes",
      );
      expect(added.json.status, added.stderr).to.equal("confirmed");
      const { stdout } = await chain.quorate(["validator-config", "validatorByAddress", validator]);
      expect(stdout)
        .to.include(`publicKey: ${publicKey}\n`)
        .and.include("ingress: 10.0.0.4:1\n")
        .and.include("index: 2\n");
    });
  });
});
