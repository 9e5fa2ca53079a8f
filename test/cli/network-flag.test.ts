import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import path from "node:path";

import { expect } from "chai";

import { StandIns } from "../../besu/stand-in/keys";
import { openSigner } from "../../cli/options/key";
import { Output } from "../../cli/output";
import { declaredCommands } from "../../tools/surface/commands";
import { ROOT, scratchFolder } from "../support/cli";
import { addressOfKey, createFrom, refusalOf } from "../support/created-network";
import { quorateIn } from "../support/in-process";
import { quorateAsync } from "../support/served-chain";
import { simulatedNetwork, stopSimulatedNetworks } from "../support/simulated-network";

type Network = Awaited<ReturnType<typeof simulatedNetwork>>;

const VALIDATORS = [
  { name: "north-1", organisation: "North" },
  ...["East", "South", "West"].map((name) => ({ name, organisation: name })),
  { name: "Fifth", organisation: "Fifth", joinsLater: true },
];
const DRY = "--dry-run --from East";
const EAST_KEY = "--key-file accounts/East-admin.key";

/** What follows each command, in the order in which they are run. Each must then end with 0. */
const IN_CONTRACT_MODE: Record<string, string> = {
  "allowlist members": "",
  "allowlist getValidators": "",
  "allowlist numAllowedAccounts": "",
  "allowlist activate": `Fifth ${DRY}`,
  "allowlist deactivate": DRY,
  "allowlist addAccount": `deployer ${EAST_KEY}`,
  "allowlist removeAccount": `West ${DRY}`,
  "allowlist removeVote": `deployer ${DRY}`,
  apply: "outage.yaml --dry-run",
  deploy: `registry --owner North ${DRY}`,
  "genesis transition": "genesis.json --time 2100-01-01T00:00Z --block-period 5 --dry-run",
  doctor: "--can-spare Gateway",
  plan: "--remove West",
  recover: "",
  rehearse: "outage.yaml",
  history: "--cache kept",
  verify: "",
};
const IN_HEADER_MODE: Record<string, string> = {
  "vote tally": "",
  "vote add": "Fifth",
  "vote drop": "West --dry-run",
  "vote discard": "West",
};
const WITH_POLICY_OWNER: Record<string, string> = {
  "proposal create": "--add-organisation Harbour --add-member Harbour.admin=deployer --out change.json",
  "proposal show": "change.json",
  "proposal approve": "change.json --key-file accounts/North-admin.key",
  "proposal execute": "change.json --dry-run --from deployer",
  "proposal withdraw": "change.json --dry-run --from North-admin",
};
/** They end their own process, and have tests of their own below. */
const SPAWNED = ["status", "monitor"];
/** It needs a second node of one member, which test/cli/member.test.ts has. */
const ELSEWHERE = ["member rotate"];

