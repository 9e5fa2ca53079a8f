import type { Command } from "commander";

import type { Output } from "./output";

/**
 * What a file in `cli/commands/` exports as `command`, alone or as a list of its kin. The file is named after the
 * words that call it. It loads for `--help` too, so `run` imports the library when it is called.
 */
export interface CommandDefinition<Options = never> {
  /** The words that call it: `["genesis", "create"]`, or `["rehearse"]`. */
  readonly path: readonly [group: Group, name: string] | readonly [name: string];
  readonly summary: string;
  /** Whole command lines, shown at the foot of `--help`. */
  readonly examples: readonly string[];
  /** Flags by the library's names for them, where this command spells one in a way of its own. See cli/terms.ts. */
  readonly flags?: Readonly<Record<string, string>>;
  /** Declares arguments and flags. Every command gets `--json` and `--debug` without asking. */
  configure(command: Command): void;
  /** Resolves to the exit status: 0, or 1 if the answer is no. Bad input is thrown as an `InputError`. */
  run(positionals: readonly string[], options: Options, output: Output): Promise<0 | 1>;
}

export const GROUPS = {
  genesis: "Create, explain, check and change a Besu genesis file",
  storage: "Turn named values into a contract's storage slots, and back",
  "extra-data": "Encode and decode the extraData of BFT headers",
  allowlist: "Read and govern the validator allowlist of a running chain",
  registry: "Read and govern a ConsensusRegistry",
  "validator-config": "Read and govern Validator Config V1 and V2",
  vote: "Add and drop validators by header vote",
  proposal: "Propose, approve and execute what a policy owner does for a consortium",
  network: "Create, check and run the folder of a Besu network",
  org: "Make one organisation's keys, and the public file that it hands over",
  template: "Export, validate and import portable network templates",
} as const;

export type Group = keyof typeof GROUPS;
