import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { ROOT, scratchFolder } from "../support/cli";
import { goQuorumRecording } from "../support/goquorum-recordings";
import { quorateIn } from "../support/in-process";

const PLAN = "add-before-its-node-is-up.yaml --genesis contract-mode.json --list members.csv";

/** The example plans, and a program in Besu's place that notes how it was started and then ends as it is told. */
function folderWithProgram(ending: string): string {
  const folder = scratchFolder();
  cpSync(path.join(ROOT, "examples", "plans"), folder, { recursive: true });
  const script = `#!/bin/sh
[ "$1" = --version ] && { echo besu/v26.8.0/linux-x86_64/openjdk-java-25; exit; }
seen='${folder}'/seen-$$; mkdir "$seen"
printf '%s\\n' "$@" >"$seen/args"; cp "\${1#*=}" "$seen/genesis"; pwd >"$seen/folder"
${ending}`;
  writeFileSync(path.join(folder, "besu"), script);
  chmodSync(path.join(folder, "besu"), 0o755);
  return folder;
}

function startsIn(folder: string) {
  return readdirSync(folder)
    .filter((name) => name.startsWith("seen-"))
    .map((name) => {
      const read = (file: string) => readFileSync(path.join(folder, name, file), "utf8");
      return { args: read("args").split("\n"), genesis: read("genesis"), folder: read("folder").trim() };
    });
}

describe("--on-besu, as far as it goes without Besu", () => {
  it("writes no genesis, and repeats the program's words, if that does not start on it", async () => {
    const folder = folderWithProgram("echo 'No such genesis key'; exit 2");
    const { status, stdout } = await quorateIn(
      folder,
      "genesis create members.csv --out new.json --on-besu ./besu",
    );
    expect(status).to.equal(1);
    expect(stdout).to.include("nothing was written").and.include("Besu said: No such genesis key");
    expect(stdout).not.to.include("The genesis works");
    expect(existsSync(path.join(folder, "new.json"))).to.equal(false);
  });

  it("hands over a genesis byte for byte, to a node without a network", async () => {
    const folder = folderWithProgram("exit 2");
    const text = `\ufeff${readFileSync(path.join(folder, "header-mode.json"), "utf8").replaceAll("\n", "\r\n")}`;
    writeFileSync(path.join(folder, "saved.json"), text);
    await quorateIn(folder, "genesis check saved.json --on-besu ./besu");
    const [start] = startsIn(folder);
    expect(start!.genesis).to.equal(text);
    expect(start!.args).to.include("--p2p-enabled=false");
  });

  it("says that it judges a GoQuorum file as Besu's", async () => {
    const folder = folderWithProgram("exit 2");
    writeFileSync(
      path.join(folder, "quorum.json"),
      JSON.stringify(goQuorumRecording("qbft-round-robin").genesis),
    );
    const check = async (file: string) =>
      (await quorateIn(folder, `genesis check ${file} --on-besu ./besu`)).stdout;
    expect(await check("quorum.json")).to.include("written for GoQuorum, but --on-besu judges it as Besu's");
    expect(await check("header-mode.json")).not.to.include("GoQuorum");
  });

  it("starts a plan's nodes on loopback without the user's peers and validators, and removes their data", async () => {
    const folder = folderWithProgram("kill -9 $$");
    const genesis = JSON.parse(readFileSync(path.join(folder, "contract-mode.json"), "utf8"));
    genesis.config.discovery = { bootnodes: [`enode://${"ab".repeat(64)}@192.0.2.1:30303`] };
    writeFileSync(path.join(folder, "contract-mode.json"), JSON.stringify(genesis));
    const { status, json } = await quorateIn(folder, `rehearse ${PLAN} --on-besu ./besu --json`);
    expect([status, json.error.code], "a node that is killed is no verdict").to.deep.equal([
      2,
      "BESU_FAILED",
    ]);

    const starts = startsIn(folder);
    expect(starts, "West and Newcomer are never started").to.have.length(3);
    const addresses = readFileSync(path.join(folder, "members.csv"), "utf8")
      .toLowerCase()
      .match(/[\da-f]{40}/g)!;
    for (const start of starts) {
      expect(start.args).to.include.members([
        "--discovery-enabled=false",
        "--p2p-interface=127.0.0.1",
        "--rpc-http-host=127.0.0.1",
      ]);
      for (const own of [...addresses, "192.0.2.1"]) expect(start.genesis).not.to.include(own);
      expect(existsSync(start.folder)).to.equal(false);
    }
  });

  it("tries other ports when one is taken, and then blames the machine", async () => {
    const folder = folderWithProgram(
      `echo "Port(s) '[20001]' already in use. Check for other processes using the port(s)."; exit 2`,
    );
    const { status, json } = await quorateIn(
      folder,
      "genesis check header-mode.json --on-besu ./besu --json",
    );
    expect([status, json.error.code]).to.deep.equal([2, "BESU_FAILED"]);
    expect(
      new Set(startsIn(folder).map(({ args }) => args.find((arg) => arg.includes("p2p-port")))).size,
    ).to.equal(3);
  });

  const REFUSED = {
    [`rehearse ${PLAN} --record run.json`]: "Add --on-besu",
    [`rehearse ${PLAN} --on-besu ./besu --rpc http://127.0.0.1:1`]: "from block 0",
    [`rehearse ${PLAN} --on-besu ./besu --record members.csv --force`]: "--record names members.csv",
    [`rehearse ${PLAN} --on-besu ./besu --record one-validator.json`]: "already exists",
    [`rehearse ${PLAN} --on-besu ./besu --record same --html same`]: "two results",
    "genesis create members.csv --out one-validator.json --on-besu ./besu": "already exists",
    "genesis check header-mode.json --client goquorum --on-besu ./besu": "as Besu's",
    "recover --genesis header-mode.json --list members.csv --head 9 --lost South,West --out one-validator.json --on-besu ./besu":
      "already exists",
    "recover --genesis contract-mode.json --head 9 --broken-contract --on-besu ./besu":
      "Give a plan that leads",
  };
  for (const [line, words] of Object.entries(REFUSED)) {
    it(`starts no node for: ${line.replace(PLAN, "…")}`, async () => {
      const folder = folderWithProgram("exit 2");
      const { status, stderr } = await quorateIn(folder, line);
      expect([status, startsIn(folder)]).to.deep.equal([2, []]);
      expect(stderr).to.include(words);
    });
  }
});
