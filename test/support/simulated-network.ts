/** A real network folder, served in this process by the simulator: one endpoint for each node, and no waiting. */
import { randomInt } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";

import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { Release } from "../../consensus/rules/releases/release";
import type { NetworkDescription } from "../../network/description";
import { nodePaths } from "../../network/layout";
import { type RunningNode, startNode } from "../../server/node/node";
import type { NodeOptions } from "../../server/node/options";
import { applyFault, changeNodes } from "../../simulator/faults";
import type { Provider } from "../../simulator/provider";
import { createFrom } from "./created-network";
import { httpRpc } from "./node";

/** How one node differs. All but its clock is written to its files in the folder. */
export interface NodeDifferences {
  /** Merged into `config` in a genesis file of its own. `undefined` deletes a key. */
  config?: Record<string, unknown>;
  /** Any other edit to that file. */
  editGenesis?: (genesis: any) => void;
  /** Set in its config.toml. `undefined` deletes one. */
  options?: Record<string, string | number | boolean | string[] | undefined>;
  /** Its only peers, whichever of them dials. */
  peers?: string[];
  release?: Release;
  clockOffsetSeconds?: number;
}

export interface SimulatedNetworkDescription extends NetworkDescription {
  nodes?: Record<string, NodeDifferences>;
  /** For every node, before its own. */
  all?: NodeDifferences;
  /** How long before the real present block 0 is. Default 600. `timestamp` dates it outright. */
  ageSeconds?: number;
  /** Where the served chain keeps its history. */
  history?: Pick<NodeOptions, "stateFolder" | "pruneHistory">;
}

const running: RunningNode[] = [];

/** For `afterEach` or `after`. */
export async function stopSimulatedNetworks(): Promise<void> {
  await Promise.all(running.splice(0).map((node) => node.close()));
}

