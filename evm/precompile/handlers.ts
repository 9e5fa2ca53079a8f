/** The types that an ABI gives to a precompile's handlers. */
/* eslint-disable @typescript-eslint/no-deprecated -- abitype points to ox, a far larger package, for the same parser. */
import type { Abi, AbiFunction, AbiParameter, AbiParametersToPrimitiveTypes, ParseAbi } from "abitype" with {
  "resolution-mode": "import",
};

import type { Address } from "../../base/address";
import type { Hex } from "../../base/hex";
import type { PrecompileBlock } from "./frame";
import type { PrecompileStorage, ReadonlyPrecompileStorage } from "./storage";

/** Solidity signatures, or a JSON ABI. Handlers are typed exactly if it is written in place or `as const`. */
export type AbiSource = readonly string[] | readonly object[];

type Entry<Source extends AbiSource> = (Source extends Abi
  ? Source
  : Source extends readonly string[]
    ? string extends Source[number]
      ? Abi
      : ParseAbi<Source>
    : Abi)[number];

type Values<Parameters extends readonly AbiParameter[]> =
  AbiParametersToPrimitiveTypes<Parameters> extends infer List extends readonly unknown[] ? List : never;

/** The name of one of `Entries`, and then its arguments. */
type NameAndValues<Entries> = Entries extends {
  readonly name: infer Name;
  readonly inputs: infer Inputs extends readonly AbiParameter[];
}
  ? [name: Name, ...values: Values<Inputs>]
  : never;

type Failure<Source extends AbiSource> =
  | NameAndValues<Extract<Entry<Source>, { type: "error" }>>
  | [name: "Error", reason: string]
  | [name: "Panic", code: bigint];

/** What the handler of a `view` or `pure` function is given. It can be taken apart: nothing here needs `this`. */
export interface PrecompileView<Source extends AbiSource = AbiSource> {
  /** `msg.sender`. Like every address that a handler is given, it is in lower case. */
  readonly caller: Address;
  /** `msg.value`, in wei. */
  readonly value: bigint;
  readonly block: PrecompileBlock;
  readonly chainId: bigint;
  readonly storage: ReadonlyPrecompileStorage;
  /** Any other account's storage, at the same prices. */
  readonly storageOf: (address: Address) => ReadonlyPrecompileStorage;
  /** Charges for work that the host does not see, such as checking a signature. */
  readonly useGas: (amount: bigint | number) => void;
  /** Ends the call with one of the ABI's errors, or with Solidity's `Error` or `Panic`, and undoes it. */
  readonly revert: (...error: Failure<Source>) => never;
  /** Ends the call as an invalid opcode would: it is undone, and all of its gas is gone. */
  readonly halt: (reason: string) => never;
}

/** What the handler of a function that may change state is given. */
export interface PrecompileCall<Source extends AbiSource = AbiSource> extends PrecompileView<Source> {
  readonly storage: PrecompileStorage;
  readonly emit: (...event: NameAndValues<Extract<Entry<Source>, { type: "event" }>>) => void;
}

type Awaitable<Value> = Value | Promise<Value>;

/** Nothing, the one output, or the list of several. */
type Result<Outputs> = Outputs extends readonly []
  ? // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- It is a return type.
    void
  : Outputs extends readonly [AbiParameter]
    ? Values<Outputs>[0]
    : Outputs extends readonly [AbiParameter, ...AbiParameter[]]
      ? Readonly<Values<Outputs>>
      : unknown;

type Handler<Source extends AbiSource, Overloads extends AbiFunction> = (
  call: Overloads["stateMutability"] extends "view" | "pure"
    ? PrecompileView<Source>
    : PrecompileCall<Source>,
  ...values: Values<Overloads["inputs"]>
) => Awaitable<Result<Overloads["outputs"]>>;

type Functions<Source extends AbiSource> = Extract<Entry<Source>, { type: "function" }>;

/** One handler for each function name. Overloads share theirs, as they would in TypeScript. */
export type PrecompileHandlers<Source extends AbiSource> = string extends Functions<Source>["name"]
  ? // eslint-disable-next-line @typescript-eslint/no-explicit-any -- So that each handler can declare its own.
    Readonly<Record<string, (call: PrecompileCall, ...values: any[]) => unknown>>
  : {
      readonly [Name in Functions<Source>["name"]]: Handler<
        Source,
        Extract<Functions<Source>, { name: Name }>
      >;
    };

/** Answers calldata that names no function, with raw bytes. */
export type PrecompileFallback<Source extends AbiSource> = (
  call: PrecompileCall<Source>,
  data: Hex,
) => Awaitable<Hex>;
