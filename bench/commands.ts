/** How long the command keeps a person waiting, beside what they wait for anyway. */
import { timeFirstCall } from "./peers/compare";
import { genesisCreateWords } from "./support/members";
import { QUORATE, timeProcess, type Timing } from "./support/process";
import { formatRatio, formatSeconds, interleave, median, type Report } from "./support/rounds";

interface Pair {
  readonly title: string;
  readonly run: () => Timing;
  readonly peer: string;
  readonly runPeer: () => Timing;
  readonly mostRatio: number;
}

/** These are short, so they can be run more often. */
const RUNS_A_ROUND = 3;

export function compareCommands(rounds: number, only: RegExp): Report {
  const create = genesisCreateWords(256);
  const pairs: Pair[] = [
    {
      title: "quorate --help",
      run: () => timeProcess([QUORATE, "--help"]),
      peer: "node -e 0",
      runPeer: () => timeProcess(["-e", "0"]),
      mostRatio: 3,
    },
    {
      title: "genesis create, 256 validators",
      run: () => timeProcess(create),
      peer: "Hardhat 2 to its first call",
      runPeer: () => timeFirstCall("Hardhat 2"),
      mostRatio: 1,
    },
  ];

  const table = [["", "Time", "Beside", "Its time", "Ratio", "Target"]];
  const misses: string[] = [];
  for (const { title, run, peer, runPeer, mostRatio } of pairs.filter(({ title }) => only.test(title))) {
    const timings = interleave(title, [title, peer], RUNS_A_ROUND * rounds, (name) =>
      name === peer ? runPeer() : run(),
    );
    const [ours, theirs] = [
      median(timings.get(title), "wallSeconds"),
      median(timings.get(peer), "wallSeconds"),
    ];
    table.push([
      title,
      formatSeconds(ours),
      peer,
      formatSeconds(theirs),
      formatRatio(ours / theirs),
      `${mostRatio}× or less`,
    ]);
    if (ours > mostRatio * theirs) misses.push(`"${title}" is too slow.`);
  }
  return { title: "Commands, from start to exit", table, misses };
}
