/** GoQuorum spreads its settings over the engine's section, keys beside it and `transitions`. This gathers them. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { GoQuorumConfig, GoQuorumSettings, GoQuorumStage } from "../../consensus/goquorum";
import { isJsonObject, type JsonValue } from "../../input/json";
import { DEFAULT_CONTRACT_SIZE_LIMIT_BYTES } from "../read/config";
import { boolean, count, text } from "../read/forms";
import { readValue, Section, sectionOf } from "../read/section";
import * as forms from "./forms";

/** The settings, with the pairs that the file may set apart from each other still apart. */
interface Knobs extends Omit<GoQuorumSettings, "quorumRule" | "miningBeneficiary"> {
  readonly mode: "blockheader" | "contract";
  readonly payee: Address | "proposer";
  readonly isPastCeil2Nby3Block: boolean;
  readonly is2FPlus1Enabled: boolean;
}

interface Change {
  readonly block: number;
  /** `undefined` leaves a setting as it was. */
  readonly knobs: { readonly [Key in keyof Knobs]?: Knobs[Key] | undefined };
  readonly validators?: readonly Address[] | undefined;
  /** IBFT 1 takes the list of the first transition only. */
  readonly needsQbft?: boolean;
}

const KIB = 1024;
const ALGORITHM = forms.anyCaseOf("ibft", "qbft");

const DEFAULTS: Knobs = {
  algorithm: "ibft1",
  blockPeriodSeconds: 5,
  isPeriodFromFlags: false,
  emptyBlockPeriodSeconds: 0,
  requestTimeoutSeconds: 10,
  maxRequestTimeoutSeconds: 0,
  epochLength: 30_000,
  policy: "round-robin",
  mode: "blockheader",
  validatorContract: undefined,
  blockRewardWei: 0n,
  payee: "proposer",
  contractSizeLimitBytes: DEFAULT_CONTRACT_SIZE_LIMIT_BYTES,
  transactionSizeLimitBytes: 64 * KIB,
  isGasPriceEnabled: false,
  isPastCeil2Nby3Block: false,
  is2FPlus1Enabled: false,
};

export function readStages(config: Section): GoQuorumConfig {
  // The sort is stable, so at one block a transition wins over the older keys.
  const changes = [readEngine, readRewards, readLimits, readTransitions]
    .flatMap((read) => read(config))
    .sort((a, b) => a.block - b.block);
  let knobs = DEFAULTS;
  const stages: [GoQuorumStage] = [{ block: 0, settings: settingsOf(knobs), validators: undefined }];
  for (const { block, knobs: changed, validators, needsQbft } of changes) {
    const given = Object.entries<unknown>(changed).filter(([, value]) => value !== undefined);
    knobs = { ...knobs, ...Object.fromEntries(given) };
    const sameBlock = stages.at(-1)?.block === block ? stages.pop() : undefined;
    const listed = needsQbft && knobs.algorithm !== "qbft" ? undefined : validators;
    stages.push({ block, settings: settingsOf(knobs), validators: sameBlock?.validators ?? listed });
  }
  return { stages };
}

function settingsOf({
  mode,
  payee,
  isPastCeil2Nby3Block,
  is2FPlus1Enabled,
  ...rest
}: Knobs): GoQuorumSettings {
  return {
    ...rest,
    quorumRule: isPastCeil2Nby3Block && !is2FPlus1Enabled ? "ceil(2N/3)" : "2F+1",
    validatorContract: mode === "contract" ? rest.validatorContract : undefined,
    miningBeneficiary: payee === "proposer" ? undefined : payee,
  };
}

/** The change that a key makes by naming its block, if it is there. */
function from(block: number | undefined, knobs: Change["knobs"]): Change[] {
  return block === undefined ? [] : [{ block, knobs }];
}

/** In GoQuorum 0 means "as it was". */
function nonZero(section: Section, key: string, unit = 1): number | undefined {
  return (section.read(key, count) ?? 0) * unit || undefined;
}

/** The key of the BFT engine that GoQuorum starts: the first that is there, in its order. */
export function engineSection(config: Section): "istanbul" | "ibft" | "qbft" | "transitions" | undefined {
  const named = (["istanbul", "ibft", "qbft"] as const).find((name) => config.has(name));
  const list = config.raw("transitions");
  const startsEngine = (entry: JsonValue): boolean => {
    const section = isJsonObject(entry) ? new Section(entry, [], []) : undefined;
    return section?.raw("block") === 0 && Boolean(section.read("algorithm", ALGORITHM));
  };
  return named ?? (Array.isArray(list) && list.some(startsEngine) ? "transitions" : undefined);
}

