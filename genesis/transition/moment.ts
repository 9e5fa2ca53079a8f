/** Chooses the block and the time of a switch of mode under a time fork, from whatever of the two was given. */
import { type Finding, warning } from "../../base/findings";
import { option } from "../../base/terms";
import { earliestTimeOf, idleTimeOf } from "../../consensus/block-times";
import type { BlockPosition } from "../../consensus/forks";
import {
  describeTimeFork,
  firstTimeFork,
  isSwitchTooEarly,
  needsCleanSwitch,
  switchBlockFor,
  type SwitchingChain,
  type SwitchMoment,
  switchObstacle,
  switchTimeFor,
} from "../../consensus/mode-switch";
import { SMALLEST_LIKELY_TIMESTAMP } from "../../consensus/transitions";
import type { TransitionMoment } from "./entries";
import { refuseTransition } from "./list";

/** Nothing if one entry by number will do. Throws if the genesis allows no clean switch. */
export function switchMomentOf(
  chain: SwitchingChain,
  moment: TransitionMoment,
  now: number,
  findings: Finding[],
): SwitchMoment | undefined {
  const forkTime = firstTimeFork(chain.forks)?.at;
  if (forkTime === undefined) return undefined;
  // A chain that cannot have started is at block 0.
  const head =
    moment.head ?? (chain.genesisTime >= now ? { number: 0, timestamp: chain.genesisTime } : undefined);
  const block = moment.block ?? (head && moment.time && switchBlockFor(chain, head, moment.time, now));
  const time = moment.time ?? (head && block && switchTimeFor(chain, head, block, now));

  // Whatever is not known is taken at its most harmless, so that nobody is asked for it in vain.
  const least = { block: block ?? 1, time: time ?? Math.max(now, chain.genesisTime) + 1 };
  if (!needsCleanSwitch(chain, least)) return undefined;
  if (least.block >= SMALLEST_LIKELY_TIMESTAMP && moment.time === undefined)
    refuseSwitch(
      chain,
      `${least.block} is no block that the chain will reach`,
      `Give it as ${option("time")} if that is meant`,
    );
  const obstacle = switchObstacle(chain, least);
  if (obstacle) {
    const wayOut = "Stay in this mode. If the chain has halted, quorate recover can still leave a contract";
    refuseSwitch(
      chain,
      `a switch by time halts the chain, and there is no clean one here: ${obstacle}`,
      wayOut,
    );
  }
  if (head && block === undefined)
    refuseTransition({
      problem: `${least.time} leaves no time to restart the nodes`,
      fix: `Choose a later one, or give ${option("block")} too`,
    });
  if (block === undefined || time === undefined) {
    const wayOut = `Give both ${option("block")} and ${option("time")}, or one of them and ${option("head")}`;
    refuseSwitch(chain, "a switch of mode takes both a block and a time", wayOut);
  }
  if (head && isSwitchTooEarly(chain, head, { block, time })) {
    refuseTransition({
      problem: `Block ${block - 1} cannot come before ${earliestTimeOf(chain, head, block - 1)}, so the chain would halt at ${time}`,
      fix: "Choose a later time, or an earlier block",
    });
  }

  if (head) findings.push(...cautionsOf(chain, head, { block, time }, now));
  return { block, time };
}

function cautionsOf(
  chain: SwitchingChain,
  head: BlockPosition,
  { block, time }: SwitchMoment,
  now: number,
): Finding[] {
  if (block === head.number + 1) {
    const words = {
      problem: `This suits only nodes that have all stopped at block ${head.number}`,
      fix: "For a running chain, choose a later block",
    };
    return [warning("TRANSITION_FILLED_IN", words)];
  }
  const start = { number: head.number, timestamp: Math.max(head.timestamp, now) };
  const slack = time - idleTimeOf(chain, start, block - 1);
  const timing =
    slack > 0
      ? `The switch is dated ${slack} s after block ${block - 1} is due, so the chain will pause that long, or up to twice as long. Blocks that fall further behind halt it`
      : `Block ${block - 1} is due no sooner than the switch is dated, if the chain is idle or has stood still. That halts it`;
  const mayHavePassed = head.number > 0 && earliestTimeOf(chain, head, block) <= now;
  return [
    warning("TRANSITION_FILLED_IN", {
      problem: timing,
      fix: `To put the time off, run this again with ${option("replace", true)} and a newer ${option("head")}`,
    }),
    ...(mayHavePassed
      ? [
          warning("TRANSITION_IN_PAST", {
            problem: `A chain that has run on since block ${head.number} has passed block ${block} by now`,
            fix: "Check that it has not",
          }),
        ]
      : []),
  ];
}

function refuseSwitch({ forks }: SwitchingChain, problem: string, wayOut: string): never {
  refuseTransition(
    { problem: `Because ${describeTimeFork(forks)}, ${problem}`, fix: wayOut },
    "TRANSITION_SWITCH_BY_TIME",
  );
}
