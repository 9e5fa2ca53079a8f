/** The metrics and health checks of a chain, whether it is a real one that is polled or the simulator. */
import type { Gauge } from "prom-client";

import type { Address } from "../../base/address";
import { type Name } from "../../base/names";
import { NAME_LABELS, nameLabels } from "./metrics";
import type { Operations } from "./service";

const COMPONENTS = ["rpc", "blocks", "quorum", "validators"] as const;

export interface ChainState {
  readonly head: { readonly number: number; readonly ageSeconds: number; readonly round: number };
  /** The set for the next block. */
  readonly validators: readonly Address[];
  /** With repeats, and with any whose address is not known. */
  readonly validatorCount: number;
  readonly quorum: number;
  /** Those that are known to take no part, or whose nodes have stopped answering. */
  readonly offline: readonly Address[];
  readonly failuresTolerated: number;
  readonly isStalled: boolean;
}

export interface ChainReading {
  /** Absent while nothing is known: then the chain's gauges are not exported, rather than left stale. */
  readonly state: ChainState | undefined;
  /** The reason of each health check that fails. */
  readonly faults: Readonly<Partial<Record<(typeof COMPONENTS)[number], string | undefined>>>;
}

export interface BlockTurns {
  readonly proposer: Address;
  /** Whose rounds ran out before it. */
  readonly missed: readonly Address[];
  /** Whether its set differs from its parent's. */
  readonly changesSet: boolean;
}

export interface ChainWatch {
  /** Call it once for each new block. */
  countBlock(block: BlockTurns): void;
}

/** @param read Called for each health check and each reading of the metrics, so it must be quick. */
export function watchChain(
  { metrics, health }: Pick<Operations, "metrics" | "health">,
  read: () => ChainReading | Promise<ChainReading>,
  nameOf: (validator: Address) => Name | undefined = () => undefined,
): ChainWatch {
  const validatorLabels = (validator: Address): object => ({ validator, ...nameLabels(nameOf(validator)) });
  const gauge = (name: string, help: string): Gauge => metrics.gauge({ subsystem: "chain", name, help });
  const gauges: [Gauge, (state: ChainState) => number][] = [
    [gauge("head_number", "Number of the newest block."), ({ head }) => head.number],
    [gauge("head_age_seconds", "Time since the newest block."), ({ head }) => head.ageSeconds],
    [gauge("head_round", "Round in which the newest block was made."), ({ head }) => head.round],
    [gauge("validators", "Validators in the set."), ({ validatorCount }) => validatorCount],
    [gauge("quorum", "Validators that must sign a block."), ({ quorum }) => quorum],
    [
      gauge("failures_tolerated", "How many more validators may fail. Below 0, how many must return."),
      ({ failuresTolerated }) => failuresTolerated,
    ],
    [gauge("stalled", "1 while the chain has stopped making blocks."), ({ isStalled }) => Number(isStalled)],
  ];
  const each = { subsystem: "validator", labels: ["validator", ...NAME_LABELS] } as const;
  const up = metrics.gauge({ ...each, name: "up", help: "0 if the validator has stopped taking part." });
  const proposed = metrics.counter({ ...each, name: "blocks_proposed_total", help: "Blocks that it made." });
  const missed = metrics.counter({
    ...each,
    name: "turns_missed_total",
    help: "Its turns that gave no block.",
  });
  const setChanges = metrics.counter({
    subsystem: "chain",
    name: "set_changes_total",
    help: "Changes of the validator set.",
  });
  const passing = metrics.gauge({
    subsystem: "health",
    name: "check_passing",
    help: "1 while this check of /healthz passes.",
    labels: ["component"],
  });

  // The checks of one request share a reading.
  let pending: Promise<ChainReading> | undefined;
  const reading = (): Promise<ChainReading> =>
    (pending ??= Promise.resolve()
      .then(read)
      .finally(() => (pending = undefined)));
  for (const component of COMPONENTS)
    health.register(component, async () => (await reading()).faults[component]);

  const counted = new Set<Address>();
  metrics.beforeReading(async () => {
    const { state, faults } = await reading();
    for (const component of COMPONENTS) passing.set({ component }, Number(faults[component] === undefined));
    up.reset();
    for (const [metric, valueOf] of gauges) {
      if (state) metric.set(valueOf(state));
      else metric.remove();
    }
    if (state === undefined) return;
    for (const validator of counted) {
      if (state.validators.includes(validator)) continue;
      for (const counter of [proposed, missed]) counter.remove(validatorLabels(validator));
      counted.delete(validator);
    }
    for (const validator of state.validators) {
      up.set(validatorLabels(validator), Number(!state.offline.includes(validator)));
      // From zero, or Prometheus would not see the first increase.
      for (const counter of [proposed, missed]) counter.inc(validatorLabels(validator), 0);
      counted.add(validator);
    }
  });

  return {
    countBlock(block) {
      proposed.inc(validatorLabels(block.proposer));
      for (const validator of block.missed) missed.inc(validatorLabels(validator));
      for (const validator of [block.proposer, ...block.missed]) counted.add(validator);
      if (block.changesSet) setChanges.inc();
    },
  };
}
