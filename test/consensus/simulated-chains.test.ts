import { writeFileSync } from "node:fs";
import path from "node:path";

import { p256 } from "@noble/curves/nist.js";
import { expect } from "chai";
import { concat, encodeRlp, getBytes, keccak256, toBeHex, ZeroHash } from "ethers";
import fc from "fast-check";

import { buildGenesis } from "../../genesis/build/build";
import { createSimulator, validatorControls } from "../../index";
import { RpcClient } from "../../live/rpc-client";
import type { VerifiedBlock } from "../../live/verify/report";
import { verifyFile, verifyNode } from "../../live/verify/verify";
import { scratchFolder } from "../support/cli";
import { serve, stopServing } from "../support/served-chain";
import { BOB, genesisWith, rpcOf } from "../support/simulator";
import { VALIDATORS, WALLETS } from "../support/watched-chain";

const BLOCKS = 12;
const START = 1_700_000_000;
const FIRST = VALIDATORS.slice(0, 4);
const LISTED = VALIDATORS.slice(1, 6);
const [CONTRACT, SPARE] = [toBeHex(0x7777, 20), toBeHex(0x8888, 20)];
const TIMERS = { blockperiodseconds: 3, requesttimeoutseconds: 7, epochlength: 5 };

function allowlistAt(contractAddress: string, validators: readonly `0x${string}`[]): object {
  const members = validators.map((validator) => ({ account: validator, validator }));
  return buildGenesis({ members, contractAddress, fork: "berlin" }).alloc;
}
const ALLOC = {
  ...allowlistAt(CONTRACT, VALIDATORS.slice(2, 6)),
  ...allowlistAt(SPARE, VALIDATORS.slice(3)),
};

const EXTRA_DATA = {
  qbft: (validators: string[]) => encodeRlp([ZeroHash, validators, [], "0x", []]),
  ibft2: (validators: string[]) => encodeRlp([ZeroHash, validators, "0x", "0x00000000", []]),
  ibft1: (validators: string[]) => concat([ZeroHash, encodeRlp([validators, "0x", []])]),
};

const toContract = (validatorcontractaddress: string) => ({
  validatorselectionmode: "contract",
  validatorcontractaddress,
});
const toHeaders = { validatorselectionmode: "blockheader", validators: LISTED };

/** Each kind of transition, from block `at`. */
const SHARED = {
  "no transition": () => [],
  "a longer period": (block: number) => [{ block, blockperiodseconds: 9 }],
  "a shorter period": (block: number) => [{ block, blockperiodseconds: 1 }],
  "a list of validators": (block: number) => [{ block, validators: LISTED }],
};
const PAID = { "a reward": (block: number) => [{ block, blockreward: "5", miningbeneficiary: BOB }] };
const QBFT = {
  ...SHARED,
  ...PAID,
  "an empty-block period": (block: number) => [{ block, emptyblockperiodseconds: 20 }],
  "a contract": (block: number) => [{ block, ...toContract(CONTRACT) }],
  "a contract, and back": (block: number) => [
    { block, ...toContract(CONTRACT) },
    { block: block + 3, ...toHeaders },
  ],
  "one contract after another": (block: number) => [
    { block, ...toContract(CONTRACT) },
    { block: block + 2, ...toContract(SPARE) },
  ],
};
const GOQUORUM = {
  "another quorum": (block: number) => [{ block, "2FPlus1Enabled": true }],
  "another timeout and epoch": (block: number) => [{ block, requesttimeoutseconds: 4, epochlength: 3 }],
};
const BY_TIME = {
  "a longer period": SHARED["a longer period"],
  "a shorter period": SHARED["a shorter period"],
  ...PAID,
};
const byTime = (kinds: Kinds): Kinds =>
  Object.fromEntries(
    Object.entries(kinds).map(([name, entries]) => [name, (at) => entries(START + 3 * at + 1)]),
  );

type Kinds = Record<string, (at: number) => object[]>;
type Setup = [
  name: string,
  first: keyof typeof EXTRA_DATA,
  kinds: Kinds,
  config: (list: object[], at: number) => object,
];

const LONDON = { londonBlock: 0, zeroBaseFee: true };
const SHANGHAI = { ...LONDON, shanghaiTime: START };
const QUORUM = {
  isQuorum: true,
  homesteadBlock: 0,
  eip150Block: 0,
  eip155Block: 0,
  eip158Block: 0,
  byzantiumBlock: 0,
  constantinopleBlock: 0,
  istanbulBlock: 0,
};

