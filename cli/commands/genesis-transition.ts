import type { ClientOptions } from "../../genesis/client";
import { addClientFlag } from "../client-flag";
import type { CommandDefinition } from "../command";
import type { Destination } from "../edited-file";
import type { TransitionFlags } from "../transition-flags";

interface Options extends TransitionFlags, Destination, ClientOptions {
  readonly besuVersion?: string;
}

export const command: CommandDefinition<Options> = {
  path: ["genesis", "transition"],
  summary: "Schedule a change of validators, mode, block period or reward in a genesis",
  examples: [
    "quorate genesis transition genesis.json --block 5000 --contract-address 0x0000000000000000000000000000000000007777",
    "quorate genesis transition genesis.json --time 2030-01-01T00:00Z --block-period 5 --out next.json",
    "quorate genesis transition genesis.json --mode header --block 120100 --head 120000@1767465600",
  ],

  configure(command) {
    command
      .argument("<file>", "a genesis; it is changed in place unless --out is given")
      .optionsGroup("When:")
      .option("--block <number>", "the first block under the new settings")
      .option(
        "--time <time>",
        "for a chain with time forks: seconds since 1970, or a date such as 2030-01-01T00:00Z",
      )
      .option(
        "--head <number@time>",
        "a recent block and its time, from which a block's time is worked out if it has to be",
      )
      .optionsGroup("What:")
      .option("--mode <mode>", "where the validators are kept from then on: contract or header")
      .option("--contract-address <address>", "the validator contract; implies --mode contract")
      .option(
        "--validators <addresses>",
        "the whole new set, with commas between; implies --mode header",
        (list, earlier?: string) => `${earlier ?? ""},${list}`,
      )
      .option("--block-period <seconds>", "between blocks")
      .option("--empty-block-period <seconds>", "between empty blocks; 0 is off (QBFT)")
      .option("--block-reward <amount>", "such as 2ether or 0")
      .option("--beneficiary <address>", 'who gets rewards and fees, or "proposer"')
      .optionsGroup("Options:")
      .option("--replace", "change what an entry at the same block already says")
      .option(
        "--besu-version <version>",
        "judge the result by the rules of this release (default: the one that quorate pins)",
      )
      .option("-o, --out <file>", "write here, and leave the original")
      .option("--force", "replace the --out file even if it has other content")
      .option("--dry-run", "show the entry, and write nothing");
    addClientFlag(command);
  },

  async run([file = ""], options, output) {
    const { encodeText } = await import("../../input/encode-text");
    const { addTransition } = await import("../../genesis/transition/transition");
    const { writeEdited } = await import("../edited-file");
    const { formatForkTimes } = await import("../format/recovery");
    const { checksumFindings, transitionRequestFrom } = await import("../transition-flags");

    const request = transitionRequestFrom(options);
    const added = await addTransition(file, request, {
      besuVersion: options.besuVersion,
      client: options.client,
      onProgress: output.progress("Reading and hashing"),
    });
    const written = await writeEdited(file, await encodeText(added.file), options);
    const { path, transitions, forkTimes } = added;
    const findings = [...checksumFindings(request), ...added.findings];
    output.report(findings);
    output.result({ path, transitions, forkTimes, findings, written }, () => [
      `In ${path}:`,
      ...transitions.map((entry) => JSON.stringify(entry, null, 2)),
      ...formatForkTimes(forkTimes),
      written === undefined
        ? "This was a dry run: nothing was written."
        : `Wrote ${written}. The genesis hash is the same. ${added.client ? 'Run "geth init" with this file on every node, and restart it,' : "Restart every node with this file"} before the transition.`,
    ]);
    return 0;
  },
};
