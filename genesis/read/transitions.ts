import type { Address } from "../../base/address";
import { quote } from "../../base/errors";
import type { BftEngine, BftSettings, Transition } from "../../consensus/settings";
import { type FindingKind, HALTS_LATER } from "./catalogue";
import type { Fault } from "./faults";
import * as forms from "./forms";
import { readValue, type Section, sectionOf } from "./section";
import { reportUnknownKeys, type Vocabulary } from "./unknown-keys";

export interface TransitionEntry {
  readonly transition: Transition;
  readonly section: Section;
  /** As written: in the file's order, with any repeats. */
  readonly listedValidators: readonly Address[] | undefined;
}

const SHARED_KEYS = ["blockperiodseconds", "blockreward", "miningbeneficiary", "pertxgaslimit"];
export const MILLISECONDS_KEY = "xblockperiodmilliseconds";
/** Where a release reads both, the first wins. */
export const EMPTY_PERIOD_KEYS = ["emptyblockperiodseconds", "xemptyblockperiodseconds"];

/** What both an engine's section and its transitions may set. */
export const CHANGEABLE_KEYS = {
  qbft: [...SHARED_KEYS, MILLISECONDS_KEY, ...EMPTY_PERIOD_KEYS],
  ibft2: SHARED_KEYS,
};

function ignoredKeys(keys: readonly string[], problem: string): [string, Omit<Fault, "path">][] {
  return keys.map((key) => [key, { code: "TRANSITION_IGNORED", problem, fix: "Remove it" }]);
}

const MODE_KEYS = ["validatorselectionmode", "validatorcontractaddress"];
const FIXED_KEYS = ignoredKeys(
  ["epochlength", "requesttimeoutseconds"],
  "No transition can change this setting",
);
const GOQUORUM_KEYS = [
  "algorithm",
  "contractsizelimit",
  "transactionSizeLimit",
  "2FPlus1Enabled",
  "beneficiaryMode",
];

const VOCABULARIES: Record<BftEngine, Vocabulary> = {
  qbft: {
    known: ["block", "validators", ...CHANGEABLE_KEYS.qbft, ...MODE_KEYS],
    goQuorum: GOQUORUM_KEYS,
    mistaken: new Map(FIXED_KEYS),
  },
  ibft2: {
    known: ["block", "validators", ...CHANGEABLE_KEYS.ibft2],
    goQuorum: GOQUORUM_KEYS,
    mistaken: new Map([
      ...FIXED_KEYS,
      ...ignoredKeys(
        [...MODE_KEYS, MILLISECONDS_KEY, ...EMPTY_PERIOD_KEYS],
        "Only QBFT's transitions change this setting",
      ),
    ]),
  },
};

/** @param ofBeneficiary What follows from a malformed beneficiary, if Besu starts all the same. */
export function readChanges(
  engine: BftEngine,
  section: Section,
  ofBeneficiary?: FindingKind,
): Partial<BftSettings> {
  const period = section.read("blockperiodseconds", forms.positiveInteger);
  const reward = section.read("blockreward", forms.wei);
  const beneficiary =
    section.raw("miningbeneficiary") === null
      ? null
      : section.read("miningbeneficiary", forms.beneficiary, ofBeneficiary);
  const emptyKey = engine === "qbft" ? EMPTY_PERIOD_KEYS.find((key) => section.has(key)) : undefined;
  const emptyPeriod = emptyKey === undefined ? undefined : section.read(emptyKey, forms.int);
  const milliseconds = engine === "qbft" ? readMilliseconds(section) : undefined;
  const perTxGasLimit = section.read("pertxgaslimit", forms.long);
  return {
    ...(period !== undefined && { blockPeriodSeconds: period }),
    ...(reward !== undefined && { blockRewardWei: reward }),
    ...(beneficiary !== undefined && { miningBeneficiary: beneficiary ?? undefined }),
    ...(emptyPeriod !== undefined && { emptyBlockPeriodSeconds: Math.max(0, emptyPeriod) }),
    ...(milliseconds !== undefined && { blockPeriodMilliseconds: milliseconds }),
    ...(perTxGasLimit !== undefined && { perTxGasLimit }),
  };
}

