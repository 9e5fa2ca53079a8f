import { expect } from "chai";

import type { Finding } from "../../base/findings";
import { rehearseLive } from "../../live/rehearse-live";
import { RpcClient } from "../../live/rpc-client";
import { chainStatus } from "../../live/status/watcher";
import type { PlanDocument } from "../../rehearsal/plan/document";
import { planChanges } from "../../rehearsal/planning/plan-changes";
import { recoverChain } from "../../rehearsal/recovery/recover";
import { rehearse } from "../../rehearsal/rehearse";
import { bootChain } from "../../server/node/chain";
import { createSimulator } from "../../simulator/simulator";
import { generated } from "../network/check/folders";
import { ALLOWLIST, genesisFile, soundGenesis, VALIDATORS } from "../support/genesis-files";
import { OTHER } from "../support/genesis-mistakes";
import { serve, stopServing } from "../support/served-chain";

const run = (genesis: string | object, steps: unknown[] = [{ mine: 2 }], besuVersion?: string) =>
  rehearse({ steps } as PlanDocument, { genesis, besuVersion });
const kinds = ({ findings }: { findings: readonly Finding[] }) =>
  findings.flatMap(({ severity, code }) => (severity === "note" ? [] : `${severity} ${code}`));
const refusalOf = (work: Promise<unknown>) =>
  work.then(
    () => "no refusal",
    (error: { code: string }) => error.code,
  );

function genesisWith(config: object, mode: "header" | "contract" = "header") {
  const genesis = soundGenesis({ mode });
  return { ...genesis, config: { ...genesis.config, ...config } };
}
const transition = (entry: object) => ({ transitions: { qbft: [entry] } });
const CAP_TOO_HIGH = transition({ block: 50, pertxgaslimit: 900_000_000 });
const starved = (block: number) => genesisWith(transition({ block, pertxgaslimit: 22_000 }), "contract");

async function served(genesis: object) {
  const simulator = await createSimulator({ genesis, clock: () => 0 });
  await simulator.request({ method: "hardhat_mine", params: ["0x3"] });
  return (await serve(simulator)).url;
}

describe("a genesis that its client will not run", () => {
  afterEach(stopServing);
  const goQuorum = { isQuorum: true, homesteadBlock: 0, eip150Block: 0, eip158Block: 0, byzantiumBlock: 0 };
  const files: [code: string, content: () => object | string][] = [
    ["VALUE_INVALID", () => genesisWith(CAP_TOO_HIGH)],
    ["ENGINE_OVERRIDDEN", () => genesisWith({ terminalTotalDifficulty: 0 })],
    ["GAS_LIMIT_INVALID", () => ({ ...genesisWith({}), gasLimit: "0x100" })],
    ["JSON_INVALID", () => `// Ours\n${JSON.stringify(genesisWith({}))}`],
    ["FORK_ORDER", () => ({ ...genesisWith({}), config: { chainId: 1337, ...goQuorum, qbft: {} } })],
  ];
  for (const [code, content] of files) {
    it(`is refused for ${code} by a rehearsal, a plan and a recovery, and still boots`, async () => {
      const genesis = genesisFile(content());
      expect([
        await refusalOf(run(genesis)),
        await refusalOf(planChanges({ genesis, add: [OTHER] })),
        await refusalOf(recoverChain({ genesis, lost: VALIDATORS.slice(0, 2) })),
        await refusalOf(createSimulator({ genesis })),
      ]).to.deep.equal([code, code, code, "no refusal"]);
    });
  }

  it("is refused by a node only if that stands in for Besu", async () => {
    const genesis = genesisWith(CAP_TOO_HIGH);
    expect(await refusalOf(bootChain({ genesis, besu: true }))).to.equal("VALUE_INVALID");
    expect(await refusalOf(bootChain({ genesis }))).to.equal("no refusal");
  });

  it("is refused as the next file of a running chain", async () => {
    const rpc = new RpcClient(await served(genesisWith({})));
    const tried = (config: object) =>
      refusalOf(rehearseLive(rpc, { steps: [{ mine: 1 }] }, { genesis: genesisWith(config), now: () => 0 }));
    expect([await tried({}), await tried(CAP_TOO_HIGH)]).to.deep.equal(["no refusal", "VALUE_INVALID"]);
  });

  it("keeps its verdict where the simulator halts too", async () => {
    const rehearsal = await run({ ...genesisWith({}, "contract"), alloc: {} });
    expect([rehearsal.verdict, kinds(rehearsal)]).to.deep.equal(["halts", ["error CHAIN_HALTS"]]);
  });

  it("is refused where a contract fails on a node and not in the simulator", async () => {
    expect(await refusalOf(run(genesisWith({ evmStackSize: 1 }, "contract")))).to.equal(
      "CONTRACT_CALL_FAILS",
    );
  });
});

describe("a halt that the genesis schedules", () => {
  afterEach(stopServing);

  it("is warned of until the plan reaches it", async () => {
    expect(kinds(await run(starved(6)))).to.deep.equal(["warning CONTRACT_CALL_FAILS"]);
    expect(kinds(await run(starved(6), [{ mine: 9 }]))).to.deep.equal(["error CHAIN_HALTS"]);
  });

  it("is warned of by a plan of changes", async () => {
    const entry = { block: 500, validatorselectionmode: "contract", validatorcontractaddress: ALLOWLIST };
    const plan = await planChanges({ genesis: genesisWith(transition(entry)), add: [OTHER] });
    expect(kinds(plan)).to.deep.equal(["warning CONTRACT_NOT_IN_GENESIS"]);
  });

  it("makes a running chain degraded", async () => {
    const url = await served(starved(40));
    const statusBy = (genesis: object) => chainStatus(url, { genesis, now: () => 0 });
    const status = await statusBy(starved(40));
    expect([status.verdict, kinds(status)]).to.deep.equal(["degraded", ["warning CONTRACT_CALL_FAILS"]]);
    expect((await statusBy(genesisWith({}, "contract"))).verdict).to.equal("healthy");
  });
});

describe("the releases of a rehearsed chain", () => {
  it("are warned of below the least for its fork", async () => {
    const on = async (release: string) => kinds(await run(genesisWith({}), undefined, release));
    expect([await on("22.10.3"), await on("23.4.0")]).to.deep.equal([["warning BESU_OLD"], []]);
  });

  it("fail a plan that needs a round change which they cannot make together", async () => {
    const folder = await generated({ fork: "london" });
    const without = async (name: string) =>
      kinds(await run(folder.root, [{ offline: name }, { mine: 5 }])).filter((kind) =>
        kind.includes("MIXED"),
      );
    folder.replace("compose.yaml", /besu:26\S*/, "besu:25.12.0");
    expect(kinds(await run(folder.root))).to.deep.equal(["warning BESU_MIXED"]);
    // The three that are left are a quorum only if they are all of the new release.
    expect(await without("validator1")).to.deep.equal(["warning BESU_MIXED"]);
    expect(await without("validator3")).to.deep.equal(["error BESU_MIXED"]);
    for (const name of ["validator2", "validator3", "validator4"])
      folder.append(`nodes/${name}/config.toml`, "Xbft-legacy-protocol-encoding = true");
    expect(await without("validator3")).to.deep.equal([]);
  });
});
