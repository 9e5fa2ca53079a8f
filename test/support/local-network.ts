/** Folders to run on this machine, and a stand-in for Besu whose chain is the simulator's. */
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { networkDown } from "../../besu/local/down";
import { freePort } from "../../besu/ports";
import { createSimulator, type NetworkDescription, type Simulator } from "../../index";
import { scratchFolder } from "./cli";
import { createFrom } from "./created-network";
import { serve, stopServing } from "./served-chain";

/** A shell script that can be run. */
export function scriptAt(file: string, body: string): string {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return file;
}

export async function until(isDone: () => unknown): Promise<void> {
  while (!(await isDone())) await sleep(20);
}

/** The ids of the processes whose command line has `text`, by the system's own word. */
export function processesWith(text: string): number[] {
  const { stdout } = spawnSync("ps", ["-A", "-ww", "-o", "pid=", "-o", "args="], { encoding: "utf8" });
  return stdout.split("\n").flatMap((line) => (line.includes(text) ? parseInt(line) : []));
}

/** Sets variables for a suite's tests, and puts the old ones back after each. */
export function withVariables() {
  const before = new Map<string, string | undefined>();
  const put = (name: string, value: string | undefined) => {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  };
  afterEach(() => before.forEach((value, name) => put(name, value)));
  return (variables: Record<string, string | undefined>) => {
    for (const [name, value] of Object.entries(variables)) {
      if (!before.has(name)) before.set(name, process.env[name]);
      put(name, value);
    }
  };
}

/** Nodes whose ports are free, so that tests can run side by side. */
export function onFreePorts(...nodes: (string | object)[]): Promise<any[]> {
  return Promise.all(
    nodes.map(async (node) => ({
      ...(typeof node === "string" ? { name: node } : node),
      ports: {
        p2p: await freePort(),
        rpc: await freePort(),
        ws: await freePort(),
        metrics: await freePort(),
      },
    })),
  );
}

/** Gives a way to make folders. Whatever runs in them is taken down after each test. */
export function localFolders() {
  const folders: string[] = [];
  afterEach(() => Promise.all(folders.splice(0).map((folder) => networkDown(folder))));
  return async (description: NetworkDescription) => {
    const created = await createFrom({ rpcNodes: 0, blockPeriod: 1, ...description });
    const { out } = created;
    folders.push(out);
    return {
      ...created,
      addOptions: (name: string, lines: string) =>
        appendFileSync(path.join(out, "nodes", name, "config.toml"), `${lines}\n`),
      editGenesis(edit: (genesis: any) => unknown) {
        const genesis = JSON.parse(created.read("genesis.json"));
        edit(genesis);
        writeFileSync(path.join(out, "genesis.json"), JSON.stringify(genesis));
      },
    };
  };
}

/** Makes QUORATE_BESU the stand-in. Its chain makes blocks quickly, ahead of the clock, so that nobody waits. */
export function standInBesu() {
  const setVariables = withVariables();
  const script = path.join(__dirname, "stand-in-besu.cjs");
  const chain = { isMining: true, simulator: undefined as Promise<Simulator> | undefined };
  const request = async (call: any) => (await chain.simulator)!.request(call);
  let timer: NodeJS.Timeout;

  beforeEach(async () => {
    Object.assign(chain, { isMining: true, simulator: undefined });
    const served = await serve({ request });
    served.intercept = async ({ headers }, body) => {
      chain.simulator ??= createSimulator({
        genesis: JSON.parse(readFileSync(String(headers.genesis), "utf8")),
      });
      const own = { net_enode: `enode://${headers.node}@127.0.0.1:1`, net_peerCount: "0x1" };
      const answer = async ({ id, method, params }: any) =>
        (own[method] ? Promise.resolve(own[method]) : request({ method, params })).then(
          (result) => ({ id, result }),
          ({ code, message }) => ({ id, error: { code, message } }),
        );
      return { body: Array.isArray(body) ? await Promise.all(body.map(answer)) : await answer(body) };
    };
    const mine = () =>
      chain.isMining && chain.simulator && request({ method: "evm_mine" }).catch(() => "It has halted.");
    timer = setInterval(mine, 200);
    const body = `[ "$1" = --version ] && exec echo besu/v26.8.0/stand-in\nexec "${process.execPath}" "${script}" "$@"`;
    setVariables({
      STAND_IN_CHAIN: served.url,
      QUORATE_BESU: scriptAt(path.join(scratchFolder(), "besu"), body),
    });
  });
  afterEach(() => {
    clearInterval(timer);
    stopServing();
  });
  return Object.assign(chain, {
    control: (method: string, ...params: unknown[]) => request({ method, params }),
  });
}