export function readMilliseconds(section: Section): number | undefined {
  const milliseconds = section.read(MILLISECONDS_KEY, forms.anyLong);
  return milliseconds && Math.max(0, milliseconds);
}

/** One engine's list in `config.transitions`, ascending. */
export function readTransitions(engine: BftEngine, transitions: Section): TransitionEntry[] {
  const entries = new Map<number, TransitionEntry>();
  for (const [index, value] of (transitions.list(engine) ?? []).entries()) {
    const section = sectionOf(
      value,
      [...transitions.pathOf(engine), index],
      transitions.faults,
      transitions.release,
    );
    if (section === undefined) continue;
    reportUnknownKeys(section, VOCABULARIES[engine]);
    const block = section.read("block", forms.count);
    const listedValidators = readValidators(section);
    const changes = { ...readChanges(engine, section), ...(engine === "qbft" && readMode(section, block)) };

    const refuse = (problem: string, fix: string): void =>
      section.report("block", { code: "TRANSITION_BLOCK_INVALID", problem, fix });
    if (!section.has("block")) refuse("The transition has no block", "Add the block from which it applies");
    else if (block === 0)
      refuse("A transition cannot be at block 0", `Put these settings in config.${engine}`);
    else if (block === undefined) continue;
    else if (entries.has(block)) refuse(`Another transition is also at ${block}`, "Merge the two");
    else {
      const validators = listedValidators && [...new Set(listedValidators)].sort();
      entries.set(block, { transition: { block, changes, validators }, section, listedValidators });
    }
  }
  return [...entries.values()].sort((a, b) => a.transition.block - b.transition.block);
}

function readValidators(section: Section): Address[] | undefined {
  const path = section.pathOf("validators");
  const addresses = section
    .list("validators")
    ?.map((value, index) => readValue(value, forms.address, [...path, index], section.faults));
  return addresses?.every((address) => address !== undefined) ? addresses : undefined;
}

function readMode(section: Section, block: number | undefined): Partial<BftSettings> {
  const written = section.read("validatorselectionmode", forms.text);
  const mode = written?.toLowerCase();
  if (mode === "contract") {
    if (!section.has("validatorcontractaddress")) {
      section.report("validatorcontractaddress", {
        code: "TRANSITION_INCOMPLETE",
        problem: "The switch to contract mode names no contract",
        fix: "Add validatorcontractaddress to the same entry",
      });
    }
    // Besu looks at the digits only when it first calls the contract.
    const isLookedAtLater = typeof section.raw("validatorcontractaddress") === "string" && (block ?? 0) > 1;
    const kind = isLookedAtLater ? { ...HALTS_LATER, isUnreadable: true as const } : undefined;
    const validatorContract = section.read("validatorcontractaddress", forms.address, kind);
    return validatorContract === undefined ? {} : { validatorContract };
  }

  if (section.has("validatorcontractaddress")) {
    section.report("validatorcontractaddress", {
      code: "TRANSITION_IGNORED",
      problem: "The same entry does not select contract mode",
      fix: 'Add "validatorselectionmode": "contract", or remove the address',
    });
  }
  if (mode === "blockheader") {
    const validators = section.raw("validators") ?? [];
    if (Array.isArray(validators) && validators.length === 0) {
      section.report("validators", {
        code: "TRANSITION_INCOMPLETE",
        problem: "The switch to header mode lists no validators",
        fix: "List them in the same entry",
      });
    }
    return { validatorContract: undefined };
  }
  if (written !== undefined) {
    const problem = `${quote(written, 40)} is not a mode`;
    section.report("validatorselectionmode", {
      code: "TRANSITION_IGNORED",
      problem,
      fix: 'Write "contract" or "blockheader"',
    });
  }
  return {};
}
