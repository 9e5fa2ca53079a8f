import { FORK_KEYS } from "../../consensus/forks";
import type { Release } from "../../consensus/rules/releases/release";
import type { BftEngine } from "../../consensus/settings";
import { isGoQuorumConfig } from "../goquorum/recognise";
import { transitionsForBesu } from "../goquorum/to-besu";
import type { ChainConfig } from "../model";
import { type BftReading, readBft } from "./bft";
import { chooseEngine } from "./engine";
import { DRAFT_FORK_KEYS, readForks } from "./forks";
import * as forms from "./forms";
import type { Section } from "./section";
import { BUILDER_CONTRACT_KEYS, readSystemContracts, REQUEST_CONTRACT_KEYS } from "./system-contracts";
import { reportUnknownKeys, type Vocabulary } from "./unknown-keys";

export const DEFAULT_CONTRACT_SIZE_LIMIT_BYTES = 24_576;

const BFT_ENGINES: readonly BftEngine[] = ["ibft2", "qbft"];

const CONFIG_KEYS: Vocabulary = {
  known: [
    ...Object.values(FORK_KEYS).filter((key) => key !== undefined),
    ...["constantinopleFixBlock", "eip155Block", "daoForkBlock", ...DRAFT_FORK_KEYS],
    ...["chainId", "contractSizeLimit", "evmStackSize", "ecCurve", "zeroBaseFee", "fixedBaseFee"],
    ...[
      "qbft",
      "ibft2",
      "ibft",
      "clique",
      "ethash",
      "transitions",
      "blobSchedule",
      "discovery",
      "checkpoint",
    ],
    ...[
      "terminalTotalDifficulty",
      "terminalBlockNumber",
      "terminalBlockHash",
      ...REQUEST_CONTRACT_KEYS,
      ...BUILDER_CONTRACT_KEYS,
    ],
  ],
  goQuorum: [
    ...["isQuorum", "istanbul", "txnSizeLimit", "maxCodeSize", "maxCodeSizeConfig", "maxCodeSizeChangeBlock"],
    ...["isMPS", "enableGasPriceBlock", "qip714Block", "privacyEnhancementsBlock", "privacyPrecompileBlock"],
  ],
};

export interface ConfigReading {
  readonly config: Omit<ChainConfig, "initialBaseFeeWei">;
  /** Every BFT section in the order in which they would run, even if another engine wins. */
  readonly engines: readonly BftReading[];
}

export function readConfig(config: Section, release: Release): ConfigReading {
  reportUnknownKeys(config, CONFIG_KEYS);
  const chainId = config.read("chainId", forms.chainId) ?? 1n;
  const forks = readForks(config);
  const sections = { ibft2: config.child("ibft2"), qbft: config.child("qbft") };
  const transitions = readTransitionLists(config);
  const engines = BFT_ENGINES.flatMap((name) =>
    sections[name] ? [readBft(name, sections[name], transitions)] : [],
  );
  const engine = chooseEngine(
    config,
    engines.find(({ bft }) => bft.engine === "qbft"),
    release,
  );
  for (const key of ["ethash", "clique", "ibft", "discovery", "blobSchedule"]) config.child(key);

  const isZero = config.read("zeroBaseFee", forms.boolean);
  const isFixed = config.read("fixedBaseFee", forms.boolean);
  const systemContracts = readSystemContracts(config, forks, release);
  return {
    engines,
    config: {
      chainId,
      forks,
      engine,
      bft: engines.find(({ bft }) => bft.engine === engine)?.bft,
      baseFee: isZero ? "zero" : isFixed ? "fixed" : "market",
      contractSizeLimitBytes:
        config.read("contractSizeLimit", forms.int) ?? DEFAULT_CONTRACT_SIZE_LIMIT_BYTES,
      evmStackSize: config.read("evmStackSize", forms.int) ?? 1024,
      ecCurve: config.read("ecCurve", forms.oneOf("secp256k1", "secp256r1")) ?? "secp256k1",
      ...(systemContracts && { systemContracts }),
    },
  };
}

function readTransitionLists(config: Section): Section | undefined {
  const running = BFT_ENGINES.filter((engine) => config.has(engine));
  const [engine = "qbft"] = running;
  const list = config.raw("transitions");
  if (Array.isArray(list)) {
    const entries = isGoQuorumConfig(config) ? transitionsForBesu(list) : list;
    config.report("transitions", {
      code: "TRANSITIONS_ARRAY",
      problem: "A bare list of transitions is GoQuorum's form",
      fix: `Write {"${engine}": […]}`,
      repair: running.length === 1 ? { value: { [engine]: entries } } : undefined,
    });
    return undefined;
  }

  const transitions = config.child("transitions");
  if (transitions === undefined) return undefined;
  const idle = [...BFT_ENGINES, "ibft", "clique"].filter((name) => !config.has(name));
  const fault = {
    code: "TRANSITION_IGNORED",
    problem: "This list is for an engine that the chain does not run",
    fix: `Move its entries to "${engine}"`,
  } as const;
  reportUnknownKeys(transitions, {
    known: [...running, ...["ibft", "clique"].filter((name) => config.has(name))],
    mistaken: new Map(idle.map((name) => [name, fault])),
  });
  return transitions;
}
