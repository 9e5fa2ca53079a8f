import { encodeName } from "../consensus/policy/flat";
import { isPolicyName } from "../consensus/policy/policy";
import type { CallContext } from "../input/abi/arguments";
import { type ContractKind, contractOf, CONTRACTS, kindsWith } from "./contracts";
import { functionsOf } from "./view";

/** The functions of one of our own contracts, or of all if it is not known which the call is for. */
export function ownFunctions(target: ContractKind | undefined): CallContext {
  const kinds = target === undefined ? CONTRACTS.map(({ kind }) => kind) : [target];
  const owner = target === undefined ? "None of quorate's contracts has a" : `The ${target} contract has no`;
  const isOursAlone = target !== undefined && contractOf(target).role !== "validators";
  return {
    knowsOnlyAccounts: isOursAlone,
    // A short word in hex is a slip, and no name.
    readWord: (parameter, text) =>
      target === "consortium" && parameter !== "hash" && isPolicyName(text) && !/^0x/i.test(text)
        ? encodeName(text)
        : undefined,
    candidates: kinds.flatMap(functionsOf),
    // Any contract can name the validators, but the others have exactly the functions that we know.
    isComplete: isOursAlone,
    unknown(name, shown, meant) {
      const home = kindsWith("committee").find((kind) => functionsOf(kind).some((one) => one.name === name));
      let fix = "For another contract's function, give its address and the whole signature";
      if (home !== undefined) fix = `It is the ${home} contract's: write "to: ${home}"`;
      if (meant !== undefined && (home === undefined || meant.name === name))
        fix = `Did you mean ${meant.format()}?`;
      return { problem: `${owner} function ${shown}`, fix };
    },
  };
}
