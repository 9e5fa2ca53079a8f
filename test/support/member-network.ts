/** A network that organisations found from their public files, served by the simulator, with commands run beside it. */
import { randomInt } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import { expect } from "chai";

import { createNetwork } from "../../network/create/create";
import { createOrganisation } from "../../network/org/create";
import { type RunningNode, startNode } from "../../server/node/node";
import type { NodeOptions } from "../../server/node/options";
import type { Provider } from "../../simulator/provider";
import { scratchFolder } from "./cli";
import { addressOfKey } from "./created-network";
import { quorateIn } from "./in-process";

export const FOUNDERS = ["North", "East", "South", "West"];
export const RULES =
  "rules: { validators: MAJORITY Admins, membership: MAJORITY Admins, policies: ALL Admins }";

const running: RunningNode[] = [];
let miner: NodeJS.Timeout | undefined;

/** Blocks come quickly while a command waits for one, and take no time from it while it works. */
function mineWhenIdle(mine: () => Promise<unknown>): void {
  let before = performance.eventLoopUtilization();
  miner = setInterval(() => {
    if (performance.eventLoopUtilization(before).utilization < 0.4) mine().catch(() => undefined);
    before = performance.eventLoopUtilization();
  }, 25).unref();
}

export async function stopMemberNetworks(): Promise<void> {
  clearInterval(miner);
  await Promise.all(running.splice(0).map((node) => node.close()));
}

/** @param settings Lines of the network file. */
export function memberNetwork(...settings: string[]) {
  return memberNetworkOf({}, settings);
}

/** @param validatorsOf The nodes of those founders that have others than the usual one. */
export async function memberNetworkOf(validatorsOf: Record<string, string[]>, settings: string[]) {
  const home = scratchFolder();
  const at = (...names: string[]) => path.join(home, ...names);
  const base = 20_000 + 200 * randomInt(60);
  for (const name of FOUNDERS)
    await createOrganisation({ name, out: at(name), validators: validatorsOf[name] });
  const lines = [
    "# Ours.",
    `timestamp: ${Math.floor(Date.now() / 1000) - 20}`,
    `ports: { base: ${base}, bandSize: 200 }`,
    "permissions: { nodes: true, accounts: true }",
    `organisations: [${FOUNDERS.map((name) => `${name}/${name}.org.json`).join(", ")}]`,
    ...settings,
  ];
  writeFileSync(at("network.yaml"), `${lines.join("\n")}\n`);
  await createNetwork({ file: at("network.yaml"), out: at("network") });

  let served: RunningNode | undefined;
  /** Starts every node of the folder as it is now, on the same chain. */
  async function restart(): Promise<void> {
    clearInterval(miner);
    if (served) await running.splice(running.indexOf(served), 1)[0]!.close();
    const options = { genesis: at("network"), mining: "manual", clock: () => 0, stateFolder: at("state") };
    served = await startNode({ ...options, port: base + 199 } as NodeOptions);
    running.push(served);
    await control("quorate_wait", 20);
    mineWhenIdle(() => control("evm_mine"));
  }
  const control = (method: string, ...params: unknown[]): Promise<any> =>
    (served!.simulator as Provider).request({ method, params });
  await restart();

  /** Runs a command on the network, and holds it to an exit status. */
  async function run(status: number, line: string) {
    const result = await quorateIn(
      home,
      line.startsWith("org ") || line.includes("--network") ? line : `${line} --network network`,
    );
    expect(result.status, `${line}\n${result.output}`).to.equal(status);
    return result;
  }
  return {
    ...{ home, at, run, restart, control },
    read: (file: string) => readFileSync(at(file), "utf8"),
    keys: (...names: string[]) => names.map((name) => `--key-file ${name}/accounts/admin.key`).join(" "),
    /** From its private key, by ethers. */
    addressOf: (organisation: string, node = `${organisation.toLowerCase()}-validator1`) =>
      addressOfKey(at(organisation, "nodes", node, "key")),
    validators: async (): Promise<string[]> =>
      (await control("qbft_getValidatorsByBlockNumber", "pending")).sort(),
  };
}
