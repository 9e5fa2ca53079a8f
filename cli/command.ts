import type { Command } from "commander";

import type { Output } from "./output";

/**
 * A folder in `cli/commands/` is named after a command's first word, and its `declaration.ts` exports these as
 * `commands`. That file loads for `--help` too, so it imports none of the library.
 */
export interface CommandDefinition {
  /** The words that call it: `["genesis", "create"]`, or `["rehearse"]`. */
  readonly path: readonly [group: Group, name: string] | readonly [name: string];
  readonly summary: string;
  /** Whole command lines, shown at the foot of `--help`. */
  readonly examples: readonly string[];
  /** Flags by the library's names for them, where this command spells one in a way of its own. See cli/terms.ts. */
  readonly flags?: Readonly<Record<string, string>>;
  /** Declares arguments and flags. Every command gets `--json` and `--debug` without asking. */
  configure(command: Command): void;
  /** Whether these words put something else in a running chain's place, so that `--network` looks for no node. */
  needsNoNode?(positionals: readonly string[], flags: never): boolean;
  /** Imports the file that does the work. */
  load(positionals: readonly string[]): Promise<{ readonly run: Run }>;
}

/**
 * Resolves to the exit status: 0, or 1 if the answer is no. Bad input is thrown as an `InputError`, so 2 is only for a
 * failure that has been reported already.
 * @param name The command's last word, for work that several commands share.
 */
export type Run = (
  positionals: readonly string[],
  flags: never,
  output: Output,
  name: string,
) => Promise<0 | 1 | 2>;

export const GROUPS = {
  genesis: "Create, explain, check and change a Besu genesis file",
  storage: "Turn named values into a contract's storage slots, and back",
  "extra-data": "Encode and decode the extraData of BFT headers",
  allowlist: "Read and govern the validator allowlist of a running chain",
  registry: "Read and govern a ConsensusRegistry",
  "validator-config": "Read and govern Validator Config V1 and V2",
  vote: "Add and drop validators by header vote",
  proposal: "Propose, approve and execute what a policy owner does for a consortium",
  member: "List, admit, retire and rotate members, wherever a membership is kept",
  network: "Create, check and run the folder of a Besu network",
  org: "Make one organisation's keys, and the public file that it hands over",
  template: "Export, validate and import portable network templates",
} as const;

export type Group = keyof typeof GROUPS;

/** For `.option()`, where a flag may be given several times. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
