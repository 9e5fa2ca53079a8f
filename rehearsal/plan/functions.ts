/** Which function a call step means. */
import { FunctionFragment } from "ethers/abi";

import { closestName } from "../../base/suggest";
import { type ContractKind, contractOf, CONTRACTS, kindsWith } from "../../sets/contracts";
import { functionsOf } from "../../sets/view";
import type { Field } from "./field";

/**
 * A signature stands for itself. A bare name is looked up in our own contracts.
 * @param target Which of them the call is for, if that is known.
 */
export function readFunction(field: Field, target: ContractKind | undefined): FunctionFragment | undefined {
  const kinds = target === undefined ? CONTRACTS.map(({ kind }) => kind) : [target];
  const candidates = kinds.flatMap(functionsOf);
  const wanted = "a function's name or signature, such as activate(address)";
  const text = field.text(wanted);

  if (text.includes("(")) {
    const written = field.parsed((signature) => FunctionFragment.from(signature), wanted);
    // Ours has the parameters' names, which tell an account from a validator.
    const ours = candidates.find(({ selector }) => selector === written?.selector);
    // Any contract can name the validators, but these others have exactly the functions that we know.
    if (ours || written === undefined || target === undefined || contractOf(target).role === "validators")
      return ours ?? written;
    refuseUnknown(field, written.name, candidates, `The ${target} contract has no function ${field.shown}.`);
    return undefined;
  }

  const matches = new Map(candidates.filter(({ name }) => name === text).map((one) => [one.format(), one]));
  const [only, other] = matches.values();
  if (other !== undefined) {
    field.refuse("FUNCTION_UNKNOWN", {
      problem: `${field.shown} can be ${[...matches.keys()].join(" or ")}`,
      fix: "Write one",
    });
  } else if (only === undefined) {
    const owner =
      target === undefined ? "None of quorate's contracts has a" : `The ${target} contract has no`;
    refuseUnknown(field, text, candidates, `${owner} function ${field.shown}.`);
  }
  return field.isRefused ? undefined : only;
}

function refuseUnknown(
  field: Field,
  name: string,
  candidates: readonly FunctionFragment[],
  fault: string,
): void {
  const near = closestName(
    name,
    candidates.map((candidate) => candidate.name),
  );
  const meant = candidates.find((candidate) => candidate.name === near);
  const home = kindsWith("committee").find((kind) => functionsOf(kind).some((one) => one.name === name));
  let wayOut = "For another contract's function, give its address and the whole signature.";
  if (home !== undefined) wayOut = `It is the ${home} contract's: write "to: ${home}".`;
  if (meant !== undefined && (home === undefined || near === name))
    wayOut = `Did you mean ${meant.format()}?`;
  field.refuse("FUNCTION_UNKNOWN", { problem: fault, fix: wayOut });
}
