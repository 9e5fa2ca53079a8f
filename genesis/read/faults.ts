import type { Address } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import { type Words, wordsOf } from "../../base/words";
import { formatJsonPath, type JsonPath, type JsonValue } from "../../input/json";
import { CATALOGUE, type FindingCode, type FindingKind } from "./catalogue";

/** The one right answer to a fault: a new value or a new key for the member at its path, or its removal. */
export type Repair = { readonly value: JsonValue } | { readonly key: string } | "remove";

/** A finding before it is given a line, and before its problem is told what the client does about it. */
export interface Fault extends Words {
  readonly code: FindingCode;
  /** With keys as the file spells them. */
  readonly path: JsonPath;
  readonly fix: string;
  readonly repair?: Repair | undefined;
  /** Its consequence, where that is not the catalogue's. */
  readonly kind?: FindingKind | undefined;
  /** The account whose code a later block needs, if the chain can still set it up. */
  readonly missingCode?: Address | undefined;
  /** Whether it is another checker's finding, whose `problem` already has its consequence and its way out. */
  readonly isPassedOn?: true;
}

export function kindOf({ code, kind }: Fault): FindingKind {
  return kind ?? CATALOGUE[code];
}

export function faultWords(fault: Fault): Words {
  const { problem, fix } = wordsOf(fault);
  return fault.isPassedOn ? { problem } : { problem: `${problem}, so ${kindOf(fault).besu}`, fix };
}

/** A fault as a warning, for a command that goes on all the same. */
export function warningOf(fault: Fault): Finding {
  return warning(fault.code, faultWords(fault), formatJsonPath(fault.path));
}

/** A fault as the error of a command that cannot go on. `source` is the name that messages give the genesis. */
export function invalidGenesis(source: string, fault: Fault, words = faultWords(fault)): InputError {
  const place = fault.path.length === 0 ? source : `${source}, at ${formatJsonPath(fault.path)}`;
  return new InputError("GENESIS_INVALID", { ...words, place });
}
