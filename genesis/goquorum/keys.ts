/** Every key that GoQuorum 24.4.1 reads, with its type. It refuses a value of another type, and passes over other keys. */
import { isJsonObject, type JsonPath, type JsonValue } from "../../input/json";
import { BESU_KEYS } from "../client";
import type { Fault } from "../read/faults";
import { boolean, type Form, text } from "../read/forms";
import { object, readValue, type Section, sectionOf } from "../read/section";
import { reportUnknownKeys } from "../read/unknown-keys";
import * as go from "./strict-forms";

type Visit = (value: JsonValue, path: JsonPath, faults: Fault[]) => void;
type Keys = Readonly<Record<string, Form<unknown> | Visit>>;

function each(names: readonly string[], form: Form<unknown>): Keys {
  return Object.fromEntries(names.map((name) => [name, form]));
}

function visit(type: Keys[string], ...[value, path, faults]: Parameters<Visit>): void {
  if (typeof type === "function") type(value, path, faults);
  else readValue(value, type, path, faults);
}

function visitKeys(section: Section, keys: Keys, besuKeys: readonly string[] = []): void {
  const besu = { code: "KEY_BESU", problem: "Only Besu reads this key", fix: "Remove it" } as const;
  reportUnknownKeys(section, {
    known: Object.keys(keys),
    mistaken: new Map(besuKeys.map((key) => [key.toLowerCase(), besu])),
  });
  for (const [name, type] of Object.entries(keys))
    if (section.has(name)) visit(type, section.raw(name) ?? null, section.pathOf(name), section.faults);
}

function objectOf(keys: Keys, besuKeys?: readonly string[]): Visit {
  return (value, path, faults) => {
    const section = sectionOf(value, path, faults);
    if (section) visitKeys(section, keys, besuKeys);
  };
}

function listOf(type: Keys[string]): Visit {
  const list: Form<JsonValue[]> = {
    expected: "a list in square brackets",
    parse: (value) => (Array.isArray(value) ? value : undefined),
  };
  return (value, path, faults) => {
    for (const [index, item] of (readValue(value, list, path, faults) ?? []).entries())
      visit(type, item, [...path, index], faults);
  };
}

/** In the order that GoQuorum demands. */
export const FORK_LADDER = [
  ...["homesteadBlock", "daoForkBlock", "eip150Block", "eip155Block", "eip158Block", "byzantiumBlock"],
  ...["constantinopleBlock", "petersburgBlock", "istanbulBlock", "muirGlacierBlock", "berlinBlock"],
];

const TIMERS = each(
  ["epochlength", "blockperiodseconds", "emptyblockperiodseconds", "requesttimeoutseconds"],
  go.uint,
);

/** What `ibft` and `qbft` share. */
export const ENGINE_KEYS: Keys = {
  ...TIMERS,
  policy: go.uint,
  ceil2Nby3Block: go.bigUint,
  validatorcontractaddress: go.address,
};

const QBFT_KEYS: Keys = {
  blockReward: go.quotedUint256,
  beneficiaryMode: text,
  miningBeneficiary: go.address,
  validatorselectionmode: text,
  validators: listOf(go.address),
  maxRequestTimeoutSeconds: go.uint,
};

const BESU_ENGINE_KEYS = [
  ...["xemptyblockperiodseconds", "xblockperiodmilliseconds", "pertxgaslimit", "startblock"],
  ...["messagequeuelimit", "duplicatemessagelimit", "futuremessageslimit", "futuremessagesmaxdistance"],
];

const TRANSITION_KEYS: Keys = {
  block: go.bigUint,
  algorithm: text,
  ...TIMERS,
  ...QBFT_KEYS,
  validatorcontractaddress: go.address,
  ...each(["contractsizelimit", "transactionSizeLimit", "miner.gaslimit"], go.uint),
  ...each(["2FPlus1Enabled", "gasPriceEnabled", "enhancedPermissioningEnabled"], boolean),
  ...each(["privacyEnhancementsEnabled", "privacyPrecompileEnabled"], boolean),
};

const transitions: Visit = (value, path, faults) => {
  if (isJsonObject(value)) {
    const fix = "Write one list, in which a change of validators stands a block earlier than in Besu's";
    faults.push({ code: "VALUE_INVALID", path, problem: "Lists by engine are Besu's form", fix });
  } else listOf(objectOf(TRANSITION_KEYS, BESU_ENGINE_KEYS))(value, path, faults);
};

