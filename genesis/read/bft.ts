/** `config.qbft` and `config.ibft2`. */
import {
  type BftConfig,
  type BftEngine,
  type BftSettings,
  DEFAULT_EPOCH_LENGTH,
} from "../../consensus/settings";
import * as forms from "./forms";
import type { Section } from "./section";
import {
  CHANGEABLE_KEYS,
  EMPTY_PERIOD_KEYS,
  MILLISECONDS_KEY,
  readMilliseconds,
  readChanges,
  readTransitions,
  type TransitionEntry,
} from "./transitions";
import { reportUnknownKeys, type Vocabulary } from "./unknown-keys";

export interface BftReading {
  readonly bft: BftConfig;
  readonly section: Section;
  /** The first QBFT block of a migration; otherwise 0. */
  readonly startBlock: number;
  /** In the order of `bft.transitions`. */
  readonly entries: readonly TransitionEntry[];
}

const DEFAULTS: Omit<BftSettings, "blockPeriodMilliseconds"> = {
  blockPeriodSeconds: 1,
  emptyBlockPeriodSeconds: 0,
  blockRewardWei: 0n,
  miningBeneficiary: undefined,
  validatorContract: undefined,
};

const TUNING_KEYS = [
  "messagequeuelimit",
  "gossipedhistorylimit",
  "duplicatemessagelimit",
  "futuremessageslimit",
  "futuremessagesmaxdistance",
];
const COMMON_KEYS = ["epochlength", "requesttimeoutseconds", ...TUNING_KEYS];
const GOQUORUM_KEYS = [
  "policy",
  "ceil2Nby3Block",
  "validators",
  "validatorselectionmode",
  "beneficiaryMode",
  "beneficiaryList",
  "maxRequestTimeoutSeconds",
  "testQBFTBlock",
];

const QBFT_ONLY = {
  code: "KEY_UNKNOWN",
  problem: "Only QBFT has this setting",
  fix: "Remove it, or use QBFT",
} as const;

const VOCABULARIES: Record<BftEngine, Vocabulary> = {
  qbft: {
    known: [...CHANGEABLE_KEYS.qbft, ...COMMON_KEYS, "validatorcontractaddress", "startblock"],
    goQuorum: GOQUORUM_KEYS,
  },
  ibft2: {
    known: [...CHANGEABLE_KEYS.ibft2, ...COMMON_KEYS, MILLISECONDS_KEY],
    goQuorum: GOQUORUM_KEYS,
    mistaken: new Map(
      ["validatorcontractaddress", "startblock", ...EMPTY_PERIOD_KEYS].map((key) => [key, QBFT_ONLY]),
    ),
  },
};

export function readBft(engine: BftEngine, section: Section, transitions: Section | undefined): BftReading {
  reportUnknownKeys(section, VOCABULARIES[engine]);
  for (const key of TUNING_KEYS) section.read(key, forms.int);
  const validatorContract =
    engine === "qbft" ? section.read("validatorcontractaddress", forms.address) : undefined;
  // IBFT 2.0 has this setting too, though its transitions cannot change it.
  const blockPeriodMilliseconds = (engine === "ibft2" ? readMilliseconds(section) : undefined) ?? 0;
  const initial = {
    ...DEFAULTS,
    blockPeriodMilliseconds,
    ...readChanges(engine, section),
    validatorContract,
  };
  const epochLength = section.read("epochlength", forms.positiveCount) ?? DEFAULT_EPOCH_LENGTH;
  const requestTimeoutSeconds = section.read("requesttimeoutseconds", forms.int) ?? 1;
  const entries = transitions ? readTransitions(engine, transitions) : [];
  return {
    bft: {
      engine,
      epochLength,
      requestTimeoutSeconds,
      initial,
      transitions: entries.map(({ transition }) => transition),
    },
    section,
    startBlock: engine === "qbft" ? (section.read("startblock", forms.count) ?? 0) : 0,
    entries,
  };
}