const SETUPS: Setup[] = [
  ["Besu's QBFT", "qbft", QBFT, (qbft) => ({ ...LONDON, qbft: TIMERS, transitions: { qbft } })],
  [
    "Besu's IBFT 2.0",
    "ibft2",
    { ...SHARED, ...PAID },
    (ibft2) => ({ ...LONDON, ibft2: TIMERS, transitions: { ibft2 } }),
  ],
  [
    "Besu's QBFT under a time fork",
    "qbft",
    {
      ...byTime(BY_TIME),
      "a clean switch of mode": (block) => [
        { block, ...toContract(CONTRACT) },
        { block: START - 1, ...toHeaders },
        { block: START + 40 * block, ...toContract(CONTRACT) },
      ],
    },
    (qbft) => ({ ...SHANGHAI, qbft: TIMERS, transitions: { qbft } }),
  ],
  [
    "Besu's QBFT in contract mode under a time fork",
    "qbft",
    byTime({ "another contract": (block) => [{ block, ...toContract(SPARE) }] }),
    (qbft) => ({
      ...SHANGHAI,
      qbft: { ...TIMERS, validatorcontractaddress: CONTRACT },
      transitions: { qbft },
    }),
  ],
  [
    "Besu's IBFT 2.0 under a time fork",
    "ibft2",
    byTime(BY_TIME),
    (ibft2) => ({ ...SHANGHAI, ibft2: TIMERS, transitions: { ibft2 } }),
  ],
  [
    "a migration from IBFT 2.0",
    "ibft2",
    QBFT,
    (qbft) => ({
      ...LONDON,
      ibft2: TIMERS,
      qbft: { ...TIMERS, blockperiodseconds: 2, startblock: 4 },
      transitions: { qbft },
    }),
  ],
  [
    "a migration from IBFT 1",
    "ibft1",
    { "no transition": SHARED["no transition"] },
    (_, startblock) => ({ berlinBlock: 0, ibft: TIMERS, qbft: { ...TIMERS, startblock } }),
  ],
  [
    "GoQuorum's QBFT",
    "qbft",
    { ...QBFT, ...GOQUORUM },
    (transitions) => ({ ...QUORUM, qbft: TIMERS, transitions }),
  ],
  [
    "GoQuorum's IBFT 1",
    "ibft1",
    { ...SHARED, ...GOQUORUM, "a change to QBFT": (block) => [{ block, algorithm: "qbft" }] },
    (transitions) => ({ ...QUORUM, ibft: TIMERS, transitions }),
  ],
];

const HISTORY = fc.record({
  at: fc.integer({ min: 2, max: 7 }),
  besuVersion: fc.constantFrom("26.5.0", "26.8.0", "26.10.2"),
  /** One validator is down from a block on. Every set can spare one. */
  outage: fc.record({ validator: fc.constantFrom(...VALIDATORS), from: fc.integer({ min: 1, max: BLOCKS }) }),
  /** From this block on, all vote for a newcomer. */
  voteFrom: fc.integer({ min: 1, max: 6 }),
  /** Where a second verification starts, in the middle of things. */
  from: fc.integer({ min: 2, max: BLOCKS }),
});

describe("every simulated chain verifies", () => {
  afterEach(stopServing);

  for (const [setupIndex, [name, first, kinds, configOf]] of SETUPS.entries()) {
    for (const [index, [kind, entriesAt]] of Object.entries(kinds).entries()) {
      it(`${name}, with ${kind}`, async () => {
        const property = fc.asyncProperty(HISTORY, async ({ at, besuVersion, outage, voteFrom, from }) => {
          const genesis = {
            ...genesisWith(
              {},
              { extraData: EXTRA_DATA[first](FIRST), timestamp: toBeHex(START), alloc: ALLOC },
            ),
            config: { chainId: 1337, ...configOf(entriesAt(at), at) },
          };
          const validatorKeys = WALLETS.map(({ privateKey }) => privateKey);
          const simulator = await createSimulator({
            genesis,
            besuVersion,
            validatorKeys,
            accounts: [],
            clock: () => 0,
          });
          const [rpc, controls] = [rpcOf(simulator), validatorControls(simulator)];
          const propose = "isQuorum" in genesis.config ? "istanbul_propose" : "qbft_proposeValidatorVote";
          const sets: (readonly string[])[] = [];
          for (let number = 1; number <= BLOCKS; number++) {
            if (number === outage.from) await controls.offline(outage.validator);
            // Besu refuses votes while a contract names the validators.
            if (number === voteFrom)
              await rpc(
                name.includes("Besu's IBFT") ? "ibft_proposeValidatorVote" : propose,
                VALIDATORS[6],
                true,
              ).catch((error) => expect(error.message).to.equal("Method not enabled"));
            sets.push((await controls.health()).validators);
            await rpc("evm_mine");
          }

          const node = new RpcClient((await serve(simulator)).url);
          for (const start of [1, from]) {
            const blocks: VerifiedBlock[] = [];
            const onBlock = (block: VerifiedBlock) => blocks.push(block);
            const { findings } = await verifyNode(node, { genesis, besuVersion, from: start, onBlock });
            expect(findings.filter(({ severity }) => severity !== "note")).to.deep.equal([]);
            expect(blocks.map(({ validators }) => validators)).to.deep.equal(sets.slice(start - 1));
          }
        });
        const numRuns = Number(process.env.QUORATE_FUZZ_RUNS ?? 1);
        await fc.assert(property, { seed: 100 * setupIndex + index, numRuns });
      });
    }
  }

  it("Besu's QBFT on secp256r1", async () => {
    const validatorKeys = [1, 2, 3, 4].map((number) => toBeHex(number, 32));
    const validators = validatorKeys.map(
      (key) => `0x${keccak256(p256.getPublicKey(getBytes(key), false).slice(1)).slice(26)}`,
    );
    const genesis = genesisWith(
      { berlinBlock: 0, ecCurve: "secp256r1" },
      { extraData: EXTRA_DATA.qbft(validators) },
    );
    const rpc = rpcOf(await createSimulator({ genesis, validatorKeys, accounts: [], clock: () => 0 }));
    await rpc("evm_mine");
    const file = path.join(scratchFolder(), "headers.json");
    writeFileSync(file, JSON.stringify(await rpc("eth_getBlockByNumber", "latest", false)));
    expect(await verifyFile(file, { genesis })).to.include({ isValid: true, isComplete: true });
  });
});
