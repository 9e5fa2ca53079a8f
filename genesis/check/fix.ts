/** Mends the faults that have one right answer, and changes nothing else in the file. */
import { isDeepStrictEqual } from "node:util";

import { ZERO_WORD } from "../../base/hex";
import { type OnProgress, splitProgress } from "../../base/progress";
import { encodeHeader } from "../../consensus/header";
import {
  formatJsonPath,
  isJsonObject,
  type JsonDocument,
  type JsonPath,
  JsonSyntaxError,
  type JsonValue,
  parseJson,
} from "../../input/json";
import { applySplices, cutWithSpace, editJson, formatJsonLine, type JsonEdit } from "../../input/json-edit";
import type { DecodedText } from "../../input/read-text";
import { clientOf } from "../client";
import { HASHING, LOADING, PARSING, READING } from "../effort";
import { checkContractMode } from "../goquorum/check";
import type { Genesis } from "../model";
import type { FindingCode } from "../read/catalogue";
import { type Fault, kindOf, type Repair } from "../read/faults";
import { isPlainUtf8 } from "../read/text";
import { type GenesisSource, textOfGenesis } from "../source";
import { checkGenesisText, type GenesisReport, tryParse } from "./check";
import { type CheckOptions, subjectOf } from "./examine";
import { checkExtraData } from "./extra-data";
import type { Subject } from "./subject";

export interface GenesisFix {
  readonly code: FindingCode;
  readonly path: string;
  /** The text that went, and the text that came. Either may be empty. */
  readonly before: string;
  readonly after: string;
}

/** The report is of the mended text. */
export interface FixedGenesis extends GenesisReport {
  readonly text: string;
  readonly fixes: readonly GenesisFix[];
}

type Mendable = Fault & { readonly repair: Repair };

/** One repair can uncover another, as a corrected key does its value. No chain of them is longer than this. */
const MAX_PASSES = 8;

/** Returns the mended text without writing it. A genesis that its client accepts keeps its hash, and stays accepted. */
export async function fixGenesis(genesis: GenesisSource, options: CheckOptions = {}): Promise<FixedGenesis> {
  const file = await textOfGenesis(genesis);
  const [onParsing, onReading, onProgress] = splitProgress(
    options.onProgress,
    PARSING,
    READING,
    LOADING + HASHING,
  );
  const document = tryParse(file.text, onParsing);
  if (document instanceof JsonSyntaxError || !resemblesGenesis(document.value))
    return { ...(await checkGenesisText(file, { ...options, onProgress })), text: file.text, fixes: [] };
  // Settled once, so that no repair can make it another client's file.
  const settled = { ...options, client: clientOf(document.value, options.client) };

  let { text, fixes } = mendText(file, document);
  let json = document.value;
  let subject = read(json, settled, onReading);
  // A chain may be running on a file that Besu accepts, or on one that only gained a comment since.
  const pinned = isRefused(subject) ? undefined : subject.genesis;
  const keepsHash = (faults: readonly Mendable[]): boolean => {
    if (pinned === undefined) return true;
    const mended = read(parseJson(editJson(text, faults.map(editOf))), settled);
    // A corrected key can be one that GoQuorum refuses where it stands.
    return haveSameHash(pinned, mended.genesis) && !(mended.goQuorum && errorsIn(mended) > errorsIn(subject));
  };

  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const faults = nextRepairs(subject.faults, json, keepsHash);
    if (faults.length === 0) break;
    const current = json;
    fixes = fixes.concat(faults.map((fault) => describeRepair(fault, current)));
    text = editJson(text, faults.map(editOf));
    json = parseJson(text);
    subject = read(json, settled);
  }
  return {
    ...(await checkGenesisText(
      { text, encoding: "utf-8", hasByteOrderMark: false },
      { ...settled, onProgress },
    )),
    text,
    fixes,
  };
}

/** A file that was named by mistake, such as package.json, must not be mended towards a genesis. */
function resemblesGenesis(json: JsonValue): boolean {
  return (
    isJsonObject(json) &&
    Object.keys(json).some((key) => /^(alloc|gasLimit|extraData|difficulty)$/i.test(key))
  );
}

function read(json: JsonValue, options: CheckOptions, onProgress?: OnProgress): Subject {
  const subject = subjectOf(json, options, onProgress);
  if (subject.goQuorum) checkContractMode({ ...subject, goQuorum: subject.goQuorum });
  else checkExtraData(subject);
  return subject;
}

