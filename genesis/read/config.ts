import { FORK_KEYS } from "../../consensus/forks";
import type { Release } from "../../consensus/rules/releases/release";
import type { BftEngine } from "../../consensus/settings";
import { isGoQuorumConfig } from "../client";
import { transitionsForBesu } from "../goquorum/to-besu";
import type { ChainConfig } from "../model";
import { type BftReading, ENGINE_KEYS, readBft } from "./bft";
import { NEGATIVE_VALUE } from "./catalogue";
import { chooseEngine } from "./engine";
import type { Fault } from "./faults";
import { DRAFT_FORK_KEYS, readForks } from "./forks";
import * as forms from "./forms";
import { HEADER_KEYS } from "./header";
import { readOtherSections } from "./other-sections";
import type { Section } from "./section";
import { BUILDER_CONTRACT_KEYS, readSystemContracts, REQUEST_CONTRACT_KEYS } from "./system-contracts";
import { misplaced, reportUnknownKeys, type Vocabulary } from "./unknown-keys";

export const DEFAULT_CONTRACT_SIZE_LIMIT_BYTES = 24_576;

const BFT_ENGINES: readonly BftEngine[] = ["ibft2", "qbft"];

export const CONFIG_KEYS: Vocabulary = {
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
      "fixeddifficulty",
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
  reportUnknownKeys(config, {
    ...CONFIG_KEYS,
    mistaken: new Map([
      ...misplaced([...HEADER_KEYS, "alloc"], "Move it out of config, to the top level"),
      ...misplaced(ENGINE_KEYS, `Move it into config.${config.has("ibft2") ? "ibft2" : "qbft"}`),
    ]),
  });
  const chainId =
    config.read(
      "chainId",
      forms.chainId,
      forms.isNegative(config.raw("chainId")) ? NEGATIVE_VALUE : undefined,
    ) ?? 1n;
  const forks = readForks(config);
  const sections = { ibft2: config.child("ibft2"), qbft: config.child("qbft") };
  const transitions = readTransitionLists(config);
  const engines = BFT_ENGINES.flatMap((name) =>
    sections[name] ? [readBft(name, sections[name], transitions, CONFIG_KEYS.known)] : [],
  );
  const engine = chooseEngine(
    config,
    engines.find(({ bft }) => bft.engine === "qbft"),
    release,
  );

  const isZero = config.read("zeroBaseFee", forms.boolean);
  const isFixed = config.read("fixedBaseFee", forms.boolean);
  readOtherSections(config, forks, !isZero && !isFixed);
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
  const faultOf = (name: string): Omit<Fault, "path"> => {
    const code = "TRANSITION_IGNORED";
    if (running.length === 0) {
      const former = config.has("clique") ? "Clique" : "This chain";
      const problem = `${former} cannot become QBFT or IBFT 2.0 by a transition`;
      return { code, problem, fix: "Start a new BFT chain, and carry the state over in its alloc" };
    }
    const migrate = name === "qbft" ? ', or migrate with a "qbft" section that has a startblock' : "";
    const problem = "This list is for an engine that the chain does not run";
    return { code, problem, fix: `Move its entries to "${engine}"${migrate}` };
  };
  reportUnknownKeys(transitions, {
    known: [...running, ...["ibft", "clique"].filter((name) => config.has(name))],
    mistaken: new Map(idle.map((name) => [name, faultOf(name)])),
  });
  return transitions;
}
