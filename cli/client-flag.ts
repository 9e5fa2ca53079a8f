import { type Command, Option } from "commander";

/** For every command that reads a genesis and applies a client's rules. Its value is the library's `client`. */
export function addClientFlag(command: Command): Command {
  const description = "read the genesis as this client does (default: the node's, else the file's own)";
  return command.addOption(new Option("--client <name>", description).choices(["besu", "goquorum"]));
}
