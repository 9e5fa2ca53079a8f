/** The flags of every command that applies a client's consensus rules to a chain. */
import { type Command, Option } from "commander";

import { PINNED_RELEASE } from "../../consensus/rules/releases/release";
import type { RulesOptions } from "../../genesis/load";

const BESU_VERSION_HELP = `the release whose rules apply, if the nodes do not show their own (default: ${PINNED_RELEASE})`;

export function addRulesFlags(command: Command): Command {
  return addClientFlag(command).option("--besu-version <version>", BESU_VERSION_HELP);
}

export function rulesOptionsFrom({ besuVersion, client }: RulesOptions): RulesOptions {
  return { besuVersion, client };
}

/** For every command that reads a genesis and applies a client's rules. Its value is the library's `client`. */
export function addClientFlag(command: Command): Command {
  const description = "read the genesis as this client does (default: the node's, else the file's own)";
  return command.addOption(new Option("--client <name>", description).choices(["besu", "goquorum"]));
}
