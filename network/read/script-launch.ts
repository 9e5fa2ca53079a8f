import path from "node:path";

import { foldersUpTo, isWithin, peek } from "./disk";
import { dockerRun } from "./docker-run";
import { plainView } from "./file-view";
import { containerLaunch, type Launch, sourcingCommands } from "./launch";
import type { Reading } from "./reading";
import { type Script, startsBesu } from "./shell";
import { UNKNOWN } from "./text";

/** The nodes that a shell script or a systemd unit in the folder starts. */
export async function scriptLaunches(file: string, reading: Reading): Promise<Launch[]> {
  const written = path.extname(file) ? ((await reading.text(file)) ?? "") : await peek(file);
  if (!/besu/i.test(written)) return [];
  const isUnit = file.endsWith(".service");
  const text = isUnit
    ? written
        .replace(/^ExecStart=/gm, "")
        .replace(/^Environment=/gm, "export ")
        .replace(/^EnvironmentFile=-?/gm, "source ")
        .replace(/^WorkingDirectory=/gm, "cd ")
    : written;
  const home = path.dirname(file);
  const script: Script = {
    text,
    parameters: [],
    folder: home,
    placeOf: (_, line) => ({ file, line: line + 1 }),
  };

  const launchesFrom = async (folder: string): Promise<Launch[]> => {
    const launches: Launch[] = [];
    const view = plainView(folder, home, reading.root);
    for (const command of await sourcingCommands(script, { environment: new Map(), folder }, view, reading)) {
      const [program, ...words] = command.words;
      const container = dockerRun(command, "");
      const launch = container && (await containerLaunch(container, [], reading));
      if (launch) launches.push(launch);
      if (!program || !startsBesu(command)) continue;
      const files = plainView(
        isWithin(command.folder, reading.root) ? command.folder : UNKNOWN,
        home,
        reading.root,
      );
      launches.push({ name: "", place: program.place, words, environment: command.environment, files });
    }
    return launches;
  };
  // A script is run from its own folder or from one above. Take the one in which its files are found.
  const attempts: Launch[][] = [];
  for (const folder of foldersUpTo(home, reading.root)) attempts.push(await launchesFrom(folder));
  const score = (launches: readonly Launch[]): number =>
    launches.flatMap(({ words, files }) =>
      words.filter((word) => files(word.text.replace(/^--.*?=/s, "")).status === "found"),
    ).length;
  return attempts.toSorted((a, b) => score(b) - score(a))[0] ?? [];
}
