/** Runs a generated playbook on this machine alone, against a scratch folder. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";

import { scratchFolder } from "./cli";
import { run } from "./hosting";

/** Stands in for systemd. A unit runs while it has a file in `running`. Each change is a line of `log`. */
const SYSTEMCTL = `#!/bin/sh
cd "$(dirname "$0")/.."
state=inactive
[ -f "running/$2" ] && state=active
case $1 in
  is-active) echo $state ;;
  is-enabled) echo enabled ;;
  show) printf 'LoadState=loaded\\nActiveState=%s\\n' $state ;;
  start | restart) touch "running/$2"; echo "$*" >> log ;;
  stop) rm "running/$2"; echo "$*" >> log ;;
esac
`;

export function ansible(program: "inventory" | "playbook", inventory: string, words: string[], bin?: string) {
  const home = scratchFolder();
  return run(`ansible-${program}`, ["-i", inventory, ...words], {
    cwd: path.dirname(inventory),
    env: {
      LC_ALL: "C.UTF-8",
      PATH: [bin ?? [], process.env.PATH].flat().join(path.delimiter),
      ANSIBLE_HOME: home,
      ANSIBLE_REMOTE_TEMP: home,
      ANSIBLE_PIPELINING: "true",
      // By default it asks for a task's result a thousand times a second.
      ANSIBLE_INTERNAL_POLL_INTERVAL: "0.03",
      ANSIBLE_NOCOLOR: "true",
      // Should the local connection ever be lost from a command, it fails and reaches nobody.
      ANSIBLE_SSH_EXECUTABLE: "false",
    },
  });
}

/** A machine with no Java to install, whose Besu release is a script that does nothing. */
export async function scratchMachine() {
  const root = scratchFolder();
  const at = (...names: string[]) => path.join(root, ...names);
  for (const folder of ["bin", "running", "units", "besu-0/bin"]) mkdirSync(at(folder), { recursive: true });
  writeFileSync(at("bin/systemctl"), SYSTEMCTL, { mode: 0o755 });
  writeFileSync(at("besu-0/bin/besu"), "#!/bin/sh\n", { mode: 0o755 });
  await run("tar", ["-czf", "besu.tar.gz", "besu-0"], { cwd: root });
  const settings = {
    ansible_connection: "local",
    ansible_become: false,
    ansible_python_interpreter: "{{ ansible_playbook_python }}",
    besu_user: userInfo().username,
    besu_dir: at("chain"),
    besu_unit_dir: at("units"),
    besu_releases_dir: at("releases"),
    besu_java_packages: {},
    besu_version: "0",
    besu_archive_url: pathToFileURL(at("besu.tar.gz")).href,
    besu_archive_sha256: createHash("sha256")
      .update(readFileSync(at("besu.tar.gz")))
      .digest("hex"),
  };
  return {
    at,
    markRunning: (units: string[]) => units.forEach((unit) => writeFileSync(at("running", unit), "")),
    changes: () => (existsSync(at("log")) ? readFileSync(at("log"), "utf8").trim().split("\n") : []),
    play: (folder: string, words: string[], variables: object = {}) =>
      ansible(
        "playbook",
        path.join(folder, "ansible/inventory.yml"),
        ["playbook.yml", "-e", JSON.stringify({ ...settings, ...variables }), ...words],
        at("bin"),
      ),
  };
}