function isRefused({ faults }: Subject): boolean {
  return faults.some((fault) => kindOf(fault).isRefused);
}

function errorsIn({ faults }: Subject): number {
  return faults.filter((fault) => kindOf(fault).severity === "error").length;
}

function mendText(file: DecodedText, { liberties }: JsonDocument): { text: string; fixes: GenesisFix[] } {
  const fixes = liberties.map(({ offset, length }): GenesisFix => ({
    code: "JSON_INVALID",
    path: "",
    before: file.text.slice(offset, offset + length),
    after: "",
  }));
  if (!isPlainUtf8(file)) {
    fixes.unshift({
      code: "FILE_ENCODING",
      path: "",
      before: `${file.encoding}${file.hasByteOrderMark ? " with a byte order mark" : ""}`,
      after: "utf-8",
    });
  }
  const cuts = liberties.map(({ kind, offset, length }) =>
    kind === "comment"
      ? cutWithSpace(file.text, offset, offset + length)
      : { start: offset, end: offset + length },
  );
  return { text: applySplices(file.text, cuts), fixes };
}

/** Keys are corrected before values, because a key that seems to be missing may only be misspelt. */
function nextRepairs(
  faults: readonly Fault[],
  json: JsonValue,
  keepsHash: (faults: readonly Mendable[]) => boolean,
): Mendable[] {
  if (!isJsonObject(json)) return [];
  const mendable = faults.filter((fault): fault is Mendable => fault.repair !== undefined);
  const renames = withFreeKeys(mendable, json);
  for (const batch of [renames, mendable.filter(({ repair }) => keyOf(repair) === undefined)]) {
    if (batch.length === 0) continue;
    if (keepsHash(batch)) return batch;
    // Each trial reads the whole file again, so the accounts, which may be many, stand or fall together.
    const inAlloc = batch.filter(({ path }) => path[0] === "alloc");
    const groups = [inAlloc, ...batch.filter(({ path }) => path[0] !== "alloc").map((fault) => [fault])];
    const harmless = groups.find((group) => group.length > 0 && keepsHash(group));
    if (harmless) return harmless;
  }
  return [];
}

/** The renames whose new key is not there already, and is wanted by no other. */
function withFreeKeys(faults: readonly Mendable[], json: JsonValue): Mendable[] {
  const taken = new Map<JsonValue | undefined, Set<string>>();
  return faults.filter(({ path, repair }) => {
    const key = keyOf(repair);
    const parent = valueAt(json, path.slice(0, -1));
    if (key === undefined || !isJsonObject(parent) || Object.hasOwn(parent, key)) return false;
    const keys = taken.get(parent) ?? new Set(Object.keys(parent).map((name) => name.toLowerCase()));
    taken.set(parent, keys);
    const isFree = !keys.has(key.toLowerCase()) || String(path.at(-1)).toLowerCase() === key.toLowerCase();
    keys.add(key.toLowerCase());
    return isFree;
  });
}

function haveSameHash(one: Genesis, other: Genesis): boolean {
  const headerOf = ({ header }: Genesis): Uint8Array => encodeHeader({ ...header, stateRoot: ZERO_WORD });
  return isDeepStrictEqual(headerOf(one), headerOf(other)) && isDeepStrictEqual(one.alloc, other.alloc);
}

function keyOf(repair: Repair): string | undefined {
  return repair !== "remove" && "key" in repair ? repair.key : undefined;
}

function editOf({ path, repair }: Mendable): JsonEdit {
  return repair === "remove" ? { path, remove: true } : { path, ...repair };
}

function describeRepair({ code, path, repair }: Mendable, json: JsonValue): GenesisFix {
  const place = { code, path: formatJsonPath(path) };
  if (repair !== "remove" && "key" in repair)
    return { ...place, before: `${JSON.stringify(path.at(-1))}:`, after: `${JSON.stringify(repair.key)}:` };
  const old = valueAt(json, path);
  return {
    ...place,
    before: old === undefined ? "" : formatJsonLine(old),
    after: repair === "remove" ? "" : formatJsonLine(repair.value),
  };
}

function valueAt(json: JsonValue, path: JsonPath): JsonValue | undefined {
  return path.reduce<JsonValue | undefined>(
    (value, step) => (value as Record<string | number, JsonValue> | null | undefined)?.[step],
    json,
  );
}
