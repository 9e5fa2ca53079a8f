/** GoQuorum spreads its settings over the engine's section, keys beside it and `transitions`. This gathers them. */
import { type Address, ZERO_ADDRESS } from "../../base/address";
import type { GoQuorumConfig, GoQuorumSettings, GoQuorumStage } from "../../consensus/goquorum";
import { DEFAULT_CONTRACT_SIZE_LIMIT_BYTES } from "../read/config";
import { boolean, count } from "../read/forms";
import { readValue, type Section, sectionOf } from "../read/section";
import * as forms from "./forms";

/** The settings, with the pairs that the file may set apart from each other still apart. */
interface Knobs extends Omit<GoQuorumSettings, "quorumRule"> {
  readonly mode: "blockheader" | "contract";
  readonly paysProposer: boolean;
  readonly isPastCeil2Nby3Block: boolean;
  readonly is2FPlus1Enabled: boolean;
}

interface Change {
  readonly block: number;
  /** `undefined` leaves a setting as it was. */
  readonly knobs: { readonly [Key in keyof Knobs]?: Knobs[Key] | undefined };
  readonly validators?: readonly Address[] | undefined;
}

const KIB = 1024;

const DEFAULTS: Knobs = {
  algorithm: "ibft1",
  blockPeriodSeconds: 5,
  emptyBlockPeriodSeconds: 0,
  requestTimeoutSeconds: 10,
  maxRequestTimeoutSeconds: 0,
  epochLength: 30_000,
  policy: "round-robin",
  mode: "blockheader",
  validatorContract: undefined,
  blockRewardWei: 0n,
  paysProposer: true,
  miningBeneficiary: undefined,
  contractSizeLimitBytes: DEFAULT_CONTRACT_SIZE_LIMIT_BYTES,
  transactionSizeLimitBytes: 64 * KIB,
  isGasPriceEnabled: false,
  isPastCeil2Nby3Block: false,
  is2FPlus1Enabled: false,
};

export function readStages(config: Section): GoQuorumConfig {
  // The sort is stable, so at one block a transition wins over the older keys.
  const changes = [...readEngine(config), ...readLimits(config), ...readTransitions(config)].sort(
    (a, b) => a.block - b.block,
  );
  let knobs = DEFAULTS;
  const stages: [GoQuorumStage] = [{ block: 0, settings: settingsOf(knobs), validators: undefined }];
  for (const { block, knobs: changed, validators } of changes) {
    const given = Object.entries<unknown>(changed).filter(([, value]) => value !== undefined);
    knobs = { ...knobs, ...Object.fromEntries(given) };
    const sameBlock = stages.at(-1)?.block === block ? stages.pop() : undefined;
    stages.push({ block, settings: settingsOf(knobs), validators: validators ?? sameBlock?.validators });
  }
  return { stages };
}

function settingsOf({
  mode,
  paysProposer,
  isPastCeil2Nby3Block,
  is2FPlus1Enabled,
  ...rest
}: Knobs): GoQuorumSettings {
  return {
    ...rest,
    quorumRule: isPastCeil2Nby3Block && !is2FPlus1Enabled ? "ceil(2N/3)" : "2F+1",
    validatorContract: mode === "contract" ? rest.validatorContract : undefined,
    miningBeneficiary: paysProposer ? undefined : rest.miningBeneficiary,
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

function readEngine(config: Section): Change[] {
  const istanbul = config.child("istanbul");
  const ibft = config.child("ibft");
  const section = istanbul ?? ibft ?? config.child("qbft");
  if (section === undefined) return [];
  const policy = section.read("policy", count) === 1 ? "sticky" : "round-robin";
  const ceil2Nby3Block = section.read("ceil2Nby3Block", count) ?? (istanbul ? undefined : 0);
  const common = [...from(0, { policy }), ...from(ceil2Nby3Block, { isPastCeil2Nby3Block: true })];
  if (istanbul) {
    return [
      ...common,
      ...from(0, { epochLength: nonZero(istanbul, "epoch") }),
      ...from(istanbul.read("testQBFTBlock", count), { algorithm: "qbft" }),
    ];
  }
  if (ibft) return [...common, ...from(0, readSharedKeys(ibft))];
  const knobs = { algorithm: "qbft", ...readSharedKeys(section), ...readQbftKeys(section) } as const;
  return [...common, { block: 0, knobs, validators: readValidators(section) }];
}

function readSharedKeys(section: Section): Change["knobs"] {
  const contract = section.read("validatorcontractaddress", forms.address);
  return {
    epochLength: nonZero(section, "epochlength"),
    blockPeriodSeconds: nonZero(section, "blockperiodseconds"),
    emptyBlockPeriodSeconds: section.read("emptyblockperiodseconds", count),
    requestTimeoutSeconds: nonZero(section, "requesttimeoutseconds"),
    validatorContract: contract === ZERO_ADDRESS ? undefined : contract,
  };
}

function readQbftKeys(section: Section): Change["knobs"] {
  const miningBeneficiary = section.read("miningBeneficiary", forms.address);
  const payee =
    section.read("beneficiaryMode", forms.anyCaseOf("fixed", "validator", "validators")) ||
    (miningBeneficiary && "fixed");
  return {
    mode: section.read("validatorselectionmode", forms.anyCaseOf("blockheader", "contract")) || undefined,
    maxRequestTimeoutSeconds: section.read("maxRequestTimeoutSeconds", count),
    blockRewardWei: section.read("blockReward", forms.uint256),
    miningBeneficiary,
    paysProposer: payee && payee !== "fixed",
  };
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
  return entriesOf(config, "transitions").map(({ block, section }) => ({
    block,
    knobs: {
      ...readSharedKeys(section),
      ...readQbftKeys(section),
      // There is no way back from QBFT.
      algorithm: section.read("algorithm", forms.anyCaseOf("ibft", "qbft")) === "qbft" ? "qbft" : undefined,
      is2FPlus1Enabled: section.read("2FPlus1Enabled", boolean),
      isGasPriceEnabled: section.read("gasPriceEnabled", boolean),
      contractSizeLimitBytes: nonZero(section, "contractsizelimit", KIB),
      transactionSizeLimitBytes: nonZero(section, "transactionSizeLimit", KIB),
    },
    validators: readValidators(section),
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