/** By default the validators North, East, South and West and the node Gateway, with a block every 2 s. */
export async function simulatedNetwork(given: SimulatedNetworkDescription = {}) {
  const { nodes: differences = {}, all = {}, ageSeconds = 600, history, ...description } = given;
  const timestamp = description.timestamp ?? Math.floor(Date.now() / 1000) - ageSeconds;
  // Below the ports that the system hands out, so that a stopped node's is still free when it starts again.
  const base = 20_000 + 200 * randomInt(60);
  const created = await createFrom({
    validators: ["North", "East", "South", "West"],
    rpcNodes: ["Gateway"],
    ports: { base, bandSize: 200 },
    ...description,
    timestamp,
  });
  const { out: folder, read } = created;
  const lock = created.network.nodes;
  const recordOf = (name: string) => {
    const record = lock.find((node) => node.name === name);
    if (record === undefined) throw new Error(`The network has no node ${name}.`);
    return record;
  };
  const addressOf = (name: string): Address => recordOf(name).address;
  const write = (file: string, text: string) => writeFileSync(path.join(folder, file), text);
  const genesisFileOf = (name: string): string => {
    const own = `${nodePaths(name).folder}/genesis.json`;
    return read(nodePaths(name).config).includes('genesis-file = "genesis.json"') ? own : "genesis.json";
  };

  const clockOffsets = new Map<Address, number>();
  const onlyPeers = new Map<string, string[]>();

  function setOptions(name: string, options: NodeDifferences["options"] = {}): void {
    let text = read(nodePaths(name).config);
    for (const [key, value] of Object.entries(options)) {
      text = text.replace(new RegExp(`^${key} = (\\[[^\\]]*\\]|.*)\\n`, "m"), "");
      if (value !== undefined) text += `${key} = ${JSON.stringify(value)}\n`;
    }
    write(nodePaths(name).config, text);
  }

  function editService(name: string, pattern: RegExp, replacement: string): void {
    if (!existsSync(path.join(folder, "compose.yaml"))) return;
    const text = read("compose.yaml");
    const start = text.indexOf(`\n  ${name}:\n`);
    write("compose.yaml", text.slice(0, start) + text.slice(start).replace(pattern, replacement));
  }

  function writeLinks(): void {
    const takes = (one: string, other: string) => onlyPeers.get(one)?.includes(other) ?? true;
    for (const { name } of lock) {
      const peers = lock.filter(
        (peer) => peer.name !== name && takes(name, peer.name) && takes(peer.name, name),
      );
      write(nodePaths(name).staticNodes, JSON.stringify(peers.map(({ enode }) => enode)));
    }
  }

  /** Changes a node's files. It goes by them from its next start. */
  function edit(name: string, differences: NodeDifferences): void {
    const { config, editGenesis, options, peers, release, clockOffsetSeconds } = differences;
    if (config ?? editGenesis) {
      const genesis = JSON.parse(read(genesisFileOf(name)));
      Object.assign(genesis.config, config);
      editGenesis?.(genesis);
      write(`${nodePaths(name).folder}/genesis.json`, JSON.stringify(genesis, null, 2));
      setOptions(name, { "genesis-file": "genesis.json" });
      const own = `${nodePaths(name).folder}/genesis.json`;
      editService(name, /\S+genesis\.json:ro/, `./${own}:/network/${own}:ro`);
    }
    if (release) editService(name, /image: .*/, `image: hyperledger/besu:${release}`);
    setOptions(name, options);
    if (peers) onlyPeers.set(name, peers);
    if (peers) writeLinks();
    if (clockOffsetSeconds !== undefined) clockOffsets.set(addressOf(name), clockOffsetSeconds);
  }

  for (const { name } of lock) for (const own of [all, differences[name] ?? {}]) edit(name, own);
  // The chain's clock stands still, and moves only with its blocks.
  const options = { genesis: folder, mining: "manual", clock: () => 0 };
  const served = await startOnFreePort({ ...options, ...history } as NodeOptions, base + 199);
  running.push(served);
  const provider = served.simulator as Provider;
  const { node } = provider.context;
  const control = (method: string, ...params: unknown[]): Promise<any> =>
    provider.request({ method, params });

  // No file tells of a node's clock.
  const readFiles = node.readSetups!;
  node.readSetups = async (starting) => {
    const setups = [...(await readFiles(starting))];
    return new Map(
      setups.map(([one, setup]) => [one, { ...setup, clockOffsetSeconds: clockOffsets.get(one) }]),
    );
  };
  if (clockOffsets.size > 0) await control("quorate_restart", [...clockOffsets.keys()]);

  const urlOf = (name: string): string => served.nodes.find((one) => one.name === name)!.rpcUrl!;
  const start = (...names: string[]) => control("quorate_setOnline", names);
  return {
    folder,
    /** The file that a node is started with, or without a name the folder's own. */
    genesisFile: (name?: string) =>
      path.join(folder, name === undefined ? "genesis.json" : genesisFileOf(name)),
    genesisTime: timestamp,
    names: lock.map(({ name }) => name),
    addressOf,
    enodeOf: (name: string): string => recordOf(name).enode,
    /** The private key of "deployer", or of a member, such as "North-admin". */
    accountKeyOf: (name: string) =>
      readFileSync(path.join(folder, `accounts/${name}.key`), "utf8").trim() as Hex,
    urlOf,
    get urls(): string[] {
      return served.nodes.flatMap(({ rpcUrl }) => rpcUrl ?? []);
    },
    /** Asks one node over HTTP. */
    rpc: (name: string, method: string, ...params: unknown[]) => httpRpc(urlOf(name))(method, ...params),
    /** Any method of the whole simulator, such as `quorate_health` or `hardhat_setCode`. */
    control,
    /** The simulator's own endpoint, which has all of those. */
    mainUrl: served.url,
    node,

    /** The chain's time, in seconds. */
    now: () => node.clock.nowSeconds,
    /** Rejects if the chain halts first. */
    async mine(blocks = 1): Promise<void> {
      for (let made = 0; made < blocks; made++) await control("evm_mine");
    },
    /** Lets the validators work, or their timers run in vain. Resolves to the number of blocks. */
    wait: (seconds: number): Promise<number> => control("quorate_wait", seconds),
    /** The same, up to the real present, for code that compares the head with `Date.now()`. */
    waitUntilNow: (): Promise<number> =>
      control("quorate_wait", Math.max(0, Math.floor(Date.now() / 1000) - node.clock.nowSeconds)),
    /** Makes a block every so many real milliseconds, for code that waits for one. 0 stops. */
    mineEvery: (milliseconds: number) => provider.mineEvery(milliseconds),

    stop: (...names: string[]) => control("quorate_setOffline", names),
    start,
    edit,
    /** Edits the files of these nodes, and restarts them. */
    async restart(names: string | string[], changes: NodeDifferences = {}): Promise<void> {
      for (const name of [names].flat()) edit(name, changes);
      await control("quorate_restart", [names].flat());
    },
    /** Leaves a node only these peers, or with "all" any again. Nobody restarts. */
    async relink(name: string, peers: string[] | "all"): Promise<void> {
      if (peers === "all") onlyPeers.delete(name);
      else onlyPeers.set(name, peers);
      writeLinks();
      await provider.exclusively(async () => {
        const setups = await readFiles(lock.map((one) => addressOf(one.name)));
        await changeNodes(node, (fleet) => {
          for (const [address, { dials }] of setups)
            fleet.change(address, { setup: { ...fleet.setupOf(address), dials: dials ?? new Set() } });
        });
      });
    },
    /** Restarts a node with no data. It stays at block 0, syncing, until `finishSync`. */
    wipe: (name: string) =>
      provider.exclusively(() =>
        applyFault(node, { kind: "restart", validators: [addressOf(name)] }, (fleet) =>
          fleet.change(addressOf(name), { lastBlock: 0, isSyncing: true }),
        ),
      ),
    finishSync: (name: string) =>
      provider.exclusively(() =>
        changeNodes(node, (fleet) => fleet.change(addressOf(name), { isSyncing: false })),
      ),
    close: () => served.close(),
  };
}

export type SimulatedNetwork = Awaited<ReturnType<typeof simulatedNetwork>>;

/** With a port of 0 the nodes would not get the ports that the folder names either. */
function startOnFreePort(options: NodeOptions, port: number): Promise<RunningNode> {
  return startNode({ ...options, port }).catch((error) => {
    if (error.code !== "CANNOT_LISTEN") throw error;
    return startOnFreePort(options, port - 1);
  });
}