describe("--network", () => {
  afterEach(stopSimulatedNetworks);

  async function start(description: Parameters<typeof simulatedNetwork>[0] = {}) {
    const organisations = VALIDATORS.map(({ organisation }) => organisation);
    const network = await simulatedNetwork({
      validators: VALIDATORS,
      organisations,
      rpcNodes: [{ name: "Gateway", organisation: "North" }],
      ageSeconds: 20,
      ...description,
    });
    await network.waitUntilNow();
    writeFileSync(path.join(network.folder, "outage.yaml"), "steps:\n  - offline: West\n  - mine: 4\n");
    return network;
  }
  const run = ({ folder }: Network, line: string) => quorateIn(folder, `${line.trim()} --network .`);

  async function runAll(network: Network, table: Record<string, string>) {
    network.mineEvery(100);
    for (const [name, words] of Object.entries(table)) {
      const { status, output } = await run(network, `${name} ${words}`);
      expect(status, `${name}: ${output}`).to.equal(0);
    }
  }

  it("is taken by every command that takes --rpc, and leads each to a node of the folder", async () => {
    const network = await start();
    const inTables = [IN_CONTRACT_MODE, IN_HEADER_MODE, WITH_POLICY_OWNER].flatMap(Object.keys);
    const commands = (await declaredCommands()).filter(({ command }) =>
      command.options.some(({ long }) => long === "--rpc"),
    );
    expect(commands.map(({ name }) => name)).to.include.members([...inTables, ...SPAWNED]);
    for (const { name, command } of commands) {
      const flags = command.options.map(({ long }) => long);
      expect(flags, name).to.include("--network");
      if ([...inTables, ...SPAWNED, ...ELSEWHERE].includes(name)) continue;
      // The rest get an answer from the chain, if only that it lacks their contract or that nobody has voted.
      const words = command.registeredArguments.filter(({ required }) => required).map(() => "West");
      const { json, output } = await run(
        network,
        [name, ...words, ...(flags.includes("--from") ? [DRY] : []), "--json"].join(" "),
      );
      expect(json.error?.code, `${name}: ${output}`).to.be.oneOf([undefined, "CONTRACT_NOT_FOUND"]);
    }
  });

  it("is all that the commands for an allowlist's chain need", async () => {
    await runAll(await start(), IN_CONTRACT_MODE);
  });

  it("is all that a header vote needs: the folder's validators vote, and the candidate is probed", async () => {
    const network = await start({ mode: "header" });
    await runAll(network, IN_HEADER_MODE);
    const { stdout } = await run(network, "vote tally");
    expect(stdout).to.include(`${network.addressOf("Fifth")}  Fifth`);
    expect(stdout).to.include(`${network.addressOf("north-1")}  north-1 of North`);
  });

  it("is all that a proposal needs", async () => {
    const rules = { validators: "ANY Admins", membership: "ANY Admins", policies: "ANY Admins" };
    const validators = [{ name: "north-1", organisation: "North" }];
    await runAll(await start({ validators, organisations: ["North"], rules }), WITH_POLICY_OWNER);
  });

  it("shows names beside addresses, in tables, findings and JSON", async () => {
    const network = await start();
    const west = network.addressOf("West");
    await network.stop("West");
    await network.mine(8);
    expect((await run(network, "verify")).stdout).to.include(`${west}  West`);
    expect((await run(network, "allowlist getValidators --json")).json.names[west]).to.equal("West");
    const { stderr, stdout } = await run(network, `allowlist deactivate --dry-run --from West`);
    expect(stderr).to.include(`West (${west}) is taken to be offline`);
    expect(stdout).to.match(new RegExp(`Leaves +${west}  West`));

    const status = await quorateAsync(["status", "--network", network.folder]);
    expect(status.stdout).to.include(`${west}  West`).and.include("West: It has stopped proposing");
    expect((await quorateIn(network.folder, `verify --rpc ${network.urlOf("East")}`)).stdout).not.to.include(
      "West",
    );
  });

  it("adds the names to the monitor's labels", async () => {
    const network = await start();
    const words = ["monitor", "--network", network.folder, "--operations-listen-address", "0", "--json"];
    const monitor = spawn(process.execPath, [path.join(ROOT, "dist/cli/main.js"), ...words]);
    try {
      const { operationsUrl } = JSON.parse(String(await once(monitor.stdout, "data")));
      const text = await (await fetch(`${operationsUrl}/metrics`)).text();
      const labels = 'name="north-1",organisation="North"';
      expect(text).to.include(
        `quorate_validator_up{validator="${network.addressOf("north-1")}",${labels}} 1`,
      );
      expect(text).to.include(`quorate_node_up{node="${network.urlOf("north-1")}",${labels}} 1`);
    } finally {
      monitor.kill();
    }
  });

  it("passes by a node that is down, behind, hanging or of another chain", async () => {
    const network = await start();
    const copied = async (line = "") =>
      (await run(network, `rehearse outage.yaml --json ${line}`)).json.findings.find(
        ({ code }: any) => code === "LIVE_COPY",
      ).message;
    expect(await copied()).to.include(network.urlOf("Gateway"));
    expect(await copied("--rpc South")).to.include(network.urlOf("South"));
    expect(await copied(`--rpc ${network.urlOf("East")}`)).to.include(network.urlOf("East"));

    await network.stop("Gateway", "Fifth");
    await network.wipe("north-1");
    const other = await simulatedNetwork({ ageSeconds: 5000 });
    await other.mine(40);
    const impostors = Object.entries({ Gateway: other.urlOf("Gateway"), Fifth: undefined }).map(
      ([name, url]) =>
        createServer(async (request, response) => {
          if (url === undefined) return;
          const body = Buffer.concat(await request.toArray());
          response.end(await (await fetch(url, { method: "POST", body })).text());
        }).listen(Number(new URL(network.urlOf(name)).port), "127.0.0.1"),
    );
    try {
      expect(await copied("--rpc-timeout 1")).to.include(network.urlOf("East"));
    } finally {
      for (const server of impostors) server.close().closeAllConnections();
    }
  });

  it("says which name it does not know, and how to start nodes that do not answer", async () => {
    const network = await start();
    const refusal = async (line: string) => (await run(network, `${line} --json`)).json.error;
    expect(await refusal(`allowlist activate Fivth ${DRY}`)).to.include({
      code: "LABEL_UNKNOWN",
      fix: "Did you mean Fifth?",
    });
    expect(await refusal("verify --rpc Eest")).to.include({
      code: "NODE_UNKNOWN",
      fix: "Did you mean East?",
    });
    // A list that gives the same name to another validator must not be overruled.
    writeFileSync(path.join(network.folder, "list.csv"), `validator,name\n0x${"5".repeat(40)},West\n`);
    expect((await refusal("plan --to list.csv --offline West")).message).to.include("Give the address");

    await network.stop(...network.names);
    const { code, message } = await refusal("allowlist members");
    expect([code, message.includes("quorate network up .")]).to.deep.equal(["RPC_UNREACHABLE", true]);
    expect((await run(network, "recover --head 4 --offline East,South")).stdout).to.include("East");
  });

  it("takes the allowlist that a transition has put in charge, and lets --contract-address win", async () => {
    const network = await start();
    const file = network.genesisFile();
    const genesis = JSON.parse(readFileSync(file, "utf8"));
    const [old, moved] = [genesis.config.qbft.validatorcontractaddress, `0x${"8".repeat(40)}`];
    const transition = { block: 2, validatorselectionmode: "contract", validatorcontractaddress: moved };
    genesis.config.transitions = { qbft: [transition] };
    writeFileSync(file, JSON.stringify(genesis));
    expect((await run(network, "allowlist getValidators")).stderr).to.include(`no allowlist at ${moved}`);
    expect((await run(network, `allowlist getValidators --contract-address ${old}`)).status).to.equal(0);
  });

  it("lets no real key sign for a trial, whose transactions the real chain would take", async () => {
    const { out } = await createFrom({ validators: 1 });
    const keyFile = path.join(out, "accounts/deployer.key");
    const trialFolder = scratchFolder();
    const folder: any = { trialFolder, standIns: StandIns.for([addressOfKey(keyFile) as `0x${string}`]) };
    const { code, fix } = await refusalOf(openSigner({ keyFile, folder }, new Output(false)));
    expect([code, fix.includes(trialFolder)]).to.deep.equal(["KEY_MISMATCH", true]);
  });
});
