import type { Abi } from "abitype";
import { ErrorFragment, EventFragment, Fragment, FunctionFragment, Interface } from "ethers/abi";

import { quote } from "../../base/errors";
import type { Hex } from "../../base/hex";

const SOLIDITY_ERRORS = ["error Error(string)", "error Panic(uint256)"];

/** Encodes what a precompile gives out: results, events and errors. */
export class Codec {
  /** By selector. */
  readonly functions: ReadonlyMap<string, FunctionFragment>;
  private readonly coder = new Interface([]);
  private readonly events: readonly EventFragment[];
  private readonly errors: readonly ErrorFragment[];

  constructor(abi: Abi) {
    // One by one, because an Interface would skip a bad entry with a line on the console.
    const fragments = [...abi.filter((entry) => "name" in entry), ...SOLIDITY_ERRORS].map((entry) =>
      Fragment.from(entry),
    );
    const functions = fragments.filter((fragment) => FunctionFragment.isFragment(fragment));
    this.functions = new Map(functions.map((fragment) => [fragment.selector, fragment]));
    this.events = fragments.filter((fragment) => EventFragment.isFragment(fragment));
    this.errors = fragments.filter((fragment) => ErrorFragment.isFragment(fragment));
  }

  encodeResult(fragment: FunctionFragment, result: unknown): Hex {
    const { outputs } = fragment;
    if (outputs.length === 0) return "0x";
    if (outputs.length === 1 ? result === undefined : !Array.isArray(result)) {
      const types = outputs.map(({ type }) => type).join(", ");
      throw new TypeError(`The handler must return ${outputs.length === 1 ? types : `[${types}]`}.`);
    }
    return this.coder.encodeFunctionResult(
      fragment,
      outputs.length === 1 ? [result] : (result as unknown[]),
    ) as Hex;
  }

  encodeEvent(name: string, values: readonly unknown[]): { topics: Hex[]; data: Hex } {
    return this.coder.encodeEventLog(find(this.events, "event", name, values), values) as {
      topics: Hex[];
      data: Hex;
    };
  }

  encodeError(name: string, values: readonly unknown[]): Hex {
    return this.coder.encodeErrorResult(find(this.errors, "error", name, values), values) as Hex;
  }
}

function find<Found extends EventFragment | ErrorFragment>(
  fragments: readonly Found[],
  kind: string,
  name: string,
  values: readonly unknown[],
): Found {
  const found = fragments.find((each) => each.name === name && each.inputs.length === values.length);
  if (found) return found;
  throw new TypeError(`The ABI has no ${kind} ${quote(name)} that takes ${values.length} argument(s).`);
}
