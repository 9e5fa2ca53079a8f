import { InputError } from "../../base/errors";
import type { Rehearsal } from "../../rehearsal/result";
import { addOnBesuFlags, addRecordFlag, besuFrom, type BesuFlags } from "../besu-flags";
import type { CommandDefinition } from "../command";
import type { Output } from "../output";
import { addCopyFlags, assertNotUrl, type CopyFlags, copySourceFrom } from "../rpc-flags";
import { rulesOptionsFrom } from "../rules-flags";

interface Options extends BesuFlags, CopyFlags {
  readonly list?: string;
  readonly startTime?: string;
  readonly seed?: string;
  readonly allBlocks?: boolean;
  readonly html?: string;
  readonly force?: boolean;
}

export const command: CommandDefinition<Options> = {
  path: ["rehearse"],
  summary: "Run a planned change or an outage on a copy of the chain, and say whether it survives",
  examples: [
    "quorate rehearse plan.yaml --genesis genesis.json",
    "quorate rehearse plan.yaml --genesis genesis.json --list validators.txt --json --all-blocks",
    "quorate rehearse plan.yaml --genesis genesis.json --on-besu --record run.json",
    "quorate rehearse host-down.yaml --genesis network/",
    "quorate rehearse plan.yaml --rpc http://127.0.0.1:8545 --genesis genesis.json",
  ],

  configure(command) {
    command
      .argument("<plan>", "the steps, in YAML or JSON")
      .argument("[genesis]", "the same as --genesis")
      .option(
        "--genesis <path>",
        "the chain's genesis, or its network folder; with --rpc, only its settings and names are used",
      )
      .option("--list <file>", "a list of members, whose names the plan can use")
      .option(
        "--start-time <time>",
        'seconds since 1970, a date such as 2030-01-01T00:00Z, or "now" (default: the head\'s)',
      )
      .option("--seed <number>", "decides the small differences in slow validators' delays (default: 0)")
      .option("--all-blocks", "list every block; the hashes are the simulator's, not a real chain's")
      .option("--html <file>", "also write the rehearsal as one page, to attach to a change request")
      .option("--force", "replace that page or the recording even if it has other content");
    addRecordFlag(addOnBesuFlags(command, "run the plan on real Besu too, with a process for each node"));
    addCopyFlags(command);
  },

  async run([plan = "", chain], flags, output) {
    const { eitherOf } = await import("../network-flags");
    const options = {
      ...flags,
      genesis: eitherOf({ "The second argument": chain, "--genesis": flags.genesis }),
    };
    const besu = await besuFrom(options, output);
    if (besu) return (await import("../plan-on-besu")).rehearseOnBoth(plan, besu, options, output);
    const { printRehearsal } = await import("../rehearsal-output");
    const rehearsal = await rehearseFrom(plan, options, output);
    if (options.html !== undefined) {
      const { rehearsalPage } = await import("../../rehearsal/report/page");
      const { writeFileSafely } = await import("../../base/write-file");
      await writeFileSafely(options.html, rehearsalPage(rehearsal), { overwrite: options.force });
    }
    await printRehearsal(rehearsal, output, options);
    return rehearsal.passed ? 0 : 1;
  },
};

async function rehearseFrom(plan: string, options: Options, output: Output): Promise<Rehearsal> {
  assertNotUrl(plan);
  const source = await copySourceFrom(options);
  const { rehearsalOptionsFrom } = await import("../rehearsal-flags");
  const settings = await rehearsalOptionsFrom(options, output);
  if (source) {
    const { rehearseLive } = await import("../../live/rehearse-live");
    const onCopyProgress = output.progress("Copying the chain");
    return rehearseLive(source.rpc, plan, { ...settings, ...source.options, onCopyProgress });
  }
  if (options.genesis === undefined) {
    throw new InputError("BAD_USAGE", {
      problem: "Name the chain: give --genesis with its file or folder, or --rpc with a node's URL",
    });
  }
  const { rehearse } = await import("../../rehearsal/rehearse");
  return rehearse(plan, { ...settings, ...rulesOptionsFrom(options), genesis: options.genesis });
}
