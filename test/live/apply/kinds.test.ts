import { ed25519 } from "@noble/curves/ed25519.js";
import { expect } from "chai";
import { encodeRlp, ZeroHash } from "ethers";

import { bytesToHex, hexToBytes, toWord } from "../../../base/hex";
import { buildGenesis, rehearseLive, VALIDATOR_CONFIG_ADDRESS } from "../../../index";
import { ADMISSION, apply, clientOf, keysOf, sendersTo, startMovingChain } from "../../support/applying";
import { blsIdentity } from "../../support/bls";
import { addressFor } from "../../support/members";
import { ALLOWLIST_ADDRESS, ORGS, stopChains } from "../../support/running-chain";
import { genesisWith, rejectionOf } from "../../support/simulator";

const [OWNER, FIFTH] = [ORGS[0]!.account, ORGS[4]!];
const VALIDATORS = ORGS.slice(0, 4).map(({ validator }) => validator);
const node = (index: number) => addressFor(`node ${index}`);
const callTo =
  (to: string) =>
  (name: string, ...args: unknown[]) => ({ call: { from: OWNER, to, function: name, args } });

describe("applying a plan", () => {
  afterEach(stopChains);

  describe("with steps that change nodes", () => {
    const fork = (nodes: string[]) => ({ fork: { name: "osaka", at: "2100-01-01T00:00Z", nodes } });

    it("tells the operator what to do at each, and sends nothing", async () => {
      const chain = await startMovingChain();
      const steps = [
        fork(VALIDATORS.slice(0, 2)),
        fork(VALIDATORS.slice(2)),
        { upgrade: { to: "26.10.2" } },
        { gasLimit: { target: 200_000_000 } },
        { wipe: [VALIDATORS[0]] },
      ];
      const asked = [
        /osakaTime to 4102444800/,
        /osakaTime/,
        /install Besu 26\.10\.2/,
        /target-gas-limit to 200000000/,
        /not the key/,
      ];
      for (const [index, words] of asked.entries()) {
        const { next, pause } = await apply(chain, steps, index === 0 ? {} : { doneStep: index });
        expect([next?.step, pause?.needs]).to.deep.equal([index + 1, "operator"]);
        expect(pause?.message).to.match(words);
      }
      expect((await apply(chain, steps, { doneStep: 5 })).status).to.equal("done");
      expect(sendersTo(chain)).to.deep.equal([]);
    });

    it("refuses a fork that the plan leaves a validator without", async () => {
      const refusal = await rejectionOf(apply(await startMovingChain(), [fork(VALIDATORS.slice(1))]));
      expect(refusal).to.include({ code: "WOULD_HALT" });
    });
  });

  describe("with a transition", () => {
    const members = ORGS.slice(0, 5).map(({ account, validator }, index) =>
      index < 4 ? { account, validator } : { account },
    );
    const options = { members, fork: "london", blockPeriodSeconds: 1 } as const;
    const before: any = {
      ...buildGenesis({ ...options, mode: "header" }),
      alloc: buildGenesis(options).alloc,
    };
    const transition = {
      block: 60,
      validatorselectionmode: "contract",
      validatorcontractaddress: ALLOWLIST_ADDRESS,
    };
    const after = { ...before, config: { ...before.config, transitions: { qbft: [transition] } } };
    const steps = [{ mine: 1 }, { transition }, { mine: 60 }, ...ADMISSION.slice(4)];
    /** Nodes that have been restarted with a transition have the same blocks as those that always had it. */
    async function start(genesis: object) {
      const chain = await startMovingChain({ genesis });
      const run = (more: object) => apply(chain, steps, { ...keysOf(4), assumeOnline: true, ...more });
      const paused = await run({ genesis: before });
      expect([paused.next?.step, paused.pause?.needs]).to.deep.equal([2, "operator"]);
      return { chain, run };
    }

    it("pauses for the restart, and goes on under the new rules", async () => {
      const { chain, run } = await start(after);
      await chain.control("hardhat_mine", "0x28");
      const { status, validators } = await run({ genesis: after, doneStep: 2 });
      expect([status, validators.length, sendersTo(chain)]).to.deep.equal(["done", 5, [4]]);
      expect((await run({ genesis: after })).status).to.equal("done");
    });

    it("does not take the operator's word for a transition that the genesis lacks", async () => {
      const { chain, run } = await start(before);
      const { code, message } = await rejectionOf(run({ genesis: before, doneStep: 2 }));
      expect([code, sendersTo(chain)], message).to.deep.equal(["TRANSITION_MISSING", []]);
      expect((await run({ genesis: before })).next?.step).to.equal(2);
    });

    it("needs no genesis once blocks show the transition", async () => {
      const { chain, run } = await start(after);
      expect((await rejectionOf(run({ doneStep: 2 }))).code).to.equal("TRANSITION_MISSING");
      await chain.control("hardhat_mine", "0x3c");
      expect((await run({ doneStep: 2, dryRun: true })).rehearsal?.verdict).to.equal("safe");
    });
  });

  it("votes through GoQuorum's istanbul methods", async () => {
    const extraData = encodeRlp([ZeroHash, VALIDATORS.toSorted(), [], "0x", []]);
    const config = { chainId: 1337, isQuorum: true, byzantiumBlock: 0, qbft: { blockperiodseconds: 1 } };
    const genesis = { ...genesisWith({}, { extraData }), config };
    const simulator = { httpApis: ["ETH", "NET", "WEB3", "ISTANBUL"], besu: false };
    const chain = await startMovingChain({ genesis, simulator });
    const nodes = await Promise.all([0, 1, 2].map(chain.nodeOf));
    for (const served of [chain.served, ...nodes]) served.hidden = /^(qbft|ibft|quorate)_/;
    const by = VALIDATORS.slice(0, 3);
    const steps = [
      { vote: { by, add: FIFTH.validator } },
      { mine: 4 },
      { vote: { by, discard: FIFTH.validator } },
      ADMISSION[6],
    ];
    const { status } = await apply(chain, steps, { voters: nodes.map(clientOf), assumeOnline: true });
    expect([status, await chain.control("istanbul_candidates")]).to.deep.equal(["done", {}]);
    expect(await chain.control("istanbul_getValidators")).to.have.members([...VALIDATORS, FIFTH.validator]);
    for (const { calls } of nodes) {
      const writes = calls.map(({ method }) => method).filter((method) => /propose|discard/.test(method));
      expect(writes).to.deep.equal(["istanbul_propose", "istanbul_discard"]);
    }
  });

  describe("for the registry", () => {
    const call = callTo("registry");
    const validators = [0, 1].map((index) => ({
      ...{ owner: node(index), weight: index === 0 ? 10 : 1, leader: true },
      ...blsIdentity(index),
    }));
    const start = () => startMovingChain({ registry: { owner: OWNER, validators, activationDelay: 2 } });
    const weights = (last: number) =>
      Object.fromEntries(validators.map(({ owner }, index) => [owner, index === 0 ? 10 : last]));
    const reweigh = (weight: number) => [
      call("changeValidatorWeight", node(1), weight),
      call("commitValidatorCommittee"),
    ];

    it("commits, and sees the committee pending though the chain has moved on", async () => {
      const chain = await start();
      const steps = [
        ...reweigh(2),
        { expect: { pendingCommittee: weights(2) } },
        { mine: 2 },
        { expect: { committee: weights(2) } },
      ];
      const { status, startBlock } = await apply(chain, steps, { ...keysOf(0), confirm: async () => true });
      expect([status, sendersTo(chain)]).to.deep.equal(["done", [0, 0]]);

      const expecting = (expect: object, name: string) =>
        apply(chain, [{ expect }], { sinceBlock: startBlock }, name);
      expect((await expecting({ committee: weights(1) }, "then.json")).status).to.equal("done");
      for (const [index, unmet] of [
        { committee: weights(9) },
        { committee: weights(1), halted: true },
      ].entries())
        expect((await rejectionOf(expecting(unmet, `${index}.json`))).code).to.equal("EXPECTATION_FAILED");
    });

    it("sends nothing for a committee that would lack its quorum", async () => {
      const chain = await start();
      const run = apply(chain, [{ offline: node(1) }, ...reweigh(30)], keysOf(0));
      expect([(await rejectionOf(run)).code, sendersTo(chain)]).to.deep.equal(["WOULD_HALT", []]);
    });
  });

  describe("for Validator Config", () => {
    const call = callTo("validator-config");
    const keyOf = (index: number) => bytesToHex(ed25519.getPublicKey(hexToBytes(toWord(index + 1))));
    const endpoint = (index: number) => `192.0.2.${index + 1}:9000`;
    const validators = [0, 1, 2, 3].map((index) => ({
      ...{ validatorAddress: node(index), publicKey: keyOf(index) },
      ...{ inboundAddress: endpoint(index), outboundAddress: endpoint(index) },
    }));
    const planOf = (...steps: object[]) => ({ validatorConfig: { epochLength: 8 }, steps });
    const options = { ...keysOf(0), assumeOnline: true, confirm: async () => true };

    it("adds a signer to the twin, and waits for its epoch", async () => {
      const chain = await startMovingChain({ validatorConfig: { owner: OWNER, validators, as: "twin" } });
      const plan = planOf(
        call("addValidator", node(4), keyOf(4), true, endpoint(4), endpoint(4)),
        { expect: { signers: [0, 1, 2, 3].map(node) } },
        { mine: 24 },
        { expect: { signers: [0, 1, 2, 3, 4].map(node) } },
      );
      expect([(await apply(chain, plan, options)).status, sendersTo(chain)]).to.deep.equal(["done", [0]]);
    });

    it("knows that a validator which the precompile has deactivated still signs, or says that it cannot know", async () => {
      const chain = await startMovingChain({
        validatorConfig: { owner: OWNER, validators, as: "precompile" },
      });
      await apply(chain, planOf(call("changeValidatorStatus", node(3), false)), options);
      chain.served.answer = undefined;
      const signersNow = async () => {
        const { validatorConfig, findings } = await rehearseLive(clientOf(chain), planOf({ wait: 0 }) as any);
        return [
          validatorConfig?.signers.length,
          findings.some(({ message }) => /lacks its state/.test(message)),
        ];
      };
      expect(await signersNow()).to.deep.equal([4, false]);

      const head = await chain.control("eth_blockNumber");
      chain.served.answer = (method, [address, block]) =>
        method === "eth_getCode" && address === VALIDATOR_CONFIG_ADDRESS && block !== head
          ? { error: { code: -32000, message: "World state unavailable" } }
          : undefined;
      expect(await signersNow()).to.deep.equal([3, true]);

      chain.served.answer = undefined;
      await chain.control("hardhat_mine", "0x18");
      expect(await signersNow()).to.deep.equal([3, false]);
    });
  });
});
