import type { Address } from "../../base/address";
import { type Finding, warning } from "../../base/findings";
import { sentenceOf, type Words } from "../../base/words";
import { formatJsonPath, type JsonPath, type JsonValue } from "../../input/json";
import { CATALOGUE, type FindingCode, type FindingKind } from "./catalogue";

/** The one right answer to a fault: a new value or a new key for the member at its path, or its removal. */
export type Repair = { readonly value: JsonValue } | { readonly key: string } | "remove";

/** A finding before it is put into words and given a line. */
export interface Fault {
  readonly code: FindingCode;
  /** With keys as the file spells them. */
  readonly path: JsonPath;
  /** What is wrong, as a sentence without its full stop. */
  readonly problem: string;
  /** The way out, likewise. */
  readonly fix: string;
  readonly repair?: Repair | undefined;
  /** Its consequence, where that is not the catalogue's. */
  readonly kind?: FindingKind | undefined;
  /** The account whose code a later block needs, if the chain can still set it up. */
  readonly missingCode?: Address | undefined;
  /** The whole message, where another checker has worded it. */
  readonly message?: string;
}

export function kindOf({ code, kind }: Fault): FindingKind {
  return kind ?? CATALOGUE[code];
}

export function describeFault(fault: Fault): string {
  return sentenceOf(faultWords(fault));
}

export function faultWords(fault: Fault): Words {
  if (fault.message !== undefined) return { problem: fault.message };
  return { problem: `${fault.problem}, so ${kindOf(fault).besu}`, fix: fault.fix };
}

/** A fault as a warning, for a command that goes on all the same. */
export function warningOf(fault: Fault): Finding {
  return warning(fault.code, faultWords(fault), formatJsonPath(fault.path));
}
