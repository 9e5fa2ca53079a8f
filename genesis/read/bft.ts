/** `config.qbft` and `config.ibft2`. */
import {
  type BftConfig,
  type BftEngine,
  type BftSettings,
  DEFAULT_EPOCH_LENGTH,
} from "../../consensus/settings";
import { HALTS_ON_VALUE } from "./catalogue";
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
import { misplaced, reportUnknownKeys, type Vocabulary } from "./unknown-keys";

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

export const ENGINE_KEYS = [
  ...CHANGEABLE_KEYS.qbft,
  ...COMMON_KEYS,
  "validatorcontractaddress",
  "startblock",
];

const QBFT_ONLY = {
  code: "KEY_UNKNOWN",
  problem: "Only QBFT has this setting",
  fix: "Remove it, or use QBFT",
} as const;

const VOCABULARIES: Record<BftEngine, Vocabulary> = {
  qbft: {
    known: ENGINE_KEYS,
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

/** @param configKeys Those that belong one level up. */
export function readBft(
  engine: BftEngine,
  section: Section,
  transitions: Section | undefined,
  configKeys: readonly string[],
): BftReading {
  const { mistaken = [], ...vocabulary } = VOCABULARIES[engine];
  reportUnknownKeys(section, {
    ...vocabulary,
    mistaken: new Map([...misplaced(configKeys, "Move it up into config"), ...mistaken]),
  });
  for (const key of TUNING_KEYS) section.read(key, forms.int);
  // IBFT 2.0 shares QBFT's block timer, which reads the value and then makes no use of it.
  const emptyKey = engine === "ibft2" ? EMPTY_PERIOD_KEYS.find((key) => section.has(key)) : undefined;
  if (emptyKey !== undefined) section.read(emptyKey, forms.int);
  const validatorContract =
    engine === "qbft" ? section.read("validatorcontractaddress", forms.address) : undefined;
  // IBFT 2.0 has this setting too, though its transitions cannot change it.
  const blockPeriodMilliseconds = (engine === "ibft2" ? readMilliseconds(section) : undefined) ?? 0;
  // Besu copies every setting for a transition. Without one, it first looks at the beneficiary in block 1.
  const list = transitions?.raw(engine);
  const changes = readChanges(
    engine,
    section,
    Array.isArray(list) && list.length > 0 ? undefined : HALTS_ON_VALUE,
  );
  const initial = {
    ...DEFAULTS,
    blockPeriodMilliseconds,
    ...changes,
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
