import { note } from "../../base/findings";
import { parseWholeNumber } from "../../input/units";
import type { CommandDefinition } from "../command";
import { findSigners, type ManyKeyFlags } from "../key-flags";
import { assertNotUrl, parseBlockFlag } from "../rpc-flags";
import {
  addSendFlags,
  barForEach,
  collect,
  connectElsewhere,
  requireRpc,
  type WriteFlags,
  writerOptionsFrom,
} from "../write-flags";

interface Options extends Omit<WriteFlags, "keyFile" | "keystore">, ManyKeyFlags {
  readonly voterRpc?: readonly string[];
  readonly list?: string;
  readonly journal?: string;
  readonly since?: string;
  readonly done?: string;
}

export const command: CommandDefinition<Options> = {
  path: ["apply"],
  summary: "Carry out a plan on a running chain, one rehearsed step at a time",
  examples: [
    "quorate apply plan.yaml --rpc http://node:8545 --keystore north.json --candidate-rpc http://new-node:8545",
    "quorate apply plan.yaml --rpc http://node:8545 --voter-rpc http://north:8545 --voter-rpc http://east:8545",
  ],

  configure(command) {
    addSendFlags(command.argument("<plan>", "the steps, as quorate rehearse reads them"))
      .option("--voter-rpc <url>", "a validator's own node, for its header votes; may be repeated", collect)
      .option("--list <file>", "a list of members, whose names the plan can use")
      .option("--journal <file>", "where progress is kept (default: the plan's name and .journal.json)")
      .option("--since <block>", "the block after which another member began the plan")
      .option("--done <step>", "your word that the step at which the plan paused has been done")
      .option("--unsigned <file>", "where no key is at hand, write the transaction for a wallet or multisig")
      .option("--force", "replace that file if it has other content");
    for (const option of command.options) {
      if (option.long !== "--key-file" && option.long !== "--keystore") continue;
      option.argParser(collect).description += "; may be repeated";
    }
  },

  async run([plan = ""], flags, output) {
    const { applyPlan } = await import("../../live/apply/apply");
    const { rehearsalOptionsFrom } = await import("../rehearsal-flags");
    const { commandToGoOn, formatApplied, formatDoneStep } = await import("../format/applied");

    assertNotUrl(plan);
    const rpc = await requireRpc(flags);
    const nodeAt = async (url: string): Promise<typeof rpc> =>
      url === flags.rpc ? rpc : connectElsewhere(url, flags);
    const applied = await applyPlan(rpc, plan, {
      ...(await writerOptionsFrom(flags, output)),
      members: (await rehearsalOptionsFrom({ list: flags.list }, output)).members,
      voters: await Promise.all((flags.voterRpc ?? []).map(nodeAt)),
      journalFile: flags.journal,
      sinceBlock: parseBlockFlag(flags.since, "--since"),
      doneStep: flags.done === undefined ? undefined : Number(parseWholeNumber(flags.done, "--done")),
      signers: await findSigners(flags, output),
      onStepDone: (step) => output.report([note("STEP_DONE", { problem: formatDoneStep(step) })]),
      onFinding: (finding) => output.report([finding]),
      onSearchProgress: barForEach("Looking for the plan's calls", output),
      onWaitProgress: barForEach("Waiting for blocks", output),
    });

    const command = commandToGoOn(applied, plan, flags);
    output.result({ ...applied, pause: applied.pause && { ...applied.pause, command } }, () =>
      formatApplied(applied, command),
    );
    return applied.status === "paused" ? 1 : 0;
  },
};
