import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { fromPs, isRunning, nameProcess, stopProcess } from "../../besu/local/processes";
import { BesuProcess } from "../../besu/process";
import { withScratchFolder } from "../../besu/scratch";
import { ROOT, scratchFolder } from "../support/cli";
import { refusalOf } from "../support/created-network";
import { processesWith, scriptAt, until, withVariables } from "../support/local-network";

const IDLES = "echo ready; while :; do sleep 0.05; done";
const CLOSES = `trap 'echo closed; exit 0' TERM; ${IDLES}`;
const IGNORES = `trap '' TERM; ${IDLES}`;

function launchOf(body: string, graceSeconds = 30) {
  const folder = scratchFolder();
  const logFile = path.join(folder, "log");
  const log = () => (existsSync(logFile) ? readFileSync(logFile, "utf8") : "");
  return {
    launch: { program: scriptAt(path.join(folder, "besu"), body), args: [], folder, logFile, graceSeconds },
    log,
    ready: () => until(() => log().includes("ready")),
    /** The program and its watcher both have the folder in their command lines. */
    left: () => processesWith(path.join(folder, "besu")),
  };
}

/** Another process that runs `code`, as quorate would. */
function owner(code: string, env = {}) {
  const imports = `const { BesuProcess } = require("./dist/besu/process"), { withScratchFolder } = require("./dist/besu/scratch");`;
  const child = spawn(process.execPath, [], { cwd: ROOT, env: { ...process.env, ...env } });
  child.stdin.end(imports + code);
  return child;
}

describe("a Besu process", () => {
  const setVariables = withVariables();

  it("gets its arguments as they are, and no option or logger from the environment", async () => {
    setVariables({
      BESU_BOOTNODES: "x",
      BESU_HOME: "kept",
      LOG4J_CONFIGURATION_FILE: "x",
      BESU_OPTS: "-Xmx1g",
      JAVA_OPTS: undefined,
    });
    const { launch, log } = launchOf(
      `printf '%s|' "$@" "$BESU_HOME$BESU_BOOTNODES$LOG4J_CONFIGURATION_FILE" "$BESU_OPTS"; exit 3`,
    );
    expect(await new BesuProcess({ ...launch, args: ["a b", "$HOME;'"] }).ended).to.equal(3);
    expect(log()).to.match(/^a b\|\$HOME;'\|kept\|-Xmx512m .* -Xmx1g\|$/);
  });

  it("closes in its own time when it is stopped, and is killed if it will not", async () => {
    for (const [body, seconds, status] of [
      [CLOSES, 30, 0],
      [IGNORES, 0.1, "SIGKILL"],
    ] as const) {
      const { launch, ready, left } = launchOf(body);
      const child = new BesuProcess(launch);
      await ready();
      await child.stop(seconds);
      expect(child.status).to.equal(status);
      await until(() => left().length === 0);
    }
  });

  for (const signal of ["SIGINT", "SIGKILL"] as const) {
    it(`ends after ${signal} to its owner, even if it ignores requests`, async () => {
      const [polite, stubborn] = [launchOf(CLOSES), launchOf(IGNORES, 0.2)];
      const parent = owner(
        `for (const launch of ${JSON.stringify([polite.launch, stubborn.launch])}) new BesuProcess(launch);`,
      );
      await Promise.all([polite.ready(), stubborn.ready()]);
      expect(polite.left()).not.to.deep.equal([]);
      parent.kill(signal);
      await until(() => polite.left().length + stubborn.left().length === 0);
      expect(polite.log()).to.include("closed");
    });
  }

  it("outlives its owner once released, and is then stopped by its name, never by its id alone", async () => {
    // The start script ends at once when it is asked to, and leaves its child, which will not, to be killed.
    const { launch, ready, left } = launchOf(
      `[ -n "$1" ] && { ${IGNORES}; }\n"$0" child & echo $$ > pid; wait`,
    );
    await once(owner(`new BesuProcess(${JSON.stringify(launch)}).release();`), "exit");
    await ready();
    const name = nameProcess(Number(readFileSync(path.join(launch.folder, "pid"), "utf8")))!;
    expect(fromPs().find(({ pid }) => pid === name.pid)).to.include({ group: name.pid });

    await stopProcess({ ...name, birth: nameProcess(process.pid)!.birth }, 0);
    expect(isRunning(name)).to.equal(true);
    await stopProcess(name, 0.1);
    expect([isRunning(name), left()]).to.deep.equal([false, []]);
  });
});

describe("a scratch folder", () => {
  it("is removed after success and after failure, unless it is to be kept", async () => {
    const parent = scratchFolder();
    expect(existsSync(await withScratchFolder(async (folder) => folder, undefined, parent))).to.equal(false);
    expect(
      existsSync(await refusalOf(withScratchFolder((folder) => Promise.reject(folder), undefined, parent))),
    ).to.equal(false);
    expect(
      existsSync(
        await withScratchFolder(
          async (folder) => folder,
          () => undefined,
          parent,
        ),
      ),
    ).to.equal(true);
  });

  it("is removed after kill -9", async () => {
    const parent = owner("withScratchFolder((folder) => new Promise(() => console.log(folder)));", {
      TMPDIR: scratchFolder(),
    });
    const folder = String(await once(parent.stdout, "data")).trim();
    expect(existsSync(folder)).to.equal(true);
    parent.kill("SIGKILL");
    await until(() => !existsSync(folder));
  });
});
