/** Real nodes make a turn of blocks on a genesis, and mine a transaction. One validator alone would hide faults. */
import type { Address } from "../../base/address";
import { countOf } from "../../base/count";
import type { Genesis } from "../../genesis/model";
import { Names } from "../../rehearsal/words";
import { nowSeconds } from "../clock";
import { type Cluster, withCluster } from "../cluster/cluster";
import { clusterFlags } from "../cluster/flags";
import { pricesOn, signMessage, withFunds } from "../cluster/transaction";
import type { Difference } from "../difference";
import { assertRoomFor } from "../memory";
import type { BesuOptions } from "../options";
import { type Pace, startingSeconds } from "../pace";
import { MovedSchedule } from "../plan/moved-schedule";
import { haltWatchSeconds, patienceSeconds, type Timers, timersOf } from "../plan/block-watch";
import { realBlockOf } from "../replay/blocks";
import { replayRecording } from "../replay/replay";
import { randomKey } from "../stand-in/keys";
import type { TrialSetup } from "./setup";

export interface Trial {
  readonly outcome: "refuses" | "halts" | "runs";
  readonly nodeCount: number;
  /** Proposers go by the user's addresses. */
  readonly blocks: readonly { readonly number: number; readonly proposer: Address; readonly round: number }[];
  readonly transaction: "mined" | "not mined" | "refused" | undefined;
  /** Besu's own words for what went wrong. */
  readonly message: string | undefined;
  /** Between these blocks and those that the simulator makes of the same events. */
  readonly differences: readonly Difference[];
}

const TRANSFER_GAS = 21_000n;
const WITHOUT_ENGINE: Timers = { periodSeconds: 2, timeoutSeconds: 2 };

export function trialSeconds({ turn, rules }: TrialSetup, { header }: Genesis): number {
  const { periodSeconds, timeoutSeconds } = rules ? timersOf(rules, header) : WITHOUT_ENGINE;
  // Nodes seldom come up so close together that block 1 has round 0.
  return timeoutSeconds + turn * periodSeconds;
}

/** @param isHaltExpected Whether to give up on a block as soon as a working chain would have made it. */
export async function runTrial(
  setup: TrialSetup,
  model: Genesis,
  {
    isHaltExpected,
    names,
    pace,
    ...options
  }: BesuOptions & { isHaltExpected: boolean; names: Names; pace: Pace },
): Promise<Trial> {
  const { rules, standIns } = setup;
  const keys = setup.nodes.length > 0 ? setup.nodes : [randomKey()];
  assertRoomFor(keys.length);
  const { minGasPriceWei, gasPrice } = pricesOn(model);
  const sender = randomKey();
  const funded = withFunds(setup.genesis, new Map([[sender.address, TRANSFER_GAS * gasPrice]]));
  const now = Math.floor(nowSeconds());
  // A chain that is to start next week is tried as it will run then. One that never will is left to show that.
  const startTime = Math.max(now, model.header.timestamp);
  const genesis =
    rules && !isHaltExpected
      ? new MovedSchedule({ genesis: funded, rules, model, startTime }, now, false).genesis
      : funded;
  const timers = rules ? timersOf(rules, model.header) : WITHOUT_ENGINE;
  const flags = clusterFlags(options.besu, keys.length, minGasPriceWei);

  return withCluster({ ...options, keys, flagsOf: () => flags }, async (cluster) => {
    const { chain } = cluster;
    cluster.onLook = pace.report;
    await cluster.useGenesis(genesis);
    pace.begin(`starting ${countOf(keys.length, "node")}`, startingSeconds(keys.length));
    await cluster.start(cluster.nodes);
    const isRefused = cluster.running.length === 0;

    pace.begin(`waiting for ${countOf(setup.turn, "block")}`, trialSeconds(setup, model));
    const message = {
      to: sender.address,
      data: "0x",
      valueWei: 0n,
      nonce: 0,
      gasLimit: TRANSFER_GAS,
      gasPrice,
    } as const;
    const { raw, hash } = await signMessage(sender, model, message);
    const refusal = await cluster.send(raw);
    if (refusal === undefined)
      cluster.note({ action: "transaction", from: sender.address, call: "transfer", hash, raw });
    const isMined = (): boolean => chain.blocks.some(({ transactions }) => transactions.length > 0);
    // Every proposer gets its chance to take the transaction.
    const lastChance = chain.head + setup.turn + 1;
    const isDone = (): boolean =>
      chain.head >= setup.turn && (isMined() || refusal !== undefined || chain.head >= lastChance);
    const isLive = !isRefused && (await blocksCome(cluster, isDone, timers, isHaltExpected));

    const recording = await cluster.recording(
      { name: "trial", description: "" },
      isLive ? "lived" : "halted",
    );
    const line = recording.outcome.log[0]?.line;
    const transaction = isMined() ? "mined" : refusal === undefined ? "not mined" : "refused";
    const ownNames = new Names(
      new Map([...standIns.keys].map(([own, { address }]) => [address, names.of(own)])),
    );
    return {
      outcome: isRefused ? "refuses" : isLive ? "runs" : "halts",
      nodeCount: keys.length,
      blocks: chain.blocks.slice(1).map((_, index) => {
        const { number, proposer, round } = realBlockOf(chain, index + 1);
        return { number, proposer: standIns.originalOf(proposer), round };
      }),
      transaction: isLive ? transaction : undefined,
      message:
        isLive && isMined()
          ? undefined
          : ((isLive ? refusal : undefined) ?? (line && standIns.restoreIn(line))),
      differences: rules && isLive ? (await replayRecording(recording, ownNames)).differences : [],
    };
  });
}

async function blocksCome(
  cluster: Cluster,
  isDone: () => boolean,
  timers: Timers,
  isHaltExpected: boolean,
): Promise<boolean> {
  const { chain, events } = cluster;
  const apart = nowSeconds() - (events.find(({ action }) => action === "ready")?.time ?? nowSeconds());
  while (!isDone()) {
    const { head } = chain;
    const stalled = head === 0 ? apart : 0;
    const wait = isHaltExpected
      ? haltWatchSeconds(timers) + stalled
      : timers.periodSeconds + patienceSeconds(timers, stalled);
    const deadline = nowSeconds() + wait;
    if (
      !(await cluster.watch(
        () => chain.head > head,
        () => deadline,
      ))
    )
      return false;
  }
  return true;
}
