import { expect } from "chai";

import { ALLOWLIST } from "../support/genesis-files";
import { stopServing } from "../support/served-chain";
import { startChain, VALIDATORS } from "../support/watched-chain";

const TO_HEADER = { validatorselectionmode: "blockheader", validators: VALIDATORS.slice(0, 4) };

/** With a block every 2 s, block 19 is due at the time 38. */
async function switchingAt(time: number) {
  const qbft = [
    { block: 20, ...TO_HEADER },
    { block: 29, validatorselectionmode: "contract", validatorcontractaddress: ALLOWLIST },
    { block: time, ...TO_HEADER },
  ];
  const config = { shanghaiTime: 30, cancunTime: 30, pragueTime: 30, transitions: { qbft } };
  const chain = await startChain("qbft contract", { config });
  const look = async () => {
    const { verdict, findings, stall, chain: summary } = await chain.status({ genesis: chain.genesis });
    return { verdict, stall, summary, codes: findings.map(({ code }) => code), findings };
  };
  return { ...chain, look };
}

describe("the status of a chain that switches mode", () => {
  afterEach(stopServing);

  it("tells the pause from a stall, and blames nobody for its rounds", async () => {
    const chain = await switchingAt(200);
    await chain.wait(190);
    expect(await chain.look()).to.deep.include({ verdict: "healthy", codes: ["TRANSITION_CLEAN_SWITCH"] });
    await chain.wait(106);
    const after = await chain.look();
    expect(after).to.deep.include({ verdict: "healthy", codes: [] });
    expect(after.summary).to.deep.include({ mode: "header" });
  });

  it("foresees that late blocks will miss the time, and then names the cause of the halt", async () => {
    const chain = await switchingAt(42);
    await chain.offline(VALIDATORS[1]!);
    await chain.wait(25);
    expect((await chain.look()).codes).to.include("TRANSITION_SWITCH_BY_TIME");
    await chain.wait(600);
    const { stall, findings } = await chain.look();
    expect(stall!.cause).to.equal("validator-set");
    expect(findings[0]!.message).to.include("switches the validator mode");
  });
});