const CONFIG_KEYS: Keys = {
  ...each(["chainId", ...FORK_LADDER, "yoloV3Block", "ewasmBlock", "catalystBlock"], go.bigUint),
  ...each(["qip714Block", "maxCodeSizeChangeBlock", "enableGasPriceBlock"], go.bigUint),
  ...each(["privacyEnhancementsBlock", "privacyPrecompileBlock"], go.bigUint),
  ...each(["daoForkSupport", "isQuorum", "isMPS"], boolean),
  ...each(["txnSizeLimit", "maxCodeSize"], go.uint),
  eip150Hash: go.hash,
  maxCodeSizeConfig: listOf(objectOf({ block: go.bigUint, size: go.uint })),
  ethash: object,
  clique: objectOf(each(["period", "epoch", "allowedFutureBlockTime"], go.uint)),
  istanbul: objectOf({
    ...each(["epoch", "policy"], go.uint),
    ...each(["ceil2Nby3Block", "testQBFTBlock"], go.bigUint),
  }),
  ibft: objectOf(ENGINE_KEYS, BESU_ENGINE_KEYS),
  qbft: objectOf({ ...ENGINE_KEYS, ...QBFT_KEYS }, BESU_ENGINE_KEYS),
  transitions,
};

const storage: Visit = (value, path, faults) => {
  for (const [slot, word] of Object.entries(readValue(value, object, path, faults) ?? {})) {
    // There may be a million, so a path is built only for a fault.
    if (go.storageWord.parse(slot) === undefined)
      readValue(slot, go.storageWord, [...path, slot], faults, "key");
    if (go.storageWord.parse(word) === undefined) readValue(word, go.storageWord, [...path, slot], faults);
  }
};

/** Not read through a form, whose complaint would quote the secret. */
const secret: Visit = (_value, path, faults) => {
  faults.push({
    code: "PRIVATE_KEY_PUBLISHED",
    path,
    problem: "A private key does not belong in a genesis",
    fix: "Remove it, and use another account if the file has been shared",
  });
};

const ACCOUNT_KEYS: Keys = {
  balance: go.quotedUint256,
  nonce: go.quotedUint64,
  code: go.bytes,
  storage,
  secretKey: secret,
  privateKey: secret,
};

const alloc: Visit = (value, path, faults) => {
  for (const [key, members] of Object.entries(readValue(value, object, path, faults) ?? {})) {
    readValue(key, go.accountKey, [...path, key], faults, "key");
    const account = sectionOf(members, [...path, key], faults);
    if (account === undefined) continue;
    visitKeys(account, ACCOUNT_KEYS);
    requireKey(account, "balance", "0x0");
  }
};

const ROOT_KEYS: Keys = {
  config: objectOf(CONFIG_KEYS, [...BESU_KEYS, "ibft2", "constantinopleFixBlock", "blobSchedule"]),
  ...each(["nonce", "timestamp", "gasLimit", "number", "gasUsed"], go.quotedUint64),
  ...each(["mixHash", "parentHash"], go.hash),
  difficulty: go.quotedUint256,
  extraData: go.bytes,
  coinbase: go.address,
  alloc,
};

function requireKey(section: Section, key: string, example: JsonValue, isTheOnlyAnswer = true): void {
  if (section.has(key)) return;
  section.report(key, {
    code: "KEY_MISSING",
    problem: `There is no ${key}`,
    fix: `Add "${key}": ${JSON.stringify(example)}${isTheOnlyAnswer ? "" : ", for example"}`,
    repair: isTheOnlyAnswer ? { value: example } : undefined,
  });
}

/** Reports each key that is missing, unknown, or has a value that GoQuorum cannot decode. */
export function checkKeys(root: Section): void {
  visitKeys(root, ROOT_KEYS, ["baseFeePerGas", "blobGasUsed", "excessBlobGas", "parentBeaconBlockRoot"]);
  requireKey(root, "config", { chainId: 1337 }, false);
  requireKey(root, "gasLimit", "700000000", false);
  requireKey(root, "difficulty", "0x1");
  requireKey(root, "alloc", {});
}
