/* eslint-disable @typescript-eslint/no-deprecated -- abitype points to ox, a far larger package, for the same parser. */
import type { Abi } from "abitype" with { "resolution-mode": "import" };
import { parseAbi } from "abitype";

import { parseAddress } from "../../base/address";
import { InputError, messageOf, quote } from "../../base/errors";
import { closestName } from "../../base/suggest";
import type { Definition } from "./dispatch";
import type { HostedCode } from "./frame";
import { ETHEREUM_GAS, type GasSchedule } from "./gas";
import type { AbiSource, PrecompileFallback, PrecompileHandlers } from "./handlers";

export interface PrecompileOptions<Source extends AbiSource> {
  readonly address: string;
  /** Its functions, events and errors. */
  readonly abi: Source;
  /** They may be async. All that they remember belongs in `storage`, where snapshots and reverts can reach it. */
  readonly handlers: NoInfer<PrecompileHandlers<Source>>;
  /** Default: a revert, with `UnknownFunctionSelector(bytes4)` if the calldata holds a selector. */
  readonly fallback?: NoInfer<PrecompileFallback<Source>>;
  /** The prices that differ from Ethereum's. */
  readonly gas?: Partial<GasSchedule>;
  /** Whether every function takes ether. Default: only `payable` ones do, and the others revert. */
  readonly acceptsValue?: boolean;
}

/** A stateful precompile, for the `precompiles` option of a simulator. Any number of simulators can share one. */
export interface Precompile extends HostedCode {
  /** As JSON, with the errors that the host itself reverts with. */
  readonly abi: Abi;
}

const OPTIONS = ["address", "abi", "handlers", "fallback", "gas", "acceptsValue"];

const HOST_ERRORS = parseAbi([
  "error UnknownFunctionSelector(bytes4 selector)",
  "error StaticCallNotAllowed()",
  "error DelegateCallNotAllowed()",
]);

/**
 * A contract written in TypeScript that lives in the EVM's state. The host decodes, dispatches, meters and rolls back.
 * @example
 * const counter = definePrecompile({
 *   address: "0x0000000000000000000000000000000000001000",
 *   abi: ["function add(uint256 amount)", "event Added(address indexed by, uint256 amount)"],
 *   handlers: {
 *     async add({ caller, storage, emit }, amount) {
 *       await storage.write(0n, (await storage.read(0n)) + amount);
 *       emit("Added", caller, amount);
 *     },
 *   },
 * });
 */
export function definePrecompile<const Source extends AbiSource>(
  options: PrecompileOptions<Source>,
): Precompile {
  const definition = readDefinition(options);
  let run: Promise<HostedCode["run"]> | undefined;
  return {
    address: definition.address,
    abi: definition.abi,
    async run(frame) {
      // Not before the first call, because it loads ethers.
      run ??= import("./dispatch").then(({ createDispatcher }) => createDispatcher(definition));
      return (await run)(frame);
    },
  };
}

function readDefinition(options: unknown): Definition {
  const given = (options ?? {}) as Readonly<Record<string, unknown>>;
  assertKnown(given, OPTIONS, "an option");
  const address = typeof given.address === "string" ? parseAddress(given.address) : undefined;
  if (address === undefined)
    throw refusal(`address must be 0x and 40 hex digits, not ${quote(String(given.address))}.`);
  if (!["function", "undefined"].includes(typeof given.fallback))
    throw refusal("fallback must be a function.");
  const abi = readAbi(given.abi);
  return {
    address,
    abi,
    handlers: readHandlers(given.handlers, abi),
    fallback: given.fallback as Definition["fallback"],
    gas: readGas(given.gas),
    acceptsValue: given.acceptsValue === true,
  };
}

function readAbi(source: unknown): Abi {
  const isListOf = (isEntry: (entry: unknown) => boolean): boolean =>
    Array.isArray(source) && source.every(isEntry);
  let abi = source as Abi;
  if (isListOf((entry) => typeof entry === "string")) {
    try {
      abi = (source as string[]).length === 0 ? [] : parseAbi(source as string[]);
    } catch (cause) {
      const lines = messageOf(cause).split("\n");
      const explanation = lines.filter((line) => !/^(?:$|Docs:|Version:)/.test(line)).join(" ");
      throw refusal(`abi cannot be read. ${explanation}`, undefined, cause);
    }
  } else if (!isListOf((entry) => typeof entry === "object" && entry !== null && "type" in entry)) {
    throw refusal(
      'abi must be a list of signatures such as "function owner() view returns (address)", or a JSON ABI.',
    );
  }
  const isDeclared = (name: string): boolean =>
    abi.some((entry) => entry.type === "error" && entry.name === name);
  return [...abi, ...HOST_ERRORS.filter(({ name }) => !isDeclared(name))];
}

function readHandlers(given: unknown, abi: Abi): Definition["handlers"] {
  const handlers = (given ?? {}) as Definition["handlers"];
  const names = abi.flatMap((entry) => (entry.type === "function" ? [entry.name] : []));
  assertKnown(handlers, names, "a function in the ABI");
  const missing = names.find(
    (name) => !Object.hasOwn(handlers, name) || typeof handlers[name] !== "function",
  );
  if (missing !== undefined)
    throw refusal(`the ABI's function ${quote(missing)} has no handler`, "Add one to handlers");
  return handlers;
}

function readGas(given: unknown): GasSchedule {
  const prices = (given ?? {}) as Readonly<Record<string, unknown>>;
  if (typeof prices !== "object") throw refusal("gas must be an object of prices, such as { call: 100 }.");
  assertKnown(prices, Object.keys(ETHEREUM_GAS), "a gas price");
  const stated = Object.entries(prices).filter(([, price]) => price !== undefined);
  for (const [name, price] of stated) {
    if (!Number.isSafeInteger(price) || Number(price) < 0)
      throw refusal(`gas.${name} must be a whole number, 0 or more.`);
  }
  return { ...ETHEREUM_GAS, ...Object.fromEntries(stated) };
}

function assertKnown(object: object, names: readonly string[], what: string): void {
  const stray = Object.keys(object).find((key) => !names.includes(key));
  if (stray === undefined) return;
  const meant = closestName(stray, names);
  throw refusal(`${quote(stray)} is not ${what}`, meant ? `Did you mean ${meant}?` : "Remove it");
}

function refusal(problem: string, fix?: string, cause?: unknown): InputError {
  return new InputError("BAD_PRECOMPILE", { place: "definePrecompile", problem, fix }, { cause });
}
