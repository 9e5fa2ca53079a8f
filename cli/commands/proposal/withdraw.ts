import { assertMember, withdrawalOf } from "../../../live/proposals/operations";
import type { WriteFlags } from "../../flags/write";
import { printWrite } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { openWriter } from "../../options/write";
import type { Output } from "../../output";
import { reviewFiles } from "./options";

export async function run(files: readonly string[], flags: WriteFlags, output: Output): Promise<0 | 1> {
  const rpc = await requireRpc(flags);
  const review = await reviewFiles(rpc, files, {});
  const withdrawal = withdrawalOf(review);
  const writer = await openWriter(flags, output, rpc);
  // With the wrong key, the transaction would succeed and withdraw nothing.
  if (!review.approvals.some(({ account }) => account === writer.from)) assertMember(review, writer.from);
  return printWrite(await writer.send(withdrawal), output, { json: { id: review.id } });
}
