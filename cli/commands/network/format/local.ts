import { formatNumber } from "../../../../base/count";
import type { StoppedNetwork } from "../../../../besu/local/down";
import type { LocalNode } from "../../../../besu/local/nodes";
import type { RunningNetwork } from "../../../../besu/local/up";
import { shellWord } from "../../../../network/hosting/readme";
import { formatTable } from "../../../format/table";
import { formatFields, type Output } from "../../../output";

export function formatRunningNetwork(
  { isMakingBlocks, head, nodes, besu, trialFolder }: RunningNetwork,
  folder: string,
  colours: Output["colours"],
): string[] {
  const headline = isMakingBlocks
    ? colours.green("Blocks are coming.")
    : colours.yellow("No new block has come yet.");
  const work = besu === undefined ? "The nodes were already running" : `Besu ${besu.version} runs`;
  const trial = (home: string): string[] => [
    "This is a trial, under stand-in keys. Send it nothing that a real key has signed: that would be valid on the real chain.",
    `The stand-ins are in ${home}: in accounts/ by name, and in keys/ by the address that each replaces.`,
    "",
  ];
  return [
    `${headline} ${work}, and the chain is at block ${formatNumber(head)}.`,
    "",
    ...formatTable(
      ["Node", "State", "URL", "Log"],
      nodes.map(({ name, state, rpcUrl, logFile }) => [name, state, rpcUrl, logFile]),
    ),
    ...(trialFolder === undefined ? [] : trial(trialFolder)),
    ...formatFields([
      ["Watch it", `quorate status --network ${shellWord(folder)}`],
      ["Stop it", `quorate network down ${shellWord(folder)}`],
    ]),
  ];
}

export function formatStoppedNetwork({ nodes }: StoppedNetwork): string[] {
  const namesOf = (wanted: LocalNode["state"]): string =>
    nodes.flatMap(({ name, state }) => (state === wanted ? name : [])).join(", ");
  const [stopped, running] = [namesOf("stopped"), namesOf("running")];
  return [
    stopped === "" ? "There was nothing to stop." : `Stopped ${stopped}. The chain's data is kept.`,
    ...(running === "" ? [] : [`Still running: ${running}.`]),
  ];
}
