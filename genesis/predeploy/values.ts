/** The values of a deployment, from a caller's options or from a set-up file. Reading stops at the first fault. */
import { ConstructorFragment, type Fragment, type ParamType } from "ethers/abi";

import { type Address, ZERO_ADDRESS } from "../../base/address";
import { InputError } from "../../base/errors";
import { type Finding, warning } from "../../base/findings";
import type { Hex } from "../../base/hex";
import { withoutSecrets } from "../../base/secrets";
import { wordsOf } from "../../base/words";
import { encodeArguments, fitted, readAddress } from "../../input/abi/arguments";
import { functionsIn } from "../../input/abi/functions";
import { toInteger } from "../../input/abi/scalars";
import { Cursor } from "../../input/document/cursor";
import { formatJsonPath, type JsonPath } from "../../input/json";
import type { Contract } from "./contract";
import type { Link } from "./link";

const CODES = {
  BAD_ADDRESS: "ARGUMENT_INVALID",
  BAD_ARGUMENT: "ARGUMENT_INVALID",
  BAD_VALUE: "ARGUMENT_INVALID",
  KEY_UNKNOWN: "ARGUMENT_INVALID",
  VALUE_MISSING: "ARGUMENT_INVALID",
} as const;

/** @param locate Names the line of a file that has the values. */
export function deploymentCursor(
  value: unknown,
  findings: Finding[],
  locate?: (path: JsonPath) => string,
): Cursor {
  return new Cursor(value, {
    codes: CODES,
    showsPaths: true,
    placeOf: ({ path, namedPath }) =>
      [locate?.(path), withoutSecrets(formatJsonPath(namedPath))].filter(Boolean).join(", at "),
    report(severity, code, words, { place }) {
      if (severity === "error") throw new InputError(code, { ...wordsOf(words), place });
      findings.push(warning(code, words, place));
    },
  });
}

export function addressIfGiven(cursor: Cursor): Address | undefined {
  return cursor.isGiven ? readAddress(cursor) : undefined;
}

export function amountIfGiven(cursor: Cursor): bigint | undefined {
  if (!cursor.isGiven) return undefined;
  const amount = toInteger({ label: "uint256", kind: "uint", size: 32 }, cursor.value, (code, words) =>
    cursor.warn(code, words),
  );
  return fitted(cursor, amount);
}

export function readLinks(links: Cursor): Link[] {
  const entries = links.isGiven ? links.entries("an object with each library's address under its name") : [];
  return entries.map(([name, link]) => ({
    name,
    address: readAddress(link) ?? ZERO_ADDRESS,
    place: link.place,
  }));
}

/** What a creation of `contract` carries after its code, and the ether that goes with it. */
export function readConstruction(
  contract: Contract,
  abi: readonly Fragment[],
  args: Cursor,
  value: Cursor,
): { inputs: readonly ParamType[]; encodedArguments: Hex; valueWei: bigint } {
  const constructor = contract.abi.find((entry) => ConstructorFragment.isFragment(entry));
  const inputs = constructor?.inputs ?? [];
  const encodedArguments = encodeArguments(contract.name, inputs, args, functionsIn(abi));
  const valueWei = amountIfGiven(value) ?? 0n;
  if (valueWei > 0n && contract.abi.length > 0 && !constructor?.payable)
    value.refuse("BAD_VALUE", {
      problem: `The constructor of ${contract.name} is not payable`,
      fix: "Leave the value out",
    });
  return { inputs, encodedArguments, valueWei };
}
