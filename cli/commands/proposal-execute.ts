import type { CommandDefinition } from "../command";
import { addDecodeFlag, type DecodeFlags, reviewFiles } from "../proposal-flags";
import { addWriteFlags, openWriter, printWrite, requireRpc, type WriteFlags } from "../write-flags";

export const command: CommandDefinition<WriteFlags & DecodeFlags> = {
  path: ["proposal", "execute"],
  summary: "Rehearse an approved proposal and carry it out, from any account",
  examples: ["quorate proposal execute west.json --key-file north.key --rpc http://127.0.0.1:8545"],

  configure(command) {
    addWriteFlags(
      addDecodeFlag(
        command.argument("<files...>", "the proposal, or copies of it with different signatures"),
      ),
    );
  },

  async run(files, flags, output) {
    const { executionOf } = await import("../../live/proposals/operations");
    const { tryAction } = await import("../../live/proposals/rehearse");
    const { formatAction, proposalJson } = await import("../format/proposal");
    const rpc = await requireRpc(flags);
    const review = await reviewFiles(rpc, files, flags);
    if (!output.isJson) output.result(undefined, () => formatAction(review));
    output.report(await tryAction(rpc, review));
    const execution = executionOf(review);
    const result = await (await openWriter(flags, output, rpc)).send(execution);
    const state = result.status === "confirmed" ? "executed" : review.state;
    return printWrite(result, output, { json: proposalJson({ ...review, state }) });
  },
};
