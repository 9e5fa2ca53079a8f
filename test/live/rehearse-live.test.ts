import { writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";
import { toBeHex, ZeroHash } from "ethers";

import { rehearseLive } from "../../live/rehearse-live";
import { RpcClient } from "../../live/rpc-client";
import { rehearseOn } from "../../rehearsal/rehearse";
import type { Rehearsal } from "../../rehearsal/result";
import { defaultGenesis } from "../../simulator/default-genesis";
import { Provider } from "../../simulator/provider";
import { createParts } from "../../simulator/simulator";
import { blsIdentity } from "../support/bls";
import { scratchFolder } from "../support/cli";
import { chainOf } from "../support/rehearsal";
import { quorateAsync, serve, stopServing } from "../support/served-chain";
import { ACCOUNTS, ALICE, BOB, rpcOf, STRANGER } from "../support/simulator";
import { ownVector } from "../support/vectors";

const NEWCOMER = toBeHex(0xbeef, 20);
const voting = ownVector("besu/chain-qbft-voting.json");
const contractGenesis = defaultGenesis(
  ACCOUNTS as any,
  { blockPeriodSeconds: 2, requestTimeoutSeconds: 4, blockRewardWei: 5n } as any,
);

/** A served chain of twelve blocks, whose lowest validator has been down for the last eight. */
async function startChain(genesis: object) {
  const parts = await createParts({
    genesis,
    validatorKeys: Object.values(voting.privateKeys),
    clock: () => 0,
  });
  const provider = new Provider(parts);
  const real = rpcOf(provider);
  await real("hardhat_mine", "0x4");
  await real("quorate_setOffline", (await real("quorate_health")).validators.slice(0, 1));
  await real("hardhat_mine", "0x8");
  return { parts, real, served: await serve(provider) };
}

const blocksOf = ({ history }: Rehearsal) =>
  [...history.blocks()].map((block) => ({ ...block, hash: undefined }));

describe("a rehearsal on a live chain", () => {
  afterEach(stopServing);

  const activate = { from: BOB, function: "activate(address)", args: [NEWCOMER] };
  const seats = [0, 1].map((index) => ({
    owner: ACCOUNTS[index],
    weight: 5,
    leader: true,
    ...blsIdentity(index),
  }));
  const withRegistry = chainOf(4, {
    registry: { owner: ALICE, validators: seats, activationDelay: 2 },
  } as any).genesis;
  const toRegistry = (name: string, ...args: unknown[]) => ({
    call: { from: ALICE, to: "registry", function: name, args },
  });
  const cases: [string, object, string, any[]][] = [
    [
      "a new committee",
      withRegistry,
      "degraded",
      [toRegistry("changeValidatorWeight", BOB, 9), toRegistry("commitValidatorCommittee"), { mine: 4 }],
    ],
    [
      "a call",
      contractGenesis,
      "degraded",
      [{ call: activate }, { call: { from: ALICE, to: STRANGER, data: "0x", value: "5" } }, { mine: 12 }],
    ],
    [
      "a call that halts it",
      contractGenesis,
      "halts",
      [{ offline: [NEWCOMER] }, { call: activate }, { mine: 5 }],
    ],
    [
      "votes",
      voting.genesis,
      "degraded",
      [{ mine: 4 }, { vote: { by: "all", add: NEWCOMER } }, { wait: 60 }],
    ],
  ];
  for (const [name, genesis, verdict, steps] of cases) {
    it(`of ${name} gives the blocks that the chain itself would, and leaves it alone`, async () => {
      const { parts, real, served } = await startChain(genesis);
      const head = await real("eth_getBlockByNumber", "latest", false);
      const copied = await rehearseLive(new RpcClient(served.url), { steps }, { genesis });
      expect(await real("eth_getBlockByNumber", "latest", false)).to.deep.equal(head);
      expect(
        served.calls.filter(({ method }) => /send|sign|propose|evm_|hardhat_/.test(method)),
      ).to.deep.equal([]);

      const itself = await rehearseOn(parts, { steps });
      expect(blocksOf(copied)).to.deep.equal(blocksOf(itself)).and.have.length.above(0);
      expect(copied).to.deep.include({
        verdict,
        reason: itself.reason,
        start: itself.start,
        steps: itself.steps,
        registry: itself.registry,
      });
      expect([copied.end, ...copied.history.blocks()].every(({ hash }) => hash === ZeroHash)).to.equal(true);
    });
  }

  it("runs as a command, at a pinned block and with no genesis", async () => {
    const { parts, real, served } = await startChain(contractGenesis);
    served.hidden = /^qbft_/;
    const steps = [{ call: activate }, { mine: 6 }];
    const plan = path.join(scratchFolder(), "plan.json");
    writeFileSync(plan, JSON.stringify({ steps }));
    const { hash } = await real("eth_getBlockByNumber", "latest", false);
    const itself = await rehearseOn(parts, { steps });

    const flags = ["--block", "12", "--contract-address", toBeHex(0x7777, 20), "--json", "--all-blocks"];
    const { status, stdout } = await quorateAsync(["rehearse", plan, "--rpc", served.url, ...flags]);
    const { verdict, start, blocks, findings } = JSON.parse(stdout);
    expect([status, verdict, start.hash]).to.deep.equal([0, "degraded", hash]);
    expect(blocks).to.deep.equal(blocksOf(itself).map((block) => ({ ...block, hash: ZeroHash })));
    expect(findings.map(({ code }: any) => code)).to.include.members([
      "LIVE_COPY",
      "ASSUMED_BLOCK_PERIOD",
      "VALIDATOR_OFFLINE",
    ]);
    for (const { method } of served.calls)
      expect(method).to.match(/^(eth_(get|call|chainId|blockNumber)|qbft_get|web3_client)/);

    for (const words of [[], ["--genesis", plan, "--block", "3"]]) {
      const refused = await quorateAsync(["rehearse", plan, "--json", ...words]);
      expect([refused.status, JSON.parse(refused.stdout).error.code]).to.deep.equal([2, "BAD_USAGE"]);
    }
  });
});
