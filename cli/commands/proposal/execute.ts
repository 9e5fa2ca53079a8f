import { executionOf } from "../../../live/proposals/operations";
import { tryAction } from "../../../live/proposals/rehearse";
import type { WriteFlags } from "../../flags/write";
import { printWrite } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { openWriter } from "../../options/write";
import type { Output } from "../../output";
import { formatAction, proposalJson } from "./format";
import { type DecodeFlags, reviewFiles } from "./options";

export async function run(
  files: readonly string[],
  flags: WriteFlags & DecodeFlags,
  output: Output,
): Promise<0 | 1> {
  const rpc = await requireRpc(flags);
  const review = await reviewFiles(rpc, files, flags);
  if (!output.isJson) output.result(undefined, () => formatAction(review));
  output.report(await tryAction(rpc, review));
  const execution = executionOf(review);
  const result = await (await openWriter(flags, output, rpc)).send(execution);
  const state = result.status === "confirmed" ? "executed" : review.state;
  return printWrite(result, output, { json: proposalJson({ ...review, state }) });
}
