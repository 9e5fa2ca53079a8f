/** What the commands that take a proposal's file have in common. */
import type { Command } from "commander";
import type { FunctionFragment } from "ethers/abi";

import type { Address } from "../base/address";
import { InputError } from "../base/errors";
import type { ProposalReview } from "../live/proposals/review";
import type { RpcClient } from "../live/rpc-client";
import { assertNotUrl, parseAddressFlag } from "./rpc-flags";
import { collect } from "./write-flags";

export interface DecodeFlags {
  readonly function?: readonly string[];
}

export function addDecodeFlag(command: Command): Command {
  return command.option(
    "--function <signature>",
    "decodes a call to a contract that is not quorate's",
    collect,
  );
}

export async function ownerFrom(flag: string | undefined): Promise<Address> {
  if (flag !== undefined) return parseAddressFlag(flag, "--owner");
  return (await import("../sets/addresses")).DEFAULT_POLICY_OWNER_ADDRESS;
}

/** Reads copies of one proposal, and asks the chain where it stands. */
export async function reviewFiles(
  rpc: RpcClient,
  files: readonly string[],
  flags: DecodeFlags,
): Promise<ProposalReview> {
  const { readProposal } = await import("../live/proposals/file");
  const { reviewProposal } = await import("../live/proposals/review");
  files.forEach(assertNotUrl);
  const [file = "", ...copies] = files;
  return reviewProposal(rpc, await readProposal(file, ...copies), await functionsFrom(flags));
}

async function functionsFrom(flags: DecodeFlags): Promise<FunctionFragment[]> {
  const { FunctionFragment } = await import("ethers/abi");
  try {
    return (flags.function ?? []).map((signature) => FunctionFragment.from(signature));
  } catch {
    throw new InputError("BAD_USAGE", {
      problem: '--function needs a whole signature, such as "setLimit(uint256 limit)"',
    });
  }
}
