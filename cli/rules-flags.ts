/** The flags of every command that applies a client's consensus rules to a chain. */
import type { Command } from "commander";

import { PINNED_RELEASE } from "../consensus/rules/releases/release";
import type { RulesOptions } from "../genesis/load";
import { addClientFlag } from "./client-flag";

const BESU_VERSION_HELP = `the release whose rules apply, if the nodes do not show their own (default: ${PINNED_RELEASE})`;

export function addRulesFlags(command: Command): Command {
  return addClientFlag(command).option("--besu-version <version>", BESU_VERSION_HELP);
}

export function rulesOptionsFrom({ besuVersion, client }: RulesOptions): RulesOptions {
  return { besuVersion, client };
}
