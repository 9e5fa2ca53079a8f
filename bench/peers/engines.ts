/** Starts each engine as its users do. Nothing is loaded before it is needed, because starting is measured too. */
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";

import type * as Quorate from "../../index";
import { CHAIN_ID, type Engine, GAS_LIMIT } from "./engine";

/** A Hardhat 3 project, with the `node` package for the Node 22 that it needs. */
const HARDHAT_3 = process.env.HARDHAT_3;

const STARTERS = {
  async quorate(): Promise<Engine> {
    // By name, so that it is the built package that runs.
    const { createSimulator } = createRequire(__filename)("quorate") as typeof Quorate;
    return createSimulator();
  },

  async "Hardhat 2"(): Promise<Engine> {
    process.env.HARDHAT_CONFIG = path.join(__dirname, "hardhat-config.js");
    return (await import("hardhat")).default.network.provider;
  },

  EthereumJS: async (): Promise<Engine> => (await import("./plain-ethereumjs")).start(),

  async "Hardhat 3"(): Promise<Engine> {
    const entry = createRequire(path.resolve(HARDHAT_3 ?? "", "package.json")).resolve("hardhat/hre");
    const { createHardhatRuntimeEnvironment } = (await importModule(pathToFileURL(entry).href)) as Hardhat3;
    const local = { type: "edr-simulated", chainId: CHAIN_ID, hardfork: "prague", blockGasLimit: GAS_LIMIT };
    const hre = await createHardhatRuntimeEnvironment({ networks: { local } }, {}, HARDHAT_3);
    return (await hre.network.create("local")).provider;
  },

  async anvil(): Promise<Engine> {
    const { Anvil } = await import("../../tools/anvil");
    const anvil = await Anvil.startWith(`--chain-id ${CHAIN_ID} --hardfork prague --gas-limit ${GAS_LIMIT}`);
    return { request: ({ method, params }) => anvil.request(method, ...params), stop: () => anvil.stop() };
  },
};

interface Hardhat3 {
  readonly createHardhatRuntimeEnvironment: (
    config: object,
    options: object,
    root: string | undefined,
  ) => Promise<{ network: { create(name: string): Promise<{ provider: Engine }> } }>;
}

// The compiler would turn import() into require(), which cannot load a module that awaits.
// eslint-disable-next-line @typescript-eslint/no-implied-eval
const importModule = new Function("url", "return import(url)") as (url: string) => Promise<unknown>;

export type EngineName = keyof typeof STARTERS;

export function startEngine(name: EngineName): Promise<Engine> {
  return STARTERS[name]();
}

export function installedEngines(): EngineName[] {
  const missing = [HARDHAT_3 ? "" : "Hardhat 3", process.env.ANVIL ? "" : "anvil"];
  return (Object.keys(STARTERS) as EngineName[]).filter((name) => !missing.includes(name));
}

export function nodeFor(name: EngineName): string {
  const own = path.resolve(HARDHAT_3 ?? "", "node_modules/node/bin/node");
  return name === "Hardhat 3" && existsSync(own) ? own : process.execPath;
}
