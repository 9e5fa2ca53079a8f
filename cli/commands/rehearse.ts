import type { CommandDefinition } from "../command";

interface Options {
  readonly genesis: string;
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
  ],

  configure(command) {
    command
      .argument("<plan>", "the steps, in YAML or JSON")
      .requiredOption("--genesis <file>", "the chain's genesis")
      .option("--list <file>", "a list of members, whose names the plan can use")
      .option(
        "--start-time <time>",
        'seconds since 1970, a date such as 2030-01-01T00:00Z, or "now" (default: the head\'s)',
      )
      .option("--seed <number>", "decides the small differences in slow validators' delays (default: 0)")
      .option("--all-blocks", "list every block")
      .option("--html <file>", "also write the rehearsal as one page, to attach to a change request")
      .option("--force", "replace that page even if it has other content");
  },

  async run([plan = ""], options, output) {
    const { rehearse } = await import("../../rehearsal/rehearse");
    const { rehearsalOptionsFrom } = await import("../rehearsal-flags");
    const { printRehearsal } = await import("../rehearsal-output");

    const rehearsal = await rehearse(plan, {
      ...(await rehearsalOptionsFrom(options, output)),
      genesis: options.genesis,
    });
    if (options.html !== undefined) {
      const { rehearsalPage } = await import("../../rehearsal/report/page");
      const { writeFileSafely } = await import("../../base/write-file");
      await writeFileSafely(options.html, rehearsalPage(rehearsal), { overwrite: options.force });
    }
    await printRehearsal(rehearsal, output, options);
    return rehearsal.passed ? 0 : 1;
  },
};
