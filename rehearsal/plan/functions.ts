/** Which function a call step means. */
import { FunctionFragment } from "ethers/abi";

import { compiledContract } from "../../base/compiled";
import { closestName } from "../../base/suggest";
import type { Field } from "./field";
import type { Contracts } from "./plan";

export type ContractKind = keyof Contracts | "allowlist";

const ABI_NAMES: Readonly<Record<ContractKind, string>> = {
  allowlist: "ValidatorSmartContractAllowList",
  registry: "ConsensusRegistry",
  "validator-config": "IValidatorConfig",
  "validator-config-v2": "IValidatorConfigV2",
};

const known = new Map<ContractKind, readonly FunctionFragment[]>();

/**
 * A signature stands for itself. A bare name is looked up in our own contracts.
 * @param target Which of them the call is for, if that is known.
 */
export function readFunction(field: Field, target: ContractKind | undefined): FunctionFragment | undefined {
  const kinds = target === undefined ? (Object.keys(ABI_NAMES) as ContractKind[]) : [target];
  const candidates = kinds.flatMap(functionsOf);
  const wanted = "a function's name or signature, such as activate(address)";
  const text = field.text(wanted);

  if (text.includes("(")) {
    const written = field.parsed((signature) => FunctionFragment.from(signature), wanted);
    // Ours has the parameters' names, which tell an account from a validator.
    const ours = candidates.find(({ selector }) => selector === written?.selector);
    // Any contract can name the validators, but these others have exactly the functions that we know.
    if (ours || written === undefined || target === undefined || target === "allowlist")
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
  const kinds = Object.keys(ABI_NAMES) as ContractKind[];
  const home = kinds.find(
    (kind) => kind !== "allowlist" && functionsOf(kind).some((one) => one.name === name),
  );
  let wayOut = "For another contract's function, give its address and the whole signature.";
  if (home !== undefined) wayOut = `It is the ${home} contract's: write "to: ${home}".`;
  if (meant !== undefined && (home === undefined || near === name))
    wayOut = `Did you mean ${meant.format()}?`;
  field.refuse("FUNCTION_UNKNOWN", { problem: fault, fix: wayOut });
}

export function functionsOf(kind: ContractKind): readonly FunctionFragment[] {
  let functions = known.get(kind);
  if (functions === undefined) {
    const entries = compiledContract(ABI_NAMES[kind]).abi.filter(
      (one) => "type" in one && one.type === "function",
    );
    known.set(kind, (functions = entries.map((entry) => FunctionFragment.from(entry))));
  }
  return functions;
}
