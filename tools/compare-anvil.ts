/**
 * Sends the same seeded random calls to Tempo's Validator Config, as built into anvil, and to ours. After each it
 * compares the status, output, logs, gas and refund, and after every tenth the whole of both storages.
 *
 *   ANVIL=/path/to/anvil npx ts-node -T tools/compare-anvil.ts [--seed 1] [--runs 4] [--hardforks T0,T1,T2,T3,T4]
 */
import assert from "node:assert/strict";
import { parseArgs } from "node:util";

import { ZERO_ADDRESS } from "../base/address";
import { messageOf } from "../base/errors";
import type { Hex } from "../base/hex";
import { accelerateKeccak } from "../base/keccak";
import { v1GenesisStorage, v2GenesisStorage } from "../precompiles/validator-config/genesis-storage";
import { type HardforkRules, rulesAt } from "../precompiles/validator-config/hardforks";
import {
  VALIDATOR_CONFIG_ADDRESS as V1,
  VALIDATOR_CONFIG_V2_ADDRESS as V2,
} from "../precompiles/validator-config/layout";
import { readValidatorConfig } from "../precompiles/validator-config/settings";
import { Anvil } from "./anvil";
import { BareChain } from "./bare-chain";
import { ACTORS, RandomCalls } from "./random-calls";

const CALLS_PER_RUN = 250;
const CALLS_PER_DUMP = 10;
/** A run begins in V1, so that there is something to migrate. */
const V1_ONLY_CALLS = 50;

interface Tally {
  succeeded: number;
  failed: number;
  refunded: number;
  /** The functions that succeeded at least once. */
  readonly functions: Set<string>;
}

/** The T4 of anvil 1.7.1 is an early one: it has the refunds, but still reads packed slots before writing them. */
function rulesInAnvil(name: string): HardforkRules {
  const { hardfork } = readValidatorConfig({ hardfork: name }, ZERO_ADDRESS);
  return { ...rulesAt(hardfork), ...(hardfork === "T4" && { readsPackedSlots: true }) };
}

async function compareRun(
  anvil: Anvil,
  hardfork: string,
  seed: string,
  migrates: boolean,
  tally: Tally,
): Promise<void> {
  const [owner = ZERO_ADDRESS] = ACTORS;
  const storage = { [V1]: v1GenesisStorage(owner), [V2]: migrates ? {} : v2GenesisStorage(owner) };
  for (const [address, slots] of Object.entries(storage)) {
    for (const slot of Object.entries(slots)) await anvil.request("anvil_setStorageAt", address, ...slot);
  }
  // Tempo charges an account's first transaction extra, which would move the cap on its refund.
  for (const actor of ACTORS) await anvil.request("anvil_setNonce", actor, "0x1");

  const chainId = BigInt(await anvil.request<Hex>("eth_chainId"));
  const ours = new BareChain(rulesInAnvil(hardfork), "ip-only", chainId, storage);
  const calls = new RandomCalls(seed, ours, chainId);
  for (let step = 0; step < CALLS_PER_RUN; step++) {
    const { name, ...message } = await calls.next(step < V1_ONLY_CALLS ? 100 : 25);
    const { blockNumber, ...expected } = await anvil.send(message);
    const actual = await ours.send(message, blockNumber);
    // That early T4 also pays a failed call back for slots that it had filled (TIP-1016, since deferred).
    const refund = expected.ok || hardfork.toUpperCase() !== "T4" ? expected.refund : undefined;
    try {
      assert.deepEqual(actual, { ...expected, refund: refund ?? actual.refund });
      if ((step + 1) % CALLS_PER_DUMP === 0) {
        assert.deepEqual([ours.storage(V1), ours.storage(V2)], await anvil.storage([V1, V2]));
      }
    } catch (cause) {
      const place = `Run "${seed}", call ${step}: ${name} ${JSON.stringify(message)}`;
      throw new Error(`${place}\n${messageOf(cause)}`, { cause });
    }
    tally[actual.ok ? "succeeded" : "failed"]++;
    if (actual.ok) tally.functions.add(`${message.to} ${name}`);
    if (refund) tally.refunded++;
  }
}

async function main(): Promise<void> {
  const { values } = parseArgs({
    options: {
      seed: { type: "string", default: "1" },
      runs: { type: "string", default: "4" },
      hardforks: { type: "string", default: "T0,T1,T2,T3,T4" },
    },
  });
  if (!/^[1-9]\d*$/.test(values.runs)) throw new Error("--runs must be a whole number, 1 or more.");
  await accelerateKeccak();

  let total = 0;
  for (const hardfork of values.hardforks.split(",")) {
    const tally = { succeeded: 0, failed: 0, refunded: 0, functions: new Set<string>() };
    for (let run = 0; run < Number(values.runs); run++) {
      const anvil = await Anvil.startTempo(hardfork);
      try {
        await compareRun(anvil, hardfork, `${values.seed}/${hardfork}/${run}`, run % 4 !== 3, tally);
      } finally {
        anvil.stop();
      }
    }
    total += tally.succeeded + tally.failed;
    console.log(
      `${hardfork}: ${tally.succeeded} succeeded (in ${tally.functions.size} functions, ${tally.refunded} with a refund), ${tally.failed} failed`,
    );
  }
  console.log(`${total} calls, no difference`);
}

main().catch((error: unknown) => {
  console.error(messageOf(error));
  process.exitCode = 1;
});
