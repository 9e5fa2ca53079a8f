import { countOf } from "../../../base/count";
import { formatFinding } from "../../../base/findings";
import { formatName } from "../../../base/names";
import type { NamedStatus } from "../../../besu/local/named-status";
import { ENGINE_NAMES } from "../../../consensus/extra-data";
import type { ChainStatus, ChainSummary } from "../../../live/status/report";
import { formatDuration } from "../../../rehearsal/words";
import { formatTable } from "../../format/table";
import { formatFields, type Output } from "../../output";

const COLOURS = { error: "red", warning: "yellow", note: "cyan" } as const;
const CLIENTS = { besu: "Besu", goquorum: "GoQuorum" } as const;

export function formatStatus(status: NamedStatus, colours: Output["colours"]): string[] {
  const { chain, nodes, validators, findings, stall, logs = [] } = status;
  const nodeRows = nodes.map(({ name, organisation, rpcUrl, state, head, peers, client }) =>
    [
      formatName({ name, organisation }),
      ...(rpcUrl === undefined ? [] : [rpcUrl]),
      state,
      head?.number ?? "-",
      peers ?? "-",
      client ?? "",
    ].map(String),
  );
  const validatorRows = validators.map((one) =>
    [
      one.name === undefined ? one.address : `${one.address}  ${formatName({ ...one, name: one.name })}`,
      one.status,
      one.blocksProposed,
      one.lastProposedBlock ?? "-",
      one.turnsMissed,
      formatDuration(one.secondsLost),
    ].map(String),
  );
  const logRows = logs.map(({ name, head, round, endsAt }) =>
    [name, head?.number ?? "-", formatTime(head?.time), round ?? "-", formatTime(endsAt)].map(String),
  );
  const lines = [
    formatHeadline(status, colours),
    ...(status.isTrial
      ? ["It is a local trial. Its stand-in keys are shown under the folder's own addresses."]
      : []),
    "",
    ...(chain ? [...formatChain(chain, stall), ""] : []),
    ...formatTable(
      ["Node", ...(nodes[0]?.rpcUrl === undefined ? [] : ["URL"]), "State", "Head", "Peers", "Client"],
      nodeRows,
    ),
    ...formatTable(["Log", "Last block", "Its time", "Round", "Last line"], logRows),
    ...formatTable(["Validator", "Last sign", "Proposed", "Last block", "Missed", "Cost"], validatorRows),
    ...findings.map(
      (finding) => `${colours[COLOURS[finding.severity]](`${finding.severity}:`)} ${formatFinding(finding)}`,
    ),
  ];
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}

function formatTime(seconds: number | undefined): string {
  const date = new Date((seconds ?? NaN) * 1000);
  return Number.isNaN(date.getTime()) ? "-" : date.toISOString().replace(".000", "");
}

function formatHeadline(
  { verdict, nodesAgree, chain, logs }: ChainStatus,
  colours: Output["colours"],
): string {
  const headline = {
    healthy: colours.green(chain?.isIdle ? "The chain is healthy, and idle." : "The chain is healthy."),
    degraded: colours.yellow(
      chain && chain.failuresTolerated < 0
        ? "The chain may have stopped."
        : "The chain goes on, but is degraded.",
    ),
    stalled: colours.red("The chain has stopped."),
    unknown: colours.yellow(`These ${logs && !chain ? "logs" : "nodes"} cannot tell how the chain is.`),
  }[verdict];
  return nodesAgree ? headline : `${colours.red("The nodes disagree.")} For those in sync: ${headline}`;
}

function formatChain(chain: ChainSummary, stall: ChainStatus["stall"]): string[] {
  const { head, failuresTolerated, emptyBlockPeriodSeconds, averageBlockSeconds } = chain;
  const margin =
    failuresTolerated < 0
      ? `at least ${-failuresTolerated} must come back`
      : stall
        ? "their number is not what stops it"
        : `${failuresTolerated} more may fail`;
  const empty = emptyBlockPeriodSeconds > 0 ? `, empty blocks ${emptyBlockPeriodSeconds} s` : "";
  const fields: [string, string][] = [
    [
      "Chain",
      `${chain.chainId}, ${CLIENTS[chain.client]} ${ENGINE_NAMES[chain.engine]} in ${chain.mode} mode`,
    ],
    [
      "Head",
      head.number === 0
        ? "the genesis"
        : `block ${head.number}, made in round ${head.round}, ${formatDuration(head.ageSeconds)} ago`,
    ],
    ["Validators", `${chain.validatorCount}, quorum ${chain.quorum}; ${margin}`],
    [
      "Timers",
      `period ${chain.blockPeriodSeconds} s, timeout ${chain.requestTimeoutSeconds} s${empty} (from the ${chain.settingsFrom})`,
    ],
  ];
  if (averageBlockSeconds !== undefined)
    fields.push([
      "Block time",
      `${averageBlockSeconds} s over the last ${countOf(chain.blocksWatched, "block")}`,
    ]);
  return formatFields(fields);
}
