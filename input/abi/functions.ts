/** Which function a call means. */
import { type Fragment, FunctionFragment } from "ethers/abi";

import { closestName } from "../../base/suggest";
import { option } from "../../base/terms";
import type { Words } from "../../base/words";
import type { Cursor } from "../document/cursor";

/** What a call's function is looked up in. */
export interface Functions {
  /** Of two with one signature, the first counts. */
  readonly candidates: readonly FunctionFragment[];
  /** Whether the contract has no others, so that a signature must be one of these too. */
  readonly isComplete?: boolean;
  /** What to say of a function that is none of them. `meant` has the nearest name, if any is near. */
  readonly unknown: (name: string, shown: string, meant: FunctionFragment | undefined) => Words;
}

/**
 * A signature stands for itself, and a bare name is looked up.
 * @param argumentCount Tells apart functions of one name.
 */
export function readFunction(
  cursor: Cursor,
  argumentCount: number,
  { candidates, isComplete, unknown }: Functions,
): FunctionFragment | undefined {
  const wanted = "a function's name or signature, such as activate(address)";
  const written = cursor.fitting(wanted, (text) => (text.includes("(") ? trySignature(text) : text));
  if (written === undefined) return undefined;
  const name = typeof written === "string" ? written : written.name;
  const namesakes = new Map(
    candidates
      .filter((one) => one.name === name)
      .toReversed()
      .map((one) => [one.format(), one]),
  );

  if (typeof written !== "string") {
    // A known one has the parameters' names.
    const known = namesakes.get(written.format());
    if (known || !isComplete) return known ?? written;
  } else if (namesakes.size > 0) {
    const [only, other] = [...namesakes.values()].filter(
      ({ inputs }) => namesakes.size === 1 || inputs.length === argumentCount,
    );
    if (only && !other) return only;
    cursor.refuse("FUNCTION_AMBIGUOUS", {
      problem: `Several functions are called ${cursor.shown}`,
      fix: `Write ${[...namesakes.keys()].sort().join(" or ")}, then the arguments`,
    });
    return undefined;
  }
  const near = closestName(
    name,
    candidates.map((one) => one.name),
  );
  cursor.refuse(
    "FUNCTION_UNKNOWN",
    unknown(
      name,
      cursor.shown,
      candidates.find((one) => one.name === near),
    ),
  );
  return undefined;
}

export function trySignature(text: string): FunctionFragment | undefined {
  try {
    return FunctionFragment.from(text);
  } catch {
    return undefined;
  }
}

/** The functions in the ABIs that the user gave. */
export function functionsIn(abi: readonly Fragment[]): Functions {
  return {
    candidates: abi.filter((entry) => FunctionFragment.isFragment(entry)),
    unknown: (_, shown, meant) => ({
      problem: `No function is called ${shown}`,
      fix: meant
        ? `Did you mean ${meant.name}?`
        : `If it is another contract's, as behind a proxy, add that one with ${option("abis")}, or give the types too: initialize(address)(0x…)`,
    }),
  };
}
