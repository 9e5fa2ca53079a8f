/** A template, with its placeholders filled, as a network file. */
import { quote } from "../../base/errors";
import { option } from "../../base/terms";
import type { Fork } from "../../consensus/forks";
import type { ValidatorMode } from "../../consensus/settings";
import type { Cursor } from "../../input/document/cursor";
import {
  formatJsonPath,
  isJsonObject,
  type JsonObject,
  type JsonPath,
  type JsonValue,
} from "../../input/json";
import { isOrganisationFile } from "../describe/parts";
import { type CheckedDescription, checkNetworkDescription } from "../describe/read";
import { isName } from "../names";
import { isPath, nameFrom } from "./names";
import type { Problems } from "./problems";
import { type Sections, warnOfOtherKeys } from "./shapes";
import type { Validator } from "./validators";

/** These win over the template's. */
export interface TemplateOverrides {
  readonly name?: string | undefined;
  readonly chainId?: number | undefined;
  readonly fork?: Fork | undefined;
  readonly mode?: ValidatorMode | undefined;
}

/** What ChainLaunch makes of a template, which has no word for these. */
const CHAINLAUNCH = { fork: "berlin", mode: "header", requestTimeout: 10 } as const;
const ACCOUNT_KEYS = ["balance", "nonce", "code", "storage", "comment"];

export interface TemplateParts {
  readonly sections: Sections;
  /** Our own section's part of a network file. */
  readonly own: Cursor;
  readonly validators: readonly Validator[];
  /** From ChainLaunch's `overrides`. */
  readonly networkName: Cursor | undefined;
  readonly overrides: TemplateOverrides;
}

/** Throws a `FindingsError` whose paths are the template's fields. */
export function describeTemplate(parts: TemplateParts, problems: Problems): CheckedDescription {
  const { sections, own, validators, overrides } = parts;
  const { chain } = sections;
  const ownValues = isJsonObject(own.value) ? own.value : {};
  const draft: JsonObject = { ...CHAINLAUNCH, ...ownValues };
  const origins = new Map<string, string>();
  const set = (key: string, value: JsonValue, origin: Cursor): void => {
    draft[key] = value;
    origins.set(formatJsonPath([key]), origin.place);
  };

  if (!isSet(chain.chainId) && overrides.chainId === undefined)
    chain.chainId.refuse("MISSING_REQUIRED_FIELD", {
      problem: "There is no chainId",
      fix: `Give one, here or with ${option("chainId")}`,
    });
  for (const key of ["chainId", "blockPeriod", "epochLength", "requestTimeout", "gasLimit"] as const)
    if (isSet(chain[key])) set(key, chain[key].value as JsonValue, chain[key]);
  if (isSet(chain.consensus)) set("consensus", engineOf(chain.consensus), chain.consensus);

  const named = parts.networkName ?? sections.name;
  const title = isSet(named) ? named.text("the network's name") : undefined;
  // A path is left for the network's own check to refuse.
  if (title !== undefined)
    set("name", isName(title) || isPath(title) ? title : nameFrom(title, "besu").toLowerCase(), named);

  // Whoever asks for header mode is giving up the allowlist, and with it its address and its members.
  const isDropped = (key: string): boolean =>
    overrides.mode === "header" && ["account", "contractAddress", "validatorLimits"].includes(key);
  const kept = (values: JsonObject): JsonObject =>
    Object.fromEntries(Object.entries(values).filter(([key]) => !isDropped(key)));
  set(
    "validators",
    validators.map(({ node }) => kept(node)),
    chain.validatorRefs.isGiven ? chain.validatorRefs : chain.validatorKeys,
  );
  validators.forEach(({ origin }, index) => origins.set(`validators[${index}]`, origin.place));
  // A folder needs a node, and validators that are known only by address have none.
  draft.rpcNodes ??= validators.some(({ key }) => key.publicKey) ? 0 : 1;

  const accounts = new Map<string, JsonValue>();
  for (const list of [chain.alloc, own.child("alloc")].filter((each) => each.isGiven)) {
    for (const [address, account] of list.entries("each account under its address")) {
      if (accounts.has(address))
        account.refuse("DUPLICATE_KEY", { problem: "This account is given twice", fix: "Keep one" });
      accounts.set(address, accountOf(account));
      origins.set(formatJsonPath(["alloc", address]), account.place);
    }
  }
  if (accounts.size > 0) set("alloc", Object.fromEntries(accounts), chain.alloc);

  for (const [key, value] of Object.entries(overrides) as [string, JsonValue | undefined][])
    if (value !== undefined) set(key, value, problems.cursor(value, ["overrides", key]));
  if ((ownValues.fork ?? ownValues.mode ?? overrides.fork ?? overrides.mode) === undefined) {
    const words = {
      problem: "As in ChainLaunch, the fork is Berlin and the validators are kept in block headers",
      fix: `Choose otherwise with ${option("fork")} and ${option("mode")}`,
    };
    problems.add("note", "DEFAULTS_CHOSEN", "", words);
  }

  const placeOf = (path: JsonPath): string => {
    const depth = [2, 1].find((length) => origins.has(formatJsonPath(path.slice(0, length))));
    if (depth === undefined) return path.length === 0 ? "" : formatJsonPath(["quorate", "network", ...path]);
    const rest = formatJsonPath(["x", ...path.slice(depth)]).slice(1);
    return (origins.get(formatJsonPath(path.slice(0, depth))) ?? "") + rest;
  };
  const checked = checkNetworkDescription(kept(draft), placeOf);
  for (const path of filesNamedBy(checked)) {
    const words = {
      problem: `A template cannot name a file, and ${quote(String(path.at(-1)))} does`,
      fix: 'Put contracts under "alloc", and keys in variables',
    };
    problems.add("error", "TEMPLATE_NAMES_FILE", placeOf(path), words);
  }
  return checked;
}

/** Go writes 0 or "" for what was not given. */
function isSet({ value }: Cursor): boolean {
  return Boolean(value);
}

function engineOf(entry: Cursor): string {
  const text = entry.text("qbft or ibft2") ?? "qbft";
  return /^ibft(?:[ _-]?2(?:\.0)?)?$/i.test(text) ? "ibft2" : text.toLowerCase();
}

/** Besu's tutorials keep each account's `privateKey` beside its balance. That goes no further. */
function accountOf(account: Cursor): JsonValue {
  if (!isJsonObject(account.value)) return { balance: (account.value ?? null) as JsonValue };
  warnOfOtherKeys(account, ACCOUNT_KEYS);
  return Object.fromEntries(
    Object.entries(account.value).filter(
      ([key, value]) => ACCOUNT_KEYS.includes(key) && value !== null && value !== "",
    ),
  );
}

/** A template comes from somebody else, and must not make quorate read the importer's files. */
function filesNamedBy({ description }: CheckedDescription): JsonPath[] {
  const { predeploys, registry, validatorConfig, organisations = [] } = description;
  const nodes = (["validators", "rpcNodes", "bootnodes"] as const).flatMap((key) => {
    const list = typeof description[key] === "object" ? description[key] : [];
    return list.flatMap((node, index) =>
      typeof node === "object" && node.keyFile ? [[key, index, "keyFile"]] : [],
    );
  });
  const hasPublicFile = organisations.some((each) => typeof each === "string" && isOrganisationFile(each));
  const sections = {
    predeploys,
    registry,
    validatorConfig: validatorConfig?.list,
    organisations: hasPublicFile,
  };
  return [...nodes, ...Object.entries(sections).flatMap(([key, value]) => (value ? [[key]] : []))];
}
