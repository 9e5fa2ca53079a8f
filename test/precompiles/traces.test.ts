import { expect } from "chai";

import { ZERO_WORD } from "../../base/hex";
import { v1GenesisStorage, v2GenesisStorage } from "../../precompiles/validator-config/genesis-storage";
import { rulesAt } from "../../precompiles/validator-config/hardforks";
import {
  VALIDATOR_CONFIG_ADDRESS as V1,
  VALIDATOR_CONFIG_V2_ADDRESS as V2,
} from "../../precompiles/validator-config/layout";
import { BareChain } from "../../tools/bare-chain";
import { ownVector, ownVectorNames } from "../support/vectors";

const NAMES = ownVectorNames("validator-config").filter((name) => /\/v\d-/.test(name));

async function replay(
  trace: any,
  { hardfork, inboundPolicy = "ip-or-hostname" }: any,
  { comparesGas }: { comparesGas: boolean },
) {
  const { owner, chainId, storage, v1Storage, initialized } = trace.setup;
  const chain = new BareChain(rulesAt(hardfork), inboundPolicy, BigInt(chainId), {
    [V1]: storage ?? v1Storage ?? v1GenesisStorage(owner),
    [V2]: initialized ? v2GenesisStorage(owner) : {},
  });
  for (const [index, step] of trace.steps.entries()) {
    const to = (step.to ?? trace.deployedAt).toLowerCase();
    const { ok, output, logs, gas } = await chain.send({ from: step.from, to, data: step.data }, step.block);
    expect(
      { ok, output, logs, gas: comparesGas ? gas : step.gas },
      `step ${index}: ${step.call}`,
    ).to.deep.equal({
      ok: step.ok,
      output: step.output,
      logs: step.logs,
      gas: step.gas,
    });
  }
  return chain;
}

function nonZero(storage: Record<string, string>, cleared: string[] = []) {
  return Object.fromEntries(
    Object.entries(storage).filter(([slot, value]) => value !== ZERO_WORD && !cleared.includes(slot)),
  );
}

describe("Validator Config, against recordings of Tempo's precompile", () => {
  for (const name of NAMES) {
    const trace = ownVector(name);
    const { hardfork, inboundPolicy } = trace.setup;
    const address = trace.deployedAt.toLowerCase();

    it(`replays ${name}: output, logs, gas and storage`, async () => {
      const chain = await replay(trace, { hardfork, inboundPolicy }, { comparesGas: true });
      expect(chain.storage(address)).to.deep.equal(nonZero(trace.storage));
      if (trace.v1Storage) expect(chain.storage(V1)).to.deep.equal(nonZero(trace.v1Storage));
    });

    if (hardfork !== "T3" || (name.includes("random") && !trace.zeroFromT5)) continue;
    it(`gives the same answers to ${name} at T12, and leaves no tails of strings`, async () => {
      const chain = await replay(
        trace,
        { hardfork: "T12", inboundPolicy: "ip-only" },
        { comparesGas: false },
      );
      expect(chain.storage(address)).to.deep.equal(nonZero(trace.storage, trace.zeroFromT5));
    });
  }
});
