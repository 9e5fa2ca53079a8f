import { executeProposal } from "../../../live/proposals/execute";
import type { WriteFlags } from "../../flags/write";
import { printWrite } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { assertNotUrl } from "../../options/values";
import { transactionOptionsFrom } from "../../options/write";
import type { Output } from "../../output";
import { proposalJson } from "./format";
import { type DecodeFlags, reviewOptionsFrom } from "./options";

export async function run(
  files: readonly string[],
  flags: WriteFlags & DecodeFlags,
  output: Output,
): Promise<0> {
  files.forEach(assertNotUrl);
  const result = await executeProposal(await requireRpc(flags), files, {
    ...(await transactionOptionsFrom(flags, output)),
    ...reviewOptionsFrom(flags, output),
  });
  return printWrite(result, output, { json: proposalJson(result.review) });
}
