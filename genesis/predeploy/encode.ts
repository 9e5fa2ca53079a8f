/** ABI encoding of values as people write them. Each is checked here, where its place is known. */
import { AbiCoder, type Fragment, FunctionFragment, type ParamType } from "ethers/abi";

import { countOf } from "../../base/count";
import { quote } from "../../base/errors";
import type { Hex } from "../../base/hex";
import { withoutSecrets } from "../../base/secrets";
import { closestName } from "../../base/suggest";
import { isJsonObject } from "../../input/json";
import { mismatch, toBytes } from "../../storage/scalars";
import { elementaryType } from "../../storage/type-table";
import { isValueType } from "../../storage/types";
import { isCallText, parseCall, parseList } from "./expression";
import type { Field } from "./field";

export class Encoder {
  private readonly functions: readonly FunctionFragment[];

  /** @param abi Every entry that a call may name. Of two with one signature, the first counts. */
  constructor(abi: readonly Fragment[]) {
    const functions = abi.filter((entry) => FunctionFragment.isFragment(entry));
    this.functions = [...new Map(functions.toReversed().map((entry) => [entry.selector, entry])).values()];
  }

  /** @param args A list, or an object by parameter name. */
  encodeArguments(name: string, inputs: readonly ParamType[], args: Field): Hex {
    const signature = `${name}(${inputs.map((input) => input.format("full")).join(", ")})`;
    const values = this.members(signature, inputs, args.isGiven ? args : args.holding([]));
    return AbiCoder.defaultAbiCoder().encode(inputs, values) as Hex;
  }

  /** @param call An object with `function` and `args`. */
  encodeCall(call: Field): { readonly fragment: FunctionFragment; readonly data: Hex } {
    const args = call.child("args");
    const fragment = this.findFunction(call.child("function"), args);
    const encoded = this.encodeArguments(fragment.name, fragment.inputs, args);
    return { fragment, data: `0x${fragment.selector.slice(2)}${encoded.slice(2)}` };
  }

  private findFunction(field: Field, { value: args }: Field): FunctionFragment {
    const name = field.value;
    if (typeof name !== "string") throw field.refuse("Give the function's name or its signature.");
    const shown = quote(withoutSecrets(name));
    if (name.includes("(")) {
      try {
        const fragment = FunctionFragment.from(name);
        return this.functions.find(({ selector }) => selector === fragment.selector) ?? fragment;
      } catch {
        throw field.refuse(`${shown} is not a signature. Write it like transfer(address,uint256).`);
      }
    }

    const namesakes = this.functions.filter((fragment) => fragment.name === name);
    const count = typeof args === "object" ? Object.keys(args ?? []).length : 0;
    const fitting =
      namesakes.length > 1 ? namesakes.filter(({ inputs }) => inputs.length === count) : namesakes;
    if (fitting.length === 1 && fitting[0] !== undefined) return fitting[0];
    if (namesakes.length > 0) {
      const choices = namesakes
        .map((fragment) => fragment.format())
        .sort()
        .join(" or ");
      throw field.refuse(
        `Several functions are called ${shown}. Write ${choices}, then the arguments.`,
        "FUNCTION_AMBIGUOUS",
      );
    }
    const near = closestName(
      name,
      this.functions.map((fragment) => fragment.name),
    );
    const wayOut =
      near === undefined
        ? "If it is another contract's, as behind a proxy, add that one with --abi, or give the types too: initialize(address)(0x…)."
        : `Did you mean ${near}?`;
    throw field.refuse(`No function is called ${shown}. ${wayOut}`, "FUNCTION_UNKNOWN");
  }

  private members(label: string, types: readonly ParamType[], given: Field): unknown[] {
    const field = typeof given.value === "string" ? parseList(given, given.value) : given;
    const names = types.map(({ name }) => name);
    const isNamed = isJsonObject(field.value);
    if (isNamed) field.assertKeys(names);
    const count = isNamed ? Object.keys(field.value).length : field.elements().length;
    if (count !== types.length)
      throw field.refuse(
        `${label} takes ${countOf(types.length, "value")}, not ${count}. Give one for each.`,
      );
    return types.map((type, at) => this.value(type, field.child(isNamed ? type.name : at, type.name || at)));
  }

  private value(type: ParamType, field: Field): unknown {
    if (!field.isGiven) throw field.refuse(`The value is empty. Give a ${type.format()}.`);
    if (type.isTuple()) return this.members(type.format("full"), type.components, field);
    if (type.isArray()) {
      const elements = (typeof field.value === "string" ? parseList(field, field.value) : field).elements();
      if (type.arrayLength >= 0 && elements.length !== type.arrayLength)
        throw field.refuse(
          `${type.format()} takes ${countOf(type.arrayLength, "value")}, not ${elements.length}. Give one for each.`,
        );
      return elements.map((element) => this.value(type.arrayChildren, element));
    }

    const elementary = elementaryType(type.type);
    if (elementary?.kind === "string") {
      const text =
        typeof field.value === "string" ? field.value : mismatch(elementary, field.value, "text in quotes");
      return Buffer.from(
        field.fitted(toBytes(elementary, field.fitted(text), field.warn.bind(field))),
      ).toString();
    }
    if (elementary?.kind === "bytes")
      return this.nestedCall(field) ?? field.fitted(toBytes(elementary, field.value));
    if (elementary === undefined || !isValueType(elementary))
      throw field.refuse(`quorate cannot encode a ${type.type}.`);
    const integer = field.scalar(elementary);
    if (elementary.kind === "bool") return integer === 1n;
    if (elementary.kind === "uint" || elementary.kind === "int") return integer;
    return `0x${integer.toString(16).padStart(2 * elementary.size, "0")}`;
  }

  /** Bytes may be written as the call that they encode, as for a proxy's initialiser. */
  private nestedCall(field: Field): Hex | undefined {
    const call = isCallText(field.value) ? parseCall(field, field.value) : field;
    if (!isJsonObject(call.value) || call.value instanceof Uint8Array) return undefined;
    call.assertKeys(["function", "args"]);
    return this.encodeCall(call).data;
  }
}
