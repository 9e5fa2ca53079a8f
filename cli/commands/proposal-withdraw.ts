import type { CommandDefinition } from "../command";
import { reviewFiles } from "../proposal-flags";
import { addWriteFlags, openWriter, printWrite, requireRpc, type WriteFlags } from "../write-flags";

export const command: CommandDefinition<WriteFlags> = {
  path: ["proposal", "withdraw"],
  summary: "Take back an approval, whether it was signed or given on chain",
  examples: ["quorate proposal withdraw west.json --key-file north.key --rpc http://127.0.0.1:8545"],

  configure(command) {
    addWriteFlags(command.argument("<file>", "the proposal"));
  },

  async run(files, flags, output) {
    const { assertMember, withdrawalOf } = await import("../../live/proposals/operations");
    const rpc = await requireRpc(flags);
    const review = await reviewFiles(rpc, files, {});
    const withdrawal = withdrawalOf(review);
    const writer = await openWriter(flags, output, rpc);
    // With the wrong key, the transaction would succeed and withdraw nothing.
    if (!review.approvals.some(({ account }) => account === writer.from)) assertMember(review, writer.from);
    return printWrite(await writer.send(withdrawal), output, { json: { id: review.id } });
  },
};
