/** Sending one function of a ConsensusRegistry or Validator Config, with the checks that those leave to their callers. */
import { type Address, ZERO_ADDRESS } from "../base/address";
import { InputError } from "../base/errors";
import type { Finding } from "../base/findings";
import { option } from "../base/terms";
import type { LiveContract } from "./contract";
import { openWriter, type TransactionOptions } from "./open-writer";
import { checkRegistryCall, wasOnlyDeletion } from "./registry";
import { checkProxyAdmin, fetchControl } from "./registry-control";
import type { WriteResult } from "./write/writer";

export interface ContractCall {
  readonly name: string;
  readonly args: readonly unknown[];
  readonly description: string;
}

/** `isIgnored` says that the registry reported success, and only deleted a removed validator's record. */
export async function sendContractCall(
  contract: LiveContract,
  { name, args, description }: ContractCall,
  options: TransactionOptions & { readonly onFinding: (finding: Finding) => void },
): Promise<WriteResult & { readonly isIgnored: boolean }> {
  if (contract.kind === "registry")
    for (const finding of await checkRegistryCall(contract, name, args, options)) options.onFinding(finding);
  if (name === "changeOwner" && args[0] === ZERO_ADDRESS && !options.assumeYes) {
    throw new InputError("ZERO_ADDRESS", {
      problem:
        "<newOwner> is zero, whose key nobody has, so no validator could ever be added or deactivated again",
      fix: `If you mean that, add ${option("assumeYes", true)}`,
    });
  }
  const writer = await openWriter(contract.rpc, options);
  const heir = contract.kind === "registry" ? heirOf(name, args, writer.from) : undefined;
  if (heir !== undefined) {
    const control = await fetchControl(contract);
    const { owner, proxyAdmin } = control;
    // An admin changes hands in one step, so it goes only to an owner that has shown, by accepting, that it can act.
    if (
      name === "transferOwnership" &&
      owner === heir &&
      proxyAdmin?.upgrader === writer.from &&
      writer.from !== heir
    ) {
      const call = { to: proxyAdmin.address, data: contract.encode(name, args) };
      return {
        ...(await writer.send({ ...call, description: `${description} of the proxy's admin` })),
        isIgnored: false,
      };
    }
    for (const finding of checkProxyAdmin(control, heir)) options.onFinding(finding);
  }
  const result = await writer.send(contract.write(name, args, description));
  return { ...result, isIgnored: name !== "remove" && wasOnlyDeletion(result.receipt) };
}

/** Whom the call makes, or offers to make, the registry's owner. */
function heirOf(name: string, [first]: readonly unknown[], sender: Address): Address | undefined {
  if (name === "acceptOwnership") return sender;
  return name === "transferOwnership" ? (String(first).toLowerCase() as Address) : undefined;
}
