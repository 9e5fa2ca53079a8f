import { type ForkActivation, FORK_KEYS, FORKS, type ForkSchedule, isTimeFork } from "../../consensus/forks";
import * as forms from "./forms";
import type { Section } from "./section";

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
  for (const fork of FORKS) {
    const usesAlias = fork === "petersburg" && !config.has("petersburgBlock");
    const key = usesAlias ? "constantinopleFixBlock" : FORK_KEYS[fork];
    const at = key && config.read(key, forms.count);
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
    schedule.push({ fork, at });
    previous = { fork, at, key };
  }
  return schedule;
}
