import type { Address } from "../../base/address";
import type { Finding } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { type OnProgress, splitProgress } from "../../base/progress";
import { PINNED_RELEASE, parseRelease } from "../../consensus/rules/releases/release";
import { type JsonDocument, JsonSyntaxError, type JsonValue, parseJsonDocument } from "../../input/json";
import { locateJsonPaths } from "../../input/json-outline";
import type { DecodedText } from "../../input/read-text";
import type { TextPosition } from "../../input/syntax-error";
import { bootGenesis } from "../boot";
import { type Client, clientOf } from "../client";
import { HASHING, PARSING, READING } from "../effort";
import { onGoQuorum } from "../goquorum/catalogue";
import type { FindingCode } from "../read/catalogue";
import { type Fault, kindOf, warningOf } from "../read/faults";
import { textFaults } from "../read/text";
import { type GenesisSource, openGenesis } from "../source";
import {
  type CheckOptions,
  type Examination,
  examine,
  type NetworkedCheckOptions,
  subjectOf,
} from "./examine";

/** `message` says it all in two sentences. A file's findings also have a line and a column. */
export interface GenesisFinding extends Finding, Partial<TextPosition> {
  readonly code: FindingCode;
  /** What the client does about it. */
  readonly besu: string;
  readonly fix: string;
}

export interface GenesisReport {
  /** Whose rules the file was judged by. */
  readonly client?: Client | undefined;
  /** Errors, then warnings, then notes; within each, in the order of the file. */
  readonly findings: readonly GenesisFinding[];
  /** Absent if a value could not be read. */
  readonly hash?: Hex | undefined;
  /** Those of block 1, ascending. Absent if they cannot be told. */
  readonly validators?: readonly Address[] | undefined;
}

const SEVERITY_ORDER = ["error", "warning", "note"];

/**
 * Everything wrong with a genesis, judged as its client would read it. It throws only for a file that cannot be opened.
 * @example (await checkGenesis("genesis.json")).findings.filter(({ severity }) => severity === "error")
 */
export async function checkGenesis(
  genesis: GenesisSource,
  options: CheckOptions = {},
): Promise<GenesisReport> {
  const { file, json } = await openGenesis(genesis);
  if (file) return checkGenesisText(file, options);
  const { faults, ...rest } = await examineJson(json, options);
  return { ...rest, findings: sorted(faults.map((fault) => findingOf(fault))) };
}

export async function checkGenesisText(
  file: DecodedText,
  options: NetworkedCheckOptions,
): Promise<GenesisReport> {
  parseRelease(options.besuVersion ?? PINNED_RELEASE);
  const [onParsing, onProgress] = splitProgress(options.onProgress, PARSING, READING + HASHING);
  const document = tryParse(file.text, onParsing);
  if (document instanceof JsonSyntaxError) {
    const start = withoutTail(file.text, document.position);
    if (start !== undefined) {
      const report = await checkGenesisText({ ...file, text: start }, options);
      const tail: Fault = {
        code: "JSON_INVALID",
        path: [],
        problem: "There is more text after the closing bracket of the genesis",
        fix: "Remove it, or a closing bracket that comes too early",
        kind: {
          severity: "warning",
          besu: `${report.client === "goquorum" ? "GoQuorum" : "Besu"} ignores the rest`,
        },
      };
      return { ...report, findings: sorted([findingOf(tail, document.position), ...report.findings]) };
    }
    onProgress(1, 1);
    const { problem: cause, fix = "Correct the JSON there" } = document;
    const { line, column } = document.position;
    const problem = `At line ${line}, column ${column}, ${cause}`;
    const fault: Fault = { code: "JSON_INVALID", path: [], problem, fix };
    const isGoQuorum =
      (options.client ?? (/"isQuorum"\s*:\s*true/i.test(file.text) && "goquorum")) === "goquorum";
    return { findings: [findingOf(isGoQuorum ? onGoQuorum(fault) : fault, document.position)] };
  }

  const { faults, ...rest } = await examineJson(document.value, { ...options, onProgress });
  const positions = locateJsonPaths(
    file.text,
    faults.map(({ path }) => path),
  );
  const findings = faults.map((fault, index) => findingOf(fault, positions[index]));
  const ofText = textFaults(file, document).map(({ fault, position }) =>
    findingOf(rest.client === "goquorum" ? onGoQuorum(fault) : fault, position),
  );
  return { ...rest, findings: sorted([...ofText, ...findings]) };
}

async function examineJson(
  json: JsonValue,
  options: CheckOptions,
): Promise<Examination & { client: Client }> {
  const [onReading, onHashing] = splitProgress(options.onProgress, READING, HASHING);
  const subject = subjectOf(json, options, onReading);
  const client = clientOf(json, options.client);
  return { client, ...(await examine(subject, await bootGenesis(subject.genesis, onHashing))) };
}

export function tryParse(text: string, onProgress: OnProgress): JsonDocument | JsonSyntaxError {
  try {
    return parseJsonDocument(text, { lenient: true, onProgress });
  } catch (error) {
    if (error instanceof JsonSyntaxError) return error;
    throw error;
  }
}

/** The text before `position`, if that is a whole object. A client reads that far and no further. */
function withoutTail(text: string, { line, column }: TextPosition): string | undefined {
  const lineStart = text.split(/(?<=\r\n|\r(?!\n)|\n)/, line - 1).join("").length;
  const start = text.slice(0, lineStart + column - 1);
  const isWhole =
    start.length < text.length &&
    start.trimEnd().endsWith("}") &&
    !(tryParse(start, () => undefined) instanceof JsonSyntaxError);
  return isWhole ? start : undefined;
}

export function findingOf(fault: Fault, position?: TextPosition): GenesisFinding {
  const { code, fix } = fault;
  const { severity, besu } = kindOf(fault);
  return {
    ...warningOf(fault),
    severity,
    code,
    besu,
    fix,
    ...position,
  };
}

function sorted(findings: GenesisFinding[]): GenesisFinding[] {
  const rank = ({ severity }: Finding): number => SEVERITY_ORDER.indexOf(severity);
  // A contract that several transitions name would otherwise be reported for each.
  const distinct = new Map(
    findings.map((finding) => [`${finding.line ?? 0} ${finding.path} ${finding.message}`, finding]),
  );
  return [...distinct.values()].sort((a, b) => rank(a) - rank(b) || (a.line ?? 0) - (b.line ?? 0));
}
