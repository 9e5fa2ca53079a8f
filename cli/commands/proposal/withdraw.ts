import { withdrawApproval } from "../../../live/proposals/approve";
import type { WriteFlags } from "../../flags/write";
import { printWrite } from "../../format/write";
import { requireRpc } from "../../options/rpc";
import { assertNotUrl } from "../../options/values";
import { transactionOptionsFrom } from "../../options/write";
import type { Output } from "../../output";

export async function run([file = ""]: readonly string[], flags: WriteFlags, output: Output): Promise<0> {
  assertNotUrl(file);
  const result = await withdrawApproval(
    await requireRpc(flags),
    file,
    await transactionOptionsFrom(flags, output),
  );
  return printWrite(result, output, { json: { id: result.id } });
}
