/** What the commands that take a proposal's file have in common. */
import { FunctionFragment } from "ethers/abi";

import type { Address } from "../../../base/address";
import { InputError } from "../../../base/errors";
import { readProposal } from "../../../live/proposals/file";
import { type ProposalReview, reviewProposal } from "../../../live/proposals/review";
import type { RpcClient } from "../../../live/rpc-client";
import { DEFAULT_POLICY_OWNER_ADDRESS } from "../../../sets/addresses";
import { assertNotUrl, parseAddressFlag } from "../../options/values";

export interface DecodeFlags {
  readonly function?: readonly string[];
}

export async function ownerFrom(flag: string | undefined): Promise<Address> {
  if (flag !== undefined) return parseAddressFlag(flag, "--owner");
  return DEFAULT_POLICY_OWNER_ADDRESS;
}

/** Reads copies of one proposal, and asks the chain where it stands. */
export async function reviewFiles(
  rpc: RpcClient,
  files: readonly string[],
  flags: DecodeFlags,
): Promise<ProposalReview> {
  files.forEach(assertNotUrl);
  const [file = "", ...copies] = files;
  return reviewProposal(rpc, await readProposal(file, ...copies), await functionsFrom(flags));
}

async function functionsFrom(flags: DecodeFlags): Promise<FunctionFragment[]> {
  try {
    return (flags.function ?? []).map((signature) => FunctionFragment.from(signature));
  } catch {
    throw new InputError("BAD_USAGE", {
      problem: '--function needs a whole signature, such as "setLimit(uint256 limit)"',
    });
  }
}
