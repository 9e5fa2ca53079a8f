import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";

import { type RunningNode, startNode } from "../../index";
import type { NetworkDescription } from "../../network/description";
import type { Network } from "../../network/model";

/** Names that YAML 1.1 takes for a boolean, a number or null, or that Compose or Ansible has a use for. */
export const AWKWARD: NetworkDescription = {
  name: "No.-1",
  organisations: ["true", "a.b", "a_b"],
  validators: [
    { name: "no", organisation: "true" },
    { name: "007", organisation: "a.b" },
    { name: "1e3", organisation: "a_b" },
    { name: "monitor", organisation: "true" },
  ],
  rpcNodes: [{ name: "all", organisation: "a.b" }],
  bootnodes: [{ name: "null", organisation: "a_b" }],
  permissions: { nodes: true, accounts: true },
};

export const HOSTS = [
  { name: "0x10", address: "127.0.0.2", user: "off" },
  { name: "south", address: "127.0.0.3" },
];

/** Without blocking, so that a node in this process can answer it. `output` is both streams. */
export async function run(
  program: string,
  words: readonly string[],
  { cwd, env }: { cwd?: string; env?: NodeJS.ProcessEnv } = {},
) {
  const child = spawn(program, words, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const read = async (stream: typeof child.stdout) => Buffer.concat(await stream.toArray()).toString();
  const [stdout, stderr, [status]] = await Promise.all([
    read(child.stdout),
    read(child.stderr),
    once(child, "close"),
  ]);
  return { status: status as number, stdout, stderr, output: stdout + stderr };
}

/**
 * Call it in a `describe`. The tests of its `it` spend their time waiting for other programs, so they all start
 * together. The nodes of its `serve` answer as Besu does, and stop after the last test.
 */
export function together() {
  const running: RunningNode[] = [];
  after(() => Promise.all(running.map((node) => node.close())));
  return {
    it(title: string, test: () => Promise<void>) {
      let result: Promise<void>;
      before(() => void (result = test()).catch(() => undefined));
      it(title, () => result);
    },
    async serve({ out, network }: { out: string; network: Network }, offline: readonly string[] = []) {
      const { consensus } = network.chain;
      const node = await startNode({
        genesis: out,
        port: 0,
        besu: true,
        mining: "auto",
        httpApis: ["ETH", "NET", "WEB3", consensus === "qbft" ? "QBFT" : "IBFT"],
      });
      running.push(node);
      for (const { address } of network.nodes.filter(({ name }) => offline.includes(name)))
        await node.simulator.request({ method: "quorate_setOffline", params: [address] });
      return node;
    },
  };
}

/** Makes blocks, if the validators can, until `work` is done. */
export async function whileMining<Result>(node: RunningNode, work: Promise<Result>) {
  const done = work.then(() => true);
  while (!(await Promise.race([done, setTimeout(60, false)])))
    await node.simulator.request({ method: "evm_mine" }).catch(() => undefined);
  return work;
}
