/** extraData and its fields as people paste them: hex, JSON, or what `besu rlp` takes and prints. */
import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import { type Finding, note, warning } from "../base/findings";
import { type Hex, ZERO_WORD } from "../base/hex";
import { repeatsIn } from "../base/repeats";
import { option } from "../base/terms";
import type { ExtraDataFormat } from "../consensus/extra-data";
import type { AnyExtraData } from "../consensus/extra-data-formats";
import { formatJsonPath, isJsonObject, type JsonValue, parseJson } from "../input/json";
import type { Fault } from "./read/faults";
import * as forms from "./read/forms";
import { readValue, Section } from "./read/section";

export interface ExtraDataInput {
  readonly text: string;
  /** The name that messages give it. */
  readonly source: string;
}
const MAX_ROUND = 2 ** 31 - 1;

/** A line of hex, or a genesis or header in JSON. */
export function parseExtraDataHex(input: ExtraDataInput): Hex {
  const faults: Fault[] = [];
  const json = parseIfJson(input);
  const value = isJsonObject(json)
    ? new Section(json, [], []).raw("extraData")
    : (json ?? input.text.replace(/\s/g, ""));
  if (value === undefined)
    throw new InputError("EXTRA_DATA_INVALID", {
      problem: `${input.source} has no "extraData" key`,
      fix: "Give a genesis, a header or the hex itself",
    });
  return readValue(value, forms.bytes, [], faults) ?? fail(input, faults);
}

/** A JSON array of addresses, bare addresses, or the object that `decode --json` prints. */
export function parseExtraDataFields(
  input: ExtraDataInput,
  type: ExtraDataFormat | undefined,
): { data: AnyExtraData; findings: Finding[] } {
  const json = parseIfJson(input) ?? bareAddresses(input);
  const faults: Fault[] = [];
  const fields = new Section(isJsonObject(json) ? json : { validators: json }, [], faults);
  if (!fields.has("validators"))
    throw new InputError("EXTRA_DATA_INVALID", {
      problem: `${input.source} lists no validators`,
      fix: "Give a JSON array of addresses, or [] for none",
    });
  const each = <T>(name: string, form: forms.Form<T>): T[] =>
    (fields.list(name) ?? []).flatMap((value, index) => readValue(value, form, [name, index], faults) ?? []);

  const named = type ?? fields.read("format", forms.oneOf("qbft", "ibft2", "ibft1"));
  const format = named ?? "ibft2";
  const common = {
    vanity: fields.read("vanity", forms.bytes) ?? ZERO_WORD,
    validators: each("validators", forms.address),
    seals: each("seals", forms.bytes),
  };
  const data: AnyExtraData =
    format === "ibft1"
      ? { format, ...common, proposerSeal: fields.read("proposerSeal", forms.bytes) ?? "0x" }
      : { format, ...common, vote: readVote(fields.child("vote")), round: fields.read("round", ROUND) ?? 0 };
  const refused = faults.filter(({ code, repair }) => code === "VALUE_INVALID" && repair === undefined);
  if (refused.length > 0) fail(input, refused);

  const doubts = faults.filter(({ code }) => code !== "VALUE_INVALID");
  const findings = doubts.map(({ code, path, problem, fix }): Finding =>
    warning(code, { problem, fix }, formatJsonPath(path)),
  );
  const [repeated] = repeatsIn(data.validators);
  if (repeated !== undefined) {
    findings.push(
      warning("VALIDATOR_REPEATED", {
        problem: `The validator ${repeated} is listed twice, and Besu counts it once`,
        fix: "Check the list",
      }),
    );
  }
  if (named === undefined) {
    findings.push(
      note("DEFAULT_TYPE", {
        problem: "This is for IBFT 2.0, as with Besu's own command",
        fix: `For QBFT, add ${option("type", "qbft")}`,
      }),
    );
  }
  return { data, findings };
}

function bareAddresses({ text, source }: ExtraDataInput): string[] {
  const rows = text.split(/\r\n?|\n/).map((line) => line.replace(/#.*/, "").match(/[^\s,;]+/g) ?? []);
  const wide = rows.findIndex((row) => row.length > 1);
  // In a list of accounts and validators, the accounts would pass for validators too.
  if (wide >= 0 && rows.filter((row) => row.length > 0).length > 1) {
    throw new InputError("EXTRA_DATA_INVALID", {
      place: `${source}, line ${wide + 1}`,
      problem: "there is more than one column",
      fix: "Give only the validators, one on each line or as a JSON array",
    });
  }
  return rows.flat();
}

const ROUND: forms.Form<number> = {
  expected: `a whole number from 0 to ${MAX_ROUND}`,
  parse: (value) => (typeof value === "number" && value >= 0 && value <= MAX_ROUND ? value : undefined),
};

function readVote(vote: Section | undefined): { address: Address; add: boolean } | undefined {
  if (vote === undefined) return undefined;
  const address = readValue(vote.raw("address") ?? null, forms.address, vote.pathOf("address"), vote.faults);
  const add = readValue(vote.raw("add") ?? null, forms.boolean, vote.pathOf("add"), vote.faults);
  return address === undefined || add === undefined ? undefined : { address, add };
}

function parseIfJson({ text, source }: ExtraDataInput): JsonValue | undefined {
  if (text.trim() === "")
    throw new InputError("EXTRA_DATA_INVALID", {
      problem: `${source} is empty`,
      fix: `Give the input as an argument, with ${option("from")}, or through a pipe`,
    });
  // What `besu rlp decode` prints is a list without quotes.
  const bareList = /^\s*\[(\s*0x[\w\s,]*)\]\s*$/.exec(text)?.[1];
  if (bareList !== undefined) return bareList.split(/[\s,]+/).filter((word) => word !== "");
  return /^\s*[[{"/`]/.test(text) ? parseJson(text, { source, lenient: true }) : undefined;
}

function fail({ source }: ExtraDataInput, [fault]: readonly Fault[]): never {
  const place = fault?.path.length ? `${source}, at ${formatJsonPath(fault.path)}` : source;
  throw new InputError("EXTRA_DATA_INVALID", {
    place,
    problem: fault?.problem ?? "It cannot be read",
    fix: fault?.fix,
  });
}