function readEngine(config: Section): Change[] {
  const name = engineSection(config);
  if (name === "transitions") return from(0, { isPastCeil2Nby3Block: true });
  const section = name && config.child(name);
  if (section === undefined) return [];
  const policy = section.read("policy", count) === 1 ? "sticky" : "round-robin";
  const ceil2Nby3Block = section.read("ceil2Nby3Block", count) ?? (name === "istanbul" ? undefined : 0);
  const common = [...from(0, { policy }), ...from(ceil2Nby3Block, { isPastCeil2Nby3Block: true })];
  if (name === "istanbul") {
    return [
      ...common,
      ...from(0, { epochLength: nonZero(section, "epoch"), isPeriodFromFlags: true }),
      ...from(section.read("testQBFTBlock", count), { algorithm: "qbft" }),
    ];
  }
  if (name === "ibft") return [...common, ...from(0, readSharedKeys(section))];
  const knobs = {
    algorithm: "qbft",
    ...readSharedKeys(section),
    // Nothing checks this word here, and any other spelling means header mode.
    mode: section.read("validatorselectionmode", text) === "contract" ? "contract" : "blockheader",
    maxRequestTimeoutSeconds: section.read("maxRequestTimeoutSeconds", count),
  } as const;
  return [...common, { block: 0, knobs, validators: readValidators(section) }];
}

/** These count even where another section starts the chain. */
function readRewards(config: Section): Change[] {
  const qbft = config.child("qbft");
  if (qbft === undefined) return [];
  const named = qbft.read("miningBeneficiary", forms.address);
  const mode = qbft.read("beneficiaryMode", text)?.toLowerCase() ?? (named ? "fixed" : "validator");
  // A mode that GoQuorum does not know pays the zero address.
  const fixed = (mode === "fixed" ? named : undefined) ?? ZERO_ADDRESS;
  return from(0, {
    blockRewardWei: qbft.read("blockReward", forms.uint256),
    payee: mode === "validator" ? "proposer" : fixed,
  });
}

function readSharedKeys(section: Section): Change["knobs"] {
  const blockPeriodSeconds = nonZero(section, "blockperiodseconds");
  const contract = section.read("validatorcontractaddress", forms.address);
  return {
    epochLength: nonZero(section, "epochlength"),
    blockPeriodSeconds,
    isPeriodFromFlags: blockPeriodSeconds === undefined ? undefined : false,
    emptyBlockPeriodSeconds: section.read("emptyblockperiodseconds", count),
    requestTimeoutSeconds: nonZero(section, "requesttimeoutseconds"),
    validatorContract: contract === ZERO_ADDRESS ? undefined : contract,
  };
}

function readPayee(transition: Section): Knobs["payee"] | undefined {
  const named = transition.read("miningBeneficiary", forms.address);
  const mode = transition.read("beneficiaryMode", forms.anyCaseOf("fixed", "validator", "validators"));
  if (mode === undefined || mode === "fixed") return named;
  return mode === "" ? undefined : "proposer";
}

function readValidators(section: Section): Address[] | undefined {
  const path = section.pathOf("validators");
  const validators = (section.list("validators") ?? []).flatMap(
    (value, index) => readValue(value, forms.address, [...path, index], section.faults) ?? [],
  );
  return validators.length === 0 ? undefined : validators;
}

function readLimits(config: Section): Change[] {
  const codeSizes = entriesOf(config, "maxCodeSizeConfig").flatMap(({ block, section }) =>
    from(block, { contractSizeLimitBytes: nonZero(section, "size", KIB) }),
  );
  const codeSize = from(config.read("maxCodeSizeChangeBlock", count), {
    contractSizeLimitBytes: nonZero(config, "maxCodeSize", KIB),
  });
  const fromStart = from(0, { contractSizeLimitBytes: nonZero(config, "maxCodeSize", KIB) });
  return [
    ...([codeSizes, codeSize].find((changes) => changes.length > 0) ?? fromStart),
    ...from(0, { transactionSizeLimitBytes: nonZero(config, "txnSizeLimit", KIB) }),
    ...from(config.read("enableGasPriceBlock", count), { isGasPriceEnabled: true }),
  ];
}

function readTransitions(config: Section): Change[] {
  return entriesOf(config, "transitions").map(({ block, section }, index) => ({
    block,
    knobs: {
      ...readSharedKeys(section),
      mode: section.read("validatorselectionmode", forms.anyCaseOf("blockheader", "contract")) || undefined,
      maxRequestTimeoutSeconds: section.read("maxRequestTimeoutSeconds", count),
      blockRewardWei: section.read("blockReward", forms.uint256),
      payee: readPayee(section),
      // There is no way back from QBFT.
      algorithm: section.read("algorithm", ALGORITHM) === "qbft" ? "qbft" : undefined,
      is2FPlus1Enabled: section.read("2FPlus1Enabled", boolean),
      isGasPriceEnabled: section.read("gasPriceEnabled", boolean),
      contractSizeLimitBytes: nonZero(section, "contractsizelimit", KIB),
      transactionSizeLimitBytes: nonZero(section, "transactionSizeLimit", KIB),
    },
    validators: readValidators(section),
    needsQbft: index > 0,
  }));
}

/** A list of objects that each name a block, in ascending order. */
function entriesOf(config: Section, key: string): { block: number; section: Section }[] {
  let previous = 0;
  return (config.list(key) ?? []).flatMap((value, index) => {
    const section = sectionOf(value, [...config.pathOf(key), index], config.faults);
    if (section === undefined) return [];
    const block = section.read("block", count);
    if (block !== undefined && block >= previous) {
      previous = block;
      return { block, section };
    }
    section.report("block", {
      code: "TRANSITION_BLOCK_INVALID",
      problem:
        block === undefined ? "The entry has no block" : `Block ${block} comes after block ${previous}`,
      fix: "Give each entry its block, in ascending order",
    });
    return [];
  });
}
