import {
  type Fork,
  type ForkActivation,
  FORK_KEYS,
  FORKS,
  type ForkSchedule,
  isTimeFork,
} from "../../consensus/forks";
import * as forms from "./forms";
import type { Section } from "./section";

/** They come after the last fork that has a name, and include it. */
export const DRAFT_FORK_KEYS = ["futureEipsTime", "experimentalEipsTime"];

export function readForks(config: Section): ForkSchedule {
  if (config.has("petersburgBlock") && config.has("constantinopleFixBlock")) {
    config.report("constantinopleFixBlock", {
      code: "FORK_REPEATED",
      problem: "This is another name for petersburgBlock, which is also given",
      fix: "Keep only petersburgBlock",
      repair: config.raw("petersburgBlock") === config.raw("constantinopleFixBlock") ? "remove" : undefined,
    });
  }

  const schedule: ForkActivation[] = [];
  let previous: (ForkActivation & { key: string }) | undefined;
  const keyOf = (fork: Fork): string | undefined =>
    fork === "petersburg" && !config.has("petersburgBlock") ? "constantinopleFixBlock" : FORK_KEYS[fork];
  const keyed = [
    ...FORKS.map((fork) => [fork, keyOf(fork)] as const),
    ...DRAFT_FORK_KEYS.map((key) => ["amsterdam", key] as const),
  ];
  for (const [fork, key] of keyed) {
    const at = key === undefined ? undefined : config.read(key, forms.count);
    if (key === undefined || at === undefined) continue;
    if (previous && at < previous.at) {
      const scale =
        isTimeFork(fork) && !isTimeFork(previous.fork) ? " (blocks and times share one scale)" : "";
      config.report(key, {
        code: "FORK_ORDER",
        problem: `${at} is below the ${previous.at} of ${previous.key}, an earlier fork${scale}`,
        fix: `Raise it to at least ${previous.at}, or lower ${previous.key}`,
      });
    }
    if (previous?.fork !== fork) schedule.push({ fork, at });
    previous = { fork, at, key };
  }
  return schedule;
}
